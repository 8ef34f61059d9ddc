//! The two path operators, each in time linear in the steps.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;
use trust2smv_ir::platform::{checkpoint, checkpoint_now_and_then};

use super::graph::{Graph, Passed};
use crate::components::Components;

/// A set of steps: for each way of passing the tests, the states that such a step may enter.
pub struct Steps(pub Vec<Arc<FixedBitSet>>);

impl Steps {
    #[inline]
    pub fn has(&self, target: usize, passed: Passed) -> bool {
        self.0[usize::from(passed)].contains(target)
    }
}

/// The states with a path of `keep` steps and then one `last` step, of at most `bound` steps in all.
pub fn reach(
    graph: &Graph,
    keep: &Steps,
    last: impl Fn(usize, Passed) -> bool,
    bound: Option<u64>,
) -> Answer<FixedBitSet> {
    let mut reached = FixedBitSet::with_capacity(graph.states());
    let mut step_back = |targets: &mut dyn Iterator<Item = usize>,
                         allowed: &dyn Fn(usize, Passed) -> bool| {
        let mut sources = Vec::new();
        for target in targets {
            checkpoint_now_and_then()?;
            for (source, passed) in graph.steps_into(target) {
                if allowed(target, passed) && !reached.put(source) {
                    sources.push(source as u32);
                }
            }
        }
        Answer::Ok(sources)
    };
    let mut frontier = step_back(&mut (0..graph.states()), &last)?;
    for _ in 1..bound.unwrap_or(u64::MAX) {
        if frontier.is_empty() {
            break;
        }
        frontier = step_back(&mut frontier.iter().map(|&state| state as usize), &|target, passed| {
            keep.has(target, passed)
        })?;
    }
    Ok(reached)
}

/// The states with a path of `keep` steps that goes on forever, or for `bound` steps.
pub fn keep(graph: &Graph, keep: &Steps, bound: Option<u64>) -> Answer<FixedBitSet> {
    let kept_into = |target| graph.steps_into(target).filter(move |&(_, passed)| keep.has(target, passed));
    let mut ways_on = vec![0u32; graph.states()];
    for target in 0..graph.states() {
        checkpoint_now_and_then()?;
        kept_into(target).for_each(|(source, _)| ways_on[source] += 1);
    }
    let mut alive = FixedBitSet::with_capacity(graph.states());
    alive.insert_range(..);
    let mut dying: Vec<usize> = (0..graph.states()).filter(|&state| ways_on[state] == 0).collect();
    for _ in 0..bound.unwrap_or(u64::MAX) {
        if dying.is_empty() {
            break;
        }
        for target in std::mem::take(&mut dying) {
            checkpoint_now_and_then()?;
            alive.remove(target);
            for (source, _) in kept_into(target) {
                ways_on[source] -= 1;
                dying.extend((ways_on[source] == 0).then_some(source));
            }
        }
    }
    Ok(alive)
}

/// The components of the `keep` steps, with `cyclic` narrowed to those that meet every fairness set.
pub fn fair_components(graph: &Graph, keep: &Steps, fairness: &[Arc<FixedBitSet>]) -> Answer<Components> {
    let mut components = graph.components(|target, passed| keep.has(target, passed))?;
    for set in fairness {
        checkpoint()?;
        let mut met = vec![false; components.cyclic.len()];
        set.ones().for_each(|state| met[components.of[state] as usize] = true);
        components.cyclic.iter_mut().zip(met).for_each(|(cyclic, met)| *cyclic &= met);
    }
    Ok(components)
}
