//! What a continuous-time chain earns up to some time, by uniformisation.

use trust2smv_ir::Answer;

use super::uniformisation::poisson;
use crate::markov::bounded::error_per_step;
use crate::markov::effort::Effort;
use crate::markov::matrix::Matrix;
use crate::markov::scalar::{ROUNDING, TINY};

/// The values and their absolute errors. `earning` is for each unit of time, and has the same relative error as
/// the matrix. Gains and losses are added up apart, so that neither is ever subtracted from.
pub fn accumulated(
    matrix: &Matrix<f64>,
    earning: &[f64],
    time: f64,
    effort: &mut Effort,
) -> Answer<(Vec<f64>, Vec<f64>)> {
    let rate = 1.125 * matrix.rates.iter().copied().fold(0.0, f64::max);
    let (first, mut beyond) = poisson(rate * time, TINY)?;
    // The chance of more than so many jumps, over the rate, is the mean time spent after exactly so many.
    let mut later = 0.0;
    beyond.iter_mut().rev().for_each(|chance| later += std::mem::replace(chance, later));
    let jumps = first + beyond.len();
    let error = (jumps as f64 * (9.0 * error_per_step(matrix) + 24.0 * ROUNDING)).exp_m1();
    let (mut values, mut errors) = (vec![0.0; earning.len()], vec![0.0; earning.len()]);
    for sign in [1.0, -1.0] {
        let mut means: Vec<f64> = earning.iter().map(|amount| (sign * amount).max(0.0)).collect();
        let cut_off = 1e10 * TINY * (time + 1.0 / rate) * means.iter().copied().fold(1.0, f64::max);
        let earners = (0..means.len()).filter(|&state| means[state] > 0.0);
        let moving: Vec<usize> = matrix.attract(earners, |_| true, false).ones().collect();
        let (mut sums, mut next) = (vec![0.0; means.len()], means.clone());
        for jump in (0..jumps).take_while(|_| !moving.is_empty()) {
            let chance = jump.checked_sub(first).map_or(1.0, |position| beyond[position]);
            for &state in &moving {
                sums[state] += chance * means[state];
                let onward: f64 = matrix.entries(state).map(|(target, weight)| weight * means[target]).sum();
                let leaves = matrix.rates[state] / rate;
                // Numbers near the smallest float are slow.
                next[state] = ((1.0 - leaves) * means[state] + leaves * onward).max(TINY * 1e-6);
            }
            std::mem::swap(&mut means, &mut next);
            effort.spend(matrix.size() as u64)?;
        }
        for &state in &moving {
            values[state] += sign * sums[state] / rate;
            errors[state] += error * sums[state] / rate + cut_off;
        }
    }
    Ok((values, errors))
}
