//! Games of so many steps, by backward induction.

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::board::{Board, Gains, Signed, best_row, greatest_bulk};
use crate::markov::bounded::mean_chance;
use crate::markov::effort::Effort;
use crate::markov::scalar::TINY;

/// The row that a node must take with so many steps left, if any.
pub type Forced<'a> = &'a dyn Fn(usize, u64) -> Option<usize>;

/// The values with `steps` left. Those of the decisions are for the same step as those of the states.
pub struct Induction<'a, S> {
    board: &'a Board<'a, S>,
    /// Without them the values are from 0 to 1.
    gains: Option<&'a Gains<S>>,
    /// The other states are never left.
    open: Option<&'a FixedBitSet>,
    pub values: Vec<S>,
    /// For the states, the values with one step less.
    before: Vec<S>,
    pub steps: u64,
    /// Where gains and losses may cancel, the greatest amount.
    cancelling: Option<f64>,
    /// The greatest value so far, if they may.
    greatest: f64,
}

impl<'a> Induction<'a, f64> {
    /// How much worse than the best each row was in the last step, or 0 if the error leaves that open. Once the
    /// values are settled, it holds for any step up to `steps`.
    pub fn regrets(&self, steps: u64) -> Vec<f64> {
        let (matrix, error) = (self.board.matrix, self.error_bound(steps));
        let mut regrets = vec![0.0; matrix.row_count()];
        for node in (0..self.board.nodes()).filter(|&node| matrix.rows(node).len() > 1 && self.is_open(node))
        {
            for row in matrix.rows(node) {
                let (value, best) = (self.worth(row), self.values[node]);
                if (value - best).abs() > error(value) + error(best) {
                    regrets[row] = (value - best).abs();
                }
            }
        }
        regrets
    }

    pub fn errors(&self) -> Vec<f64> {
        self.values.iter().copied().map(self.error_bound(self.steps)).collect()
    }

    /// The absolute error of a value after `steps`.
    fn error_bound(&self, steps: u64) -> impl Fn(f64) -> f64 + use<> {
        let relative = self.relative_error(steps);
        let cancelled = self.gains.zip(self.cancelling).map(|(gains, amount)| {
            relative * (self.greatest + amount) + 2.0 * steps as f64 * gains.doubt + TINY
        });
        move |value| {
            cancelled.unwrap_or(if value == 0.0 { 0.0 } else { relative * value.abs() + 1e10 * TINY })
        }
    }
}

impl<'a, S: Signed> Induction<'a, S> {
    pub fn of_gains(board: &'a Board<'a, S>, gains: &'a Gains<S>) -> Self {
        let cancelling = gains.sole_sign().is_none().then(|| greatest_bulk(&gains.amounts));
        Induction {
            gains: Some(gains),
            cancelling,
            ..Self::of_chances(board, vec![S::ZERO; board.nodes()], None)
        }
    }

    pub fn of_chances(board: &'a Board<'a, S>, values: Vec<S>, open: Option<&'a FixedBitSet>) -> Self {
        let before = values.clone();
        Induction { board, gains: None, open, values, before, steps: 0, cancelling: None, greatest: 0.0 }
    }

    pub fn relative_error(&self, steps: u64) -> f64 {
        ((steps as f64 + 1.0) * (self.board.slack + self.gains.map_or(0.0, |gains| 2.0 * gains.error)))
            .exp_m1()
    }

    /// Whether more steps would change nothing, as far as rounding lets them.
    pub fn is_settled(&self) -> bool {
        self.values == self.before
    }

    /// What a row was worth in the last step.
    pub fn worth(&self, row: usize) -> S {
        self.value(row, &self.before)
    }

    fn is_open(&self, node: usize) -> bool {
        self.open.is_none_or(|open| open.contains(node))
    }

    #[inline]
    fn value(&self, row: usize, values: &[S]) -> S {
        match self.gains {
            Some(gains) => self.board.mean(row, gains.amounts[row].clone(), values).kept_from_zero(),
            None => mean_chance(self.board.matrix, row, values),
        }
    }

    /// Makes steps until there are `steps`.
    pub fn finish(&mut self, steps: u64, forced: Option<Forced>, effort: &mut Effort) -> Answer<()> {
        while self.steps < steps {
            self.step(forced, effort)?;
            if forced.is_none() && self.is_settled() {
                self.steps = steps;
            }
        }
        Ok(())
    }

    pub fn step(&mut self, forced: Option<Forced>, effort: &mut Effort) -> Answer<()> {
        self.steps += 1;
        let (board, states) = (self.board, self.board.states());
        let (mut before, mut values) = (std::mem::take(&mut self.values), std::mem::take(&mut self.before));
        let mut best = |node: usize, before: &[S]| {
            let row = forced.and_then(|forced| forced(node, self.steps));
            let rows = row.map_or_else(|| board.matrix.rows(node), |row| row..row + 1);
            let best = best_row(rows, board.maximises(node), |row| self.value(row, before)).1;
            if S::IS_EXACT {
                effort.spend(8 * best.cost())?;
            }
            Answer::Ok(best)
        };
        for node in states..board.nodes() {
            before[node] = best(node, &before)?;
        }
        values[states..].clone_from_slice(&before[states..]);
        for state in (0..states).filter(|&state| self.is_open(state)) {
            values[state] = best(state, &before)?;
        }
        if self.cancelling.is_some() {
            self.greatest = self.greatest.max(greatest_bulk(&values));
        }
        (self.values, self.before) = (values, before);
        effort.spend(board.matrix.size() as u64)
    }
}
