//! The equations of one strongly connected set of nodes that every way of playing leaves.
//!
//! They have one solution, so floats may find it by any means: its error is proven afterwards, from what the
//! equations are off by.

use trust2smv_ir::Answer;

use super::acceleration::Accelerator;
use super::board::{Signed, best_row, greatest_bulk};
use crate::groups::Groups;
use crate::markov::effort::Effort;
use crate::markov::elimination::{Factors, UPDATE_COST};
use crate::markov::scalar::{ROUNDING, TINY};
use crate::markov::system::System;

/// Sweeps before elimination is first tried.
pub const FIRST_SWEEPS: u64 = 512;
/// Rounding may keep strategy iteration in floats from ending.
pub const MAX_ROUNDS: u64 = 32;

/// A node's value is the best over its rows of `gain + Σ weight * value`.
pub struct Equations<S> {
    /// Each row's `total` is 1, and its `gain` is not used.
    pub system: System<S>,
    pub gains: Vec<S>,
    /// The absolute error of each gain.
    pub doubts: Vec<f64>,
    pub maximises: Vec<bool>,
    /// The relative error of a sum over a row.
    pub slack: f64,
}

/// The same rows with any gains and aims.
struct View<'a, S> {
    system: &'a System<S>,
    gains: &'a [S],
    maximises: &'a [bool],
}

#[inline]
fn sum<S: Signed>(entries: &Groups<(u32, S)>, row: usize, start: S, values: &[S]) -> S {
    entries[row].iter().fold(start, |sum, (node, weight)| sum.plus(&weight.times(&values[*node as usize])))
}

impl<S: Signed> View<'_, S> {
    #[inline]
    fn value(&self, row: usize, values: &[S]) -> S {
        sum(&self.system.entries, row, self.gains[row].clone(), values)
    }

    #[inline]
    fn best(&self, node: usize, values: &[S]) -> (usize, S) {
        best_row(self.system.rows(node), self.maximises[node], |row| self.value(row, values))
    }

    fn picks(&self, values: &[S]) -> Vec<usize> {
        (0..values.len()).map(|node| self.best(node, values).0).collect()
    }

    /// Strategy iteration (Hoffman and Karp 1966): the maximiser improves only once the minimiser cannot.
    /// `None` if an elimination needs more than `max_updates`, or it takes more than `rounds`.
    fn improve(
        &self,
        picks: &mut [usize],
        (max_updates, rounds): (u64, u64),
        effort: &mut Effort,
    ) -> Answer<Option<Vec<S>>> {
        for _ in 0..rounds {
            let Some(factors) = Factors::new(self.system, |node| picks[node], S::clone, max_updates, effort)?
            else {
                break;
            };
            let mut values: Vec<S> = picks.iter().map(|&row| self.gains[row].clone()).collect();
            factors.solve(&mut values, effort)?;
            effort.spend(self.system.size() * values[0].cost())?;
            let margin = 32.0 * ROUNDING * greatest_bulk(&values);
            let mut improves = |maximise: bool| {
                let mut improved = false;
                for node in (0..values.len())
                    .filter(|&node| self.maximises[node] == maximise && self.system.rows(node).len() > 1)
                {
                    let (row, best) = self.best(node, &values);
                    if best.clearly_beats(&self.value(picks[node], &values), maximise, margin) {
                        (picks[node], improved) = (row, true);
                    }
                }
                improved
            };
            if !improves(false) && !improves(true) {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }
}

impl View<'_, f64> {
    /// Returns the greatest change, and the greatest value.
    fn sweep(&self, values: &mut [f64]) -> (f64, f64) {
        let (mut change, mut greatest) = (0.0, 0.0);
        for node in 0..values.len() {
            let best = self.best(node, values).1;
            let step = (best - std::mem::replace(&mut values[node], best)).abs();
            change = if step > change { step } else { change };
            greatest = if best.abs() > greatest { best.abs() } else { greatest };
        }
        (change, greatest)
    }

    /// Until a sweep changes no value by more than is `enough`, given the greatest. Sweeps and elimination get
    /// more work in turn, since nothing tells in advance which suits.
    fn approximate(
        &self,
        values: &mut [f64],
        enough: impl Fn(f64) -> f64,
        effort: &mut Effort,
    ) -> Answer<()> {
        let (mut sweeps, size) = (FIRST_SWEEPS, self.system.size());
        loop {
            let mut accelerator = Accelerator::default();
            for _ in 0..sweeps {
                effort.spend(size)?;
                let (change, greatest) = self.sweep(values);
                if change <= enough(greatest) || !greatest.is_finite() {
                    return Ok(());
                }
                accelerator.advance(values, change);
            }
            let limits = (sweeps.saturating_mul(size) / (4 * UPDATE_COST), MAX_ROUNDS);
            if let Some(solved) = self.improve(&mut self.picks(values), limits, effort)? {
                values.copy_from_slice(&solved);
                return Ok(());
            }
            effort.budget.report(|| format!("explicit: iterating, {sweeps} sweeps"));
            sweeps = sweeps.saturating_mul(4);
        }
    }
}

impl<S: Signed> Equations<S> {
    pub fn new(slack: f64) -> Self {
        Equations {
            system: System::default(),
            gains: Vec::new(),
            doubts: Vec::new(),
            maximises: Vec::new(),
            slack,
        }
    }

    pub fn clear(&mut self) {
        self.system.clear();
        self.gains.clear();
        self.doubts.clear();
        self.maximises.clear();
    }

    fn view(&self) -> View<'_, S> {
        View { system: &self.system, gains: &self.gains, maximises: &self.maximises }
    }

    /// The best row of a sole node, its value and the error of that.
    pub fn solve_alone(&self) -> (usize, S, f64) {
        let (pick, best) = self.view().best(0, &[]);
        let error = |row: usize| self.doubts[row] - self.gains[row].minus(&best).bulk();
        let error = if S::IS_EXACT { 0.0 } else { self.system.rows(0).map(error).fold(0.0, f64::max) };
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
            view.approximate(&mut values, |greatest| (change.max(least) * greatest).max(amount), effort)?;
            picks.copy_from_slice(&view.picks(&values));
            let errors = self.errors(&values, picks, visits, effort)?;
            let excess = greatest_bulk(&errors) / (tolerance * greatest_bulk(&values));
            if change <= least || excess <= 10.0 || excess.is_nan() {
                return Ok((values, errors));
            }
            change /= excess;
        }
    }

    /// Any `errors` will do such that a step of the equations from `values` plus them does not rise, and one
    /// from `values` less them does not fall.
    fn errors(
        &self,
        values: &[f64],
        picks: &[usize],
        visits: Option<f64>,
        effort: &mut Effort,
    ) -> Answer<Vec<f64>> {
        let (system, view, count) = (&self.system, self.view(), values.len());
        if !values.iter().all(|value| value.is_finite()) {
            return Ok(vec![f64::INFINITY; count]);
        }
        let rounding = 2.0 * self.slack * greatest_bulk(values) + TINY;
        let residual = |node: usize, row: usize| {
            let rise = view.value(row, values) - values[node];
            let gain = if self.maximises[node] { rise } else { -rise };
            (if row == picks[node] { gain.abs() } else { gain }) + self.doubts[row] + rounding
        };
        let rows = || (0..count).flat_map(|node| system.rows(node).map(move |row| (node, row)));
        let residuals: Vec<f64> = rows().map(|(node, row)| residual(node, row)).collect();
        let worst = residuals.iter().copied().fold(0.0, f64::max);
        if let Some(visits) = visits {
            return Ok(vec![worst * visits; count]);
        }
        // The most visits, where a row that is clearly worse costs so much that it is never taken.
        let gains: Vec<f64> =
            residuals.iter().map(|residual| 1.0 + residual.min(0.0) / (2.0 * worst)).collect();
        let mut errors = vec![0.0; count];
        View { system, gains: &gains, maximises: &vec![true; count] }.approximate(
            &mut errors,
            |greatest| (greatest * self.slack).max(0.25),
            effort,
        )?;
        errors.iter_mut().for_each(|error| *error *= 2.0 * worst);
        let holds = |(node, row): (usize, usize)| {
            errors[node] >= 0.0
                && residuals[row] + sum(&system.entries, row, 0.0, &errors) * (1.0 + self.slack)
                    <= errors[node]
        };
        Ok(if rows().all(holds) { errors } else { vec![f64::INFINITY; count] })
    }
}
