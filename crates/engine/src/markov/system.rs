//! The equations of one strongly connected set of states, given the values of all that it leads to.

use std::ops::Range;

use super::matrix::Matrix;
use super::scalar::Scalar;
use crate::groups::Groups;

/// A node's value is the best over its rows of `(gain + Σ weight * value) / (leak + Σ weight)`.
/// No row leads to its own node, since the quotient accounts for that.
pub struct System<S> {
    pub nodes: Groups<Row<S>>,
    /// For each row.
    pub entries: Groups<(u32, S)>,
}

pub struct Row<S> {
    pub gain: S,
    /// The weight of leaving the system.
    pub leak: S,
    /// The divisor.
    pub total: S,
}

impl<S> Default for System<S> {
    fn default() -> Self {
        System { nodes: Groups::default(), entries: Groups::default() }
    }
}

/// Where a step out of a state leads.
pub enum Target<S> {
    Node(u32),
    /// Out of the system, to this value.
    Known(S),
}

impl<S: Scalar> System<S> {
    /// Adds a node with the rows of `state`. Each visit to it costs `cost`.
    pub fn push(&mut self, matrix: &Matrix<S>, state: usize, cost: S, target: impl Fn(usize) -> Target<S>) {
        let node = self.count() as u32;
        for row in matrix.rows(state) {
            let (mut gain, mut leak, mut total) = (cost.clone(), S::ZERO, S::ZERO);
            for (to, weight) in matrix.entries(row) {
                match target(to) {
                    Target::Node(other) if other == node => continue,
                    Target::Node(other) => self.entries.items.push((other, weight.clone())),
                    Target::Known(value) => {
                        (gain, leak) = (gain.plus(&weight.times(&value)), leak.plus(weight))
                    }
                }
                total = total.plus(weight);
            }
            if total != S::ZERO {
                self.entries.close();
                self.nodes.items.push(Row { gain, leak, total });
            }
        }
        self.nodes.close();
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.entries.clear();
    }

    pub fn count(&self) -> usize {
        self.nodes.count()
    }

    pub fn size(&self) -> u64 {
        (self.nodes.items.len() + self.entries.items.len()) as u64
    }

    pub fn rows(&self, node: usize) -> Range<usize> {
        self.nodes.range(node)
    }

    pub fn has_choices(&self) -> bool {
        self.nodes.items.len() > self.count()
    }

    /// `(start + Σ weight * value) / total`.
    #[inline]
    pub fn mean(&self, row: usize, start: &S, values: &[S]) -> S {
        let terms = self.entries[row].iter().map(|(node, weight)| weight.times(&values[*node as usize]));
        terms.fold(start.clone(), |sum, term| sum.plus(&term)).over(&self.nodes.items[row].total)
    }

    #[inline]
    pub fn value(&self, row: usize, values: &[S]) -> S {
        self.mean(row, &self.nodes.items[row].gain, values)
    }
}
