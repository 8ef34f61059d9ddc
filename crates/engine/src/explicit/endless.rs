//! The operators that speak of endless paths: `Keep` under step fairness, LTL and CTL*.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, ExprId, NoAnswer, Run};

use super::automaton::{Atom, Automaton};
use super::engine::{Explicit, choices_of};
use super::graph::Passed;
use super::moves::{Debts, Edge, Moves, Tester};
use super::product::{Product, Reader};
use super::streett::{NODE_BYTES, Streett};

impl Explicit {
    /// The states that start a fair path which satisfies a path formula.
    pub(super) fn some_path(&mut self, path: ExprId) -> Answer<FixedBitSet> {
        let states = self.space.count();
        let fair = self.product(path, 0..states)?.1.streett().fair_nodes()?;
        let mut holds = FixedBitSet::with_capacity(states);
        holds.extend(fair.ones().take_while(|&node| node < states));
        Ok(holds)
    }

    pub(super) fn path_witness(&mut self, path: ExprId, start: usize) -> Answer<Run> {
        let (moves, product) = self.product(path, start..start + 1)?;
        let (edges, loop_start) = product.streett().lasso(0)?;
        let in_model = |edge: usize| {
            let Edge { target, label } = product.edges.items[edge];
            Edge { target: product.nodes[target as usize].0, label: product.labels[label as usize].0 }
        };
        self.lasso_run(&moves, start, edges.into_iter().map(in_model).collect(), loop_start)
    }

    /// The states that start a fair path of `keep` steps.
    pub(super) fn keep_fairly(&mut self, keep: ExprId) -> Answer<FixedBitSet> {
        self.search_kept(keep, |streett| streett.fair_nodes()).map(|(_, states)| states)
    }

    pub(super) fn fair_keep_witness(&mut self, keep: ExprId, start: usize) -> Answer<Run> {
        let (moves, (edges, loop_start)) = self.search_kept(keep, |streett| streett.lasso(start))?;
        let steps = edges.into_iter().map(|edge| moves.edges.items[edge]).collect();
        self.lasso_run(&moves, start, steps, loop_start)
    }

    fn search_kept<T>(
        &mut self,
        keep: ExprId,
        search: impl FnOnce(&Streett) -> Answer<T>,
    ) -> Answer<(Arc<Moves>, T)> {
        let tests = self.model.exprs.entry_tests(&[keep]);
        let keep = self.steps(keep, &tests)?;
        let conditions: Vec<ExprId> = tests.iter().map(|&test| self.model.exprs.args(test)[0]).collect();
        let (moves, positions) = self.moves(&conditions)?;
        self.afford(NODE_BYTES * self.space.count(), "searching for fair cycles")?;
        let passed = |set: &FixedBitSet| {
            (0..).zip(&positions).map(|(bit, &at)| Passed::from(set[at]) << bit).sum::<Passed>()
        };
        let (passed, debts): (Vec<Passed>, Vec<Debts>) =
            moves.kinds.iter().map(|kind| (passed(&kind.passed), kind.debts.clone())).unzip();
        let mut allowed = FixedBitSet::with_capacity(moves.edges.items.len());
        for (position, edge) in moves.edges.items.iter().enumerate() {
            checkpoint_now_and_then()?;
            allowed.set(position, keep.has(edge.target as usize, passed[edge.label as usize]));
        }
        let found = search(&Streett { edges: &moves.edges, debts: &debts, allowed })?;
        Ok((moves, found))
    }

    fn product(&mut self, path: ExprId, roots: Range<usize>) -> Answer<(Arc<Moves>, Product)> {
        let automaton = Automaton::new(&self.model.exprs, path);
        // Nested formulas come first, since they may list the moves anew.
        let (mut readers, mut conditions) = (Vec::new(), Vec::new());
        for &atom in &automaton.atoms {
            readers.push(match atom {
                Atom::State(formula) => Reader::States(self.states(formula)?),
                Atom::Step(condition) => {
                    conditions.push(condition);
                    Reader::Test(conditions.len() - 1)
                }
            });
        }
        let (moves, positions) = self.moves(&conditions)?;
        for reader in &mut readers {
            if let Reader::Test(test) = reader {
                *test = positions[*test];
            }
        }
        let afford = |edges, bytes| self.afford_edges(edges, bytes);
        let product = Product::new(&moves, (automaton, &readers), roots, afford)?;
        Ok((moves, product))
    }

    /// The moves, and the position of each condition among their tests. One listing serves every `does`.
    fn moves(&mut self, conditions: &[ExprId]) -> Answer<(Arc<Moves>, Vec<usize>)> {
        let positions =
            |moves: &Moves| conditions.iter().map(|&test| moves.position(test)).collect::<Option<_>>();
        let moves = match self.moves.take().filter(|moves| positions(moves).is_some()) {
            Some(moves) => moves,
            None => {
                let exprs = &self.model.exprs;
                let nodes = exprs.modal_nodes(self.model.formulas());
                let asked: Vec<ExprId> = nodes.into_iter().filter_map(|(id, _)| exprs.as_does(id)).collect();
                let further = conditions.iter().copied().filter(|test| !asked.contains(test));
                self.graph = None;
                Arc::new(self.list_moves(further.chain(asked.iter().copied()))?)
            }
        };
        self.moves = Some(moves.clone());
        let positions = positions(&moves).unwrap_or_default();
        Ok((moves, positions))
    }

    fn lasso_run(
        &mut self,
        moves: &Moves,
        start: usize,
        mut steps: Vec<Edge>,
        mut loop_start: usize,
    ) -> Answer<Run> {
        // The automaton may go round a cycle of the model several times, or enter it late. The path stays the same.
        let cycle = &steps[loop_start..];
        let repeats = |&period: &usize| {
            cycle.len().is_multiple_of(period) && cycle[period..] == cycle[..cycle.len() - period]
        };
        steps.truncate(loop_start + (1..cycle.len()).find(repeats).unwrap_or(cycle.len()));
        let before = |steps: &[Edge], step: usize| {
            step.checked_sub(1).map_or(start, |last| steps[last].target as usize)
        };
        while let Some(last) = loop_start.checked_sub(1)
            && steps.last() == Some(&steps[last])
            && before(&steps, last) == before(&steps, steps.len() - 1)
        {
            steps.pop();
            loop_start = last;
        }

        let tests = self.compile_tests(&moves.tests);
        let mut tester = Tester::new(&tests);
        let mut run = Run { loop_start: Some(loop_start), ..Run::at(self.unpack(start)) };
        for (position, step) in steps.iter().enumerate() {
            let mut found = None;
            self.each_frame(before(&steps, position), |target, frame| {
                if found.is_none() && target == step.target as usize {
                    let passed = tester.test(frame);
                    let fits = tester.sets[passed] == moves.kinds[step.label as usize].passed;
                    found = fits.then(|| choices_of(frame.choices));
                }
            })?;
            let lost = || NoAnswer::Internal("a step of a lasso is none of the model".to_owned());
            run.push(found.ok_or_else(lost)?, self.unpack(step.target as usize));
        }
        Ok(run)
    }
}
