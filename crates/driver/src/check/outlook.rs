//! How far from the start a property looks.

use trust2smv_engine::Need;
use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::{Chance, ExprId, Exprs, Map, Measure, Measured, Modal, Model, Op, Payoff, Tally};

const UNBOUNDED: u64 = u64::MAX;

/// The states on which the values of `roots` in the initial states depend.
pub fn needs(model: &mut Model, roots: &[ExprId]) -> Vec<Need> {
    let mut depths = Map::default();
    let operators = outermost_operators(&model.exprs, roots);
    let need = |operator| Need {
        steps: depth(model, operator, &mut depths),
        halt: halt(&mut model.exprs, operator),
    };
    operators.into_iter().map(need).collect()
}

pub fn outermost_operators(exprs: &Exprs, roots: &[ExprId]) -> Vec<ExprId> {
    let mut found = exprs.outermost(roots, |id| !exprs.is_modal(id) || matches!(exprs.op(id), Op::Modal(_)));
    found.retain(|&id| exprs.is_modal(id));
    found
}

/// The most steps that `id` looks ahead.
fn depth(model: &Model, id: ExprId, known: &mut Map<ExprId, u64>) -> u64 {
    let exprs = &model.exprs;
    if !exprs.is_modal(id) {
        return 0;
    }
    if let Some(&depth) = known.get(&id) {
        return depth;
    }
    let own = match exprs.op(id) {
        Op::Modal(Modal::Next(_) | Modal::Measure(Measure::Next, _)) => Some(1),
        Op::Modal(Modal::Until(_, bound) | Modal::Always(_, bound)) => *bound,
        // Any number of moves fits into a time.
        Op::Modal(Modal::Measure(..)) if model.chance != Chance::Ctmc => steps_of_measure(exprs, id),
        Op::Modal(_) => None,
        _ => Some(0),
    };
    let inner = exprs.args(id).iter().map(|&operand| depth(model, operand, known)).max().unwrap_or(0);
    let depth = own.unwrap_or(UNBOUNDED).saturating_add(inner);
    known.insert(id, depth);
    depth
}

fn steps_of_measure(exprs: &Exprs, measure: ExprId) -> Option<u64> {
    exprs.as_constant(exprs.as_objective(measure)?.horizon()?)?.to_i64()?.try_into().ok()
}

/// Holds in states where the value of `operator` does not depend on what follows.
fn halt(exprs: &mut Exprs, operator: ExprId) -> ExprId {
    if exprs.args(operator).iter().any(|&operand| exprs.is_modal(operand)) {
        return ExprId::FALSE;
    }
    let (hold, goal) =
        match (exprs.view(operator), exprs.as_objective(operator).map(|objective| objective.payoff)) {
            // The first such state ends the whole search, so none need be tested twice.
            (
                (Op::Modal(Modal::Until(Exists, _)), [ExprId::TRUE, _])
                | (Op::Modal(Modal::Always(All, _)), _),
                _,
            ) => {
                return ExprId::FALSE;
            }
            ((Op::Modal(Modal::Until(..)), &[hold, goal]), _) => (hold, goal),
            ((Op::Modal(Modal::Always(..)), &[hold]), _) => (hold, ExprId::FALSE),
            (_, Some(Payoff::Plain(Measured { measure, hold, operand, .. }))) => match measure {
                Measure::Until | Measure::TimeUntil => (hold, operand),
                Measure::Always => (operand, ExprId::FALSE),
                Measure::Next | Measure::Steady | Measure::Expected => return ExprId::FALSE,
            },
            (_, Some(Payoff::Earned(_, Tally::Until(goal)))) => (ExprId::TRUE, goal),
            _ => return ExprId::FALSE,
        };
    exprs.implies(hold, goal)
}
