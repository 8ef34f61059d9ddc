//! Gauss-Seidel sweeps.

use std::ops::Range;

use trust2smv_ir::Answer;

use crate::markov::{Accelerator, Effort};

/// Some nodes whose values depend on each other and on earlier ones.
#[derive(Clone)]
pub struct Part {
    pub nodes: Range<usize>,
    /// Otherwise each depends on earlier ones alone, and one sweep is enough.
    pub is_cyclic: bool,
    /// What a sweep costs.
    pub work: usize,
}

impl Part {
    /// Gives each node its `next` value, until none changes by more than is `allowed` for it and that value.
    /// Returns the number of sweeps, unless the `most` were not enough.
    pub fn settle(
        &self,
        values: &mut [f64],
        most: usize,
        effort: &mut Effort,
        allowed: impl Fn(usize, f64) -> f64,
        next: impl Fn(usize, &[f64]) -> f64,
    ) -> Answer<Option<usize>> {
        let mut accelerator = Accelerator::default();
        for sweep in 1..=most {
            effort.spend(self.work as u64)?;
            let (mut is_settled, mut total) = (true, 0.0);
            for node in self.nodes.clone() {
                let value = next(node, values);
                let change = (value - std::mem::replace(&mut values[node], value)).abs();
                is_settled &= change <= allowed(node, value);
                total += change;
            }
            if !self.is_cyclic || (is_settled && total.is_finite()) {
                return Ok(Some(sweep));
            }
            if !total.is_finite() {
                break;
            }
            accelerator.advance(&mut values[self.nodes.clone()], total);
        }
        Ok(None)
    }
}
