//! What a stiff continuous-time chain earns up to some time. If each state dies at a tiny multiple of what it earns,
//! the chance of having died is that multiple of the sum, and long steps in time can find it.

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::effort::Effort;
use super::matrix::Matrix;
use super::scalar::{ROUNDING, TINY};
use super::transient::{FEW_JUMPS, accumulated, after_time};
use super::values::Solution;

/// The greatest chance of dying, which bounds the relative error of taking it to be linear.
const RISK: f64 = 1e-10;

/// The values and their absolute errors. `thorough` takes every jump, as a short time does.
pub fn accrued(
    matrix: &Matrix<f64>,
    earning: &[f64],
    (time, thorough): (f64, bool),
    effort: &mut Effort,
) -> Answer<(Vec<f64>, Vec<f64>)> {
    if thorough || matrix.rates.iter().all(|rate| rate * time <= FEW_JUMPS) {
        return accumulated(matrix, earning, time, effort);
    }
    let (mut sums, mut doubts) = (vec![0.0; earning.len()], vec![0.0; earning.len()]);
    for sign in [1.0, -1.0] {
        let greatest = earning.iter().map(|amount| sign * amount).fold(0.0, f64::max);
        if greatest == 0.0 {
            continue;
        }
        let scale = greatest * time / RISK;
        let Solution { values, errors, .. } =
            deaths(matrix, |state| sign * earning[state] / scale, time, effort)?;
        for state in (0..earning.len()).filter(|&state| values[state] > 0.0) {
            let error = if errors[state] < 1e-3 { 1.01 * errors[state] + RISK } else { f64::INFINITY };
            sums[state] += sign * scale * values[state];
            doubts[state] += scale * (error * values[state] + 1e10 * TINY);
        }
    }
    Ok((sums, doubts))
}

/// The chance of having died by `time`, where a state dies at its `hazard` if that is above 0.
fn deaths(
    source: &Matrix<f64>,
    hazard: impl Fn(usize) -> f64,
    time: f64,
    effort: &mut Effort,
) -> Answer<Solution<f64>> {
    let (mut matrix, dead) = (Matrix::default(), source.states());
    for (state, rate) in source.rates.iter().enumerate() {
        let (hazard, total) = (hazard(state), rate + hazard(state).max(0.0));
        let moves = source.entries(state).map(|(to, weight)| (to, weight * rate / total));
        matrix.push_row(moves.chain((hazard > 0.0).then_some((dead, hazard / total))));
        matrix.close_state();
        matrix.rates.push(total);
    }
    matrix.push_row([(dead, 1.0)]);
    matrix.close_state();
    matrix.rates.push(1.0);
    matrix.error = source.error + 8.0 * ROUNDING;
    let (start, alive): (_, FixedBitSet) = ([vec![0.0; dead], vec![1.0]].concat(), (0..dead).collect());
    Ok(after_time(&matrix, start, &alive, (time, false), effort)?.0)
}
