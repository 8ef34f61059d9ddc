//! Games of so many steps, by backward induction.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::board::{Board, Gains, Signed, best_value, for_nodes, greatest_bulk};
use crate::markov::bounded::mean_chance;
use crate::markov::effort::Effort;
use crate::markov::scalar::TINY;

/// The row that a node must take with so many steps left, if any.
pub type Forced<'a> = &'a dyn Fn(usize, u64) -> Option<usize>;

/// The values with `steps` left. Those of the decisions are for the same step as those of the states.
pub struct Induction<'a, S> {
    pub(super) board: &'a Board<'a, S>,
    /// Without them the values are from 0 to 1.
    pub(super) gains: Option<&'a Gains<S>>,
    /// The other states are never left.
    open: Option<&'a FixedBitSet>,
    pub values: Vec<S>,
    /// For the states, the values with one step less.
    pub(super) before: Vec<S>,
    pub steps: u64,
    /// Where gains and losses may cancel, the greatest amount.
    pub(super) cancelling: Option<f64>,
    /// The greatest value so far, if they may.
    pub(super) greatest: f64,
    /// The steps that were foreseen and not made, and the absolute error that this adds.
    pub(super) leap: (u64, f64),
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
        let error = self.error_bound(self.steps - self.leap.0);
        self.values.iter().map(|&value| error(value) + self.leap.1).collect()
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
        Induction {
            board,
            gains: None,
            open,
            values,
            before,
            steps: 0,
            cancelling: None,
            greatest: 0.0,
            leap: (0, 0.0),
        }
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
        match self.gains {
            Some(gains) => self.board.mean(row, gains.amounts[row].clone(), &self.before).kept_from_zero(),
            None => mean_chance(self.board.matrix, row, &self.before),
        }
    }

    fn is_open(&self, node: usize) -> bool {
        self.open.is_none_or(|open| open.contains(node))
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
        std::mem::swap(&mut self.values, &mut self.before);
        let (states, nodes) = (self.board.states(), self.board.nodes());
        self.renew(states..nodes, forced, effort)?;
        self.before[states..].clone_from_slice(&self.values[states..]);
        self.renew(0..states, forced, effort)?;
        if self.cancelling.is_some() {
            self.greatest = self.greatest.max(greatest_bulk(&self.values));
        }
        effort.spend(self.board.matrix.size() as u64)
    }

    fn renew(&mut self, nodes: Range<usize>, forced: Option<Forced>, effort: &mut Effort) -> Answer<()> {
        if S::IS_EXACT || forced.is_some() {
            for node in nodes {
                let row = forced.and_then(|forced| forced(node, self.steps));
                let best =
                    self.best(node, row.map_or_else(|| self.board.matrix.rows(node), |row| row..row + 1));
                if S::IS_EXACT {
                    effort.spend(8 * best.cost())?;
                }
                self.values[node] = best;
            }
            return Ok(());
        }
        let mut values = std::mem::take(&mut self.values);
        for_nodes(
            nodes,
            |node| self.best(node, self.board.matrix.rows(node)),
            |node, best| values[node] = best,
        );
        self.values = values;
        Ok(())
    }

    #[inline(always)]
    fn best(&self, node: usize, rows: Range<usize>) -> S {
        let (board, before, maximise) = (self.board, &self.before[..], self.board.maximises(node));
        match self.gains {
            Some(gains) => {
                best_value(rows, maximise, |row| board.mean(row, gains.amounts[row].clone(), before))
                    .kept_from_zero()
            }
            None if self.is_open(node) => {
                best_value(rows, maximise, |row| mean_chance(board.matrix, row, before))
            }
            None => before[node].clone(),
        }
    }
}
