//! The mean of a value from 0 to 1 after some time, in a continuous-time chain.

mod accumulation;
mod generator;
mod laguerre;
mod resolvent;
mod uniformisation;

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::effort::Effort;
use super::matrix::Matrix;
use super::scalar::{ROUNDING, TINIEST, TINY};
use super::values::Solution;
pub use accumulation::accumulated;
use generator::Generator;
pub use uniformisation::poisson;

/// Up to this many jumps of the fastest state, uniformisation is as quick as anything.
pub const FEW_JUMPS: f64 = 3000.0;

/// A state that is not `open` is never left, and has the value 0 or 1. Also returns the least positive value that
/// the method tells apart.
pub fn after_time(
    matrix: &Matrix<f64>,
    mut values: Vec<f64>,
    open: &FixedBitSet,
    (time, thorough): (f64, bool),
    effort: &mut Effort,
) -> Answer<(Solution<f64>, f64)> {
    let may_differ_from = |value: f64| {
        let differing = (0..values.len()).filter(|&state| values[state] != value);
        matrix.attract(differing, |state| open.contains(state), false)
    };
    let (above_zero, below_one) = (may_differ_from(0.0), may_differ_from(1.0));
    let moves = |state| time > 0.0 && above_zero.contains(state) && below_one.contains(state);
    let groups = matrix.components(moves)?.members();
    let groups: Vec<&[u32]> = groups.iter().filter(|members| moves(members[0] as usize)).collect();
    let states: Vec<usize> =
        groups.iter().flat_map(|members| members.iter().rev()).map(|&state| state as usize).collect();
    let mut node_of: Vec<usize> =
        values.iter().map(|&value| states.len() + usize::from(value == 1.0)).collect();
    states.iter().enumerate().for_each(|(node, &state)| node_of[state] = node);

    let mut rates = Matrix::default();
    for &state in &states {
        let entries = matrix.entries(state).filter(|&(target, _)| target != state);
        rates.push_row(entries.map(|(target, weight)| (node_of[target], weight * matrix.rates[state])));
        rates.close_state();
    }
    let generator = Generator {
        exits: (0..states.len()).map(|node| rates.entries(node).map(|(_, rate)| rate).sum()).collect(),
        component_ends: groups
            .iter()
            .scan(0, |end, members| {
                *end += members.len();
                Some(*end)
            })
            .collect(),
        error: 2.0 * matrix.error + (rates.width() + 6) as f64 * ROUNDING,
        rates,
    };
    let start: Vec<f64> = states.iter().map(|&state| values[state]).chain([0.0, 1.0]).collect();
    // Reaching further down takes more jumps, and is in vain if a value was rounded up to start with.
    let least = if thorough && !values.contains(&TINY) { TINIEST } else { TINY };
    let (found, found_errors) = match thorough || generator.fastest() * time <= FEW_JUMPS {
        true => uniformisation::solve(&generator, start, (time, least), effort)?,
        false => laguerre::solve(&generator, start, time, effort)?,
    };
    let mut errors = vec![2.0 * ROUNDING; values.len()];
    for (node, &state) in states.iter().enumerate() {
        values[state] = found[node].clamp(least, 1.0 - ROUNDING);
        errors[state] += found_errors[node];
    }
    Ok((Solution { values, errors, infinite: FixedBitSet::new() }, least))
}
