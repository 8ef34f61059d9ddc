//! The mean of a value from 0 to 1 after so many steps.

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::Solution;
use super::effort::Effort;
use super::matrix::Matrix;
use super::scalar::{ROUNDING, Scalar};

/// A state that is not `open` is never left. A result is 0 or 1 only if it is so exactly.
pub fn after_steps<S: Scalar>(
    matrix: &Matrix<S>,
    mut values: Vec<S>,
    open: &FixedBitSet,
    (steps, maximise): (u64, bool),
    effort: &mut Effort,
) -> Answer<Solution<S>> {
    let mut next = values.clone();
    for _ in 0..steps {
        let mean = |row| {
            let (sum, all_one) =
                matrix.entries(row).fold((S::ZERO, true), |(sum, all_one), (target, weight)| {
                    (sum.plus(&weight.times(&values[target])), all_one & (values[target] == S::ONE))
                });
            if all_one || sum == S::ZERO { S::of_bool(all_one) } else { sum.strictly_between() }
        };
        for state in open.ones() {
            next[state] = S::best(matrix.rows(state).map(mean), maximise);
            effort.spend(8 * next[state].cost())?;
        }
        if next == values {
            break;
        }
        std::mem::swap(&mut values, &mut next);
    }
    let error =
        (steps as f64 * (matrix.error + (matrix.width() + 2) as f64 * ROUNDING) + 2.0 * ROUNDING).exp_m1();
    Ok(Solution { errors: vec![error; values.len()], values, infinite: FixedBitSet::new() })
}
