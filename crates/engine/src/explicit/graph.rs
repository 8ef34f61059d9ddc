//! The steps between the states, backwards. It is built only when a formula needs it.

use trust2smv_ir::{Answer, Budget};

use super::space::{BATCH, in_chunks};
use super::store::StateId;
use crate::components::Components;

/// Which of a formula's tests on steps a step passes, a bit for each.
pub type Passed = u8;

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
        successors: impl Fn(usize, &mut Vec<(StateId, Passed)>) + Sync,
    ) -> Answer<Graph> {
        let (mut chunks, mut edges) = (Vec::new(), 0);
        for start in (0..states).step_by(BATCH) {
            chunks.extend(in_chunks(start..states.min(start + BATCH), |chunk| {
                let (mut degrees, mut targets, mut passed, mut steps) =
                    (Vec::new(), Vec::new(), Vec::new(), Vec::new());
                for state in chunk {
                    successors(state, &mut steps);
                    steps.sort_unstable();
                    steps.dedup();
                    degrees.push(steps.len() as u32);
                    targets.extend(steps.iter().map(|step| step.0));
                    passed.extend(steps.drain(..).map(|step| step.1).filter(|_| has_tests));
                }
                (degrees, targets.into_boxed_slice(), passed)
            }));
            edges += chunks[start / super::space::CHUNK..]
                .iter()
                .map(|(_, targets, _)| targets.len())
                .sum::<usize>();
            budget.check()?;
            budget.report(|| format!("explicit: {states} states, {edges} steps"));
            if held + 8 * states as u64 + edges as u64 * if has_tests { 10 } else { 8 } > budget.memory
                || edges > u32::MAX as usize
            {
                return Err(budget.out_of_memory("listing the steps between the states"));
            }
        }
        let mut starts = vec![0u32; states + 1];
        chunks.iter().flat_map(|(_, targets, _)| targets).for_each(|&target| starts[target as usize] += 1);
        (1..=states).for_each(|state| starts[state] += starts[state - 1]);
        let mut graph =
            Graph { starts, sources: vec![0; edges], passed: vec![0; if has_tests { edges } else { 0 }] };
        let mut all_sources = 0..;
        for (degrees, targets, passed) in chunks {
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
    pub fn components(&self, allowed: impl Fn(usize, Passed) -> bool) -> Components {
        let edges = |state: usize| self.starts[state] as usize..self.starts[state + 1] as usize;
        Components::new(self.states(), edges, |state, edge| {
            let (source, passed) = self.edge(edge);
            allowed(state, passed).then_some(source)
        })
    }
}
