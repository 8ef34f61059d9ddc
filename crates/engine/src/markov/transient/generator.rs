//! The part of a continuous-time chain whose values change with time.

use crate::markov::matrix::Matrix;

/// The rates between the states whose value is still open, with no self-loop. The last two nodes stand for
/// all states that stay at 0, and at 1. Each component's nodes are together, after those that they lead to.
pub struct Generator {
    pub rates: Matrix<f64>,
    pub exits: Vec<f64>,
    /// Where each component ends.
    pub component_ends: Vec<usize>,
    /// The relative error of a rate, and of a sum over a row.
    pub error: f64,
}

impl Generator {
    pub fn fastest(&self) -> f64 {
        self.exits.iter().copied().fold(0.0, f64::max)
    }

    pub fn size(&self) -> u64 {
        (self.rates.size() + self.exits.len()) as u64
    }

    /// One entry of `Q values`, and how far it may be off.
    #[inline]
    pub fn change(&self, node: usize, values: &[f64]) -> (f64, f64) {
        let terms = self.rates.entries(node).map(|(target, rate)| rate * (values[target] - values[node]));
        let (sum, magnitude) =
            terms.fold((0.0, 0.0), |(sum, magnitude), term| (sum + term, magnitude + term.abs()));
        (sum, magnitude * self.error)
    }
}
