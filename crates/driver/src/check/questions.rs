//! The questions of one job, put to one engine.

use std::sync::Arc;

use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::passes::deadlock;
use trust2smv_ir::{
    Answer, BigUint, Budget, Checker, Diagnostic, ExprId, Fault, Goal, Map, Modal, NoAnswer, OnDeadlock, Op,
    Property, Reduction, Run, Value, WatchKind,
};

use super::explain::{Explainer, Explanation};

/// What an engine finds out, in this order.
#[derive(Clone)]
pub enum Finding {
    /// The way to a model error, and the fault if it is a property's. Nothing follows.
    Fault(Run, Option<Fault>),
    Basics(Basics),
    /// The answer to the next property; `None` if its bounds do not settle it.
    Answer(Option<Answered>),
    /// The next property ran into a limit that another engine might not.
    Limit(String),
    /// For each watch, whether one of its conditions is reachable, and the way there if that is wanted.
    Watches(Vec<(bool, Option<Run>)>),
    /// In the place of those among the basics, now that all questions are answered.
    Reductions(Vec<Reduction>),
    /// The engine did not come to every state.
    Unsearched(Unsearched),
}

impl Finding {
    pub fn is_of_a_property(&self) -> bool {
        matches!(self, Finding::Answer(_) | Finding::Limit(_))
    }
}

/// What the other states might hold.
#[derive(Clone)]
pub struct Unsearched {
    /// A model error that could not be ruled out.
    pub error: Option<Arc<Diagnostic>>,
    pub has_warnings: bool,
}

#[derive(Clone)]
pub struct Basics {
    pub states: Option<BigUint>,
    pub has_initial_state: bool,
    pub has_fair_initial_state: bool,
    /// `None` if that cannot be told.
    pub has_deadlock: Option<bool>,
    pub reductions: Vec<Reduction>,
}

#[derive(Clone)]
pub struct Answered {
    pub value: Value,
    pub explanation: Option<Explanation>,
    pub warnings: Vec<Arc<Diagnostic>>,
}

impl From<Value> for Answered {
    fn from(value: Value) -> Answered {
        Answered { value, explanation: None, warnings: Vec::new() }
    }
}

pub struct Questions<'a> {
    pub checker: &'a mut dyn Checker,
    pub budget: &'a Budget,
    pub traces: bool,
}

impl Questions<'_> {
    pub fn run(&mut self, lower_bounds: &Map<usize, ExprId>, tell: &mut dyn FnMut(Finding)) -> Answer<()> {
        self.run_knowing(Map::default(), lower_bounds, tell)
    }

    /// The same, where the answers to some properties are `known`, though not their errors and warnings.
    pub fn run_knowing(
        &mut self,
        mut known: Map<usize, Finding>,
        lower_bounds: &Map<usize, ExprId>,
        tell: &mut dyn FnMut(Finding),
    ) -> Answer<()> {
        if let Some(run) = self.checker.run_to_fault()? {
            tell(Finding::Fault(run, None));
            return Ok(());
        }
        tell(Finding::Basics(self.basics()?));
        for (position, property) in self.checker.model().properties.clone().iter().enumerate() {
            let finding = match known.remove(&position) {
                Some(Finding::Answer(answered)) => self.finding(property, None, answered)?,
                _ => self.finding(property, lower_bounds.get(&position).copied(), None)?,
            };
            let is_fault = matches!(finding, Finding::Fault(..));
            tell(finding);
            if is_fault {
                return Ok(());
            }
        }
        let mut reached = Vec::new();
        for watch in self.checker.model().watches.clone() {
            self.budget.check()?;
            let any = self.checker.model().exprs.or(watch.conditions);
            let is_reached = self.checker.reaches(any)?;
            let is_shown = is_reached && self.traces && watch.kind == WatchKind::ShowIfReached;
            reached.push((is_reached, if is_shown { self.checker.run_to(any)? } else { None }));
        }
        tell(Finding::Watches(reached));
        tell(Finding::Reductions(self.checker.reductions()));
        Ok(())
    }

    pub fn finding(
        &mut self,
        property: &Property,
        lower_bound: Option<ExprId>,
        known: Option<Answered>,
    ) -> Answer<Finding> {
        self.budget.report(|| format!("checking {}", property.name));
        match self.property(property, lower_bound, known) {
            Err(NoAnswer::Unsupported(reason)) => {
                Ok(Finding::Answer(Some(Value::Unsupported(reason).into())))
            }
            Err(NoAnswer::Limit(reason)) => self.budget.check().map(|()| Finding::Limit(reason)),
            finding => finding,
        }
    }

    fn basics(&mut self) -> Answer<Basics> {
        let fair = self.checker.model().fair_states();
        let has_fair_initial_state = self.checker.initial_state(fair)?.is_some();
        Ok(Basics {
            states: self.checker.count_states()?,
            has_initial_state: has_fair_initial_state || self.checker.reaches(ExprId::TRUE)?,
            has_fair_initial_state,
            has_deadlock: self.has_deadlock(fair)?,
            reductions: self.checker.reductions(),
        })
    }

    fn has_deadlock(&mut self, fair: ExprId) -> Answer<Option<bool>> {
        let model = self.checker.model();
        if model.deadlock_is_usual && model.on_deadlock == OnDeadlock::Stutter {
            return Ok(None);
        }
        if let Some(known) = self.checker.knows_deadlock()? {
            return Ok(Some(known));
        }
        let model = self.checker.model();
        // Where only fair states count, `AX false` would hold in none.
        let stuck = deadlock(model).or_else(|| {
            (fair == ExprId::TRUE).then(|| model.exprs.modal(Modal::Next(All), &[ExprId::FALSE]))
        });
        stuck.map(|stuck| self.checker.reaches(stuck)).transpose()
    }

    fn property(
        &mut self,
        property: &Property,
        lower_bound: Option<ExprId>,
        known: Option<Answered>,
    ) -> Answer<Finding> {
        let operators: Vec<Modal> = self
            .checker
            .model()
            .exprs
            .modal_nodes(property.roots())
            .into_iter()
            .map(|(_, op)| op.clone())
            .collect();
        if let Some(reason) = operators.iter().find_map(|operator| self.checker.refusal(operator)) {
            return Err(NoAnswer::Unsupported(reason));
        }
        for fault in &property.faults {
            let sound = self.checker.model().exprs.not(fault.condition);
            if let (false, explanation) = self.verdict(sound, true)? {
                let start = self.checker.initial_state(fault.condition)?.unwrap_or_default();
                return Ok(Finding::Fault(
                    explanation.map_or(Run::at(start), |found| found.run),
                    Some(fault.clone()),
                ));
            }
        }
        let mut answered = match (known, property.goal) {
            (Some(known), _) => known,
            (None, Goal::Holds(formula)) => {
                let (mut verdict, mut explanation) = self.verdict(formula, self.traces)?;
                if let (true, Some(lower_bound)) = (verdict, lower_bound) {
                    (verdict, explanation) = self.verdict(lower_bound, self.traces)?;
                    if !verdict {
                        return Ok(Finding::Answer(None));
                    }
                }
                Answered { explanation, ..Value::Verdict(verdict).into() }
            }
            (None, Goal::Value(value)) => {
                let start = self.checker.initial_state(ExprId::TRUE)?;
                Value::Number(start.map(|state| self.checker.value(value, &state)).transpose()?).into()
            }
            (None, Goal::Extreme(extreme)) => match (self.checker.extremes(extreme)?, extreme.key) {
                (curve, Some(_)) if !curve.is_empty() => Value::Curve(curve).into(),
                (mut curve, _) => Value::Number(curve.pop().map(|(_, value)| value)).into(),
            },
        };
        for (premise, warning) in property.premises.iter().filter(|_| answered.value == Value::Verdict(true))
        {
            let premise = self.fairly(*premise);
            answered.warnings.extend((!self.checker.reaches(premise)?).then(|| warning.clone()));
        }
        Ok(Finding::Answer(Some(answered)))
    }

    fn fairly(&mut self, formula: ExprId) -> ExprId {
        let fair = self.checker.model().fair_states();
        self.checker.model().exprs.and([formula, fair])
    }

    /// Whether `formula` holds in every fair initial state, and a run that shows why.
    pub fn verdict(&mut self, formula: ExprId, explain: bool) -> Answer<(bool, Option<Explanation>)> {
        let model = self.checker.model();
        let one_start = model.state_fairness().next().is_none() && model.sole_initial_state().is_some();
        let negation = model.exprs.not(formula);
        // Reachability is asked as such: it needs no graph, and its run is the shortest from any start.
        let (target, verdict_if_reached) = match (model.exprs.view(formula), model.exprs.view(negation)) {
            ((Op::Modal(Modal::Always(All, None)), &[safe]), _) => (model.exprs.not(safe), false),
            (_, (Op::Modal(Modal::Until(Exists, None)), &[ExprId::TRUE, bad])) => (bad, false),
            ((Op::Modal(Modal::Until(Exists, None)), &[ExprId::TRUE, goal]), _) if one_start => (goal, true),
            _ => return self.initial_verdict(formula, explain),
        };
        let fair_target = self.fairly(target);
        if !explain {
            return Ok((self.checker.reaches(fair_target)? == verdict_if_reached, None));
        }
        match self.checker.run_to(fair_target)? {
            Some(run) => Ok((verdict_if_reached, Some(self.explained(run, target, true)?))),
            None => Ok((!verdict_if_reached, None)),
        }
    }

    fn initial_verdict(&mut self, formula: ExprId, explain: bool) -> Answer<(bool, Option<Explanation>)> {
        let negation = self.checker.model().exprs.not(formula);
        let (failing, fair) = (self.fairly(negation), self.fairly(ExprId::TRUE));
        let counterexample = self.checker.initial_state(failing)?;
        let verdict = counterexample.is_none();
        let start = match counterexample {
            None if explain => self.checker.initial_state(fair)?,
            start => start.filter(|_| explain),
        };
        let explanation = start.map(|start| self.explained(Run::at(start), formula, verdict)).transpose()?;
        let tells_the_start = !verdict && self.checker.model().sole_initial_state().is_none();
        Ok((verdict, explanation.filter(|explanation| tells_the_start || !explanation.is_empty())))
    }

    /// A limit that is reached while explaining shortens the explanation, and leaves the verdict.
    fn explained(&mut self, run: Run, formula: ExprId, value: bool) -> Answer<Explanation> {
        let mut explanation = Explanation::from(run);
        match (Explainer { checker: self.checker }).explain(formula, value, &mut explanation) {
            Err(ref stop @ (NoAnswer::Unsupported(ref reason) | NoAnswer::Limit(ref reason))) => {
                explanation.remark(format!("The explanation stops here: {reason}."));
                explanation.is_cut_short = matches!(stop, NoAnswer::Limit(_));
            }
            outcome => outcome?,
        }
        Ok(explanation)
    }
}
