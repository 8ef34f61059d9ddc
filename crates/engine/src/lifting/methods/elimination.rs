//! The chain of some picks in the middle of the box, solved by elimination without subtraction. That helps where
//! sweeps would take too long. No bound rests on it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::iteration::Part;
use super::system::Weighed;
use crate::groups::Groups;

/// It gives up after the work of so many sweeps.
const MOST_SWEEPS: usize = 1_000;
const MOST_IMPROVEMENTS: usize = 32;
const MOST_CORRECTIONS: usize = 200;

pub struct Factors {
    nodes: Range<usize>,
    /// For each node, the shares of the earlier ones that were put into it.
    lower: Groups<(usize, f64)>,
    /// For each node, the chance of each later one, and that of leaving it at all.
    upper: Groups<(usize, f64)>,
    pivots: Vec<f64>,
}

impl Factors {
    /// Strategy iteration from the `values` so far, which it leaves as good as it can.
    pub fn improving(weighed: Weighed, part: &Part, values: &mut [f64]) -> Option<Factors> {
        let nodes = part.nodes.clone();
        let mut picks: Vec<usize> = nodes.clone().map(|node| weighed.best(node, values).0).collect();
        let mut found = None;
        for _ in 0..MOST_IMPROVEMENTS {
            let Some(factors) = Factors::new(weighed, part, &picks) else { break };
            let worth = |row: usize, values: &[f64]| weighed.mean(row, weighed.gain(row).jet.value, values);
            factors.restart(values, |node, values| worth(picks[node - nodes.start], values));
            found = Some(factors);
            let mut is_stable = true;
            for (node, pick) in nodes.clone().zip(&mut picks) {
                let (best, value) = weighed.best(node, values);
                if (value - worth(*pick, values)).abs() > 64.0 * f64::EPSILON * value.abs() {
                    (*pick, is_stable) = (best, false);
                }
            }
            if is_stable {
                break;
            }
        }
        found
    }

    /// `None` if that takes too long, or if the `picks` may never leave the part.
    fn new(weighed: Weighed, part: &Part, picks: &[usize]) -> Option<Factors> {
        let (nodes, mut work) = (part.nodes.clone(), MOST_SWEEPS * part.work);
        let (mut lower, mut upper) = (Groups::default(), Groups::<(usize, f64)>::default());
        let (mut pivots, mut leaks) = (Vec::<f64>::new(), Vec::<f64>::new());
        let (mut row, mut pending) = (vec![None::<f64>; nodes.len()], BinaryHeap::new());
        let add = |row: &mut [Option<f64>], pending: &mut BinaryHeap<_>, to: usize, chance: f64| {
            *row[to].get_or_insert_with(|| {
                pending.push(Reverse(to));
                0.0
            }) += chance;
        };
        for (own, &pick) in picks.iter().enumerate() {
            let mut leak = 0.0;
            for (to, chance) in weighed.entries(pick) {
                match nodes.contains(&to) {
                    true => add(&mut row, &mut pending, to - nodes.start, chance.jet.value),
                    false => leak += chance.jet.value,
                }
            }
            while let Some(Reverse(to)) = pending.pop() {
                let chance = row[to].take()?;
                if to > own {
                    upper.items.push((to, chance));
                } else if to < own {
                    let share = chance / pivots[to];
                    lower.items.push((to, share));
                    leak += share * leaks[to];
                    upper[to]
                        .iter()
                        .for_each(|&(next, more)| add(&mut row, &mut pending, next, share * more));
                    work = work.checked_sub(upper[to].len() + 8)?;
                }
            }
            lower.close();
            upper.close();
            pivots.push(
                Some(upper[own].iter().fold(leak, |sum, entry| sum + entry.1)).filter(|&sum| sum > 0.0)?,
            );
            leaks.push(leak);
        }
        Some(Factors { nodes, lower, upper, pivots })
    }

    /// Turns what each node of the part gains into the sum until the part is left.
    pub fn sum_up(&self, gains: &mut [f64]) {
        let with = |row: &[(usize, f64)], own: f64, gains: &[f64]| {
            row.iter().fold(own, |sum, &(to, share)| sum + share * gains[to])
        };
        for node in 0..gains.len() {
            gains[node] = with(&self.lower[node], gains[node], gains);
        }
        for node in (0..gains.len()).rev() {
            gains[node] = with(&self.upper[node], gains[node], gains) / self.pivots[node];
        }
    }

    /// Solves for `next`, which must be a step of this very chain.
    pub fn restart(&self, values: &mut [f64], next: impl Fn(usize, &[f64]) -> f64) {
        values[self.nodes.clone()].fill(0.0);
        let mut sums: Vec<f64> = self.nodes.clone().map(|node| next(node, values)).collect();
        self.sum_up(&mut sums);
        values[self.nodes.clone()].copy_from_slice(&sums);
    }

    /// Corrects the values until `next`, which is about a step of this chain, changes none by more than is `allowed`.
    /// If that does not come about, they stay as they were.
    pub fn approach(
        &self,
        values: &mut [f64],
        allowed: impl Fn(usize, f64) -> f64,
        next: impl Fn(usize, &[f64]) -> f64,
    ) {
        let (nodes, before) = (|| self.nodes.clone(), values[self.nodes.clone()].to_vec());
        for _ in 0..MOST_CORRECTIONS {
            let mut changes: Vec<f64> = nodes().map(|node| next(node, values) - values[node]).collect();
            if nodes().zip(&changes).all(|(node, change)| change.abs() <= allowed(node, values[node])) {
                return;
            }
            self.sum_up(&mut changes);
            if !changes.iter().all(|change| change.is_finite()) {
                break;
            }
            values[nodes()].iter_mut().zip(changes).for_each(|(value, change)| *value += change);
        }
        values[nodes()].copy_from_slice(&before);
    }
}
