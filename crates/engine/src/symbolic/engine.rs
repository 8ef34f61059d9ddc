//! Choosing an order of the variables, and answering questions in it.

use trust2smv_ir::{Answer, BigUint, Budget, Checker, ExprId, Modal, Model, OnDeadlock, Run, State};

use super::core::{Core, Translation};
use super::levels::Levels;

/// How many orders are tried after the most promising one.
const OTHER_ORDERS: usize = 2;

/// The nodes that an order may make while it is on trial.
const TRIAL_NODES: u64 = 3 << 17;

pub struct Symbolic {
    core: Core,
    /// The other orders, the most promising first.
    untried: Vec<Levels>,
    max_nodes: u64,
    explored: Option<Answer<()>>,
}

impl Symbolic {
    /// Gives up after it has made about `max_nodes` nodes.
    pub fn new(model: Model, budget: &Budget, max_nodes: Option<u64>) -> Symbolic {
        let mut untried = Levels::candidates(&model);
        let core = Core::new(model, budget, untried.remove(0));
        // Two trials are held at once.
        untried.truncate(if core.manager.capacity() as u64 > 2 * TRIAL_NODES { OTHER_ORDERS } else { 0 });
        Symbolic { core, untried, max_nodes: max_nodes.unwrap_or(u64::MAX), explored: None }
    }

    /// Explores the model as if its whole relation were out of reach, which small models never are.
    #[doc(hidden)]
    pub fn explore_ring_by_ring(&mut self) {
        let core = &mut self.core;
        self.explored = Some(core.reach_ring_by_ring().and_then(|()| core.establish_fairness()));
    }

    /// Why this engine cannot check an operator, if it cannot.
    pub fn lacks(operator: &Modal) -> Option<String> {
        operator.is_numeric().then(|| "the symbolic engine has no probabilities".to_owned())
    }

    /// No estimate tells a good order as well as trying does. This keeps the first that finds the reachable
    /// states in its trial, and says so; or else the one that has found the most.
    fn try_orders(&mut self) -> Answer<bool> {
        let trial = |core: &mut Core| core.manages(TRIAL_NODES, Core::reach_by_whole_relation);
        let found = |core: &Core| (&core.reachable | &core.ringed).count(core.levels.state().count());
        let hand_over = |from: &mut Core, to: &mut Core| {
            std::mem::swap(&mut from.model, &mut to.model);
            std::mem::swap(&mut from.integers, &mut to.integers);
        };
        if self.untried.is_empty() {
            return Ok(false);
        }
        let mut is_done = trial(&mut self.core)?;
        for levels in self.untried.drain(..) {
            if is_done {
                break;
            }
            let mut other = Core::new(Model::new(OnDeadlock::Stop), &self.core.budget, levels);
            hand_over(&mut self.core, &mut other);
            let outcome = trial(&mut other);
            if outcome == Ok(true) || found(&other) > found(&self.core) {
                self.core = other;
            } else {
                hand_over(&mut other, &mut self.core);
            }
            is_done = outcome?;
        }
        Ok(is_done)
    }

    fn explore(&mut self) -> Answer<()> {
        let is_done = self.try_orders()?;
        self.core.manager.allow(self.max_nodes);
        if !is_done {
            self.core.reach()?;
        }
        self.core.establish_fairness()
    }

    fn ask<T>(&mut self, question: impl FnOnce(&mut Core) -> Answer<T>) -> Answer<T> {
        let explored = self.explored.take().unwrap_or_else(|| self.explore());
        self.explored.insert(explored).clone()?;
        let answer = question(&mut self.core);
        let answer = self.core.manager.sound().and(answer);
        // The next question may fit in the memory that this one's diagrams held.
        if self.core.manager.recover() {
            self.core.known = Translation::within(self.core.known.care.take());
        }
        answer
    }
}

impl Checker for Symbolic {
    fn model(&mut self) -> &mut Model {
        &mut self.core.model
    }

    fn refusal(&self, operator: &Modal) -> Option<String> {
        Symbolic::lacks(operator)
    }

    fn count_states(&mut self) -> Answer<Option<BigUint>> {
        self.ask(|core| Ok(Some(core.reachable.count(core.levels.state().count()))))
    }

    fn initial_state(&mut self, formula: ExprId) -> Answer<Option<State>> {
        self.ask(|core| {
            let states = &core.truth(formula)? & &core.rings[0];
            Ok(core
                .manager
                .least(&states, core.levels.by_precedence())
                .map(|values| core.levels.decode(&values)))
        })
    }

    fn reaches(&mut self, formula: ExprId) -> Answer<bool> {
        self.ask(|core| Ok(core.truth(formula)?.meets(&core.reachable)))
    }

    fn run_to(&mut self, formula: ExprId) -> Answer<Option<Run>> {
        self.ask(|core| core.run_to(formula))
    }

    fn holds(&mut self, formula: ExprId, state: &[i32]) -> Answer<bool> {
        self.ask(|core| Ok(core.truth(formula)?.contains(&core.levels.values(state))))
    }

    fn witness(&mut self, formula: ExprId, state: &[i32]) -> Answer<Run> {
        self.ask(|core| core.witness(formula, state))
    }
}
