//! The mean of a value from 0 to 1 after so many steps.

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::effort::Effort;
use super::matrix::Matrix;
use super::scalar::{PROMISED_ERROR, ROUNDING, Scalar, TINY};
use super::values::Solution;

pub fn error_per_step<S: Scalar>(matrix: &Matrix<S>) -> f64 {
    matrix.error + (matrix.width() + 2) as f64 * ROUNDING
}

/// The rounding of more steps than this could add up to more than is promised.
pub fn most_steps(matrix: &Matrix<f64>) -> u64 {
    (0.49 * PROMISED_ERROR / error_per_step(matrix)) as u64
}

/// The mean over a row of values from 0 to 1. It is 0 or 1 only if it is so exactly.
#[inline]
pub fn mean_chance<S: Scalar>(matrix: &Matrix<S>, row: usize, values: &[S]) -> S {
    let (sum, all_one) = matrix.entries(row).fold((S::ZERO, true), |(sum, all_one), (target, weight)| {
        (sum.plus(&weight.times(&values[target])), all_one & (values[target] == S::ONE))
    });
    if all_one || sum == S::ZERO { S::of_bool(all_one) } else { sum.strictly_between() }
}

/// The values after some steps.
pub struct Stepped<S> {
    values: Vec<S>,
    error_per_step: f64,
    pub steps: u64,
    /// Whether more steps would change nothing, as far as rounding lets them.
    pub is_settled: bool,
}

impl<S: Scalar> Stepped<S> {
    /// A state that is not `open` is never left. A result is 0 or 1 only if it is so exactly.
    pub fn new(
        matrix: &Matrix<S>,
        mut values: Vec<S>,
        open: &FixedBitSet,
        (most, maximise): (u64, bool),
        effort: &mut Effort,
    ) -> Answer<Self> {
        let (mut next, mut steps, mut is_settled) = (values.clone(), 0, false);
        while steps < most && !is_settled {
            let mean = |row| mean_chance(matrix, row, &values);
            for state in open.ones() {
                next[state] = S::best(matrix.rows(state).map(mean), maximise);
                effort.spend(8 * next[state].cost())?;
            }
            (steps, is_settled) = (steps + 1, next == values);
            std::mem::swap(&mut values, &mut next);
        }
        Ok(Stepped { values, error_per_step: error_per_step(matrix), steps, is_settled })
    }

    fn error(&self, steps: u64) -> f64 {
        (steps as f64 * self.error_per_step + 2.0 * ROUNDING).exp_m1()
    }

    /// As the result of so many `steps`: those that were made, or more if it is settled.
    pub fn after(self, steps: u64) -> Solution<S> {
        Solution::uniform(self.error(steps), self.values)
    }
}

impl Stepped<f64> {
    /// Values that only rise, or only fall, lie from now on between these and their `limit`. Which of them
    /// are 0 or 1 must be final, as it is after a step for each state.
    pub fn up_to(self, limit: &Solution<f64>) -> Solution<f64> {
        let own_error = self.error(self.steps);
        let between = |state: usize| match (self.values[state], limit.values[state]) {
            (exact @ (0.0 | 1.0), _) => (exact, 0.0),
            (now, last) => {
                let middle = now.midpoint(last).strictly_between();
                // Every value has an absolute error far above what is taken off.
                let gap = ((now - last).abs() / 2.0 - 1e6 * TINY).max(0.0);
                (middle, gap / middle + 2.0 * own_error.max(limit.errors[state]) + 2.0 * ROUNDING)
            }
        };
        let (values, errors) = (0..self.values.len()).map(between).unzip();
        Solution { values, errors, infinite: FixedBitSet::new() }
    }
}
