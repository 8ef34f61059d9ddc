//! The steps between the states, backwards. It is built only when a formula needs it.

use std::sync::atomic::{AtomicUsize, Ordering};

use trust2smv_ir::{Answer, Budget};

use super::space::{BATCH, in_chunks};
use super::store::StateId;
use crate::components::Components;

/// Which of a formula's tests on steps a step passes, a bit for each.
pub type Passed = u8;

/// Steps that a thread lists between two looks at the memory.
const STEPS_PER_CHARGE: usize = 1 << 14;

/// Four bytes for each step, and one more when there are tests.
pub struct Graph {
    starts: Vec<u32>,
    sources: Vec<StateId>,
    passed: Vec<Passed>,
}

impl Graph {
    /// `successors` appends the steps of one state. `held` is the memory already in use.
    pub fn new(
        states: usize,
        has_tests: bool,
        (budget, held): (&Budget, u64),
        successors: impl Fn(usize, &mut Vec<(StateId, Passed)>) -> Answer<()> + Sync,
    ) -> Answer<Graph> {
        let (mut chunks, edges) = (Vec::new(), AtomicUsize::new(0));
        let charge = |more: usize| {
            let edges = edges.fetch_add(more, Ordering::Relaxed) + more;
            let bytes = held + 8 * states as u64 + edges as u64 * if has_tests { 10 } else { 8 };
            if bytes > budget.memory || edges > u32::MAX as usize {
                return Err(budget.out_of_memory("listing the steps between the states"));
            }
            budget.check()
        };
        for start in (0..states).step_by(BATCH) {
            let batch = in_chunks(start..states.min(start + BATCH), |chunk| {
                let (mut degrees, mut targets, mut passed, mut steps) =
                    (Vec::new(), Vec::new(), Vec::new(), Vec::new());
                let mut charged = 0;
                for state in chunk {
                    successors(state, &mut steps)?;
                    steps.sort_unstable();
                    steps.dedup();
                    degrees.push(steps.len() as u32);
                    targets.extend(steps.iter().map(|step| step.0));
                    passed.extend(steps.drain(..).map(|step| step.1).filter(|_| has_tests));
                    if targets.len() - charged > STEPS_PER_CHARGE {
                        charge(targets.len() - std::mem::replace(&mut charged, targets.len()))?;
                    }
                }
                charge(targets.len() - charged).map(|()| (degrees, targets.into_boxed_slice(), passed))
            });
            chunks.extend(batch.into_iter().collect::<Answer<Vec<_>>>()?);
            budget.report(|| format!("explicit: {states} states, {} steps", edges.load(Ordering::Relaxed)));
        }
        let (mut starts, edges) = (vec![0u32; states + 1], edges.into_inner());
        for (_, targets, _) in &chunks {
            budget.check()?;
            targets.iter().for_each(|&target| starts[target as usize] += 1);
        }
        (1..=states).for_each(|state| starts[state] += starts[state - 1]);
        let mut graph =
            Graph { starts, sources: vec![0; edges], passed: vec![0; if has_tests { edges } else { 0 }] };
        let mut all_sources = 0..;
        for (degrees, targets, passed) in chunks {
            budget.check()?;
            let sources = degrees
                .into_iter()
                .zip(&mut all_sources)
                .flat_map(|(degree, source)| (0..degree).map(move |_| source));
            for (position, (source, &target)) in sources.zip(&targets).enumerate() {
                // Each list fills from its end, which leaves `starts` at the beginnings.
                graph.starts[target as usize] -= 1;
                let place = graph.starts[target as usize] as usize;
                graph.sources[place] = source;
                if has_tests {
                    graph.passed[place] = passed[position];
                }
            }
        }
        Ok(graph)
    }

    pub fn bytes(&self) -> usize {
        4 * (self.starts.len() + self.sources.len()) + self.passed.len()
    }

    pub fn states(&self) -> usize {
        self.starts.len() - 1
    }

    /// The source of each step into `target`.
    #[inline]
    pub fn steps_into(&self, target: usize) -> impl Iterator<Item = (usize, Passed)> + '_ {
        (self.starts[target] as usize..self.starts[target + 1] as usize).map(|edge| self.edge(edge))
    }

    #[inline]
    fn edge(&self, edge: usize) -> (usize, Passed) {
        (self.sources[edge] as usize, self.passed.get(edge).copied().unwrap_or(0))
    }

    /// The strongly connected components of the steps that are `allowed`. The search runs backwards, so
    /// no step leads to a component with a lower number.
    pub fn components(&self, allowed: impl Fn(usize, Passed) -> bool) -> Answer<Components> {
        let edges = |state: usize| self.starts[state] as usize..self.starts[state + 1] as usize;
        Components::in_time(self.states(), edges, |state, edge| {
            let (source, passed) = self.edge(edge);
            allowed(state, passed).then_some(source)
        })
    }
}
