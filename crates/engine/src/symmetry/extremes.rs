//! The least or greatest of the terms that are present, said without their order.

use trust2smv_ir::{ExprId, Exprs, Op};

/// Where a term is present, and its value there.
type Term = (ExprId, ExprId);

/// An expression equal to `id`, if that is a knockout among terms with conditions, as `max(.. for .. if ..)` makes.
pub fn regrouped(exprs: &mut Exprs, id: ExprId) -> Option<ExprId> {
    let (op, mut terms) = (round(exprs, id)?.0, Vec::new());
    let any = knockout(exprs, &op, id, &mut terms)?;
    let intervals = terms.iter().map(|&(_, term)| exprs.interval(term));
    let loser = match op {
        Op::Max => {
            intervals.map(|interval| interval.low.clone()).collect::<Option<Vec<_>>>()?.into_iter().min()
        }
        _ => intervals.map(|interval| interval.high.clone()).collect::<Option<Vec<_>>>()?.into_iter().max(),
    };
    let loser = exprs.number(loser?);
    let padded: Vec<_> = terms.into_iter().map(|(present, term)| exprs.ite(present, term, loser)).collect();
    let extreme = padded.into_iter().reduce(|a, b| exprs.make(&op, &[a, b]))?;
    Some(exprs.ite(any, extreme, ExprId::ZERO))
}

/// The operator and the two halves that `id` looks as if it chose between.
fn round(exprs: &Exprs, id: ExprId) -> Option<(Op, ExprId, ExprId)> {
    let branches = |id| match exprs.view(id) {
        (Op::Ite, &[_, a, b]) => vec![(a, b), (b, a)],
        _ => Vec::new(),
    };
    branches(id).into_iter().find_map(|(with_left, right)| {
        branches(with_left).into_iter().find_map(|(both, left)| match exprs.view(both) {
            (op @ (Op::Min | Op::Max), args) if args == [left, right] || args == [right, left] => {
                Some((op.clone(), left, right))
            }
            _ => None,
        })
    })
}

/// Adds the terms of `id`, which is their extreme or else 0, and returns where any is present.
fn knockout(exprs: &mut Exprs, op: &Op, id: ExprId, terms: &mut Vec<Term>) -> Option<ExprId> {
    /// Halves that are shared could make the terms exponentially many.
    const MOST_TERMS: usize = 1 << 12;
    let Some((_, left, right)) = round(exprs, id).filter(|_| terms.len() < MOST_TERMS) else {
        let term = match exprs.view(id) {
            (Op::Ite, &[present, term, ExprId::ZERO]) => (present, term),
            (Op::Ite, &[absent, ExprId::ZERO, term]) => (exprs.not(absent), term),
            _ => (ExprId::TRUE, id),
        };
        return Some(terms.push_mut(term).0);
    };
    let (has_left, has_right) = (knockout(exprs, op, left, terms)?, knockout(exprs, op, right, terms)?);
    let both = exprs.make(op, &[left, right]);
    let with_left = exprs.ite(has_right, both, left);
    (exprs.ite(has_left, with_left, right) == id).then(|| exprs.or([has_left, has_right]))
}
