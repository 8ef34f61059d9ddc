//! Working out where a renaming of agents moves each bit of a packed state.

use itertools::Itertools;
use trust2smv_ir::{AgentId, Map, Model, OrderedMap, VarId};

use super::classes::Symmetry;
use super::reader::Name;
use crate::compiled::{Fact, Field, Layout, Link, Piece, Sorter};

/// An agent in a name, as far as no renaming changes it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mention {
    Fixed(AgentId),
    /// The so-manieth of the name's distinct agents that are in a class, with that class.
    Moved(usize, usize),
}

/// What a name has in common with all its images: the shape of each part, and the mentions.
type Pattern = (Vec<usize>, Vec<Mention>);

struct Planner<'a> {
    model: &'a Model,
    symmetry: &'a Symmetry,
    layout: Layout,
    /// The class and the slot of each agent that has one.
    places: Map<AgentId, (usize, usize)>,
    /// For each kind of fact, where its cells start, and whether some variable says it with another than its least
    /// value.
    kinds: OrderedMap<Pattern, (usize, bool)>,
    sorter: Sorter,
}

impl Symmetry {
    pub(crate) fn sorter(&self, model: &Model) -> Sorter {
        let (layout, mut sorter, mut places) = (Layout::of(model), Sorter::default(), Map::default());
        for (position, class) in self.classes.iter().enumerate() {
            sorter.classes.push(places.len()..places.len() + class.members.len());
            places.extend(
                class.members.iter().zip(places.len()..).map(|(&agent, slot)| (agent, (position, slot))),
            );
        }
        (sorter.pieces, sorter.unlinked) = (vec![Vec::new(); places.len()], vec![u64::MAX; layout.width]);
        Planner { model, symmetry: self, layout, places, kinds: OrderedMap::default(), sorter }.plan()
    }
}

impl Planner<'_> {
    fn plan(mut self) -> Sorter {
        let names = &*self.symmetry.names;
        let mut orbits: OrderedMap<Pattern, Vec<(VarId, Vec<usize>)>> = OrderedMap::default();
        for id in self.model.variable_ids() {
            let (pattern, slots) = self.pattern(&[&names.variables[id.index()]]);
            orbits.entry(pattern).or_default().push((id, slots));
        }
        let mut key_bits = vec![0; self.sorter.classes.len()];
        for members in orbits.values() {
            let values = || members.iter().filter_map(|(id, _)| names.values[id.index()].as_ref());
            let mut held = values().take(1).flat_map(|values| values.iter()).flat_map(|value| &value.agents);
            let is_listed = held.any(|agent| self.places.contains_key(agent)) || !values().all_equal();
            let (first, slots) = &members[0];
            let bits = self.model.variable(*first).domain.bits();
            let class =
                slots.first().map(|&slot| self.sorter.classes.partition_point(|class| class.end <= slot));
            match class {
                _ if bits == 0 => {}
                None if !is_listed => {}
                Some(class) if !is_listed && slots.len() == 1 && key_bits[class] + bits <= u64::BITS => {
                    members.iter().for_each(|(id, slots)| self.add_piece(*id, slots[0], key_bits[class]));
                    key_bits[class] += bits;
                }
                _ => members.iter().for_each(|&(id, _)| self.add_link(id, is_listed)),
            }
        }
        for link in &mut self.sorter.links {
            link.can_be_blank = !self.kinds[self.sorter.facts[link.first_fact].kind as usize].1;
        }
        self.sorter
    }

    /// With the slots of the distinct agents that have one.
    fn pattern(&self, parts: &[&Name]) -> (Pattern, Vec<usize>) {
        let mut slots = Vec::new();
        let mention = |agent: &AgentId| match self.places.get(agent) {
            None => Mention::Fixed(*agent),
            Some(&(class, slot)) => {
                let known = slots.iter().position(|&known| known == slot);
                slots.extend(known.is_none().then_some(slot));
                Mention::Moved(known.unwrap_or(slots.len() - 1), class)
            }
        };
        let mentions = parts.iter().flat_map(|name| &name.agents).map(mention).collect();
        ((parts.iter().map(|name| name.shape).collect(), mentions), slots)
    }

    fn add_piece(&mut self, id: VarId, slot: usize, offset: u32) {
        let (word, shift, mask) = self.layout.field(id).place();
        let pieces = &mut self.sorter.pieces[slot];
        let ends_at = |last: &Piece| [last.shift, last.offset].map(|start| start + last.mask.count_ones());
        match pieces.last_mut().filter(|last| last.word == word && ends_at(last) == [shift, offset]) {
            Some(last) => last.mask |= mask << last.mask.count_ones(),
            None => pieces.push(Piece { word, shift, mask, offset }),
        }
    }

    fn add_link(&mut self, id: VarId, is_listed: bool) {
        let (field, names) = (self.layout.field(id), &*self.symmetry.names);
        let ((word, shift, mask), low) = (field.place(), self.model.variable(id).domain.bounds().0.into());
        self.sorter.unlinked[word] &= !(mask << shift);
        let first_fact = self.sorter.facts.len();
        self.sorter.links.push(Link { field, low, first_fact, is_listed, can_be_blank: false });
        let name = &names.variables[id.index()];
        match names.values[id.index()].as_ref().filter(|_| is_listed) {
            None => self.add_fact(&[name], (field, low), false),
            Some(values) => {
                values
                    .iter()
                    .zip(0..)
                    .for_each(|(value, at)| self.add_fact(&[name, value], (field, at), at > 0));
            }
        }
    }

    fn add_fact(&mut self, parts: &[&Name], cell: (Field, i64), is_above_least: bool) {
        let (pattern, slots) = self.pattern(parts);
        let Sorter { classes, cells, facts, .. } = &mut self.sorter;
        let entry = self.kinds.entry(pattern);
        let (kind, (start, any_above_least)) = (entry.index() as u64, entry.or_insert((cells.len(), false)));
        *any_above_least |= is_above_least;
        let (mut base, mut position, mut stride) = (*start, *start, 1);
        let with_stride = |slot: usize| {
            let class = &classes[classes.partition_point(|class| class.end <= slot)];
            (base, position) =
                (base.wrapping_sub(class.start * stride), position + (slot - class.start) * stride);
            stride *= class.len();
            (slot, stride / class.len())
        };
        let slots = slots.into_iter().map(with_stride).collect();
        cells.resize(cells.len().max(*start + stride), (Field::ZERO, 0));
        cells[position] = cell;
        facts.push(Fact { base, kind, slots });
    }
}
