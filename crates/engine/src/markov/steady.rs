//! The methods for a long-run mean in a strongly connected matrix.

use trust2smv_ir::Answer;

use super::effort::Effort;
use super::elimination::Factors;
use super::iteration::{Narrowing, middle};
use super::matrix::Matrix;
use super::scalar::{ROUNDING, Scalar, TINY};
use super::system::{System, Target};

/// The share of the time from one visit to the first state to the next.
pub fn by_regeneration<T: Scalar, S: Scalar>(
    matrix: &Matrix<T>,
    shares: &[T],
    convert: impl Fn(&T) -> S,
    max_updates: u64,
    effort: &mut Effort,
) -> Answer<Option<(S, f64)>> {
    let mut system = System::default();
    let target = |state| if state == 0 { Target::Known(T::ZERO) } else { Target::Node(state as u32) };
    (0..matrix.states()).for_each(|state| system.push(matrix, state, T::ZERO, target));
    let Some(factors) = Factors::new(&system, |node| node, &convert, max_updates, effort)? else {
        return Ok(None);
    };
    let mut all: Vec<S> = (0..matrix.states()).map(|state| convert(&matrix.sojourn(state))).collect();
    let mut part: Vec<S> = all.iter().zip(shares).map(|(time, share)| time.times(&convert(share))).collect();
    factors.solve(&mut all, effort)?;
    factors.solve(&mut part, effort)?;
    Ok(Some((part[0].over(&all[0]), 2.0 * factors.error)))
}

/// The share is the ratio of two means under the stationary distribution. A step of the chain keeps both
/// means and evens out the states, and the ratio lies between the least and the greatest of theirs.
pub struct Ratios<'a> {
    matrix: &'a Matrix<f64>,
    /// The time in the goal, and all time.
    times: Vec<[f64; 2]>,
    spare: Vec<[f64; 2]>,
    slack: f64,
    rounding: f64,
}

impl<'a> Ratios<'a> {
    pub fn new(matrix: &'a Matrix<f64>, shares: &[f64]) -> Self {
        let times = shares
            .iter()
            .enumerate()
            .map(|(state, share)| [share * matrix.sojourn(state), matrix.sojourn(state)]);
        let slack = 2.0 * ((matrix.width() + 3) as f64 * ROUNDING);
        Ratios { matrix, times: times.collect(), spare: Vec::new(), slack, rounding: 0.0 }
    }

    pub fn result(&self) -> (f64, f64) {
        let ratios = self.times.iter().map(|[part, all]| part / all);
        let (share, error) = middle(ratios.clone().fold(1.0, f64::min), ratios.fold(0.0, f64::max));
        (share, error + self.rounding)
    }
}

impl Narrowing for Ratios<'_> {
    fn size(&self) -> u64 {
        2 * self.matrix.size() as u64
    }

    fn sweep(&mut self) -> bool {
        // Staying put now and then breaks any period.
        let step = |(state, own): (usize, &[f64; 2])| {
            let (mut sums, mut total) = (own.map(|time| time / 8.0), 1.0 / 8.0);
            for (target, weight) in self.matrix.entries(state) {
                sums = [0, 1].map(|kind| sums[kind] + weight * self.times[target][kind]);
                total += weight;
            }
            sums.map(|sum| sum / total)
        };
        self.spare.clear();
        self.spare.extend(self.times.iter().enumerate().map(step));
        std::mem::swap(&mut self.times, &mut self.spare);
        self.rounding += 2.0 * self.slack;
        self.result().1 > 2.0 * self.rounding
    }

    fn error(&self) -> f64 {
        self.result().1
    }
}

/// Whatever the `bias`, the best share lies between the least and the greatest gain of one more step
/// (Odoni 1969). Value iteration evens those out.
pub struct Differences<'a> {
    matrix: &'a Matrix<f64>,
    shares: &'a [f64],
    maximise: bool,
    bias: Vec<f64>,
    slack: f64,
    bounds: (f64, f64),
}

impl<'a> Differences<'a> {
    pub fn new(matrix: &'a Matrix<f64>, shares: &'a [f64], maximise: bool) -> Self {
        let slack = (2 * matrix.width() + 8) as f64 * ROUNDING;
        Differences { matrix, shares, maximise, bias: vec![0.0; shares.len()], slack, bounds: (0.0, 1.0) }
    }

    pub fn result(&self) -> (f64, f64) {
        middle(self.bounds.0.max(TINY), self.bounds.1)
    }
}

impl Narrowing for Differences<'_> {
    fn size(&self) -> u64 {
        2 * self.matrix.size() as u64
    }

    fn sweep(&mut self) -> bool {
        let (matrix, bias) = (self.matrix, &self.bias);
        let gain = |(state, share): (usize, &f64)| {
            let change =
                |row| matrix.entries(row).map(|(target, weight)| weight * (bias[target] - bias[state])).sum();
            share + f64::best(matrix.rows(state).map(change), self.maximise)
        };
        let gains: Vec<f64> = self.shares.iter().enumerate().map(gain).collect();
        let rounding = self.slack * bias.iter().fold(1.0, |most: f64, bias| most.max(2.0 * bias.abs()));
        let (low, high) =
            (gains.iter().copied().fold(1.0, f64::min), gains.iter().copied().fold(0.0, f64::max));
        self.bounds = (self.bounds.0.max(low - rounding), self.bounds.1.min(high + rounding));
        // Less than a whole step breaks any period.
        self.bias.iter_mut().zip(&gains).for_each(|(bias, gain)| *bias += 0.875 * (gain - gains[0]));
        high - low > rounding
    }

    fn error(&self) -> f64 {
        self.result().1
    }
}
