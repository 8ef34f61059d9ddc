//! Long-run shares within one end component.

use trust2smv_ir::Answer;

use super::effort::Effort;
use super::matrix::{EndComponents, Matrix};
use super::methods::{Aim, Methods};
use super::scalar::ROUNDING;

/// The best long-run share of `goal` among `members`, which are sorted, and its relative error.
pub fn share<S: Methods>(
    (matrix, ends): (&Matrix<S>, &EndComponents),
    members: &[u32],
    goal: impl Fn(usize) -> bool,
    aim: Aim,
    effort: &mut Effort,
) -> Answer<(S, f64)> {
    let is_goal = |node: usize| goal(members[node] as usize);
    if (1..members.len()).all(|node| is_goal(node) == is_goal(0)) {
        return Ok((S::of_bool(is_goal(0)), 0.0));
    }
    let mut inner = Matrix::default();
    for state in members.iter().map(|&state| state as usize) {
        for row in matrix.rows(state).filter(|&row| ends.stays.contains(row)) {
            let node = |target| members.partition_point(|&member| (member as usize) < target);
            inner.push_row(matrix.entries(row).map(|(target, weight)| (node(target), weight.clone())));
        }
        inner.close_state();
        inner.rates.extend(matrix.rates.get(state).cloned());
    }
    if inner.has_choices()
        && !inner.end_components(|node| is_goal(node) == aim.maximise, effort)?.stays.is_clear()
    {
        return Ok((S::of_bool(aim.maximise), 0.0));
    }
    let shares: Vec<S> = (0..members.len()).map(|node| S::of_bool(is_goal(node))).collect();
    let (share, error) = S::long_run(&inner, &shares, aim, effort)?;
    let inherited = 4.0 * members.len() as f64 * (matrix.error + (inner.width() + 2) as f64 * ROUNDING);
    Ok((share.strictly_between(), error + inherited))
}
