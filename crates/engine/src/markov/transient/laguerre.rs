//! Long steps in time, whose number grows with the logarithm of the fastest rate.
//!
//! With `R = (I - γQ)⁻¹`, the generating function of the Laguerre polynomials gives
//! `exp(xγQ) y = Σ Lₖ(x) aₖ`, where `d₀ = y`, `aₖ = R dₖ` and `dₖ₊₁ = dₖ - aₖ`. The first `m` terms miss `y`
//! by `dₘ` at `x = 0`, and miss the differential equation by `L'ₘ(x) dₘ + Σ Lₖ(x) ρₖ`, where `ρₖ` is the
//! residual of solving for `aₖ`. The polynomials are orthonormal under `exp(-x)`, so up to `x` the integral
//! of `|Lₖ|` is at most `exp(x/2)`, and that of `|L'ₘ|` at most `√m exp(x/2)`. A chain does not magnify what
//! is missed, so the sum of these is a bound on the error, however the systems were solved.

use trust2smv_ir::Answer;

use super::generator::Generator;
use super::resolvent::Resolvent;
use crate::markov::effort::Effort;
use crate::markov::scalar::{ROUNDING, TINY};

/// A step in time, over γ.
const SPAN: f64 = 6.0;
const MAX_TERMS: usize = 60;
/// The terms stop once what is missed is this small.
const NEGLIGIBLE: f64 = 1e-12;

/// Measures errors against a size for each node, so that small values get small bounds.
struct Scale {
    inverses: Vec<f64>,
    /// What the chain can magnify an error by, so measured, over the whole time.
    growth: f64,
    error: f64,
}

impl Scale {
    fn new(generator: &Generator, sizes: &[f64], time: f64) -> Scale {
        let growth = |node: usize| {
            let (change, rounding) = generator.change(node, sizes);
            (change + rounding) / sizes[node]
        };
        let nodes = 0..generator.exits.len();
        let growth = (time * nodes.clone().map(growth).fold(0.0, f64::max)).exp();
        Scale { inverses: nodes.map(|node| 1.0 / sizes[node]).collect(), growth, error: 0.0 }
    }

    fn norm(&self, values: &[f64]) -> f64 {
        self.inverses.iter().zip(values).map(|(inverse, value)| (inverse * value).abs()).fold(0.0, f64::max)
    }
}

/// The values, and the relative error of each.
pub fn solve(
    generator: &Generator,
    mut values: Vec<f64>,
    time: f64,
    effort: &mut Effort,
) -> Answer<(Vec<f64>, Vec<f64>)> {
    let mut resolvent = Resolvent::new(generator);
    // The mean after a random time of the same length has about the size of the result.
    let mut sizes = values.clone();
    resolvent.prepare(time, effort)?;
    resolvent.apply(&values, &mut sizes, effort)?;
    sizes.iter_mut().for_each(|size| *size = size.max(0.0) + TINY);
    let mut scales =
        vec![Scale::new(generator, &vec![1.0; values.len()], time), Scale::new(generator, &sizes, time)];
    scales.retain(|scale| scale.growth < 100.0);

    // A step is as long as all before it, by when the parts that change faster have died away.
    let doublings = (generator.fastest() * time).log2().ceil().clamp(0.0, 1000.0) as i32;
    for halvings in [doublings].into_iter().chain((1..=doublings).rev()) {
        resolvent.prepare(time * 0.5f64.powi(halvings) / SPAN, effort)?;
        values = step(&resolvent, values, &mut scales, effort)?;
        effort.budget.report(|| format!("explicit: time step {} of {doublings}", doublings + 1 - halvings));
    }
    let error = |node: usize| {
        let absolute =
            scales.iter().map(|scale| scale.growth * scale.error / scale.inverses[node]).fold(1.0, f64::min);
        if values[node] > 2.0 * absolute { absolute / (values[node] - absolute) } else { f64::INFINITY }
    };
    let errors = (0..generator.exits.len()).map(error).collect();
    Ok((values, errors))
}

fn step(
    resolvent: &Resolvent,
    mut rest: Vec<f64>,
    scales: &mut [Scale],
    effort: &mut Effort,
) -> Answer<Vec<f64>> {
    let (generator, gamma) = (resolvent.generator, resolvent.gamma);
    let (nodes, reach) = (generator.exits.len(), (SPAN / 2.0).exp());
    let (mut sum, mut term, mut missed) = (vec![0.0; rest.len()], vec![0.0; rest.len()], vec![0.0; nodes]);
    let (mut polynomial, mut earlier, mut terms, mut least) = (1.0, 0.0, 0, f64::INFINITY);
    while terms < MAX_TERMS {
        resolvent.apply(&rest, &mut term, effort)?;
        rest.iter_mut().zip(&term).for_each(|(rest, term)| *rest -= term);
        sum.iter_mut().zip(&term).for_each(|(sum, term)| *sum += polynomial * term);
        for (node, missed) in missed.iter_mut().enumerate() {
            let (change, rounding) = generator.change(node, &term);
            // The last part covers the rounding of `rest`, of the polynomial and of the sum.
            *missed += (rest[node] + gamma * change).abs()
                + gamma * rounding
                + 4.0 * MAX_TERMS as f64 * ROUNDING * (term[node].abs() + rest[node].abs());
        }
        effort.spend(generator.size())?;
        let k = terms as f64;
        (polynomial, earlier) = (((2.0 * k + 1.0 - SPAN) * polynomial - k * earlier) / (k + 1.0), polynomial);
        terms += 1;
        let left = scales.iter().map(|scale| scale.norm(&rest)).fold(0.0, f64::max);
        // Noise in the fastest parts does not shrink with more terms.
        if left < NEGLIGIBLE || (left < 100.0 * NEGLIGIBLE && left > 0.9 * least) {
            break;
        }
        least = least.min(left);
    }
    let is_sound = missed.iter().chain(&rest).all(|value| value.is_finite());
    for scale in scales {
        let error = (1.0 + reach * (terms as f64).sqrt()) * scale.norm(&rest) + reach * scale.norm(&missed);
        scale.error += if is_sound { error } else { f64::INFINITY };
    }
    Ok(sum)
}
