//! Bounds on a trust formula that hold whatever the rest of the system does.
//!
//! A trust operator asks for a *different* state. On one part of a system, a state that comes round again
//! may or may not differ elsewhere. Counting it as accessible can only make the operator fail more often,
//! and not counting it less often.

use std::sync::Arc;

use crate::{ExprId, Exprs, Map, Modal, Op, Trust};

/// Where `lower` holds on a part the formula holds on the whole, and where `upper` fails it fails.
#[derive(Clone, Copy, Debug)]
pub struct TrustBounds {
    pub lower: ExprId,
    pub upper: ExprId,
}

/// `None` where a trust operator stands inside another, or where the formula is not monotone in it.
pub fn trust_bounds(exprs: &mut Exprs, formula: ExprId) -> Option<TrustBounds> {
    let mut done = Map::default();
    Some(TrustBounds {
        lower: bound(exprs, formula, true, &mut done)?,
        upper: bound(exprs, formula, false, &mut done)?,
    })
}

fn bound(
    exprs: &mut Exprs,
    id: ExprId,
    lower: bool,
    done: &mut Map<(ExprId, bool), ExprId>,
) -> Option<ExprId> {
    if !exprs.is_modal(id) || !exprs.has_trust([id]) {
        return Some(id);
    }
    if let Some(&known) = done.get(&(id, lower)) {
        return Some(known);
    }
    let (op, args) = exprs.view(id);
    let (op, mut args) = (op.clone(), args.to_vec());
    let result = match &op {
        Op::Modal(Modal::Trust(_)) if exprs.has_trust(args.iter().copied()) => return None,
        Op::Modal(Modal::Trust(trust)) => {
            exprs.modal(Modal::Trust(Arc::new(Trust { revisit: lower, ..Trust::clone(trust) })), &args)
        }
        Op::Modal(modal) if modal.is_numeric() => return None,
        Op::Not | Op::And | Op::Or | Op::Modal(_) => {
            for arg in &mut args {
                *arg = bound(exprs, *arg, lower != (op == Op::Not), done)?;
            }
            exprs.make(&op, &args)
        }
        _ => return None,
    };
    done.insert((id, lower), result);
    Some(result)
}
