//! A play without a horizon as a sum that ends.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Map};

use super::bounds::{Aim, Bounds, Wanted};
use super::stopping::Stopping;
use super::system::System;
use super::writer::Writer;
use crate::groups::Groups;
use crate::lifting::algebra::{Slot, Term};
use crate::lifting::numbers::Form;
use crate::lifting::play::{Play, Span};
use crate::markov::Effort;

/// End components, in each of which one side can go wherever it likes for free. So each is one node.
#[derive(Default)]
pub struct Merged {
    /// Rising within each.
    pub members: Groups<u32>,
    /// The rows that stay in theirs.
    pub stays: FixedBitSet,
    pub maximises: bool,
    /// For each, what staying for ever gains. Empty if nobody wants to.
    pub staying: Vec<Slot>,
}

impl Merged {
    /// Among the open nodes that are `allowed`.
    pub fn new(
        play: &Play,
        maximises: bool,
        allowed: impl Fn(usize) -> bool,
        effort: &mut Effort,
    ) -> Answer<Merged> {
        let shape = &play.course.shape;
        let ends = shape.end_components(|node| play.is_open(node) && allowed(node), effort)?;
        let mut members = Groups::default();
        for group in ends.components.members().iter().filter(|group| ends.contains(shape, group[0] as usize))
        {
            members.items.extend_from_slice(group);
            members.close();
        }
        Ok(Merged { members, stays: ends.stays, maximises, staying: Vec::new() })
    }
}

pub struct Reduced {
    stopping: Stopping,
    /// The node of each state that is asked.
    asked: Vec<usize>,
    rows: usize,
}

impl Reduced {
    pub fn new(writer: &mut Writer, merged: &Merged, asked: &[usize]) -> Answer<Reduced> {
        let (play, end) = (writer.play, writer.play.course.nodes());
        let (places, groups) = places(play, merged);
        let mut system = System::default();
        for node in 0..end {
            let group = groups.get(&node).copied();
            let alone = [node as u32];
            let members = group.map_or(&alone[..], |group| &merged.members[group]);
            let rows = members.iter().flat_map(|&member| play.rows(member as usize));
            for row in rows.filter(|&row| places[node] == node && !merged.stays.contains(row)) {
                writer.take(row);
                match play.span {
                    Span::Discounted(factor) => writer.discount(factor, end),
                    Span::Average => writer.gain = Term::ZERO,
                    _ => {}
                }
                writer.lead(|to| places[to]);
                if writer.leave(node) {
                    writer.write(&mut system, row);
                }
            }
            let value = play.settled[node].filter(|_| places[node] == node);
            let value = value.map(|value| writer.tape.slot(writer.terms, value));
            if let Some(gain) = value.or_else(|| merged.staying.get(group?).copied()) {
                writer.write_last(&mut system, gain, end);
            }
            system.close_node(if group.is_some() {
                merged.maximises
            } else {
                play.maximising.contains(node)
            });
        }
        system.close_node(true);
        let rank = |node: usize| (if node < end { play.course.state_of(node) } else { end }, node);
        let asked = asked.iter().map(|&state| places[state]).collect();
        Ok(Reduced { stopping: Stopping::new(&system, rank)?, asked, rows: play.gains.len() })
    }

    pub fn bounds(&self, forms: &[Form], aim: Aim, effort: &mut Effort) -> Answer<Bounds> {
        let sums = self.stopping.solve(forms, aim, effort)?;
        let mut bounds =
            Bounds { forms: self.asked.iter().map(|&node| sums.form(node)).collect(), ..Bounds::default() };
        if aim.wanted == Wanted::Pruning {
            bounds.dropped.push_mut(FixedBitSet::with_capacity(self.rows)).extend(sums.lagging());
        }
        Ok(bounds)
    }
}

/// For each node, and for the end after them, the one that stands for it; and the group that such a one leads.
fn places(play: &Play, merged: &Merged) -> (Vec<usize>, Map<usize, usize>) {
    let end = play.course.nodes();
    let mut by_value = Map::from_iter([(Term::ZERO, end)]);
    let place = |node: usize| play.settled[node].map_or(node, |value| *by_value.entry(value).or_insert(node));
    let mut places: Vec<usize> = (0..end).map(place).chain([end]).collect();
    let mut groups = Map::default();
    for (group, members) in merged.members.iter().enumerate() {
        groups.insert(members[0] as usize, group);
        members.iter().for_each(|&member| places[member as usize] = members[0] as usize);
    }
    (places, groups)
}
