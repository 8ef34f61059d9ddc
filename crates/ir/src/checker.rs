//! The questions that every engine answers. Verdicts, warnings and explanations are built from them.

use crate::{Answer, BigUint, Evaluator, ExprId, Extreme, Map, Modal, Model, Num, Op, Quantity, Run, State};

/// Pairs of a key and a value, by rising key.
pub type Curve = Vec<(Num, Quantity)>;

/// An engine at work on one model.
///
/// Formulas range over the reachable states. Under fairness, modal operators look at fair states only.
pub trait Checker {
    /// The model. Callers may add expressions to it, and change nothing else.
    fn model(&mut self) -> &mut Model;

    /// Why this engine cannot check an operator, if it cannot.
    fn refusal(&self, operator: &Modal) -> Option<String>;

    /// A shortest run to a model error. No other question may be asked of a model that has one.
    fn run_to_fault(&mut self) -> Answer<Option<Run>> {
        let fault = self.model().any_fault();
        self.run_to(fault)
    }

    /// The number of reachable states, if the engine knows it exactly.
    fn count_states(&mut self) -> Answer<Option<BigUint>>;

    /// An initial state in which `formula` holds.
    fn initial_state(&mut self, formula: ExprId) -> Answer<Option<State>>;

    /// Whether `formula` holds in some reachable state.
    fn reaches(&mut self, formula: ExprId) -> Answer<bool>;

    /// A shortest run from an initial state to one in which `formula` holds.
    fn run_to(&mut self, formula: ExprId) -> Answer<Option<Run>>;

    /// Whether `formula` holds in the reachable `state`.
    fn holds(&mut self, formula: ExprId, state: &[i32]) -> Answer<bool>;

    /// The value of a number in the reachable `state`.
    fn value(&mut self, number: ExprId, state: &[i32]) -> Answer<Quantity> {
        exact_value(self, number, state)
    }

    /// A run that shows why `formula` holds in `state`. The formula is a [`Modal::Reach`], a
    /// [`Modal::Keep`] or an existential [`Modal::Path`].
    fn witness(&mut self, formula: ExprId, state: &[i32]) -> Answer<Run>;

    /// The extreme for each key; without a key, for the key 0.
    fn extremes(&mut self, extreme: Extreme) -> Answer<Curve> {
        crate::passes::search_extremes(self, extreme)
    }
}

/// The value of a number in the reachable `state`, where it holds measures only inside truth values.
pub fn exact_value<C: Checker + ?Sized>(checker: &mut C, number: ExprId, state: &[i32]) -> Answer<Quantity> {
    let leaves = checker.model().exprs.modal_leaves(&[number]);
    let truths = leaves
        .into_iter()
        .map(|leaf| Ok((leaf, checker.holds(leaf, state)?)))
        .collect::<Answer<Map<_, _>>>()?;
    let known = |id, op: &Op| match op {
        Op::Var(variable) => Some(Num::int(state[variable.index()].into())),
        _ => truths.get(&id).map(|&truth| truth.into()),
    };
    Ok(Evaluator::new(&checker.model().exprs, known).value(number).into())
}
