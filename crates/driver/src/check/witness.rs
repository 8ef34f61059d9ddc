//! No engine's witness is taken on trust.

use std::collections::hash_map::Entry;

use trust2smv_ir::{Answer, Checker, ExprId, Lasso, Map, Modal, NoAnswer, Op, Run, Stepper};

/// The engine's witness of `formula` in `state`. It replays, and if it is a lasso, then a fair one that shows what
/// it should.
pub fn checked_witness(checker: &mut dyn Checker, formula: ExprId, state: &[i32]) -> Answer<Run> {
    let fault = |what: &str| Err(NoAnswer::Internal(format!("a witness {what}")));
    let run = checker.witness(formula, state)?;
    if run.steps.is_empty() || run.states[0] != state || !Stepper::new(checker.model()).replays(&run) {
        return fault("does not replay");
    }
    let (op, args) = checker.model().exprs.view(formula);
    let (op, operand) = (op.clone(), args[0]);
    if matches!(op, Op::Modal(Modal::Reach(_))) {
        return Ok(run);
    }
    if !Lasso::new(checker.model(), &run).is_some_and(Lasso::is_fair) {
        return fault("is no fair lasso");
    }
    let shown = match op {
        Op::Modal(Modal::Path(_)) => satisfies(checker, &run, operand),
        _ => Ok(keeps(checker, &run, operand)),
    };
    match shown {
        Ok(false) => fault("does not show its formula"),
        Ok(true) | Err(NoAnswer::Unsupported(_)) => Ok(run),
        Err(stop) => Err(stop),
    }
}

fn satisfies(checker: &mut dyn Checker, run: &Run, path: ExprId) -> Answer<bool> {
    let mut truths: Map<(ExprId, &[i32]), bool> = Map::default();
    let exprs = &checker.model().exprs;
    let nested: Vec<ExprId> =
        exprs.state_formulas(path).into_iter().filter(|&id| exprs.is_modal(id)).collect();
    for formula in nested {
        for state in &run.states {
            if let Entry::Vacant(truth) = truths.entry((formula, state)) {
                truth.insert(checker.holds(formula, state)?);
            }
        }
    }
    let holds = &mut |formula, at: usize| truths[&(formula, &run.states[at][..])];
    Ok(Lasso::new(checker.model(), run).is_some_and(|lasso| lasso.satisfies(path, holds)))
}

/// Whether each step is one that an operand of [`Modal::Keep`] allows, as far as that needs no engine.
fn keeps(checker: &mut dyn Checker, run: &Run, keep: ExprId) -> bool {
    (0..run.steps.len()).all(|step| {
        let entered = on_entering(checker, keep, run, step);
        let exprs = &checker.model().exprs;
        exprs.is_modal(entered) || exprs.in_state(&run.states[step + 1]).holds(entered)
    })
}

/// What an operand of [`Modal::Reach`] or [`Modal::Keep`] says of the state that a step of `run` enters.
pub fn on_entering(checker: &mut dyn Checker, operand: ExprId, run: &Run, step: usize) -> ExprId {
    let model = checker.model();
    let tests = model.exprs.entry_tests(&[operand]);
    let mut during = Stepper::new(model).during(&run.states[step], &run.steps[step]);
    let bit = |(bit, &test)| usize::from(during.holds(model.exprs.args(test)[0])) << bit;
    let passed = tests.iter().enumerate().map(bit).sum();
    drop(during);
    model.exprs.after_entry(operand, &tests, passed)
}
