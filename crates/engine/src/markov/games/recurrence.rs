//! The best long-run gain within one end component, which is the same in all its nodes.

use trust2smv_ir::Answer;

use super::board::{Board, Gains, Signed, best_row, greatest_bulk};
use crate::markov::effort::Effort;
use crate::markov::elimination::Factors;
use crate::markov::matrix::Matrix;
use crate::markov::scalar::ROUNDING;
use crate::markov::system::{System, Target};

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

impl<S: Signed> Recurrence<S> {
    /// Of the rows of `members` that `stay`. They are sorted, and `position` gives the place of each.
    pub fn new(
        (board, gains): (&Board<S>, &Gains<S>),
        (members, position): (&[u32], &[u32]),
        stays: impl Fn(usize) -> bool,
        maximise: bool,
    ) -> Self {
        let (source, mut matrix, mut sources) = (board.matrix, Matrix::default(), Vec::new());
        matrix.reserve_for(source, members);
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

    #[inline(always)]
    pub fn value(&self, row: usize, bias: &[S]) -> S {
        self.matrix.dot(row, self.gains.amounts[row].clone(), bias)
    }

    #[inline(always)]
    pub fn best(&self, node: usize, bias: &[S]) -> (usize, S) {
        best_row(self.matrix.rows(node), self.maximise, |row| self.value(row, bias))
    }

    /// Strategy iteration, over strategies that lead everywhere to one cycle. `None` if an elimination needs
    /// more than `max_updates`, or it takes more than `rounds`.
    pub fn improve(
        &self,
        picks: &mut [usize],
        (max_updates, rounds): (u64, u64),
        effort: &mut Effort,
    ) -> Answer<Option<Rate<S>>> {
        let (count, mut switched) = (picks.len(), Vec::new());
        for _ in 0..rounds {
            let hub = self.lead_to_one_hub(picks, &switched, effort)?;
            let (chain, mut system) = (self.matrix.picked(picks), System::default());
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
        let chain = self.matrix.picked(picks);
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
