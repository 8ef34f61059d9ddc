//! What holds of the endless path that a lasso stands for, straight from the definitions.

use crate::{ExprId, Exprs, Map, Modal, Model, Op, Run, StepFairness, Stepper};

/// A run whose loop is closed.
#[derive(Clone, Copy)]
pub struct Lasso<'a> {
    model: &'a Model,
    run: &'a Run,
    start: usize,
}

impl<'a> Lasso<'a> {
    /// `None` if the run has no loop.
    pub fn new(model: &'a Model, run: &'a Run) -> Option<Lasso<'a>> {
        let start = run.loop_start.filter(|&start| start < run.steps.len())?;
        Some(Lasso { model, run, start })
    }

    /// Whether it meets the model's fairness. A condition with a modal operator is passed over.
    pub fn is_fair(self) -> bool {
        let mut sets = self.model.state_fairness().filter(|&set| !self.model.exprs.is_modal(set));
        sets.all(|set| self.round(set).any(|holds| holds))
            && self.model.step_fairness().all(|condition| self.meets(condition))
    }

    pub fn meets(self, StepFairness { steps, enabled, strong }: StepFairness) -> bool {
        let mut enabled = self.round(enabled);
        let is_owed = if strong { enabled.any(|holds| holds) } else { enabled.all(|holds| holds) };
        !is_owed || self.round(steps).any(|holds| holds)
    }

    /// Whether the path satisfies a path formula. `holds` judges each of its [`Exprs::state_formulas`] that has a
    /// modal operator, in the state at a position of the run.
    pub fn satisfies(self, path: ExprId, holds: &mut dyn FnMut(ExprId, usize) -> bool) -> bool {
        let exprs = &self.model.exprs;
        let mut known = Map::default();
        for formula in exprs.state_formulas(path) {
            let judge =
                |at| if exprs.is_modal(formula) { holds(formula, at) } else { self.during(formula, at) };
            known.insert(formula, (0..self.run.steps.len()).map(judge).collect());
        }
        self.truths(path, &mut known)[0]
    }

    /// Whether a condition holds in the step that leaves a position.
    fn during(self, condition: ExprId, at: usize) -> bool {
        Stepper::new(self.model).during(&self.run.states[at], &self.run.steps[at]).holds(condition)
    }

    fn round(self, condition: ExprId) -> impl Iterator<Item = bool> + 'a {
        (self.start..self.run.steps.len()).map(move |at| self.during(condition, at))
    }

    /// The value of a path formula at each position.
    fn truths(self, id: ExprId, known: &mut Map<ExprId, Vec<bool>>) -> Vec<bool> {
        if let Some(values) = known.get(&id) {
            return values.clone();
        }
        let positions = 0..self.run.steps.len();
        if let Some(steps) = self.model.exprs.as_does(id) {
            return positions.map(|at| self.during(steps, at)).collect();
        }
        let (op, args) = self.model.exprs.view(id);
        let operands: Vec<Vec<bool>> = args.iter().map(|&arg| self.truths(arg, known)).collect();
        let next = |at: usize| if at + 1 < positions.end { at + 1 } else { self.start };
        let mut values = vec![false; positions.end];
        // Going backwards twice carries an until round the cycle.
        for at in positions.clone().rev().cycle().take(2 * positions.end) {
            values[at] = match op {
                Op::Modal(Modal::PathNext) => operands[0][next(at)],
                Op::Modal(_) => operands[1][at] || (operands[0][at] && values[next(at)]),
                _ => !op.apply(&operands.iter().map(|each| each[at].into()).collect::<Vec<_>>()).is_zero(),
            };
        }
        known.insert(id, values.clone());
        values
    }
}

impl Exprs {
    /// The steps, if `id` was made by [`Exprs::does`].
    pub fn as_does(&self, id: ExprId) -> Option<ExprId> {
        let (Op::Modal(Modal::PathNext), &[next]) = self.view(id) else { return None };
        (*self.op(next) == Op::Modal(Modal::Entered)).then(|| self.args(next)[0])
    }

    /// Whether `id` speaks of a path, and not of its first state alone.
    pub fn is_path_formula(&self, id: ExprId) -> bool {
        let is_path_operator = |leaf| matches!(self.op(leaf), Op::Modal(Modal::PathNext | Modal::PathUntil));
        self.modal_leaves(&[id]).into_iter().any(is_path_operator)
    }

    /// The largest parts of a path formula that speak of one state.
    pub fn state_formulas(&self, path: ExprId) -> Vec<ExprId> {
        let mut found = self.outermost(&[path], |id| self.as_does(id).is_some() || !self.is_path_formula(id));
        found.retain(|&id| self.as_does(id).is_none());
        found
    }
}
