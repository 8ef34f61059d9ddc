//! A small chain over a long horizon: its matrix is squared again and again, in long floats from exact weights.
//!
//! Nothing is subtracted, so the relative error is at most that of one matrix times the number of its factors.
//! In continuous time a factor is `exp(hQ)`, for an `h` in which uniformisation makes one jump on average.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Num};

use super::effort::Effort;
use super::long::{LONG_ROUNDING, Long};
use super::matrix::Matrix;
use super::scalar::{ROUNDING, Scalar, TINIEST};
use super::values::Solution;

/// The work grows with the cube of this.
const MAX_STATES: usize = 400;
/// With more, the rounding could exceed the promised error.
const MAX_SQUARINGS: u32 = 85;
/// More jumps in one factor have a chance of 1e-331, which is below [`TINIEST`] for all factors together.
const JUMPS: i64 = 180;
/// So many factors hold a path between any two states, so that a result is 0 only if it is so exactly.
const FEWEST_FACTORS: u128 = 4;
/// A product and a sum, in the units of [`Effort`].
const TERM_COST: u64 = 10;

/// The open states, and after them one node for all that stay at 0, and one for all that stay at 1.
type Rows = Vec<Vec<Long>>;

pub struct Squaring {
    open: Vec<usize>,
    /// In continuous time.
    time: Option<Num>,
    factors: u128,
    /// The steps, or the jumps of the fastest state, that the horizon spans.
    pub moves: f64,
}

impl Squaring {
    /// `None` if the method does not apply.
    pub fn new(matrix: &Matrix<f64>, open: &FixedBitSet, horizon: Num) -> Option<Squaring> {
        if matrix.has_choices() || open.count_ones(..) > MAX_STATES || horizon.is_zero() {
            return None;
        }
        let open: Vec<usize> = open.ones().collect();
        if matrix.rates.is_empty() {
            let steps = u128::try_from(horizon.to_i64()?).ok()?;
            return Some(Squaring { open, time: None, factors: steps, moves: steps as f64 });
        }
        let moves = horizon.to_f64() * open.iter().map(|&state| matrix.rates[state]).fold(0.0, f64::max);
        // The margin covers the rounding of the rates.
        let factors = ((1.001 * moves).ceil() as u128).max(FEWEST_FACTORS).checked_next_power_of_two()?;
        (factors <= 1 << MAX_SQUARINGS).then_some(Squaring { open, time: Some(horizon), factors, moves })
    }

    pub fn work(&self) -> f64 {
        let nodes = self.open.len() as f64 + 2.0;
        let series = if self.time.is_some() { 4.0 * JUMPS as f64 } else { 0.0 };
        TERM_COST as f64 * nodes * nodes * (nodes * f64::from(self.factors.ilog2() + 1) + series)
    }

    /// A state that is not open must `start` at 0 or 1.
    pub fn solve(&self, matrix: &Matrix<Num>, start: &[Num], effort: &mut Effort) -> Answer<Solution<f64>> {
        let jump = self.jump(matrix, start);
        let mut power = if self.time.is_some() { exponential(&jump, effort)? } else { jump };
        // Beside each value goes its complement, which tells whether it is exactly 1.
        let worths = self.open.iter().map(|&state| start[state].clone()).chain([Num::ZERO, Num::ONE]);
        let mut found: Rows =
            worths.map(|worth| vec![Long::of(&worth), Long::of(&(&Num::ONE - &worth))]).collect();
        for bit in 0..=self.factors.ilog2() {
            if bit > 0 {
                power = product(&power, &power, effort)?;
            }
            if self.factors >> bit & 1 == 1 {
                found = product(&power, &found, effort)?;
            }
        }
        let inexact = |value: f64| value.clamp(TINIEST, 1.0 - ROUNDING);
        let settle = |worth: &Num| if worth.is_integer() { worth.to_f64() } else { inexact(worth.to_f64()) };
        let mut values: Vec<f64> = start.iter().map(settle).collect();
        for (&state, pair) in self.open.iter().zip(found) {
            let is_exact = pair.iter().any(|side| side.is_zero());
            values[state] =
                if is_exact { f64::of_bool(pair[1].is_zero()) } else { inexact(pair[0].to_f64()) };
        }
        let roundings = (JUMPS as usize + 4) * (matrix.width() + 8) + 2 * self.open.len();
        Ok(Solution::uniform(self.factors as f64 * roundings as f64 * LONG_ROUNDING + 4.0 * ROUNDING, values))
    }

    /// One step, or one jump of the uniformised chain.
    fn jump(&self, matrix: &Matrix<Num>, start: &[Num]) -> Rows {
        let mut rows = identity(self.open.len() + 2, Long::of(&Num::ONE));
        let factors = Num::from_f64(self.factors as f64).unwrap_or(Num::ONE);
        for (node, &state) in self.open.iter().enumerate() {
            let moving =
                self.time.as_ref().map_or(Num::ONE, |time| (time * &matrix.rates[state]).over(&factors));
            rows[node][node] = Long::of(&(&Num::ONE - &moving));
            for (target, weight) in matrix.entries(state) {
                let sink = self.open.len() + usize::from(!start[target].is_zero());
                let entry = &mut rows[node][self.open.binary_search(&target).unwrap_or(sink)];
                *entry = entry.plus(Long::of(&(&moving * weight)));
            }
        }
        rows
    }
}

fn identity(nodes: usize, diagonal: Long) -> Rows {
    (0..nodes)
        .map(|row| (0..nodes).map(|column| if row == column { diagonal } else { Long::ZERO }).collect())
        .collect()
}

/// The mean of the powers of `jump`, with Poisson weights of mean 1, by Horner's rule.
fn exponential(jump: &Rows, effort: &mut Effort) -> Answer<Rows> {
    let total = (1..=JUMPS).rev().fold(Num::ONE, |sum, jumps| &Num::ONE + &(&sum * &Num::ratio(1, jumps)));
    let none = Long::of(&Num::ONE.over(&total));
    let mut sum = identity(jump.len(), none);
    for jumps in (1..=JUMPS).rev() {
        sum = product(jump, &sum, effort)?;
        let share = Long::of(&Num::ratio(1, jumps));
        for (node, row) in sum.iter_mut().enumerate() {
            row.iter_mut().for_each(|entry| *entry = entry.times(share));
            row[node] = row[node].plus(none);
        }
    }
    Ok(sum)
}

/// Quick where `left` is sparse.
fn product(left: &Rows, right: &Rows, effort: &mut Effort) -> Answer<Rows> {
    let row = |factors: &Vec<Long>| {
        let mut sums = vec![Long::ZERO; right[0].len()];
        for (factor, terms) in factors.iter().zip(right).filter(|(factor, _)| !factor.is_zero()) {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum = sum.plus(factor.times(*term)));
            effort.spend(TERM_COST * terms.len() as u64)?;
        }
        Ok(sums)
    };
    left.iter().map(row).collect()
}
