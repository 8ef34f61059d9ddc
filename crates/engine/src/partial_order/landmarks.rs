//! A lower bound on the steps to the goal: sets of commands, no two with one in common, of each of which every run
//! fires one. They are the landmark cuts of Helmert and Domshlak.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::circuit::{GOAL, Kind, Node};
use super::walker::Walker;

/// Its commands, rising.
pub type Landmark = Rc<[Node]>;

/// Adds to the `known` landmarks of the walker's state, from which the goal is possible. Returns how many commands
/// the new ones hold. The walker must enter a state again afterwards.
pub fn complete(at: &mut Walker, known: &mut Vec<Landmark>) -> Answer<usize> {
    let circuit = at.circuit;
    let mut uncounted = FixedBitSet::with_capacity(circuit.kinds.len());
    (0..).zip(&circuit.kinds).for_each(|(node, kind)| uncounted.set(node, matches!(kind, Kind::Command(_))));
    known.iter().flat_map(|landmark| landmark.iter()).for_each(|&node| uncounted.remove(node as usize));
    let mut added = 0;
    loop {
        at.meter.spend(circuit.size())?;
        let hold = |node: Node| uncounted.contains(node as usize);
        at.spread.start(&at.given);
        at.spread.settle(hold);
        if at.spread.has(GOAL) {
            return Ok(added);
        }
        // Round by round, so that each node waits last for the input that is farthest.
        while !at.spread.held.is_empty() {
            at.spread.release();
            at.spread.settle(hold);
        }
        let (mut cut, mut pending) = (Vec::new(), vec![GOAL]);
        let mut zone = FixedBitSet::with_capacity(circuit.kinds.len());
        while let Some(node) = pending.pop() {
            match circuit.kind(node).needs_all() {
                _ if !at.spread.has(node) || zone.put(node as usize) => {}
                _ if hold(node) => cut.push(node),
                true => pending.extend(at.spread.cause(node)),
                false => pending.extend(&circuit.inputs[node as usize]),
            }
        }
        cut.sort_unstable();
        cut.iter().for_each(|&node| uncounted.remove(node as usize));
        added += cut.len();
        known.push(cut.into());
    }
}
