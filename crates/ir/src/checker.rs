//! The questions that every engine answers. Verdicts, warnings and explanations are built from them.

use crate::passes::Integers;
use crate::{
    Answer, BigUint, Curve, Evaluator, ExprId, Extreme, Map, Modal, Model, NoAnswer, Num, Op, Quantity,
    Reduction, Run, State,
};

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

    /// How it has come to look at fewer states than its model has, or what kept it from that.
    fn reductions(&self) -> Vec<Reduction> {
        Vec::new()
    }

    /// Whether a deadlock is reachable, if the engine can tell that without a formula for it.
    fn knows_deadlock(&mut self) -> Answer<Option<bool>> {
        Ok(None)
    }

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
        search_extremes(self, extreme)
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

/// `highest` and `lowest` as a search over the finite set of values, for engines that list no states.
/// Bisects the keys, then the values for each: about `keys * log(values)` questions of reachability.
pub fn search_extremes<C: Checker + ?Sized>(checker: &mut C, extreme: Extreme) -> Answer<Curve> {
    let mut integers = Integers::default();
    let value = integers.rank(checker.model(), extreme.value)?;
    let key = integers.rank(checker.model(), extreme.key.unwrap_or(ExprId::ZERO))?;
    let mut ends = |rank| {
        let ends = checker.model().exprs.interval(rank).ends();
        ends.ok_or_else(|| NoAnswer::Internal("a rank has no bounds".to_owned()))
    };
    let (values, keys) = (ends(value.rank)?, ends(key.rank)?);

    let mut curve = Curve::new();
    let mut pending = vec![keys];
    while let Some((low, high)) = pending.pop() {
        let filter = within(checker, extreme.filter, key.rank, (low, high));
        if !checker.reaches(filter)? {
            continue;
        }
        if low < high {
            let [lower, upper] = halves((low, high));
            pending.extend([upper, lower]);
            continue;
        }
        let mut range = values;
        while range.0 < range.1 {
            let [lower, upper] = halves(range);
            let (better, worse) = if extreme.highest { (upper, lower) } else { (lower, upper) };
            let question = within(checker, filter, value.rank, better);
            range = if checker.reaches(question)? { better } else { worse };
        }
        curve.push((key.value(low), value.value(range.0).into()));
    }
    Ok(curve)
}

fn halves((low, high): (i64, i64)) -> [(i64, i64); 2] {
    let middle = low + (high - low) / 2;
    [(low, middle), (middle + 1, high)]
}

fn within<C: Checker + ?Sized>(
    checker: &mut C,
    filter: ExprId,
    rank: ExprId,
    (low, high): (i64, i64),
) -> ExprId {
    let exprs = &mut checker.model().exprs;
    let (low, high) = (exprs.int(low), exprs.int(high));
    let bounds = [exprs.le(low, rank), exprs.le(rank, high)];
    exprs.and(bounds.into_iter().chain([filter]))
}
