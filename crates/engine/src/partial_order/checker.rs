//! The questions that the directed search answers: those that come down to reaching a condition.

use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::{
    Answer, BigUint, Budget, Checker, Command, Curve, Domain, Evaluator, ExprId, Exprs, Extreme, Goal, Map,
    Modal, Model, NoAnswer, Num, OnDeadlock, Op, Property, Reduction, ReductionKind, Run, State, Stepper,
    passes::search_extremes,
};

use super::meter::Meter;
use super::runs::Runs;

/// The work of a whole turn: some tens of milliseconds' worth, and for each command about what it took to compile.
const SHORT_TURN: u64 = 1 << 24;
const PER_COMMAND: u64 = 1 << 13;
/// On a promising model each question has a turn of its own, of about half a second.
const LONG_TURN: u64 = 1 << 27;

pub struct Directed {
    model: Model,
    start: State,
    runs: Runs,
    /// The work that each question may take, if it gets a turn of its own.
    turn: Option<u64>,
}

/// The condition under `EF` or `AG`, and whether the formula holds if that is reached or if it is never left.
fn as_reachability(exprs: &Exprs, formula: ExprId) -> Option<(ExprId, bool)> {
    let found = match exprs.view(formula) {
        (Op::Modal(Modal::Until(Exists, None)), &[ExprId::TRUE, goal]) => (goal, true),
        (Op::Modal(Modal::Always(All, None)), &[safe]) => (safe, false),
        _ => return None,
    };
    (!exprs.is_modal(found.0)).then_some(found)
}

/// A formula that it cannot judge is no fault of the model: another engine has to answer.
fn beyond_it() -> NoAnswer {
    NoAnswer::Limit("the directed search only finds out what can be reached".to_owned())
}

impl Directed {
    /// Whether the model moves one command at a time from one state, and all its paths are fair.
    pub fn suits(model: &Model) -> bool {
        model.blocks.len() == 1
            && model.on_deadlock == OnDeadlock::Stutter
            && model.fairness.is_empty()
            && model.sole_initial_state().is_some()
    }

    /// Whether the property only asks what can be reached.
    pub fn answers(exprs: &Exprs, property: &Property) -> bool {
        let premises = property.premises.iter().map(|premise| premise.0);
        let extreme = matches!(property.goal, Goal::Extreme(_)).then(|| property.goal.roots());
        premises.chain(extreme.unwrap_or_default()).all(|id| !exprs.is_modal(id))
            && exprs.modal_nodes(property.roots()).iter().all(|node| as_reachability(exprs, node.0).is_some())
    }

    /// Whether guards wait for flags that are never cleared, as they do for what an intruder has heard, and either
    /// runs are meant to end or most variables are such flags. Those need no tracking, so that this search tends to be
    /// far ahead of the other engines.
    pub fn is_promising(model: &Model) -> bool {
        let mut only_rises: Vec<bool> =
            model.variables.iter().map(|each| each.domain == Domain::Bool).collect();
        for &(variable, value) in model.commands.iter().flat_map(|command| &command.updates) {
            only_rises[variable.index()] &= value == ExprId::TRUE;
        }
        let raises_none =
            |command: &&Command| command.updates.iter().all(|update| !only_rises[update.0.index()]);
        let awaited =
            model.exprs.support(model.commands.iter().filter(raises_none).map(|command| command.guard));
        awaited.iter().any(|variable| only_rises[variable.index()])
            && (model.deadlock_is_usual
                || 2 * only_rises.iter().filter(|&&rises| rises).count() > only_rises.len())
    }

    /// For a model that it [suits](Directed::suits). In a `turn` it gives up when another engine should try.
    pub fn new(model: Model, budget: &Budget, is_turn: bool) -> Answer<Directed> {
        let for_commands = PER_COMMAND * model.commands.len() as u64;
        let turn = (is_turn && Directed::is_promising(&model)).then_some(LONG_TURN + for_commands);
        let meter =
            Meter::new(budget, turn.unwrap_or(if is_turn { SHORT_TURN + for_commands } else { u64::MAX }));
        let start = model.sole_initial_state().filter(|_| Directed::suits(&model)).ok_or_else(beyond_it)?;
        Ok(Directed { runs: Runs::new(&model, meter)?, start, model, turn })
    }

    /// Starts a question about `condition`.
    fn question(&mut self, condition: ExprId) -> Answer<()> {
        let meter = &mut self.runs.meter;
        meter.limit = self.turn.map_or(meter.limit, |turn| meter.spent + turn);
        self.plain(condition).map(drop)
    }

    fn reaches_from(&mut self, start: &[i32], condition: ExprId) -> Answer<bool> {
        self.question(condition)?;
        self.runs.reaches(&self.model, condition, start)
    }

    fn plain(&self, condition: ExprId) -> Answer<ExprId> {
        if self.model.exprs.is_modal(condition) { Err(beyond_it()) } else { Ok(condition) }
    }

    fn run_from(&mut self, start: State, condition: ExprId) -> Answer<Option<Run>> {
        self.question(condition)?;
        let Some(commands) = self.runs.shortest(&self.model, condition, &start)? else {
            return Ok(None);
        };
        let (stepper, mut run) = (Stepper::new(&self.model), Run::at(start));
        for choices in commands.into_iter().map(|command| vec![Some(command)]) {
            let next = stepper.apply(run.last(), &choices);
            run.push(choices, next);
        }
        match stepper.replays(&run) && self.model.exprs.in_state(run.last()).holds(condition) {
            true => Ok(Some(run)),
            false => Err(NoAnswer::Internal("a run of the directed search misses its goal".to_owned())),
        }
    }

    /// The goal of a [`Modal::Reach`] that says no more than `EF` does in `state`.
    fn goal_ahead(&self, formula: ExprId, state: &[i32]) -> Answer<ExprId> {
        match self.model.exprs.view(formula) {
            (Op::Modal(Modal::Reach(None)), &[ExprId::TRUE, goal])
                if !self.model.exprs.in_state(state).holds(self.plain(goal)?) =>
            {
                Ok(goal)
            }
            _ => Err(beyond_it()),
        }
    }
}

impl Checker for Directed {
    fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    fn refusal(&self, _: &Modal) -> Option<String> {
        None
    }

    fn reductions(&self) -> Vec<Reduction> {
        let caveat = "; a run that is shown may not be the shortest";
        let text = format!(
            "only steps that can lead to what is asked were tried, and independent ones in one order{}",
            if self.runs.gave_up_shortening { caveat } else { "" }
        );
        vec![Reduction::used(ReductionKind::PartialOrder, text)]
    }

    fn count_states(&mut self) -> Answer<Option<BigUint>> {
        Ok(None)
    }

    fn initial_state(&mut self, formula: ExprId) -> Answer<Option<State>> {
        let start = self.start.clone();
        Ok(self.holds(formula, &start)?.then_some(start))
    }

    fn reaches(&mut self, formula: ExprId) -> Answer<bool> {
        self.reaches_from(&self.start.clone(), formula)
    }

    fn run_to(&mut self, formula: ExprId) -> Answer<Option<Run>> {
        self.run_from(self.start.clone(), formula)
    }

    fn holds(&mut self, formula: ExprId, state: &[i32]) -> Answer<bool> {
        let mut truths: Map<ExprId, bool> = Map::default();
        for leaf in self.model.exprs.modal_leaves(&[formula]) {
            let (operand, if_reached) = match as_reachability(&self.model.exprs, leaf) {
                Some(found) => found,
                None => (self.goal_ahead(leaf, state)?, true),
            };
            let target = if if_reached { operand } else { self.model.exprs.not(operand) };
            truths.insert(leaf, self.reaches_from(state, target)? == if_reached);
        }
        let known = |id, op: &Op| match op {
            Op::Var(variable) => Some(Num::int(state[variable.index()].into())),
            _ => truths.get(&id).map(|&truth| truth.into()),
        };
        Ok(Evaluator::new(&self.model.exprs, known).holds(formula))
    }

    fn witness(&mut self, formula: ExprId, state: &[i32]) -> Answer<Run> {
        let run = self.run_from(state.to_vec(), self.goal_ahead(formula, state)?)?;
        run.ok_or_else(|| NoAnswer::Internal("the directed search found no witness".to_owned()))
    }

    fn extremes(&mut self, extreme: Extreme) -> Answer<Curve> {
        // Listing has an answer where the values are too many to rank.
        search_extremes(self, extreme).map_err(|stop| match stop {
            NoAnswer::Unsupported(reason) => NoAnswer::Limit(reason),
            stop => stop,
        })
    }
}
