//! Where the cycle of a solver's lasso starts.
//!
//! NuSMV only says that the last state repeats an earlier one, and several may be equal to it. Which is meant
//! depends on variables that it does not show, so each is tried against the formula.

use trust2smv_ir::{ExprId, Modal, Model, Op, Run};

/// The first start that makes `run` a fair lasso which satisfies the path formula.
pub fn cycle_start(model: &Model, run: &Run, path: ExprId) -> Option<usize> {
    let states = &run.states[..run.steps.len()];
    (0..states.len()).filter(|&start| states[start] == *run.last()).find(|&start| {
        let is_met =
            |&set: &ExprId| states[start..].iter().any(|state| model.exprs.in_state(state).holds(set));
        model.fairness.iter().all(is_met) && truths(model, states, start, path)[0]
    })
}

/// The value of a path formula at each position of a lasso.
fn truths(model: &Model, states: &[Vec<i32>], start: usize, id: ExprId) -> Vec<bool> {
    if !model.exprs.is_modal(id) {
        return states.iter().map(|state| model.exprs.in_state(state).holds(id)).collect();
    }
    let (op, args) = model.exprs.view(id);
    let operands: Vec<Vec<bool>> = args.iter().map(|&arg| truths(model, states, start, arg)).collect();
    let next = |position: usize| if position + 1 < states.len() { position + 1 } else { start };
    let mut values = vec![false; states.len()];
    // Going backwards twice carries an until round the cycle.
    for at in (0..states.len()).rev().cycle().take(2 * states.len()) {
        values[at] = match op {
            Op::Modal(Modal::PathNext) => operands[0][next(at)],
            Op::Modal(_) => operands[1][at] || (operands[0][at] && values[next(at)]),
            _ => !op.apply(&operands.iter().map(|operand| operand[at].into()).collect::<Vec<_>>()).is_zero(),
        };
    }
    values
}
