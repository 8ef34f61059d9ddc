//! Putting the interchangeable agents of a packed state in order.
//!
//! The result is always the state with its agents renamed, so a tie that is broken badly costs a state and never an
//! answer. That takes a pattern among the agents in which all look the same from nearby, and yet are not.

use std::ops::Range;

use super::layout::Field;

/// Agents are known by their *slots*, which number them class by class.
#[derive(Default)]
pub struct Sorter {
    pub classes: Vec<Range<usize>>,
    /// For each slot, where the variables lie that concern it alone. Together they fill one word, its *key*.
    pub pieces: Vec<Vec<Piece>>,
    /// All other variables that a renaming can change.
    pub links: Vec<Link>,
    pub facts: Vec<Fact>,
    /// For each kind of fact and each tuple of slots, the variable that says it, and with what value.
    pub cells: Vec<(Field, i64)>,
    /// The bits of each word that are no link's.
    pub unlinked: Vec<u64>,
}

#[derive(Clone, Copy)]
pub struct Piece {
    pub word: usize,
    pub shift: u32,
    pub mask: u64,
    /// Where it lies in the key.
    pub offset: u32,
}

pub struct Link {
    pub field: Field,
    pub low: i64,
    pub first_fact: usize,
    /// Whether each value is a fact of its own. If not, it is the amount of the one fact.
    pub is_listed: bool,
    /// Whether the least value says nothing, so that it is the least in every image too.
    pub can_be_blank: bool,
}

/// What a variable says of some agents.
pub struct Fact {
    /// Where the cells of its kind start. The slot of each agent, times its stride, is added to that with wrapping.
    pub base: usize,
    pub kind: u64,
    /// Each slot with its stride.
    pub slots: Box<[(usize, usize)]>,
}

/// The buffers of one thread.
#[derive(Default)]
pub struct Sorting {
    keys: Vec<u64>,
    /// The facts that hold, with their amounts.
    facts: Vec<(usize, i64)>,
    /// What tells each agent from others so far, and the next round of that.
    colours: Vec<u64>,
    refined: Vec<u64>,
    is_tied: Vec<bool>,
    /// For each new slot, the colour and the old slot of its agent.
    order: Vec<(u64, usize)>,
    new_slots: Vec<usize>,
}

#[inline]
fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x243F_6A88_85A3_08D3) * u128::from(b ^ 0x9E37_79B9_7F4A_7C15);
    product as u64 ^ (product >> 64) as u64
}

impl Sorting {
    /// For each slot of the state that was sorted last, the slot that its agent had before.
    pub fn old_slots(&self) -> impl Iterator<Item = usize> + '_ {
        self.order.iter().map(|&(_, slot)| slot)
    }
}

impl Sorter {
    pub fn sort(&self, words: &mut [u64], sorting: &mut Sorting) {
        let has_pairs = self.read(words, sorting);
        self.rank(sorting);
        if has_pairs {
            self.break_ties(sorting);
        }
        self.write(words, sorting);
    }

    /// Tells whether some fact is about several agents.
    #[inline]
    fn read(&self, words: &[u64], Sorting { keys, facts, colours, .. }: &mut Sorting) -> bool {
        let part = |key, piece: &Piece| key | (words[piece.word] >> piece.shift & piece.mask) << piece.offset;
        keys.clear();
        keys.extend(self.pieces.iter().map(|pieces| pieces.iter().fold(0, part)));
        colours.clone_from(keys);
        facts.clear();
        let mut has_pairs = false;
        for link in &self.links {
            let offset = link.field.get(words) - link.low;
            if offset == 0 && link.can_be_blank {
                continue;
            }
            let (position, amount) = if link.is_listed {
                (link.first_fact + offset as usize, 0)
            } else {
                (link.first_fact, offset)
            };
            facts.push((position, amount));
            let fact = &self.facts[position];
            match *fact.slots {
                [] => {}
                [(slot, _)] => colours[slot] = colours[slot].wrapping_add(mix(fact.kind, amount as u64)),
                _ => has_pairs = true,
            }
        }
        has_pairs
    }

    #[inline]
    fn rank(&self, Sorting { colours, order, .. }: &mut Sorting) {
        order.clear();
        order.extend(colours.iter().copied().zip(0..));
        self.classes.iter().for_each(|class| order[class.clone()].sort_unstable());
    }

    /// Colours each agent by those that it shares facts with, until that tells no more apart. Tied agents are then
    /// twins unless a fact joins two such, in which case one is singled out and the colouring goes on.
    fn break_ties(&self, sorting: &mut Sorting) {
        let mut ties = self.mark_ties(sorting);
        for _ in 0..2 * self.pieces.len() {
            if !self.facts_with_ties(sorting, 1).any(|fact| fact.slots.len() > 1) {
                return;
            }
            self.refine(sorting);
            let before = std::mem::replace(&mut ties, self.mark_ties(sorting));
            if ties < before {
                continue;
            }
            let joined = self.facts_with_ties(sorting, 2).flat_map(|fact| &fact.slots).map(|&(slot, _)| slot);
            let class_of = |slot| self.classes.partition_point(|class| class.end <= slot);
            let tied = joined.filter(|&slot| sorting.is_tied[slot]);
            let Some(slot) = tied.min_by_key(|&slot| (class_of(slot), sorting.colours[slot], slot)) else {
                return;
            };
            sorting.colours[slot] = mix(sorting.colours[slot], 1);
            self.rank(sorting);
            ties = self.mark_ties(sorting);
        }
    }

    fn facts_with_ties<'a>(&'a self, sorting: &'a Sorting, least: usize) -> impl Iterator<Item = &'a Fact> {
        let facts = sorting.facts.iter().map(|&(position, _)| &self.facts[position]);
        facts.filter(move |fact| {
            fact.slots.iter().filter(|&&(slot, _)| sorting.is_tied[slot]).count() >= least
        })
    }

    /// Returns how many agents have the colour of the one before them.
    fn mark_ties(&self, Sorting { order, is_tied, .. }: &mut Sorting) -> usize {
        is_tied.clear();
        is_tied.resize(order.len(), false);
        let pairs = self.classes.iter().flat_map(|class| order[class.clone()].windows(2));
        let mut ties = 0;
        for pair in pairs.filter(|pair| pair[0].0 == pair[1].0) {
            (is_tied[pair[0].1], is_tied[pair[1].1], ties) = (true, true, ties + 1);
        }
        ties
    }

    fn refine(&self, sorting: &mut Sorting) {
        let Sorting { facts, colours, refined, .. } = sorting;
        refined.clone_from(colours);
        for &(position, amount) in &*facts {
            let Fact { kind, slots, .. } = &self.facts[position];
            let seen =
                slots.iter().fold(mix(*kind, amount as u64), |seen, &(slot, _)| mix(seen, colours[slot]));
            for (&(slot, _), role) in slots.iter().zip(0..) {
                refined[slot] = refined[slot].wrapping_add(mix(seen, role));
            }
        }
        std::mem::swap(colours, refined);
        self.rank(sorting);
    }

    #[inline]
    fn write(&self, words: &mut [u64], Sorting { keys, facts, order, new_slots, .. }: &mut Sorting) {
        for ((pieces, &(_, old)), &here) in self.pieces.iter().zip(&*order).zip(&*keys) {
            let changed = keys[old] ^ here;
            if changed != 0 {
                for piece in pieces {
                    words[piece.word] ^= (changed >> piece.offset & piece.mask) << piece.shift;
                }
            }
        }
        if facts.is_empty() {
            return;
        }
        new_slots.resize(order.len(), 0);
        order.iter().enumerate().for_each(|(new, &(_, old))| new_slots[old] = new);
        words.iter_mut().zip(&self.unlinked).for_each(|(word, kept)| *word &= kept);
        for &(position, amount) in &*facts {
            let Fact { base, slots, .. } = &self.facts[position];
            let cell =
                slots.iter().fold(*base, |cell, &(slot, stride)| cell.wrapping_add(new_slots[slot] * stride));
            let (field, value) = self.cells[cell];
            field.set(words, value + amount);
        }
    }
}
