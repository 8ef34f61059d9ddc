//! A listed model, and the questions that it answers.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{
    Answer, BigUint, Budget, Checker, Choices, CommandId, Control, Curve, ExprId, Extreme, Map, Modal, Model,
    NoAnswer, Num, Quantity, Reduction, Run, State,
};

use super::graph::{Graph, Passed};
use super::moves::Moves;
use super::search::{Extent, Search};
use super::shared::SharedSpaces;
use super::solved::Measures;
use super::space::{BATCH, Space, in_chunks};
use super::trust::Condensation;
use crate::compiled::{Code, Frame, Program, STAYS};

pub struct Explicit {
    pub(super) model: Model,
    pub(super) budget: Budget,
    pub(super) program: Program,
    pub(super) space: Arc<Space>,
    /// The sets of the state fairness.
    pub(super) fairness: Vec<Arc<FixedBitSet>>,
    /// The formula for the fair states; `true` while the fairness sets themselves are worked out.
    pub(super) fair: ExprId,
    /// With the tests on steps that it was built for.
    pub(super) graph: Option<(Vec<ExprId>, Arc<Graph>)>,
    pub(super) moves: Option<Arc<Moves>>,
    /// The last views that knowledge was asked about, and the class of each state.
    pub(super) alike: Option<(Vec<ExprId>, Arc<Vec<u32>>)>,
    pub(super) condensation: Option<Arc<Condensation>>,
    pub(super) measures: Measures,
    pub(super) matches_symbolic: bool,
    pub(super) reductions: Vec<Reduction>,
    /// For a condition on one state, how many of the first states are known not to meet it.
    absent: Map<ExprId, usize>,
}

impl Explicit {
    /// Lists the states, on the threads of the current call, unless they are `shared`. Gives up after about
    /// `max_steps` steps.
    pub fn new(
        model: Model,
        budget: &Budget,
        max_steps: Option<u64>,
        shared: Option<&SharedSpaces>,
    ) -> Answer<Explicit> {
        let mut engine = Explicit::unlisted(model, budget)?;
        engine.list(max_steps, shared).map(|()| engine)
    }

    /// The second half of [`Explicit::new`].
    pub fn list(&mut self, max_steps: Option<u64>, shared: Option<&SharedSpaces>) -> Answer<()> {
        let operators = self.model.exprs.modal_nodes(self.model.fairness.iter().copied());
        if let Some(reason) = operators.into_iter().find_map(|(_, operator)| Explicit::lacks(operator)) {
            return Err(NoAnswer::Unsupported(reason));
        }
        self.explore(Extent { steps: max_steps.unwrap_or(u64::MAX), states: usize::MAX }, shared)?;
        if self.space.fault.is_none() {
            self.establish_fairness()?;
        }
        Ok(())
    }

    pub(super) fn explore(&mut self, extent: Extent, shared: Option<&SharedSpaces>) -> Answer<()> {
        let explore =
            || Search::new(&self.model, &self.program, &self.budget, extent.steps).explore(extent.states);
        self.space = shared.map_or_else(
            || explore().map(Arc::new),
            |shared| shared.space(&self.model, extent.steps, explore),
        )?;
        self.absent.clear();
        Ok(())
    }

    /// The first half of [`Explicit::new`]: it has no states yet, so how it steps can still be changed.
    pub fn unlisted(mut model: Model, budget: &Budget) -> Answer<Explicit> {
        let program = Program::new(&mut model, budget)?;
        let space = Arc::new(Space::empty(program.layout.width));
        let (budget, fair) = (budget.clone(), ExprId::TRUE);
        let (fairness, graph, moves, alike, condensation, measures) = Default::default();
        Ok(Explicit {
            model,
            budget,
            program,
            space,
            fairness,
            fair,
            graph,
            moves,
            alike,
            condensation,
            measures,
            matches_symbolic: false,
            reductions: Vec::new(),
            absent: Map::default(),
        })
    }

    /// Its lassos for CTL without step fairness are then the symbolic engine's, as its finite runs always are. That
    /// engine cannot afford to look for the nearest cycle, so they may be longer.
    pub fn match_symbolic(&mut self) {
        self.matches_symbolic = true;
    }

    /// Fails unless so many bytes fit beside the states, the graph and the sets of states.
    pub(super) fn afford(&self, bytes: usize, doing: &str) -> Answer<()> {
        let graph = self.graph.as_ref().map_or(0, |(_, graph)| graph.bytes());
        let sets = self.program.compiler.modal.len() * (self.space.count() / 8);
        let alike = self.alike.as_ref().map_or(0, |(_, labels)| 4 * labels.len());
        let fits = self.listed_bytes() + (graph + sets + alike + bytes) as u64 <= self.budget.memory;
        if fits { Ok(()) } else { Err(self.budget.out_of_memory(doing)) }
    }

    /// What the states and the moves take.
    pub(super) fn listed_bytes(&self) -> u64 {
        self.space.bytes() + self.moves.as_ref().map_or(0, |moves| moves.bytes() as u64)
    }

    /// Why this engine cannot check an operator, if it cannot.
    pub fn lacks(operator: &Modal) -> Option<String> {
        match operator {
            Modal::EnforceNext | Modal::EnforceUntil | Modal::EnforceAlways => Some(format!(
                "the explicit engine has no {}; use {}",
                operator.name(),
                Control::Engine("symbolic")
            )),
            _ => None,
        }
    }

    /// Every reachable state, and the positions of the successors of each.
    pub fn listing(&self) -> Answer<(Vec<State>, Vec<Vec<usize>>)> {
        let successors = |state| {
            let mut targets = Vec::new();
            self.each_step(state, &[], |target, _, _| targets.push(target))?;
            Ok((self.unpack(state), targets))
        };
        (0..self.space.count()).map(successors).collect()
    }

    pub(super) fn unpack(&self, state: usize) -> State {
        self.program.layout.unpack(self.space.store.get(state))
    }

    pub(super) fn position(&self, state: &[i32]) -> Answer<usize> {
        let found = self.space.store.find(&self.program.layout.pack(state));
        found
            .map(|id| id as usize)
            .ok_or_else(|| NoAnswer::Internal("a state of a trace is not reachable".to_owned()))
    }

    pub(super) fn test_codes(&mut self, tests: &[ExprId]) -> Vec<Code> {
        tests.iter().map(|&test| self.program.compile(&self.model, self.model.exprs.args(test)[0])).collect()
    }

    /// Shows `visit` the target of each step from `state`, the `tests` that it passes, and its choices.
    pub(super) fn each_step(
        &self,
        state: usize,
        tests: &[Code],
        mut visit: impl FnMut(usize, Passed, &[u32]),
    ) -> Answer<()> {
        self.each_frame(state, |target, frame| {
            let passed =
                tests.iter().enumerate().map(|(bit, test)| Passed::from(test.holds(frame)) << bit).sum();
            visit(target, passed, frame.choices);
        })
    }

    /// Shows `visit` the target of each step from `state`, while that step is under way. Paths end in an open state,
    /// so that each is a path of the model.
    pub(super) fn each_frame(&self, state: usize, mut visit: impl FnMut(usize, &mut Frame)) -> Answer<()> {
        if self.space.is_open(state) {
            return Ok(());
        }
        let outcome = self.program.with_worker(|worker| {
            self.program.steps(&self.model, self.space.store.get(state), worker, &mut |next, frame| {
                if let Some(target) = next.and_then(|next| self.space.store.find(next)) {
                    visit(target as usize, frame);
                }
                checkpoint_now_and_then().map_or_else(ControlFlow::Break, ControlFlow::Continue)
            })
        });
        outcome.break_value().map_or(Ok(()), Err)
    }

    /// The first of `states` in which `formula` holds.
    fn first(&mut self, formula: ExprId, states: Range<usize>) -> Answer<Option<usize>> {
        let absent = self.absent.get(&formula).copied().unwrap_or(0);
        let found = self.scan(formula, states.start.max(absent)..states.end)?;
        if states.start <= absent && !self.model.exprs.is_modal(formula) {
            self.absent.insert(formula, found.unwrap_or(states.end.max(absent)));
        }
        Ok(found)
    }

    /// The search looks for a model error only in the states that it has come to.
    fn first_fault(&mut self) -> Answer<Option<usize>> {
        if self.space.fault.is_some() || self.space.expanded == self.space.count() {
            return Ok(self.space.fault);
        }
        let fault = self.model.any_fault();
        let absent = self.absent.entry(fault).or_default();
        *absent = self.space.expanded.max(*absent);
        self.first(fault, 0..self.space.count())
    }

    fn scan(&mut self, formula: ExprId, states: Range<usize>) -> Answer<Option<usize>> {
        let (code, end) = (self.code(formula)?, states.end);
        for start in states.step_by(BATCH).filter(|_| formula != ExprId::FALSE) {
            let found = in_chunks(start..end.min(start + BATCH), |chunk| {
                self.program.with_worker(|worker| {
                    for id in chunk {
                        checkpoint_now_and_then()?;
                        if code.holds(&mut worker.frame(&self.model, self.space.store.get(id), id)) {
                            return Ok(Some(id));
                        }
                    }
                    Ok(None)
                })
            });
            if let Some(state) = found.into_iter().find_map(Result::transpose) {
                return state.map(Some);
            }
        }
        Ok(None)
    }
}

pub(super) fn choices_of(fired: &[u32]) -> Choices {
    fired.iter().map(|&command| (command != STAYS).then_some(CommandId(command))).collect()
}

impl Checker for Explicit {
    fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    fn refusal(&self, operator: &Modal) -> Option<String> {
        Explicit::lacks(operator)
    }

    fn run_to_fault(&mut self) -> Answer<Option<Run>> {
        self.first_fault()?.map(|state| self.run_to_state(state)).transpose()
    }

    fn count_states(&mut self) -> Answer<Option<BigUint>> {
        Ok(Some(self.space.count().into()))
    }

    fn reductions(&self) -> Vec<Reduction> {
        self.reductions.clone()
    }

    fn initial_state(&mut self, formula: ExprId) -> Answer<Option<State>> {
        let formula = if self.space.initial_count == 1 { self.decided_in(formula, 0)? } else { formula };
        Ok(self.first(formula, 0..self.space.initial_count)?.map(|state| self.unpack(state)))
    }

    fn reaches(&mut self, formula: ExprId) -> Answer<bool> {
        // What a warning watches for, such as counts at their bound, tends to lie far from the start.
        const FARTHEST: usize = 1024;
        let (far, end) = (self.space.count().saturating_sub(FARTHEST), self.space.count());
        Ok(self.first(formula, far..end)?.is_some() || self.first(formula, 0..far)?.is_some())
    }

    fn run_to(&mut self, formula: ExprId) -> Answer<Option<Run>> {
        self.first(formula, 0..self.space.count())?.map(|state| self.run_to_state(state)).transpose()
    }

    fn holds(&mut self, formula: ExprId, state: &[i32]) -> Answer<bool> {
        let id = self.position(state)?;
        let formula = self.decided_in(formula, id)?;
        let code = self.code(formula)?;
        Ok(self
            .program
            .with_worker(|worker| code.holds(&mut worker.frame(&self.model, self.space.store.get(id), id))))
    }

    fn value(&mut self, number: ExprId, state: &[i32]) -> Answer<Quantity> {
        match self.model.exprs.is_measured(number) {
            true => Ok(self.measured(number, &[self.position(state)?])?.remove(0)),
            false => trust2smv_ir::exact_value(self, number, state),
        }
    }

    fn witness(&mut self, formula: ExprId, state: &[i32]) -> Answer<Run> {
        self.find_witness(formula, self.position(state)?)
    }

    fn extremes(&mut self, Extreme { highest, value, filter, key }: Extreme) -> Answer<Curve> {
        let key = key.unwrap_or(ExprId::ZERO);
        let mut best: BTreeMap<Num, Quantity> = BTreeMap::new();
        let mut offer = |key: &Num, value: Quantity| {
            let known = best.entry(key.clone()).or_insert_with(|| value.clone());
            *known = known.extreme(&value, highest);
        };
        if self.model.exprs.is_measured(value) {
            for (key, states) in self.classes(vec![key], filter)? {
                let states: Vec<usize> = states.into_iter().map(|state| state as usize).collect();
                self.measured(value, &states)?.into_iter().for_each(|value| offer(&key[0], value));
            }
        } else {
            self.classes(vec![key, value], filter)?
                .into_keys()
                .for_each(|pair| offer(&pair[0], pair[1].clone().into()));
        }
        Ok(best.into_iter().collect())
    }
}
