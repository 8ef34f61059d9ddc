//! The steps of the model, side by side with those of an automaton.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, Map, OrderedSet};

use super::automaton::Automaton;
use super::moves::{Debts, Edge, Moves};
use super::streett::{NODE_BYTES, Streett};
use crate::groups::Groups;

/// What numbering a node takes, and remembering a step of the automaton.
const ENTRY_BYTES: (usize, usize) = (32, 96);

/// How the value of an atom is found.
pub enum Reader {
    States(Arc<FixedBitSet>),
    /// A position in [`Moves::tests`].
    Test(usize),
}

pub struct Product {
    /// A state of the model and one of the automaton. The roots come first.
    pub nodes: OrderedSet<(u32, u32)>,
    pub edges: Groups<Edge>,
    /// The kind of the move, and the untils that are put off.
    pub labels: OrderedSet<(u32, FixedBitSet)>,
    /// By label: the move's own, and then one for each until.
    debts: Vec<Debts>,
}

impl Product {
    /// All that the `roots` lead to. `afford` is given the edges so far, and the bytes.
    pub fn new(
        moves: &Moves,
        (mut automaton, atoms): (Automaton, &[Reader]),
        roots: std::ops::Range<usize>,
        afford: impl Fn(usize, usize) -> Answer<()>,
    ) -> Answer<Product> {
        let mut nodes: OrderedSet<(u32, u32)> = roots.map(|state| (state as u32, 0)).collect();
        let (mut edges, mut labels) = (Groups::<Edge>::default(), OrderedSet::default());
        let (mut letters, mut letter) = (OrderedSet::default(), FixedBitSet::with_capacity(atoms.len()));
        let mut steps: Map<(u32, usize, u32), Vec<Edge>> = Map::default();
        while let Some(&(state, duty)) = nodes.get_index(edges.count()) {
            checkpoint_now_and_then()?;
            for (bit, atom) in atoms.iter().enumerate() {
                letter.set(bit, matches!(atom, Reader::States(states) if states[state as usize]));
            }
            let known =
                letters.get_index_of(&letter).unwrap_or_else(|| letters.insert_full(letter.clone()).0);
            for &Edge { target, label: kind } in &moves.edges[state as usize] {
                let onward = match steps.get(&(duty, known, kind)) {
                    Some(onward) => onward,
                    None => {
                        let (mut letter, passed) = (letter.clone(), &moves.kinds[kind as usize].passed);
                        let passes = |&bit: &usize| matches!(atoms[bit], Reader::Test(test) if passed[test]);
                        letter.extend((0..atoms.len()).filter(passes));
                        let step = |(next, put_off)| Edge {
                            target: next as u32,
                            label: labels.insert_full((kind, put_off)).0 as u32,
                        };
                        let onward = automaton.read(duty as usize, &letter)?.into_iter().map(step).collect();
                        steps.entry((duty, known, kind)).or_insert(onward)
                    }
                };
                for step in onward {
                    let target = nodes.insert_full((target, step.target)).0 as u32;
                    edges.items.push(Edge { target, label: step.label });
                }
            }
            edges.close();
            let entries =
                (ENTRY_BYTES.0 + NODE_BYTES) * nodes.len() + ENTRY_BYTES.1 * (steps.len() + labels.len());
            afford(edges.items.len(), size_of::<Edge>() * edges.items.len() + entries + automaton.bytes())?;
        }
        let debts =
            labels.iter().map(|(kind, put_off)| with_untils(&moves.kinds[*kind as usize].debts, put_off));
        Ok(Product { debts: debts.collect(), nodes, edges, labels })
    }

    pub fn streett(&self) -> Streett<'_> {
        let mut allowed = FixedBitSet::with_capacity(self.edges.items.len());
        allowed.insert_range(..);
        Streett { edges: &self.edges, debts: &self.debts, allowed }
    }
}

/// Every step owes each until, and pays those that it does not put off.
fn with_untils(debts: &Debts, put_off: &FixedBitSet) -> Debts {
    let (mut debts, first) = (debts.clone(), debts.owes.len());
    debts.owes.grow(first + put_off.len());
    debts.pays.grow(first + put_off.len());
    debts.owes.insert_range(first..);
    debts.pays.extend(put_off.zeroes().map(|until| first + until));
    debts
}
