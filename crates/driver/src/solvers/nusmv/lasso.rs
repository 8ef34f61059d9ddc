//! Where the cycle of a solver's lasso starts.
//!
//! NuSMV only says that the last state repeats an earlier one, and several may be equal to it. Which is meant
//! depends on variables that it does not show, so each is tried against the formula.

use trust2smv_ir::{Answer, Checker, ExprId, Lasso, Map, Run};

/// `run` as a fair lasso that satisfies the path formula, if it can be one.
pub fn closed(checker: &mut dyn Checker, mut run: Run, path: ExprId) -> Answer<Option<Run>> {
    let mut truths = Map::default();
    for formula in checker.model().exprs.state_formulas(path) {
        if checker.model().exprs.is_modal(formula) {
            let values = run.states.iter().map(|state| checker.holds(formula, state));
            truths.insert(formula, values.collect::<Answer<Vec<_>>>()?);
        }
    }
    for start in 0..run.steps.len() {
        run.loop_start = Some(start);
        let shows = |lasso: Lasso| lasso.is_fair() && lasso.satisfies(path, &mut |id, at| truths[&id][at]);
        if run.states[start] == *run.last() && Lasso::new(checker.model(), &run).is_some_and(shows) {
            return Ok(Some(run));
        }
    }
    Ok(None)
}
