//! Exploring a model once, and answering questions about it.

use trust2smv_ir::{
    Answer, BigUint, Budget, Checker, Curve, ExprId, Extreme, Modal, Model, Run, State, search_extremes,
};

use super::core::{Core, Translation};
use super::orders::candidates;

pub struct Symbolic {
    core: Core,
    explored: Option<Answer<()>>,
}

impl Symbolic {
    /// Gives up after it has made about `max_nodes` nodes.
    pub fn new(model: Model, budget: &Budget, max_nodes: Option<u64>) -> Symbolic {
        let orders = candidates(&model);
        let core = Core::new(model, budget, orders);
        core.manager.allow(max_nodes.unwrap_or(u64::MAX));
        Symbolic { core, explored: None }
    }

    /// Explores the model as if its whole relation were out of reach, which small models never are.
    #[doc(hidden)]
    pub fn explore_ring_by_ring(&mut self) {
        let core = &mut self.core;
        self.explored = Some(
            core.start().and_then(|()| core.reach_ring_by_ring()).and_then(|()| core.establish_fairness()),
        );
    }

    /// Explores the model in the shortest turns, with a look at the order after each. Returns how often it changed.
    #[doc(hidden)]
    pub fn explore_restlessly(&mut self) -> usize {
        self.core.is_restless = true;
        self.explored = Some(self.explore());
        self.core.reordering.changes
    }

    /// Does without tables of values and lists of steps, as where they are too large.
    #[doc(hidden)]
    pub fn use_diagrams_only(&mut self) {
        (self.core.shuns_tables, self.core.shuns_lists) = (true, true);
    }

    #[doc(hidden)]
    pub fn has_listed_steps(&self) -> bool {
        matches!(self.core.known.listed, Some(Some(_)))
    }

    /// Why this engine cannot check an operator, if it cannot.
    pub fn lacks(operator: &Modal) -> Option<String> {
        operator.is_numeric().then(|| "the symbolic engine has no probabilities".to_owned())
    }

    fn explore(&mut self) -> Answer<()> {
        self.core.reach()?;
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

    fn knows_deadlock(&mut self) -> Answer<Option<bool>> {
        self.ask(Core::has_deadlock)
    }

    fn initial_state(&mut self, formula: ExprId) -> Answer<Option<State>> {
        self.ask(|core| {
            let states = &core.truth(formula)? & &core.front.rings[0];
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

    fn extremes(&mut self, extreme: Extreme) -> Answer<Curve> {
        let exprs = &self.core.model.exprs;
        let is_plain = [extreme.value].into_iter().chain(extreme.key).all(|id| exprs.is_plain(id));
        let tabulated = if is_plain { None } else { self.ask(|core| core.extremes_by_table(extreme))? };
        tabulated.map_or_else(|| search_extremes(self, extreme), Ok)
    }

    fn witness(&mut self, formula: ExprId, state: &[i32]) -> Answer<Run> {
        self.ask(|core| core.witness(formula, state))
    }
}
