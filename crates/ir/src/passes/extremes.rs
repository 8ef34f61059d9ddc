//! `highest` and `lowest` as a search over the finite set of values, for engines that list no states.

use super::Integers;
use crate::{Answer, Checker, Curve, ExprId, Extreme, NoAnswer};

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
