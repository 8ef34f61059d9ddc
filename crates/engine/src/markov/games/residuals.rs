//! Chances and times as sums, whose error is proven from their residuals. That is far quicker than closing in from
//! both sides, but a tiny chance loses its digits, and it fails where a side can go round at no cost.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Measure, NoAnswer};

use super::board::{Board, Gains, Worth};
use super::reach::Reach;
use super::stopping::Stopping;
use crate::markov::effort::Effort;
use crate::markov::matrix::Matrix;
use crate::markov::question::Question;
use crate::markov::scalar::{Scalar, TINY};
use crate::markov::values::{Numbers, Solution, Values};

/// It gives up after the work of so many passes over the matrix.
const MAX_PASSES: u64 = 16_384;
/// With fewer states than this and one side, the other way takes no time.
const LARGE: usize = 200;

/// `None` if `work` takes too long.
fn limited<T>(
    matrix: &Matrix<f64>,
    effort: &Effort,
    work: impl FnOnce(&mut Effort) -> Answer<Option<T>>,
) -> Answer<Option<T>> {
    match work(&mut Effort::new(effort.budget, MAX_PASSES * matrix.work())) {
        Err(NoAnswer::Limit(_)) => effort.budget.check().map(|()| None),
        found => found,
    }
}

impl Question {
    pub fn suits_residuals(&self, matrix: &Matrix<f64>) -> bool {
        let is_reach = matches!(self.measure, Measure::Until | Measure::Always | Measure::TimeUntil);
        is_reach && self.horizon.is_none() && matrix.has_choices() && matrix.states() >= LARGE
    }

    pub fn by_residuals(&self, matrix: &Matrix<f64>, effort: &Effort) -> Answer<Option<Values>> {
        let board = Board::new(matrix, &[], |_| self.maximises_worth());
        let found =
            limited(matrix, effort, |effort| Reach::new(&board, self, effort)?.as_sum(false, effort))?;
        Ok(found.map(|solution| self.values(Numbers::Floats(solution, TINY))))
    }
}

impl Reach<'_, f64> {
    /// Leaves the best picks, unless it gives `None`.
    pub fn by_residuals(&mut self, thorough: bool, effort: &Effort) -> Answer<Option<Solution<f64>>> {
        limited(self.board.matrix, effort, |effort| self.as_sum(thorough, effort))
    }

    fn as_sum(&mut self, thorough: bool, effort: &mut Effort) -> Answer<Option<Solution<f64>>> {
        let (source, nodes, is_time) = (self.board.matrix, 0..self.board.nodes(), self.is_time());
        let known = || nodes.clone().filter(|&node| !self.open.contains(node));
        if !is_time && !source.attract(known(), |_| true, true).is_full() {
            return Ok(None);
        }
        let (mut kept, mut times) = (FixedBitSet::with_capacity(source.row_count()), Vec::new());
        for node in self.open.ones() {
            let leads_on =
                |&row: &usize| self.is_usable(row) && source.entries(row).any(|(to, _)| to != node);
            for row in source.rows(node).filter(leads_on) {
                kept.insert(row);
                times.push(if is_time { source.sojourn(node) } else { 0.0 });
            }
        }
        let matrix = source.restricted(|_, row| kept.contains(row));
        let board = Board { matrix: &matrix, maximising: self.board.maximising.clone(), ..*self.board };
        let (mut worth, gains) = (
            Worth::zero(board.first_rows()),
            Gains { amounts: times, error: 2.0 * source.error, doubt: 0.0 },
        );
        for node in known().filter(|_| !is_time) {
            worth.values[node] = f64::of_bool(self.sure.contains(node) == self.seeker_maximises);
        }
        Stopping::new(&board, &gains, None, thorough).solve(&mut worth, &self.open, effort)?;
        let Worth { mut values, mut errors, picks } = worth;
        if !values.iter().chain(&errors).all(|number| number.is_finite()) {
            return Ok(None);
        }
        for node in self.open.ones() {
            let mut rows = source.rows(node).filter(|&row| kept.contains(row));
            self.picks[node] = rows.nth(picks[node] as usize - matrix.rows(node).start).unwrap_or(0) as u32;
            // A decision that ends the game takes no time.
            if !is_time || errors[node] > 0.0 {
                values[node] = if is_time { values[node].max(TINY) } else { values[node].strictly_between() };
                errors[node] /= values[node];
            }
        }
        let infinite = nodes.filter(|&node| is_time && !self.sure.contains(node)).collect();
        Ok(Some(Solution { values, errors, infinite }))
    }
}
