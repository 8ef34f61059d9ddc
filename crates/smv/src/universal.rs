//! Which claims are LTL: those that say one thing of every path from an initial state.

use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::{ExprId, Exprs, Modal, Model, OnDeadlock, Op};

use crate::claim::Claim;

impl Claim {
    /// The path formula that `LTLSPEC` can check for this claim, if it has a path quantifier and there is one.
    pub fn as_path(self, model: &mut Model) -> Option<ExprId> {
        let (Claim::Initially(formula) | Claim::InitiallyUnexplained(formula)) = self else { return None };
        has_path_quantifier(&model.exprs, formula).then(|| of_every_path(model, formula))?
    }
}

pub fn has_path_quantifier(exprs: &Exprs, formula: ExprId) -> bool {
    exprs.modal_nodes([formula]).iter().any(|(_, operator)| matches!(operator, Modal::Path(_) | Modal::Ltl))
}

/// A path formula that every fair path from a state satisfies just if `formula` holds there.
fn of_every_path(model: &mut Model, formula: ExprId) -> Option<ExprId> {
    if !model.exprs.is_modal(formula) {
        return Some(formula);
    }
    let is_endless = model.on_deadlock == OnDeadlock::Stutter;
    let (op, args) = model.exprs.view(formula);
    match (op.clone(), &args.to_vec()[..]) {
        (Op::Modal(Modal::Ltl | Modal::Path(All)), &[path]) => unnested(&model.exprs, path),
        (Op::Or, parts) => of_one_part(model, parts.to_vec()),
        (Op::Not, &[inner]) => match model.exprs.view(inner) {
            (Op::Modal(Modal::Path(Exists)), &[path]) => {
                unnested(&model.exprs, path).map(|path| model.exprs.not(path))
            }
            (Op::And, parts) => {
                let mut parts = parts.to_vec();
                parts.iter_mut().for_each(|part| *part = model.exprs.not(*part));
                of_one_part(model, parts)
            }
            _ => None,
        },
        (Op::And, parts) if is_endless => {
            let paths = parts.iter().map(|&part| of_every_path(model, part)).collect::<Option<Vec<_>>>()?;
            Some(model.exprs.and(paths))
        }
        (Op::Modal(Modal::Next(All)), &[next]) if is_endless => {
            of_every_path(model, next).map(|path| model.exprs.modal(Modal::PathNext, &[path]))
        }
        (Op::Modal(Modal::Always(All, None)), &[always]) if is_endless => {
            let failing = of_every_path(model, always).map(|path| model.exprs.not(path))?;
            let fails = model.exprs.modal(Modal::PathUntil, &[ExprId::TRUE, failing]);
            Some(model.exprs.not(fails))
        }
        _ => None,
    }
}

/// The same for a disjunction, in which one part at most may look ahead.
fn of_one_part(model: &mut Model, mut parts: Vec<ExprId>) -> Option<ExprId> {
    let fair = model.fair_states();
    let unfair = model.exprs.not(fair);
    parts.retain(|&part| part != unfair);
    (parts.iter().filter(|&&part| model.exprs.is_modal(part)).count() <= 1).then_some(())?;
    let paths = parts.into_iter().map(|part| of_every_path(model, part)).collect::<Option<Vec<_>>>()?;
    Some(model.exprs.or(paths))
}

fn unnested(exprs: &Exprs, path: ExprId) -> Option<ExprId> {
    exprs.state_formulas(path).into_iter().all(|formula| !exprs.is_modal(formula)).then_some(path)
}
