//! Gaussian elimination without subtraction, after Grassmann, Taksar and Heyman (1985).
//!
//! Each result is a ratio of sums of products with one factor from each row. So changing `n` rows by a
//! relative `e` changes it by at most `2ne`, however stiff the chain (O'Cinneide 1993).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use trust2smv_ir::{Answer, Map};

use super::effort::Effort;
use super::scalar::{ROUNDING, Scalar};
use super::system::System;
use crate::groups::Groups;

/// An operation on a hash map, in the units of [`Effort`].
pub const UPDATE_COST: u64 = 8;
/// What an entry takes, in the rows and in the factors.
const ENTRY_BYTES: u64 = 96;

/// The pivots in the order of elimination.
pub struct Factors<S> {
    /// Each node, and the weight of leaving it at that time.
    pivots: Vec<(u32, S)>,
    /// The later nodes that lead to each pivot, with the weight over the pivot's total.
    sources: Groups<(u32, S)>,
    targets: Groups<(u32, S)>,
    /// The relative error of a solution for gains from 0 up.
    pub error: f64,
}

impl<S: Scalar> Factors<S> {
    /// Takes the `chosen` row of each node. `None` if that needs more than `max_updates`, or too much memory.
    pub fn new<T: Scalar>(
        system: &System<T>,
        chosen: impl Fn(usize) -> usize,
        convert: impl Fn(&T) -> S,
        max_updates: u64,
        effort: &mut Effort,
    ) -> Answer<Option<Factors<S>>> {
        let count = system.count();
        let mut leaks: Vec<S> =
            (0..count).map(|node| convert(&system.nodes.items[chosen(node)].leak)).collect();
        let mut graph = Remainder {
            rows: vec![Map::default(); count],
            sources: vec![Vec::new(); count],
            entering: vec![0; count],
            size: 0,
        };
        for node in 0..count {
            system.entries[chosen(node)]
                .iter()
                .for_each(|(target, weight)| graph.add(node as u32, *target, convert(weight)));
        }
        let mut queue: BinaryHeap<_> =
            (0..count as u32).map(|node| Reverse((graph.fill(node), node))).collect();
        let mut factors = Factors {
            pivots: Vec::new(),
            sources: Groups::default(),
            targets: Groups::default(),
            error: 0.0,
        };
        let (mut is_gone, mut updates) = (vec![false; count], 0);
        while let Some(Reverse((fill, pivot))) = queue.pop() {
            if is_gone[pivot as usize] || fill != graph.fill(pivot) {
                continue;
            }
            is_gone[pivot as usize] = true;
            let row: Vec<(u32, S)> = std::mem::take(&mut graph.rows[pivot as usize]).into_iter().collect();
            let leak = leaks[pivot as usize].clone();
            let total = S::sum(row.iter().map(|(_, weight)| weight.clone())).plus(&leak);
            let work = (u64::from(graph.entering[pivot as usize]) + 1) * (row.len() as u64 + 5);
            updates += work;
            if updates > max_updates || graph.size * ENTRY_BYTES > effort.budget.memory / 2 {
                return Ok(None);
            }
            effort.spend(work * UPDATE_COST.max(total.cost()))?;
            row.iter().for_each(|(target, _)| graph.entering[*target as usize] -= 1);
            for source in std::mem::take(&mut graph.sources[pivot as usize]) {
                let Some(weight) = graph.rows[source as usize].remove(&pivot) else { continue };
                let share = weight.over(&total);
                leaks[source as usize] = leaks[source as usize].plus(&share.times(&leak));
                for (target, weight) in row.iter().filter(|(target, _)| *target != source) {
                    graph.add(source, *target, share.times(weight));
                }
                factors.sources.items.push((source, share));
            }
            factors.sources.close();
            let neighbours = factors.sources[factors.pivots.len()].iter().chain(&row);
            queue.extend(neighbours.map(|&(node, _)| Reverse((graph.fill(node), node))));
            factors.targets.items.extend(row);
            factors.targets.close();
            factors.pivots.push((pivot, total));
        }
        factors.error = 4.0 * updates as f64 * ROUNDING;
        Ok(Some(factors))
    }

    /// Turns the gain of each node into its value.
    pub fn solve(&self, values: &mut [S], effort: &mut Effort) -> Answer<()> {
        // Fractions grow on the way. With floats this is quick, and the test costs nothing.
        let mut charge = |value: &S, uses: usize| match value.cost() {
            1 => Ok(()),
            cost => effort.spend(cost * (uses as u64 + 1)),
        };
        for ((pivot, _), sources) in self.pivots.iter().zip(self.sources.iter()) {
            let gain = values[*pivot as usize].clone();
            charge(&gain, sources.len())?;
            sources.iter().for_each(|(source, share)| {
                values[*source as usize] = values[*source as usize].plus(&share.times(&gain))
            });
        }
        for ((pivot, total), targets) in self.pivots.iter().zip(self.targets.iter()).rev() {
            let onward =
                S::sum(targets.iter().map(|(target, weight)| weight.times(&values[*target as usize])));
            values[*pivot as usize] = values[*pivot as usize].plus(&onward).over(total);
            charge(&onward, targets.len())?;
        }
        Ok(())
    }
}

/// The steps between the nodes that are left.
struct Remainder<S> {
    rows: Vec<Map<u32, S>>,
    /// These lists keep the nodes that are gone.
    sources: Vec<Vec<u32>>,
    entering: Vec<u32>,
    /// The entries made so far.
    size: u64,
}

impl<S: Scalar> Remainder<S> {
    fn add(&mut self, source: u32, target: u32, weight: S) {
        let known = self.rows[source as usize].entry(target).or_insert_with(|| {
            self.sources[target as usize].push(source);
            self.entering[target as usize] += 1;
            self.size += 1;
            S::ZERO
        });
        *known = known.plus(&weight);
    }

    /// The most entries that eliminating `node` can add: Markowitz's rule takes the least.
    fn fill(&self, node: u32) -> u64 {
        u64::from(self.entering[node as usize]) * self.rows[node as usize].len() as u64
    }
}
