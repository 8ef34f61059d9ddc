//! Interval iteration (Haddad and Monmege 2018): bounds from below and above, each rounded outwards.

use trust2smv_ir::Answer;

use super::effort::Effort;
use super::scalar::{ROUNDING, Scalar, TINY};
use super::system::System;

/// Bounds that close in on the solution, sweep by sweep.
pub trait Narrowing {
    /// What one sweep costs.
    fn size(&self) -> u64;

    /// Returns whether any bound moved.
    fn sweep(&mut self) -> bool;

    /// The greatest relative distance of the middle from a bound.
    fn error(&self) -> f64;

    /// Sweeps for about `work`. Returns whether more would help.
    fn narrow(&mut self, tolerance: f64, work: u64, effort: &mut Effort) -> Answer<bool> {
        for _ in 0..work.div_ceil(self.size()) {
            effort.spend(self.size())?;
            if !self.sweep() || self.error() <= tolerance {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The middle of two bounds from 0 up, and its relative error.
pub fn middle(low: f64, high: f64) -> (f64, f64) {
    let error = (high - low) / (2.0 * low + TINY);
    if high.is_finite() { (low.midpoint(high), error + 2.0 * ROUNDING) } else { (low, f64::INFINITY) }
}

pub struct Intervals<'a> {
    system: &'a System<f64>,
    maximise: bool,
    slack: f64,
    low: Vec<f64>,
    high: Vec<f64>,
    /// Until there is a first upper bound: with `high` as the gain so far, the chance of having left.
    escaped: Option<Vec<f64>>,
}

impl<'a> Intervals<'a> {
    pub fn new(system: &'a System<f64>, maximise: bool, are_probabilities: bool) -> Self {
        let (count, width) = (system.count(), system.entries.iter().map(<[_]>::len).max().unwrap_or(0));
        Intervals {
            system,
            maximise,
            slack: (width + 4) as f64 * ROUNDING,
            low: vec![0.0; count],
            high: vec![f64::of_bool(are_probabilities); count],
            escaped: (!are_probabilities).then(|| vec![0.0; count]),
        }
    }

    pub fn values(&self) -> Vec<f64> {
        self.low.iter().zip(&self.high).map(|(&low, &high)| middle(low, high).0).collect()
    }

    /// A value is at most `gain + (1 - escaped) * greatest`, which bounds the greatest once every node can
    /// have escaped (Quatmann and Katoen 2018).
    fn seek_upper_bound(&mut self, mut escaped: Vec<f64>) {
        let system = self.system;
        for node in (0..system.count()).rev() {
            let pairs = system.rows(node).map(|row| {
                (system.mean(row, &system.nodes.items[row].leak, &escaped), system.value(row, &self.high))
            });
            let pair = pairs.reduce(|a, b| match self.maximise {
                true => (a.0.min(b.0), a.1.max(b.1)),
                false if b.0 > a.0 => b,
                false => a,
            });
            let (chance, gain) = pair.unwrap_or_default();
            (escaped[node], self.high[node]) = (chance * (1.0 - self.slack), gain * (1.0 + self.slack));
        }
        if escaped.iter().any(|&chance| chance < TINY) {
            self.escaped = Some(escaped);
            return;
        }
        let greatest = self.high.iter().zip(&escaped).map(|(gain, chance)| gain / chance).fold(0.0, f64::max);
        self.high.fill(greatest * (1.0 + self.slack));
    }
}

impl Narrowing for Intervals<'_> {
    fn size(&self) -> u64 {
        2 * self.system.size()
    }

    fn sweep(&mut self) -> bool {
        if let Some(escaped) = self.escaped.take() {
            self.seek_upper_bound(escaped);
            return true;
        }
        let (system, mut moved) = (self.system, false);
        // States are numbered outwards from the start, and values flow the other way.
        for node in (0..system.count()).rev() {
            let best = |values: &[f64]| {
                f64::best(system.rows(node).map(|row| system.value(row, values)), self.maximise)
            };
            let low = self.low[node].max(best(&self.low) * (1.0 - self.slack));
            let high = self.high[node].min(best(&self.high) * (1.0 + self.slack));
            moved |= (low, high) != (self.low[node], self.high[node]);
            (self.low[node], self.high[node]) = (low, high);
        }
        moved
    }

    fn error(&self) -> f64 {
        let start = if self.escaped.is_some() { f64::INFINITY } else { 0.0 };
        self.low.iter().zip(&self.high).map(|(&low, &high)| middle(low, high).1).fold(start, f64::max)
    }
}
