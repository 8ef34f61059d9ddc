//! Listing the [`Moves`], on all cores.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, ExprId, Map, OrderedSet};

use super::engine::Explicit;
use super::moves::{Edge, Kind, Moves, Tester, Tests};
use super::space::{BATCH, CHUNK, in_chunks};
use crate::groups::Groups;

impl Explicit {
    pub(super) fn compile_tests(&mut self, tests: &[ExprId]) -> Tests {
        let mut compiled = Tests { count: tests.len(), on_choices: Vec::new(), on_state_too: Vec::new() };
        for (bit, &test) in tests.iter().enumerate() {
            let reads_state = !self.model.exprs.support([test]).is_empty();
            let list = if reads_state { &mut compiled.on_state_too } else { &mut compiled.on_choices };
            list.push((bit, self.program.compile(&self.model, test)));
        }
        compiled
    }

    /// The steps, with the tests of the step fairness and the `further` ones.
    pub(super) fn list_moves(&mut self, further: impl IntoIterator<Item = ExprId>) -> Answer<Moves> {
        let (mut tests, strong): (Vec<_>, Vec<_>) =
            self.model.step_fairness().map(|condition| (condition.steps, condition.strong)).unzip();
        tests.extend(further);
        let (compiled, debts) = (self.compile_tests(&tests), strong.len() + self.fairness.len());
        let mut moves = Moves { tests, edges: Groups::default(), kinds: OrderedSet::default(), debts };
        let states = self.space.count();
        for start in (0..states).step_by(BATCH) {
            let batch = start..states.min(start + BATCH);
            let chunks = batch.len().div_ceil(CHUNK);
            for found in in_chunks(batch, |chunk| self.moves_from(chunk, &compiled, &strong, chunks)) {
                let (mut edges, kinds) = found?;
                let labels: Vec<_> = kinds.into_iter().map(|kind| moves.kinds.insert_full(kind).0).collect();
                edges.items.iter_mut().for_each(|edge| edge.label = labels[edge.label as usize] as u32);
                self.afford_edges(moves.edges.items.len() + edges.items.len(), moves.bytes())?;
                moves.edges.append(edges);
            }
            self.budget.report(|| format!("explicit: {states} states, {} steps", moves.edges.items.len()));
        }
        Ok(moves)
    }

    /// Fails unless a graph of so many edges can be numbered, and its `bytes` fit while it grows.
    pub(super) fn afford_edges(&self, edges: usize, bytes: usize) -> Answer<()> {
        let doing = "listing the steps between the states";
        if edges > u32::MAX as usize / 2 {
            return Err(self.budget.out_of_memory(doing));
        }
        self.afford(bytes + bytes / 2, doing)
    }

    /// The steps from one of so many chunks of states, with a table of their own.
    fn moves_from(
        &self,
        chunk: Range<usize>,
        tests: &Tests,
        strong: &[bool],
        chunks: usize,
    ) -> Answer<(Groups<Edge>, OrderedSet<Kind>)> {
        let (mut tester, mut edges, mut kinds) =
            (Tester::new(tests), Groups::default(), OrderedSet::default());
        let (mut situations, mut labels) = (OrderedSet::default(), Map::default());
        let mut steps = Vec::new();
        // Which of the tests some step passes, and then which fairness sets hold the state.
        let mut situation = FixedBitSet::with_capacity(tests.count + self.fairness.len());
        for state in chunk {
            self.each_frame(state, |target, frame| steps.push((target as u32, tester.test(frame))))?;
            situation.clear();
            steps.iter().for_each(|&(_, passed)| situation.union_with(&tester.sets[passed]));
            situation
                .extend((tests.count..).zip(&self.fairness).filter(|(_, set)| set[state]).map(|set| set.0));
            let known = situations.get_index_of(&situation);
            let known = known.unwrap_or_else(|| situations.insert_full(situation.clone()).0);
            edges.push_set(steps.drain(..).map(|(target, passed)| {
                let kind = || Kind::new(&tester.sets[passed], &situation, strong);
                let label =
                    labels.entry((known, passed)).or_insert_with(|| kinds.insert_full(kind()).0 as u32);
                Edge { target, label: *label }
            }));
            // Every chunk of a batch holds its steps at once.
            self.afford_edges(0, size_of::<Edge>() * edges.items.len() * chunks)?;
        }
        Ok((edges, kinds))
    }
}
