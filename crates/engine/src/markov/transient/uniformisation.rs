//! Uniformisation: a mean over the number of jumps, which is Poisson. It never subtracts, so even the
//! smallest value has a small relative error, but its time grows with the fastest rate.

use trust2smv_ir::{Answer, NoAnswer};

use super::generator::Generator;
use crate::markov::effort::Effort;
use crate::markov::scalar::{ROUNDING, TINY};

/// More jumps than this could round away the promised error.
const MAX_JUMPS: f64 = 1e9;

/// The first number of jumps that matters, and the chances from there on. As Fox and Glynn (1988) do, this
/// works outwards from the mode and divides by the sum. What is cut off is below `least`.
pub fn poisson(mean: f64, least: f64) -> Answer<(usize, Vec<f64>)> {
    if mean > MAX_JUMPS {
        return Err(NoAnswer::Limit(format!(
            "the time bound spans more than {MAX_JUMPS:e} of the fastest moves"
        )));
    }
    let mode = mean as usize;
    let side = |ratios: &mut dyn Iterator<Item = f64>| {
        let weights = ratios.scan(1.0, |weight, ratio| {
            *weight *= ratio;
            Some(*weight)
        });
        weights.take_while(|&weight| weight > least * 1e-6).collect::<Vec<f64>>()
    };
    let below = side(&mut (1..=mode).rev().map(|jumps| jumps as f64 / mean));
    let above = side(&mut (mode + 1..).map(|jumps| mean / jumps as f64));
    let first = mode - below.len();
    let weights: Vec<f64> = below.into_iter().rev().chain([1.0]).chain(above).collect();
    let total: f64 = weights.iter().sum();
    Ok((first, weights.into_iter().map(|weight| weight / total).collect()))
}

/// The values, and the relative error of each. Below `least` the error is absolute.
pub fn solve(
    generator: &Generator,
    mut values: Vec<f64>,
    (time, least): (f64, f64),
    effort: &mut Effort,
) -> Answer<(Vec<f64>, Vec<f64>)> {
    // Above the fastest rate, so that the chance of staying is no small difference of large numbers.
    let rate = 1.125 * generator.fastest();
    let (first, chances) = poisson(rate * time, least)?;
    // So that the product of a small value and a small rate is still a normal float.
    let magnification = 2f64.powi((TINY / least).log2().ceil() as i32);
    values.iter_mut().for_each(|value| *value *= magnification);
    let jumps = first + chances.len();
    let (mut sums, mut next) = (vec![0.0; generator.exits.len()], values.clone());
    for jump in 0..jumps {
        if let Some(chance) = jump.checked_sub(first).map(|position| chances[position]) {
            sums.iter_mut().zip(&values).for_each(|(sum, value)| *sum += chance * value);
        }
        for (node, exit) in generator.exits.iter().enumerate().filter(|_| rate > 0.0) {
            let onward: f64 = generator.rates.entries(node).map(|(target, rate)| rate * values[target]).sum();
            // Numbers near the smallest float are slow.
            next[node] = (((rate - exit) * values[node] + onward) / rate).max(TINY * 1e-6);
        }
        std::mem::swap(&mut values, &mut next);
        effort.spend(generator.size())?;
        if jump % 1024 == 1023 {
            effort.budget.report(|| format!("explicit: jump {jump} of {jumps}"));
        }
    }
    let error = (jumps as f64 * (9.0 * generator.error + 12.0 * ROUNDING)).exp_m1();
    let errors = vec![error; sums.len()];
    Ok((sums.into_iter().map(|sum| sum / magnification).collect(), errors))
}
