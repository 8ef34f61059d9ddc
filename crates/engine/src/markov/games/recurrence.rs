//! The best long-run gain within one end component, which is the same in all its nodes.

use trust2smv_ir::{Answer, Num};

use super::acceleration::Accelerator;
use super::board::{Board, Gains, Signed, best_row, greatest_bulk};
use super::equations::{FIRST_SWEEPS, MAX_ROUNDS};
use super::stopping::Summing;
use crate::markov::effort::Effort;
use crate::markov::elimination::{Factors, UPDATE_COST};
use crate::markov::matrix::Matrix;
use crate::markov::scalar::ROUNDING;
use crate::markov::system::{System, Target};

/// The relative error of a first attempt.
const TOLERANCE: f64 = 1e-10;
/// Steps that tell which node is visited often.
const SPREADING_STEPS: usize = 64;

/// A strongly connected matrix, in which one side chooses.
pub struct Recurrence<S> {
    pub matrix: Matrix<S>,
    pub gains: Gains<S>,
    pub maximise: bool,
    /// The row of the whole matrix that each of its rows is.
    pub sources: Vec<u32>,
    pub slack: f64,
}

#[derive(Clone)]
pub struct Rate<S> {
    pub gain: S,
    /// Absolute.
    pub error: f64,
    /// What starting in each node is worth besides.
    pub bias: Vec<S>,
}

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
        let times: Vec<f64> =
            (0..picks.len() - of.matrix.instants).map(|state| of.matrix.sojourn(state)).collect();
        // Less than a whole step breaks any period.
        let stride = 0.875 * times.iter().copied().fold(f64::INFINITY, f64::min);
        let (mut bias, mut gains) = (vec![0.0; picks.len()], vec![0.0; times.len()]);
        let (mut sweeps, size) = (FIRST_SWEEPS, (of.matrix.size() + picks.len()) as u64);
        let amount = greatest_bulk(&of.gains.amounts);
        let bounds = |bias: &mut [f64], gains: &mut [f64], picks: &mut [usize]| {
            let (low, high) = of.one_step(bias, &times, gains, picks);
            let rounding = 2.0
                * (of.slack * (2.0 * greatest_bulk(bias) + amount)
                    + of.gains.error * amount
                    + of.gains.doubt)
                / stride;
            let (gain, spread) = (low.midpoint(high), (high - low) / 2.0);
            let is_done = spread <= rounding || (!thorough && spread <= TOLERANCE * gain.abs());
            (gain, spread + rounding, is_done)
        };
        loop {
            let mut accelerator = Accelerator::default();
            for _ in 0..sweeps {
                effort.spend(size)?;
                let (gain, error, is_done) = bounds(&mut bias, &mut gains, picks);
                if is_done {
                    return Ok(Rate { gain, error, bias });
                }
                bias.iter_mut().zip(&gains).for_each(|(bias, gain)| *bias += stride * (gain - gains[0]));
                accelerator.advance(&mut bias[..times.len()], error);
            }
            let limits = (sweeps.saturating_mul(size) / (4 * UPDATE_COST), MAX_ROUNDS);
            if let Some(Rate { mut bias, .. }) = of.improve(picks, limits, effort)? {
                let (gain, error, is_done) = bounds(&mut bias, &mut gains, picks);
                if error.is_finite()
                    && (is_done || error <= 100.0 * TOLERANCE * gain.abs() || sweeps > 64 * FIRST_SWEEPS)
                {
                    return Ok(Rate { gain, error, bias });
                }
            }
            effort.budget.report(|| format!("explicit: iterating, {sweeps} sweeps"));
            sweeps = sweeps.saturating_mul(4);
        }
    }
}

impl Recurrence<f64> {
    /// Whatever the `bias` of the states, the best rate lies between the least and the greatest that one more
    /// step `gains` in its time (Odoni 1969). Sets the bias of the decisions.
    fn one_step(
        &self,
        bias: &mut [f64],
        times: &[f64],
        gains: &mut [f64],
        picks: &mut [usize],
    ) -> (f64, f64) {
        for node in times.len()..bias.len() {
            (picks[node], bias[node]) = self.best(node, bias);
        }
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for (state, time) in times.iter().enumerate() {
            let (pick, best) = self.best(state, bias);
            let gain = (best - bias[state]) / time;
            (picks[state], gains[state]) = (pick, gain);
            (low, high) = (if gain < low { gain } else { low }, if gain > high { gain } else { high });
        }
        (low, high)
    }
}

impl<S: Signed> Recurrence<S> {
    /// Of the rows of `members` that `stay`. They are sorted, and `position` gives the place of each.
    pub fn new(
        (board, gains): (&Board<S>, &Gains<S>),
        (members, position): (&[u32], &[u32]),
        stays: impl Fn(usize) -> bool,
        maximise: bool,
    ) -> Self {
        let (source, mut matrix, mut sources) = (board.matrix, Matrix::default(), Vec::new());
        for node in members.iter().map(|&node| node as usize) {
            for row in source.rows(node).filter(|&row| stays(row)) {
                matrix.push_row(
                    source.entries(row).map(|(to, weight)| (position[to] as usize, weight.clone())),
                );
                sources.push(row as u32);
            }
            matrix.close_state();
            matrix.rates.extend(source.rates.get(node).cloned());
            matrix.instants += usize::from(node >= board.states());
        }
        matrix.error = source.error;
        let gains = gains.of_rows(sources.iter().map(|&row| row as usize));
        Recurrence { matrix, gains, maximise, sources, slack: board.slack }
    }

    #[inline]
    pub fn value(&self, row: usize, bias: &[S]) -> S {
        let terms = self.matrix.entries(row).map(|(to, weight)| weight.times(&bias[to]));
        terms.fold(self.gains.amounts[row].clone(), |sum, term| sum.plus(&term))
    }

    #[inline]
    fn best(&self, node: usize, bias: &[S]) -> (usize, S) {
        best_row(self.matrix.rows(node), self.maximise, |row| self.value(row, bias))
    }

    /// Strategy iteration, over strategies that lead everywhere to one cycle. `None` if an elimination needs
    /// more than `max_updates`, or it takes more than `rounds`.
    fn improve(
        &self,
        picks: &mut [usize],
        (max_updates, rounds): (u64, u64),
        effort: &mut Effort,
    ) -> Answer<Option<Rate<S>>> {
        let (count, mut switched) = (picks.len(), Vec::new());
        for _ in 0..rounds {
            let hub = self.lead_to_one_hub(picks, &switched, effort)?;
            let (chain, mut system) =
                (self.matrix.restricted(|node, row| picks[node] == row), System::default());
            let target = |node| if node == hub { Target::Known(S::ZERO) } else { Target::Node(node as u32) };
            (0..count).for_each(|node| system.push(&chain, node, S::ZERO, target));
            let Some(factors) = Factors::new(&system, |node| node, S::clone, max_updates, effort)? else {
                break;
            };
            let mut earned: Vec<S> = picks.iter().map(|&row| self.gains.amounts[row].clone()).collect();
            let mut times: Vec<S> = (0..count).map(|node| chain.sojourn(node)).collect();
            factors.solve(&mut earned, effort)?;
            factors.solve(&mut times, effort)?;
            let gain = earned[hub].over(&times[hub]);
            effort.spend(system.size() * gain.cost())?;
            let bias: Vec<S> =
                earned.iter().zip(&times).map(|(earned, time)| earned.minus(&gain.times(time))).collect();
            let margin = 32.0 * ROUNDING * greatest_bulk(&earned);
            switched.clear();
            for node in (0..count).filter(|&node| self.matrix.rows(node).len() > 1) {
                let (row, best) = self.best(node, &bias);
                if best.clearly_beats(&self.value(picks[node], &bias), self.maximise, margin) {
                    picks[node] = row;
                    switched.push(node);
                }
            }
            if switched.is_empty() {
                return Ok(Some(Rate { gain, error: 0.0, bias }));
            }
        }
        Ok(None)
    }

    /// Changes `picks` so that every node leads to the one that is returned. Of the cycles that they have, one
    /// with a node that has `switched` to a better row is better than the last, and is kept.
    pub fn lead_to_one_hub(
        &self,
        picks: &mut [usize],
        switched: &[usize],
        effort: &mut Effort,
    ) -> Answer<usize> {
        let chain = self.matrix.restricted(|node, row| picks[node] == row);
        effort.spend((SPREADING_STEPS * chain.size()) as u64)?;
        let components = chain.components(|_| true)?;
        let mut is_closed = vec![true; components.cyclic.len()];
        for (node, &component) in components.of.iter().enumerate() {
            is_closed[component as usize] &=
                chain.entries(node).all(|(to, _)| components.of[to] == component);
        }
        // No edge leaves the first component.
        let kept =
            switched.iter().map(|&node| components.of[node]).find(|&of| is_closed[of as usize]).unwrap_or(0);
        let hub = busiest(&chain, |node| components.of[node] == kept);
        let arriving = chain.attract([hub].into_iter(), |_| true, false);
        self.matrix.force(arriving.ones(), [], |_, _| true, |_| false, |node, row| picks[node] = row);
        Ok(hub)
    }
}

/// A state of a closed set that is visited often, so that the way back to it is short.
fn busiest<S: Signed>(chain: &Matrix<S>, is_member: impl Fn(usize) -> bool) -> usize {
    let members: Vec<usize> = (0..chain.states()).filter(|&node| is_member(node)).collect();
    let mut mass = vec![1.0; chain.states()];
    // Fractions lose nothing on a long way.
    for _ in 0..if S::IS_EXACT { 0 } else { SPREADING_STEPS } {
        let mut next: Vec<f64> = mass.iter().map(|mass| mass / 4.0).collect();
        for &node in &members {
            chain.entries(node).for_each(|(to, weight)| next[to] += 0.75 * mass[node] * weight.bulk());
        }
        mass = next;
    }
    let states = members.into_iter().filter(|&node| node + chain.instants < chain.states());
    states.max_by(|&a, &b| mass[a].total_cmp(&mass[b])).unwrap_or(0)
}
