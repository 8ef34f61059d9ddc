//! Fairness for sets of steps.

use crate::{ExprId, Exprs, Modal, Model, Op};

/// What `fair` declares. It stands in [`Model::fairness`] as an [`Op::Tuple`].
///
/// Every finite path goes on to one that meets all such conditions, so they rule out no state. A model that has
/// them has no fairness of another kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepFairness {
    /// Holds in the steps of the set: a condition on [`Op::Fires`] and the state before.
    pub steps: ExprId,
    /// Holds in the states that have such a step.
    pub enabled: ExprId,
    /// Whether a step is owed if one is enabled infinitely often, and not only if one is from some point on.
    pub strong: bool,
}

impl Exprs {
    pub fn step_fairness(&mut self, steps: ExprId, enabled: ExprId, strong: bool) -> ExprId {
        self.tuple(&[steps, enabled, ExprId::of_bool(strong)])
    }

    pub fn as_step_fairness(&self, id: ExprId) -> Option<StepFairness> {
        let (Op::Tuple, &[steps, enabled, strong]) = self.view(id) else { return None };
        Some(StepFairness { steps, enabled, strong: strong == ExprId::TRUE })
    }

    /// The path formula that holds if the next step is one of `steps`.
    pub fn does(&mut self, steps: ExprId) -> ExprId {
        let entered = self.modal(Modal::Entered, &[steps]);
        self.modal(Modal::PathNext, &[entered])
    }
}

impl Model {
    /// The entries of [`Model::fairness`] that speak of steps.
    pub fn step_fairness(&self) -> impl Iterator<Item = StepFairness> + '_ {
        self.fairness.iter().filter_map(|&id| self.exprs.as_step_fairness(id))
    }

    /// The others: sets of states that a fair path meets infinitely often. A state may start no such path.
    pub fn state_fairness(&self) -> impl Iterator<Item = ExprId> + '_ {
        self.fairness.iter().copied().filter(|&id| self.exprs.as_step_fairness(id).is_none())
    }
}
