//! How the best rate of an end component is found: in fractions by strategy iteration, and in floats by relative
//! value iteration, which bounds it.

use trust2smv_ir::{Answer, Num};

use super::acceleration::Accelerator;
use super::board::{for_nodes, greatest_bulk};
use super::recurrence::{Rate, Recurrence};
use super::stopping::Summing;
use super::sweeps::{FIRST_SWEEPS, FOLLOWING, MAX_ROUNDS, sweeps_per_round};
use crate::markov::effort::Effort;
use crate::markov::elimination::UPDATE_COST;

/// The relative error of a first attempt.
const TOLERANCE: f64 = 1e-10;

/// How a kind of number finds the best rate. `picks` come in as a guess.
pub trait Averaging: Summing {
    fn rate(
        of: &Recurrence<Self>,
        picks: &mut [usize],
        thorough: bool,
        effort: &mut Effort,
    ) -> Answer<Rate<Self>>;
}

impl Averaging for Num {
    fn rate(of: &Recurrence<Num>, picks: &mut [usize], _: bool, effort: &mut Effort) -> Answer<Rate<Num>> {
        let rate = of.improve(picks, (u64::MAX, u64::MAX), effort)?;
        rate.ok_or_else(|| effort.budget.out_of_memory("solving with fractions"))
    }
}

impl Averaging for f64 {
    fn rate(
        of: &Recurrence<f64>,
        picks: &mut [usize],
        thorough: bool,
        effort: &mut Effort,
    ) -> Answer<Rate<f64>> {
        let mut search = Search::new(of, picks, if thorough { 0.0 } else { TOLERANCE });
        if let Some(bounds) = search.follow_picks(effort)? {
            return Ok(search.rate(bounds));
        }
        let mut sweeps = FIRST_SWEEPS;
        loop {
            if let Some(bounds) = search.iterate(sweeps, 0.0, effort)? {
                return Ok(search.rate(bounds));
            }
            let limits = (sweeps.saturating_mul(of.matrix.work()) / (4 * UPDATE_COST), MAX_ROUNDS);
            if let Some(Rate { mut bias, .. }) = of.improve(search.picks, limits, effort)? {
                std::mem::swap(&mut bias, &mut search.bias);
                let bounds = search.bounds();
                let is_close = bounds.is_done || bounds.error <= 100.0 * TOLERANCE * bounds.gain.abs();
                if bounds.error.is_finite() && (is_close || sweeps > 64 * FIRST_SWEEPS) {
                    return Ok(search.rate(bounds));
                }
                search.bias = bias;
            }
            effort.budget.report(|| format!("explicit: iterating, {sweeps} sweeps"));
            sweeps = sweeps.saturating_mul(4);
        }
    }
}

#[derive(Clone, Copy)]
struct Bounds {
    gain: f64,
    error: f64,
    is_done: bool,
}

struct Search<'a> {
    of: &'a Recurrence<f64>,
    picks: &'a mut [usize],
    bias: Vec<f64>,
    /// For each state, its mean time, and what the last step gained for each unit of that.
    times: Vec<f64>,
    gains: Vec<f64>,
    /// Less than the shortest time, which breaks any period.
    stride: f64,
    amount: f64,
    tolerance: f64,
}

impl<'a> Search<'a> {
    fn new(of: &'a Recurrence<f64>, picks: &'a mut [usize], tolerance: f64) -> Self {
        let times: Vec<f64> =
            (0..picks.len() - of.matrix.instants).map(|state| of.matrix.sojourn(state)).collect();
        let stride = 0.875 * times.iter().copied().fold(f64::INFINITY, f64::min);
        let (bias, gains) = (vec![0.0; picks.len()], vec![0.0; times.len()]);
        Search { of, picks, bias, times, gains, stride, amount: greatest_bulk(&of.gains.amounts), tolerance }
    }

    fn rate(self, Bounds { gain, error, .. }: Bounds) -> Rate<f64> {
        Rate { gain, error, bias: self.bias }
    }

    /// Whatever the bias of the states, the best rate lies between the least and the greatest that one more step
    /// gains in its time (Odoni 1969). Sets the picks, and the bias of the decisions.
    fn bounds(&mut self) -> Bounds {
        let Search { of, picks, bias, times, gains, .. } = self;
        for node in times.len()..bias.len() {
            (picks[node], bias[node]) = of.best(node, bias);
        }
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        let has_choices = of.matrix.has_choices();
        let step = |state| {
            let (pick, best) =
                if has_choices { of.best(state, bias) } else { (state, of.value(state, bias)) };
            (pick, (best - bias[state]) / times[state])
        };
        for_nodes(0..times.len(), step, |state, (pick, gain)| {
            (picks[state], gains[state]) = (pick, gain);
            (low, high) = (if gain < low { gain } else { low }, if gain > high { gain } else { high });
        });
        let off = of.slack * (2.0 * greatest_bulk(bias) + self.amount)
            + of.gains.error * self.amount
            + of.gains.doubt;
        let (gain, spread, rounding) = (low.midpoint(high), (high - low) / 2.0, 2.0 * off / self.stride);
        Bounds {
            gain,
            error: spread + rounding,
            is_done: spread <= rounding.max(self.tolerance * gain.abs()),
        }
    }

    fn advance(&mut self) {
        let (stride, first) = (self.stride, self.gains[0]);
        self.bias.iter_mut().zip(&self.gains).for_each(|(bias, gain)| *bias += stride * (gain - first));
    }

    /// `None` unless it is done within so many sweeps, or the error is small `enough`.
    fn iterate(&mut self, sweeps: u64, enough: f64, effort: &mut Effort) -> Answer<Option<Bounds>> {
        let mut accelerator = Accelerator::default();
        for _ in 0..sweeps {
            effort.spend(self.of.matrix.work())?;
            let bounds = self.bounds();
            if bounds.is_done || bounds.error <= enough {
                return Ok(Some(bounds));
            }
            self.advance();
            accelerator.advance(&mut self.bias[..self.times.len()], bounds.error);
        }
        Ok(None)
    }

    /// Most sweeps see only the rows that were best. If that fails, it leaves no bias.
    fn follow_picks(&mut self, effort: &mut Effort) -> Answer<Option<Bounds>> {
        let Some(sweeps) = sweeps_per_round(&self.of.matrix) else { return Ok(None) };
        let mut followed = vec![0; self.picks.len()];
        for _ in 0..MAX_ROUNDS {
            effort.spend(self.of.matrix.work())?;
            let bounds = self.bounds();
            if bounds.is_done {
                // Picks with several cycles can drive the bias so far apart that rounding hides the rate.
                if bounds.error <= 10.0 * TOLERANCE * self.amount / self.stride {
                    return Ok(Some(bounds));
                }
                break;
            }
            let (matrix, gains) =
                (self.of.matrix.picked(self.picks), self.of.gains.of_rows(self.picks.iter().copied()));
            let chain = Recurrence { matrix, gains, sources: Vec::new(), ..*self.of };
            let mut inner = Search::new(&chain, &mut followed, self.tolerance / 2.0);
            inner.bias = std::mem::take(&mut self.bias);
            inner.iterate(sweeps as u64, FOLLOWING * bounds.error, effort)?;
            self.bias = inner.bias;
        }
        self.bias.fill(0.0);
        Ok(None)
    }
}
