//! Chances and times without a horizon, where two sides choose.
//!
//! One side, the seeker, loses by going round for ever. Its strategy is improved until no row is better, and the
//! other side's is then any that is best against the values. With either strategy fixed a decision process is left,
//! whose value bounds the game's from one side.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Measure};

use super::board::{Board, Signed, best_row};
use crate::markov::effort::Effort;
use crate::markov::question::Question;
use crate::markov::scalar::{ROUNDING, Scalar, TINY};
use crate::markov::values::Solution;

/// The most sweeps for a first guess at the seeker's strategy, and the relative change that ends them.
const GUESSING_SWEEPS: usize = 4096;
const GUESSING_CHANGE: f64 = 1e-10;

pub struct Reach<'a, S> {
    /// It maximises what the question works out, which may be a complement.
    pub(super) board: &'a Board<'a, S>,
    question: &'a Question,
    pub(super) seeker_maximises: bool,
    target: FixedBitSet,
    /// Where the seeker can make the target almost sure.
    pub(super) sure: FixedBitSet,
    /// The nodes whose value the graph does not tell.
    pub(super) open: FixedBitSet,
    pub picks: Vec<u32>,
}

impl<'a, S: Signed> Reach<'a, S> {
    pub fn new(board: &'a Board<'a, S>, question: &'a Question, effort: &mut Effort) -> Answer<Self> {
        let (matrix, is_time) = (board.matrix, question.measure == Measure::TimeUntil);
        let seeker_maximises = !is_time && (question.measure == Measure::Always) == question.as_complement;
        let outcome = |node| {
            if is_time { question.goal.contains(node).then_some(false) } else { question.outcome(node) }
        };
        let target: FixedBitSet =
            (0..board.nodes()).filter(|&node| outcome(node) == Some(seeker_maximises)).collect();
        let seeks = |node| board.maximises(node) == seeker_maximises;
        let (mut picks, mut possible) = (board.first_rows(), None);
        let mut sure = FixedBitSet::with_capacity(board.nodes());
        sure.insert_range(..);
        loop {
            effort.spend(4 * matrix.size() as u64)?;
            let is_safe = |row| matrix.entries(row).all(|(to, _)| sure.contains(to));
            let usable = |node, row| sure.contains(node) && outcome(node).is_none() && is_safe(row);
            let hopeful = matrix.force(
                target.ones(),
                [],
                usable,
                |node| !seeks(node),
                |node, row| picks[node] = row as u32,
            );
            possible.get_or_insert_with(|| hopeful.clone());
            if hopeful == sure {
                break;
            }
            for node in sure.difference(&hopeful).filter(|&node| !seeks(node)) {
                let escapes =
                    |&row: &usize| !is_safe(row) || matrix.entries(row).all(|(to, _)| !hopeful.contains(to));
                picks[node] = matrix.rows(node).find(escapes).map_or(picks[node], |row| row as u32);
            }
            let spoil = |node, row| picks[node] = if seeks(node) { picks[node] } else { row as u32 };
            sure = matrix.force(hopeful.zeroes(), [], |node, _| outcome(node).is_none(), seeks, spoil);
            sure.toggle_range(..);
        }
        let mut open = if is_time { sure.clone() } else { possible.unwrap_or_default() };
        open.difference_with(if is_time { &target } else { &sure });
        Ok(Reach { board, question, seeker_maximises, target, sure, open, picks })
    }

    pub(super) fn is_time(&self) -> bool {
        self.question.measure == Measure::TimeUntil
    }

    fn seeks(&self, node: usize) -> bool {
        self.board.maximises(node) == self.seeker_maximises
    }

    /// Whether a row keeps a time finite.
    pub(super) fn is_usable(&self, row: usize) -> bool {
        !self.is_time() || self.board.matrix.entries(row).all(|(to, _)| self.sure.contains(to))
    }

    fn best(&self, node: usize, maximise: bool, values: &[S]) -> (usize, S) {
        let value = |row| self.board.mean(row, S::ZERO, values);
        let pick = self.picks[node] as usize;
        let others = self.board.matrix.rows(node).filter(|&row| row != pick && self.is_usable(row));
        others.fold((pick, value(pick)), |best, row| match value(row) {
            value if value.beats(&best.1, maximise) => (row, value),
            _ => best,
        })
    }

    /// Takes over the seeker's picks, but for any with which it could go round for ever.
    pub fn adopt(&mut self, guess: &[u32]) {
        let (matrix, mut picks) = (self.board.matrix, self.picks.clone());
        let mut led = if self.is_time() { self.target.clone() } else { self.sure.clone() };
        for only_guessed in [true, false] {
            let usable = |node: usize, row: usize| {
                self.open.contains(node)
                    && self.is_usable(row)
                    && !(only_guessed && self.seeks(node) && guess[node] as usize != row)
            };
            led = matrix.force(
                led.ones(),
                [],
                usable,
                |node| !self.seeks(node),
                |node, row| picks[node] = row as u32,
            );
        }
        self.picks = picks;
    }

    /// The values with the picks of the seeker fixed, or else those of the other side.
    fn against(&self, seeker: bool, effort: &mut Effort) -> Answer<Solution<S>> {
        let is_free = |node| self.open.contains(node) && self.seeks(node) != seeker;
        let kept = |node, row| self.picks[node] as usize == row || (is_free(node) && self.is_usable(row));
        let maximise = (self.seeker_maximises != seeker) != self.question.as_complement;
        Question { maximise, ..self.question.clone() }.solve(&self.board.matrix.restricted(kept), effort)
    }

    /// What the seeker can guarantee. Leaves the best picks of both sides.
    pub fn improve(&mut self, effort: &mut Effort) -> Answer<Solution<S>> {
        let choosing: Vec<usize> =
            self.open.ones().filter(|&node| self.board.matrix.rows(node).len() > 1).collect();
        loop {
            let (solution, mut improved) = (self.against(true, effort)?, false);
            let (values, mut picks) = (&solution.values, self.picks.clone());
            let error = self.board.slack + solution.errors.iter().copied().fold(0.0, f64::max);
            for &node in &choosing {
                let maximise = self.board.maximises(node);
                let (row, best) = self.best(node, maximise, values);
                let now = self.board.mean(self.picks[node] as usize, S::ZERO, values);
                effort.spend(8 * best.cost())?;
                let margin = 1.01 * error * (best.bulk() + now.bulk()) + 1e10 * TINY;
                if !self.seeks(node) || best.clearly_beats(&now, maximise, margin) {
                    picks[node] = row as u32;
                    improved |= self.seeks(node);
                }
            }
            self.picks = picks;
            if !improved {
                return Ok(solution);
            }
        }
    }
}

impl Reach<'_, f64> {
    /// Value iteration, in which the seeker keeps a pick until another is better.
    fn guess(&mut self, effort: &mut Effort) -> Answer<()> {
        let (board, is_time) = (self.board, self.is_time());
        let mut nodes: Vec<u32> = self.open.ones().map(|node| node as u32).collect();
        board.sort_for_sweeps(&mut nodes);
        let [inside, outside] = if is_time { [0.0, f64::INFINITY] } else { [1.0, 0.0] };
        let start = |node| if self.sure.contains(node) { inside } else { outside };
        let mut values: Vec<f64> = (0..board.nodes()).map(start).collect();
        let mut picks = self.picks.clone();
        for _ in 0..GUESSING_SWEEPS {
            effort.spend(board.matrix.size() as u64)?;
            let mut is_moving = false;
            for node in nodes.iter().map(|&node| node as usize) {
                let cost = if is_time { board.matrix.sojourn(node) } else { 0.0 };
                let value = |row| board.mean(row, cost, &values);
                let (row, best) = best_row(board.matrix.rows(node), self.seeks(node) != is_time, value);
                let pick = picks[node] as usize;
                if row != pick && (best - value(pick)).abs() > board.slack * best {
                    picks[node] = row as u32;
                }
                is_moving |= best - values[node] > GUESSING_CHANGE * best;
                values[node] = best;
            }
            if !is_moving {
                break;
            }
        }
        self.adopt(&picks);
        Ok(())
    }

    pub fn solve(&mut self, effort: &mut Effort) -> Answer<Solution<f64>> {
        self.guess(effort)?;
        let mut solution = self.improve(effort)?;
        let other = self.against(false, effort)?;
        for node in self.open.ones() {
            let (one, two) = (solution.values[node], other.values[node]);
            let middle =
                if self.is_time() { one.midpoint(two) } else { one.midpoint(two).strictly_between() };
            let gap = if one == two { 0.0 } else { ((one - two).abs() / 2.0 - 1e6 * TINY).max(0.0) / middle };
            solution.values[node] = middle;
            solution.errors[node] =
                gap + 2.0 * solution.errors[node].max(other.errors[node]) + 4.0 * ROUNDING;
        }
        Ok(solution)
    }
}
