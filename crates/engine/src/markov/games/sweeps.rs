//! Ways to solve the equations of a game. Nothing rests on those in floats, since errors are proven afterwards.

use trust2smv_ir::Answer;

use super::acceleration::Accelerator;
use super::board::{Signed, best_row, best_value, greatest_bulk};
use crate::markov::effort::Effort;
use crate::markov::elimination::{Factors, UPDATE_COST};
use crate::markov::matrix::Matrix;
use crate::markov::scalar::ROUNDING;
use crate::markov::system::{Row, System};

/// Sweeps before elimination is first tried.
pub const FIRST_SWEEPS: u64 = 512;
/// Rounding, or two sides that improve at once, may keep strategy iteration in floats from ending.
pub const MAX_ROUNDS: u64 = 32;
/// While the picks still change, they are followed only until the change has fallen to this share.
pub const FOLLOWING: f64 = 1e-2;

/// How many sweeps over the picked rows alone may follow one over all. `None` if that would save little.
pub fn sweeps_per_round(matrix: &Matrix<f64>) -> Option<usize> {
    (matrix.row_count() >= 2 * matrix.states()).then(|| 64.max(4 * matrix.row_count() / matrix.states()))
}

/// A node's value is the best over its rows of `gain + Σ weight * value`.
pub struct Sweeps<'a, S> {
    pub matrix: &'a Matrix<S>,
    /// What the weights of each row lack of 1.
    pub leaks: &'a [S],
    pub gains: &'a [S],
    pub maximises: &'a [bool],
}

impl<S: Signed> Sweeps<'_, S> {
    #[inline(always)]
    pub fn value(&self, row: usize, values: &[S]) -> S {
        self.matrix.dot(row, self.gains[row].clone(), values)
    }

    #[inline(always)]
    pub fn best(&self, node: usize, values: &[S]) -> (usize, S) {
        best_row(self.matrix.rows(node), self.maximises[node], |row| self.value(row, values))
    }

    pub fn picks(&self, values: &[S]) -> Vec<usize> {
        (0..values.len()).map(|node| self.best(node, values).0).collect()
    }

    fn chain(&self, picks: &[usize]) -> System<S> {
        let mut system = System::default();
        for &row in picks {
            system
                .entries
                .items
                .extend(self.matrix.entries(row).map(|(to, weight)| (to as u32, weight.clone())));
            system.entries.close();
            system.nodes.items.push(Row { gain: S::ZERO, leak: self.leaks[row].clone(), total: S::ONE });
            system.nodes.close();
        }
        system
    }

    /// Strategy iteration (Hoffman and Karp 1966): the maximiser improves only once the minimiser cannot.
    /// `None` if an elimination needs more than `max_updates`, or it takes more than `rounds`.
    pub fn improve(
        &self,
        picks: &mut [usize],
        (max_updates, rounds): (u64, u64),
        effort: &mut Effort,
    ) -> Answer<Option<Vec<S>>> {
        for _ in 0..rounds {
            let Some(factors) = Factors::new(&self.chain(picks), |node| node, S::clone, max_updates, effort)?
            else {
                break;
            };
            let mut values: Vec<S> = picks.iter().map(|&row| self.gains[row].clone()).collect();
            factors.solve(&mut values, effort)?;
            effort.spend(self.matrix.work() * values[0].cost())?;
            let margin = 32.0 * ROUNDING * greatest_bulk(&values);
            let mut improves = |maximise: bool| {
                let mut improved = false;
                for node in (0..values.len())
                    .filter(|&node| self.maximises[node] == maximise && self.matrix.rows(node).len() > 1)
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

/// Gives each node in turn its `next` value. Returns the greatest change, and the greatest value.
#[inline(always)]
fn sweep(values: &mut [f64], mut next: impl FnMut(usize, &[f64]) -> f64) -> (f64, f64) {
    let (mut change, mut greatest) = (0.0, 0.0);
    for node in 0..values.len() {
        let best = next(node, values);
        let step = (best - std::mem::replace(&mut values[node], best)).abs();
        change = if step > change { step } else { change };
        greatest = if best.abs() > greatest { best.abs() } else { greatest };
    }
    (change, greatest)
}

impl Sweeps<'_, f64> {
    /// Until a sweep changes no value by more than is `enough`, given the greatest. Sweeps and elimination get
    /// more work in turn, since nothing tells in advance which suits.
    pub fn approximate(
        &self,
        values: &mut [f64],
        enough: &dyn Fn(f64) -> f64,
        effort: &mut Effort,
    ) -> Answer<()> {
        if self.follow_picks(values, enough, effort)? {
            return Ok(());
        }
        let mut sweeps = FIRST_SWEEPS;
        while !self.iterate(values, (sweeps, enough), effort)? {
            let limits = (sweeps.saturating_mul(self.matrix.work()) / (4 * UPDATE_COST), MAX_ROUNDS);
            if let Some(solved) = self.improve(&mut self.picks(values), limits, effort)? {
                values.copy_from_slice(&solved);
                break;
            }
            effort.budget.report(|| format!("explicit: iterating, {sweeps} sweeps"));
            sweeps = sweeps.saturating_mul(4);
        }
        Ok(())
    }

    /// Returns whether so many sweeps were enough.
    fn iterate(
        &self,
        values: &mut [f64],
        (sweeps, enough): (u64, &dyn Fn(f64) -> f64),
        effort: &mut Effort,
    ) -> Answer<bool> {
        let (matrix, mut accelerator) = (self.matrix, Accelerator::default());
        for _ in 0..sweeps {
            effort.spend(matrix.work())?;
            let (change, greatest) = match matrix.has_choices() {
                true => sweep(values, |node, values| {
                    best_value(matrix.rows(node), self.maximises[node], |row| self.value(row, values))
                }),
                false => sweep(values, |node, values| self.value(node, values)),
            };
            if change <= enough(greatest) || !greatest.is_finite() {
                return Ok(true);
            }
            accelerator.advance(values, change);
        }
        Ok(false)
    }

    /// Modified policy iteration (Puterman and Shin 1978), in which most sweeps see only the rows that were best.
    /// Returns whether that was enough.
    fn follow_picks(
        &self,
        values: &mut [f64],
        enough: &dyn Fn(f64) -> f64,
        effort: &mut Effort,
    ) -> Answer<bool> {
        let Some(sweeps) = sweeps_per_round(self.matrix) else { return Ok(false) };
        let (mut picks, mut last) = (vec![0; values.len()], f64::INFINITY);
        let mut rounds = 0;
        for _ in 0..FIRST_SWEEPS {
            effort.spend(self.matrix.work())?;
            let (change, greatest) = sweep(values, |node, values| {
                let best;
                (picks[node], best) = self.best(node, values);
                best
            });
            if change <= enough(greatest) || !greatest.is_finite() {
                return Ok(true);
            }
            // Where a better pick explains little of the change, the picks are near their last.
            let share = if change < 4.0 * FOLLOWING * last { FOLLOWING * FOLLOWING } else { FOLLOWING };
            let (matrix, gains) = (self.matrix.picked(&picks), picks.iter().map(|&row| self.gains[row]));
            // Picks that go round for ever have no values to approach.
            let leaking = || (0..picks.len()).filter(|&node| self.leaks[picks[node]] > 0.0);
            if leaking().count() < picks.len() && !matrix.attract(leaking(), |_| true, false).is_full() {
                continue;
            }
            let chain =
                Sweeps { matrix: &matrix, leaks: &[], gains: &gains.collect::<Vec<_>>(), maximises: &[] };
            chain.iterate(
                values,
                (sweeps as u64, &|greatest| (enough(greatest) / 2.0).max(share * change)),
                effort,
            )?;
            (last, rounds) = (change, rounds + 1);
            if rounds == MAX_ROUNDS {
                break;
            }
        }
        Ok(false)
    }
}
