//! The equations of one strongly connected set of nodes that every way of playing leaves.
//!
//! They have one solution, so floats may find it by any means: its error is proven afterwards, from what the
//! equations are off by.

use trust2smv_ir::Answer;

use super::board::{Signed, best_row, greatest_bulk};
use super::sweeps::Sweeps;
use crate::markov::effort::Effort;
use crate::markov::matrix::Matrix;
use crate::markov::scalar::{ROUNDING, TINY};

/// A node's value is the best over its rows of `gain + Σ weight * value`.
pub struct Equations<S> {
    /// No row leads to its own node.
    pub matrix: Matrix<S>,
    /// What the weights of each row lack of 1.
    pub leaks: Vec<S>,
    pub gains: Vec<S>,
    /// The absolute error of each gain.
    pub doubts: Vec<f64>,
    pub maximises: Vec<bool>,
    /// The relative error of a sum over a row.
    pub slack: f64,
}

impl<S: Signed> Equations<S> {
    pub fn new(slack: f64) -> Self {
        Equations {
            matrix: Matrix::default(),
            leaks: Vec::new(),
            gains: Vec::new(),
            doubts: Vec::new(),
            maximises: Vec::new(),
            slack,
        }
    }

    /// Empties it, and makes room for the rows of `nodes`.
    pub fn restart(&mut self, source: &Matrix<S>, nodes: &[u32]) {
        self.matrix.clear();
        self.leaks.clear();
        self.gains.clear();
        self.doubts.clear();
        self.maximises.clear();
        let rows = self.matrix.reserve_for(source, nodes);
        self.leaks.reserve(rows);
        self.gains.reserve(rows);
        self.doubts.reserve(rows);
    }

    fn view(&self) -> Sweeps<'_, S> {
        Sweeps { matrix: &self.matrix, leaks: &self.leaks, gains: &self.gains, maximises: &self.maximises }
    }

    /// The best row of a sole node, its value and the error of that.
    pub fn solve_alone(&self) -> (usize, S, f64) {
        let (pick, best) = self.view().best(0, &[]);
        let error = |row: usize| self.doubts[row] - self.gains[row].minus(&best).bulk();
        let error = if S::IS_EXACT { 0.0 } else { self.matrix.rows(0).map(error).fold(0.0, f64::max) };
        (pick, best, error)
    }

    /// `picks` come in as a guess.
    pub fn solve_exactly(&self, picks: &mut [usize], effort: &mut Effort) -> Answer<Vec<S>> {
        let solved = self.view().improve(picks, (u64::MAX, u64::MAX), effort)?;
        solved.ok_or_else(|| effort.budget.out_of_memory("solving with fractions"))
    }
}

impl Equations<f64> {
    /// The values and their errors, which it tries to keep to `tolerance` times the greatest value.
    /// `visits` bounds the mean number of nodes on the way out, if that is known.
    pub fn solve(
        &self,
        picks: &mut [usize],
        (tolerance, visits): (f64, Option<f64>),
        effort: &mut Effort,
    ) -> Answer<(Vec<f64>, Vec<f64>)> {
        let (view, mut values) = (self.view(), vec![0.0; picks.len()]);
        let (least, amount) = (16.0 * ROUNDING, self.doubts.iter().copied().fold(0.0, f64::max));
        let mut change = tolerance / visits.unwrap_or(100.0);
        loop {
            view.approximate(&mut values, &|greatest| (change.max(least) * greatest).max(amount), effort)?;
            let errors = self.errors(&values, picks, visits, effort)?;
            let excess = greatest_bulk(&errors) / (tolerance * greatest_bulk(&values));
            if change <= least || excess <= 10.0 || excess.is_nan() {
                return Ok((values, errors));
            }
            change /= excess;
        }
    }

    /// Any `errors` will do such that a step of the equations from `values` plus them does not rise, and one
    /// from `values` less them does not fall. Sets the `picks`.
    fn errors(
        &self,
        values: &[f64],
        picks: &mut [usize],
        visits: Option<f64>,
        effort: &mut Effort,
    ) -> Answer<Vec<f64>> {
        let (matrix, view, count) = (&self.matrix, self.view(), values.len());
        if !values.iter().all(|value| value.is_finite()) {
            return Ok(vec![f64::INFINITY; count]);
        }
        let rounding = 2.0 * self.slack * greatest_bulk(values) + TINY;
        let (mut residuals, mut worst) = (Vec::new(), 0.0);
        for node in 0..count {
            let start = residuals.len();
            residuals.extend(matrix.rows(node).map(|row| {
                if self.maximises[node] {
                    view.value(row, values) - values[node]
                } else {
                    values[node] - view.value(row, values)
                }
            }));
            let (own, first) = (&mut residuals[start..], matrix.rows(node).start);
            let pick = best_row(0..own.len(), true, |row| own[row]).0;
            (own[pick], picks[node]) = (own[pick].abs(), first + pick);
            for (residual, doubt) in own.iter_mut().zip(&self.doubts[first..]) {
                *residual += doubt + rounding;
                worst = if *residual > worst { *residual } else { worst };
            }
            residuals.truncate(if visits.is_some() { 0 } else { usize::MAX });
        }
        if let Some(visits) = visits {
            return Ok(vec![worst * visits; count]);
        }
        // The most visits, where a row that is clearly worse costs so much that it is never taken.
        let gains: Vec<f64> =
            residuals.iter().map(|residual| 1.0 + residual.min(0.0) / (2.0 * worst)).collect();
        let mut errors = vec![0.0; count];
        let enough = |greatest: f64| (greatest * self.slack).max(0.25);
        Sweeps { gains: &gains, maximises: &vec![true; count], ..view }.approximate(
            &mut errors,
            &enough,
            effort,
        )?;
        errors.iter_mut().for_each(|error| *error *= 2.0 * worst);
        let holds = |node: usize| {
            let onward = |row| residuals[row] + matrix.dot(row, 0.0, &errors) * (1.0 + self.slack);
            errors[node] >= 0.0 && matrix.rows(node).all(|row| onward(row) <= errors[node])
        };
        Ok(if (0..count).all(holds) { errors } else { vec![f64::INFINITY; count] })
    }
}
