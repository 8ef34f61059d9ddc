//! Searching an abstraction for the goal, the likeliest steps first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::abstraction::Abstraction;
use super::circuit::{GOAL, Node};
use super::stubborn;
use super::walker::Walker;
use crate::explicit::Store;

/// A step that waits to be tried. The least goes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Lead {
    /// About how many commands the goal is from the state before it.
    distance: u32,
    /// Whether it is none of those.
    is_detour: bool,
    from: u32,
    step: Node,
}

/// The steps of a run to the goal, if the abstraction has one.
pub fn explore(at: &mut Walker, view: &Abstraction) -> Answer<Option<Vec<Node>>> {
    let (mut seen, mut leads) = (Store::new(view.width()), BinaryHeap::new());
    let mut arrivals: Vec<Option<(u32, Node)>> = Vec::new();
    let (mut state, mut arrival) = (at.first_state(view), None);
    loop {
        at.enter(view, &mut state)?;
        if at.holds(GOAL) {
            let back = std::iter::successors(arrival, |&(from, _)| arrivals[from as usize]);
            let mut steps: Vec<Node> = back.map(|(_, step)| step).collect();
            steps.reverse();
            return Ok(Some(steps));
        }
        if seen.insert(&state) {
            let from = arrivals.len() as u32;
            arrivals.push(arrival);
            let queued = size_of_val(&arrivals[..]) + leads.len() * size_of::<Lead>();
            at.meter.visit(2 * (seen.bytes() + queued as u64))?;
            if at.look_ahead() {
                let (distance, on_the_way) = sketch(at);
                let lead =
                    |step| Lead { distance, is_detour: !on_the_way.contains(step as usize), from, step };
                leads.extend(steps_to_try(at, view)?.into_iter().map(lead).map(Reverse));
            }
        }
        let Some(Reverse(Lead { from, step, .. })) = leads.pop() else { return Ok(None) };
        (state, arrival) = (at.after(view, seen.get(from as usize), step), Some((from, step)));
    }
}

fn steps_to_try(at: &mut Walker, view: &Abstraction) -> Answer<Vec<Node>> {
    let steps = stubborn::toward_goal(at, view)?;
    let first = if steps.len() > 1 { stubborn::harmless(at, view, &steps)? } else { None };
    Ok(first.map_or(steps, |step| vec![step]))
}

/// The way to the goal if nothing ever became false: the number of its commands, and its nodes.
fn sketch(at: &Walker) -> (u32, FixedBitSet) {
    let mut nodes = FixedBitSet::with_capacity(at.circuit.kinds.len());
    let (mut commands, mut pending) = (0, vec![GOAL]);
    while let Some(node) = pending.pop() {
        if !nodes.put(node as usize) {
            commands += u32::from(at.circuit.command(node).is_some());
            pending.extend(
                at.spread
                    .grounds(node)
                    .iter()
                    .filter(|&&ground| !at.holds(ground) || at.circuit.command(ground).is_some()),
            );
        }
    }
    (commands, nodes)
}
