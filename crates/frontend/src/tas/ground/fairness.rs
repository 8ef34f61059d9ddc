//! The `fair` declarations.

use trust2smv_ir::{Code, Diagnostic, ExprId, OrderedSet};

use super::errors::Errors;
use super::eval::{Evaluator, Stage};
use super::scope::Scope;
use super::value::Grounded;
use crate::tas::typed::Fairness;

pub fn add_fairness(eval: &mut Evaluator, errors: &mut Errors) {
    let mut all = OrderedSet::default();
    for declared in &eval.typed.fairness {
        if errors.has_given_up() {
            break;
        }
        all.extend(errors.attempt(conditions(eval, declared)).into_iter().flatten());
    }
    eval.out.model.fairness = all.into_iter().collect();
}

/// One for each binding whose set has a step.
fn conditions(eval: &mut Evaluator, declared: &Fairness) -> Grounded<Vec<ExprId>> {
    let (scopes, mut conditions) =
        (eval.constant_bindings(&declared.binders, &Scope::default())?, Vec::new());
    for scope in &scopes {
        eval.out.spend_much(eval.world.steps.len() / 8, declared.span)?;
        let steps = eval.at_stage(Stage::Constant, |eval| eval.steps_in(Some(&declared.steps), scope))?;
        if steps != ExprId::FALSE {
            let enabled = eval.out.possible(steps, declared.span)?;
            conditions.push(eval.exprs().step_fairness(steps, enabled, declared.strong));
        }
    }
    if conditions.is_empty() && !scopes.is_empty() {
        let warning =
            Diagnostic::of(Code::DeadAction, "no step is in this set, so its fairness changes nothing");
        eval.out.remarks.push(warning.at(declared.span).advise("check who does the action, and its indices"));
    }
    Ok(conditions)
}
