//! Proving that a condition is never met, without listing the states of the whole model.

use super::projection::{LARGEST_TEST, Projection, Values, Writers};
use crate::expr::{Modal, Op, Quantifier};
use crate::ids::{ExprId, VarId};
use crate::model::Model;
use crate::{Map, OrderedSet};

const EFFORT_OF_A_LISTING: u64 = 300_000;
/// What may be spent on listings that prove nothing, and on all.
const EFFORT_IN_VAIN: u64 = 2_000_000;
const EFFORT_OF_A_MODEL: u64 = 30_000_000;

/// Lists the variables that a condition reads, then also what decides them within their owners, then within all.
pub struct Unreachable<'a> {
    model: &'a Model,
    writers: Writers,
    /// `None` where there are too many.
    states: Map<Vec<VarId>, Option<OrderedSet<Values>>>,
    proven: Map<ExprId, bool>,
    spent: u64,
    spent_in_vain: u64,
}

impl<'a> Unreachable<'a> {
    pub fn new(model: &'a Model) -> Unreachable<'a> {
        let (states, proven) = Default::default();
        Unreachable { model, writers: Writers::new(model), states, proven, spent: 0, spent_in_vain: 0 }
    }

    /// Whether `formula` is sure to be false in every state up to the first model error.
    pub fn proves(&mut self, formula: ExprId) -> bool {
        if let Some(&is_proven) = self.proven.get(&formula) {
            return is_proven;
        }
        let exprs = &self.model.exprs;
        let is_proven = match exprs.view(formula) {
            (Op::Bool(value), _) => !value,
            (Op::Or, parts) => parts.iter().all(|&part| self.proves(part)),
            (
                Op::Modal(Modal::Next(Quantifier::Exists) | Modal::Until(Quantifier::Exists, _)),
                [.., last],
            ) => self.proves(*last),
            (Op::And, parts) if parts.iter().any(|&part| exprs.is_modal(part) && self.proves(part)) => true,
            _ => {
                let before = self.spent;
                let is_proven = self.by_listing(formula);
                self.spent_in_vain += if is_proven { 0 } else { self.spent - before };
                is_proven
            }
        };
        self.proven.insert(formula, is_proven);
        is_proven
    }

    fn by_listing(&mut self, condition: ExprId) -> bool {
        let model = self.model;
        let mut listed: OrderedSet<VarId> = self.read_by([condition]).into_iter().collect();
        let owners: Vec<_> = listed.iter().map(|&id| model.variable(id).owner).collect();
        for keeps_to_owners in [true, true, false, false] {
            if self.spent > EFFORT_OF_A_MODEL || self.spent_in_vain > EFFORT_IN_VAIN {
                return false;
            }
            listed.sort_unstable();
            match self.is_met(condition, &listed) {
                Some(true) => {}
                is_met => return is_met.is_some(),
            }
            let commands = self.writers.of(&listed);
            self.spent += commands.len() as u64;
            let read = self.read_by(commands.iter().flat_map(|&id| model.command(id).reads()));
            listed.extend(
                read.into_iter().filter(|&id| !keeps_to_owners || owners.contains(&model.variable(id).owner)),
            );
        }
        false
    }

    /// The variables in the parts that a projection looks at.
    fn read_by(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<VarId> {
        let exprs = &self.model.exprs;
        let parts = roots.into_iter().flat_map(|root| exprs.conjuncts(root));
        exprs.support(parts.filter(|&part| exprs.size(part) <= LARGEST_TEST && !exprs.is_modal(part)))
    }

    /// Whether a state of the `listed` variables may meet `condition`. `None` if they have too many.
    fn is_met(&mut self, condition: ExprId, listed: &OrderedSet<VarId>) -> Option<bool> {
        let mut projection = Projection { model: self.model, listed, effort: EFFORT_OF_A_LISTING };
        let states = self.states.entry(listed.iter().copied().collect());
        let states = states.or_insert_with(|| projection.states(&self.writers.of(listed)));
        let is_met = states.as_ref().and_then(|states| {
            let mut answers = states.iter().map(|state| projection.may_hold(condition, state));
            answers.find(|&may_hold| may_hold != Some(false)).unwrap_or(Some(false))
        });
        self.spent += EFFORT_OF_A_LISTING - projection.effort;
        is_met
    }
}
