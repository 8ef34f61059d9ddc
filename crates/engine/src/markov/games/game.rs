//! A measure on an arena, and which method answers it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Measure, NoAnswer, Num, Quantity};

use super::arena::Arena;
use super::average::Average;
use super::board::{Board, Gains, Signed, Worth, greatest_bulk};
use super::horizon::{Forced, Induction};
use super::rates::Averaging;
use super::reach::Reach;
use super::stopping::Stopping;
use crate::markov::accrual::accrued;
use crate::markov::effort::Effort;
use crate::markov::question::Question;
use crate::markov::scalar::TINY;
use crate::markov::values::{Amounts, Numbers, Solution, Values};

/// A game with fewer entries is cheap to solve again.
const SMALL: usize = 1 << 18;

/// Where gains and losses cancel, the error that will do, relative to the greatest value or amount.
const NEGLIGIBLE: f64 = 1e-9;

pub struct Game<S = f64> {
    pub arena: Arc<Arena<S>>,
    /// What the players do.
    pub maximise: bool,
    pub task: Task<S>,
}

pub enum Task<S> {
    /// Any but a long-run share, which is an average. Its sets cover the decisions too.
    Plain(Question),
    Earned(Arc<Gains<S>>, Span),
}

/// Over what the gains are added up.
#[derive(Clone, PartialEq)]
pub enum Span {
    Steps(u64),
    /// In a `ctmc`, with no choices.
    Time(Num),
    /// Until one of these states.
    Until(Arc<FixedBitSet>),
    Discounted(Num),
    Average,
}

pub struct Outcome {
    pub values: Values,
    /// The states that have no value, because some way of playing may miss the goal.
    pub missed: FixedBitSet,
    /// A best row for each node, if the method gives one.
    pub picks: Option<Vec<u32>>,
}

impl From<Values> for Outcome {
    fn from(values: Values) -> Outcome {
        Outcome { values, missed: FixedBitSet::new(), picks: None }
    }
}

impl<S: Averaging> Game<S> {
    /// A long-run share of `goal`, as gains to be averaged.
    pub fn share(arena: &Arena<S>, goal: &FixedBitSet) -> Task<S> {
        let matrix = &arena.matrix;
        let amount =
            |node| if node < arena.states && goal.contains(node) { matrix.sojourn(node) } else { S::ZERO };
        let amounts =
            (0..matrix.states()).flat_map(|node| matrix.rows(node).map(move |_| amount(node))).collect();
        Task::Earned(Arc::new(Gains { amounts, error: 2.0 * matrix.error, doubt: 0.0 }), Span::Average)
    }

    /// `question`, which is about the states, on an arena.
    pub fn plain(arena: &Arena<S>, mut question: Question) -> Task<S> {
        if question.measure == Measure::Steady {
            return Game::share(arena, &question.goal);
        }
        let decisions = arena.states..arena.matrix.states();
        for (set, holds) in
            [(&mut question.hold, true), (&mut question.goal, question.measure == Measure::Always)]
        {
            let set = Arc::make_mut(set);
            set.grow(decisions.end);
            set.set_range(decisions.clone(), holds);
        }
        Task::Plain(question)
    }

    /// The number of steps, if it is bounded.
    pub fn horizon(&self) -> Option<u64> {
        match &self.task {
            Task::Plain(question) => question.steps().filter(|_| !self.is_timed()),
            Task::Earned(_, Span::Steps(steps)) => Some(*steps),
            Task::Earned(..) => None,
        }
    }

    /// Whether it asks about a point in continuous time, which no fraction answers.
    pub fn is_timed(&self) -> bool {
        match &self.task {
            Task::Plain(question) => question.is_timed(&self.arena.matrix),
            Task::Earned(_, span) => matches!(span, Span::Time(_)),
        }
    }

    /// Whether nothing that happens from `node` on counts.
    pub fn is_settled(&self, node: usize) -> bool {
        match &self.task {
            Task::Plain(question) if question.measure == Measure::TimeUntil => question.goal.contains(node),
            Task::Plain(question) => question.outcome(node).is_some(),
            Task::Earned(_, Span::Until(goal)) => goal.contains(node),
            Task::Earned(..) => false,
        }
    }

    /// The question as one about a plain chain or decision process, if it is one.
    pub fn as_question(&self) -> Option<Question> {
        let Task::Plain(question) = &self.task else { return None };
        let maximise = Board::of(&self.arena, self.maximise).sole_aim()?;
        (self.arena.parents.is_empty() || question.steps().is_none())
            .then(|| Question { maximise, ..question.clone() })
    }

    pub(super) fn board(&self) -> Board<'_, S> {
        let maximise =
            if let Task::Plain(question) = &self.task { question.maximises_worth() } else { self.maximise };
        Board::of(&self.arena, maximise)
    }

    pub(super) fn unsettled(&self) -> FixedBitSet {
        let mut open = FixedBitSet::with_capacity(self.arena.matrix.states());
        open.extend((0..self.arena.matrix.states()).filter(|&node| !self.is_settled(node)));
        open
    }

    pub(super) fn induction<'a>(
        &'a self,
        board: &'a Board<'a, S>,
        open: &'a FixedBitSet,
    ) -> Induction<'a, S> {
        match &self.task {
            Task::Plain(question) => Induction::of_chances(board, question.start(board.matrix), Some(open)),
            Task::Earned(gains, _) => Induction::of_gains(board, gains),
        }
    }

    /// A sum or an average without a horizon, and the nodes that have none.
    pub(super) fn earned(
        &self,
        (gains, span): (&Gains<S>, &Span),
        (guess, thorough): (Option<Vec<u32>>, bool),
        effort: &mut Effort,
    ) -> Answer<(Worth<S>, FixedBitSet)> {
        let (board, mut open, mut missed) = (self.board(), self.unsettled(), FixedBitSet::new());
        let picks = guess.unwrap_or_else(|| board.first_rows());
        let mut discount = None;
        match span {
            Span::Discounted(factor) => discount = Some(factor),
            Span::Until(goal) => {
                let bound_to_arrive = board.matrix.attract(goal.ones(), |_| true, true);
                missed = board.matrix.attract(bound_to_arrive.zeroes(), |node| open.contains(node), false);
                open.difference_with(&missed);
            }
            _ => {
                let worth = Average::new(&board, gains, effort)?.solve(
                    picks,
                    thorough,
                    |_, _, _, _, _| Ok(()),
                    effort,
                )?;
                return Ok((worth, missed));
            }
        }
        let (stopping, mut worth) = (Stopping::new(&board, gains, discount, thorough), Worth::zero(picks));
        if thorough {
            stopping.settle_zeros(&mut open, &mut worth.picks);
        }
        stopping.solve(&mut worth, &open, effort)?;
        Ok((worth, missed))
    }

    /// With only the `kept` rows.
    pub(super) fn restricted(&self, kept: &FixedBitSet) -> Game<S> {
        let task = match &self.task {
            Task::Plain(question) => Task::Plain(question.clone()),
            Task::Earned(gains, span) => Task::Earned(Arc::new(gains.of_rows(kept.ones())), span.clone()),
        };
        Game { arena: Arc::new(self.arena.restricted(kept)), maximise: self.maximise, task }
    }
}

pub(super) fn amounts(values: Vec<f64>, errors: Vec<f64>, gains: &Gains<f64>, is_final: bool) -> Values {
    let scale = greatest_bulk(&values).max(greatest_bulk(&gains.amounts));
    let negligible = if is_final { NEGLIGIBLE * scale } else { 0.0 };
    Values { numbers: Numbers::Amounts(Amounts { values, errors, negligible }), ends: None }
}

impl Game<f64> {
    /// Whether [`Game::in_floats`] can do better when it is thorough.
    pub fn has_thorough_method(&self) -> bool {
        self.horizon().is_none()
    }

    pub fn in_floats(&self, thorough: bool, effort: &mut Effort) -> Answer<Outcome> {
        if let Some(question) = self.as_question() {
            return Ok(question.in_floats(&self.arena.matrix, thorough, effort)?.into());
        }
        if let Some(steps) = self.horizon() {
            return Ok(self.after_steps(steps, None, effort)?.into());
        }
        match &self.task {
            _ if self.is_timed() && self.arena.matrix.has_choices() => Err(no_time_bound()),
            Task::Plain(question) => {
                let board = self.board();
                let mut reach = Reach::new(&board, question, effort)?;
                let quick = if thorough { None } else { reach.by_residuals(false, effort)? };
                let solution = quick.map_or_else(|| reach.solve(effort), Ok)?;
                let values = question.values(Numbers::Floats(solution, TINY));
                Ok(Outcome { picks: Some(reach.picks), ..values.into() })
            }
            Task::Earned(gains, Span::Time(time)) => {
                let (matrix, time) = (&self.arena.matrix, time.to_f64());
                let earning: Vec<f64> =
                    gains.amounts.iter().zip(&matrix.rates).map(|(amount, rate)| amount * rate).collect();
                let (values, mut errors) = accrued(matrix, &earning, (time, thorough), effort)?;
                let greatest =
                    gains.error * greatest_bulk(&earning) + gains.doubt * greatest_bulk(&matrix.rates);
                let cancels = gains.sole_sign().is_none();
                for (error, value) in errors.iter_mut().zip(&values) {
                    *error += if cancels { greatest * time } else { gains.error * value.abs() };
                }
                Ok(amounts(values, errors, gains, thorough).into())
            }
            Task::Earned(gains, span) => {
                let (Worth { values, errors, picks }, missed) =
                    self.earned((gains, span), (None, thorough), effort)?;
                Ok(Outcome { values: amounts(values, errors, gains, thorough), missed, picks: Some(picks) })
            }
        }
    }

    fn after_steps(&self, steps: u64, forced: Option<Forced>, effort: &mut Effort) -> Answer<Values> {
        let (board, open) = (self.board(), self.unsettled());
        let mut induction = self.induction(&board, &open);
        match (&self.task, forced) {
            (Task::Earned(..), None) => induction.hasten(steps, effort)?,
            _ => induction.finish(steps, forced, effort)?,
        }
        Ok(self.values_after(induction, steps))
    }

    pub(super) fn values_after(&self, induction: Induction<f64>, steps: u64) -> Values {
        match &self.task {
            Task::Plain(question) => question.values(Numbers::Floats(
                Solution::uniform(induction.relative_error(steps), induction.values),
                TINY,
            )),
            Task::Earned(gains, _) => {
                let errors = induction.errors();
                amounts(induction.values, errors, gains, true)
            }
        }
    }

    /// Whether more digits, or a second try that may shorten a strategy's rules, cost little.
    pub fn is_small(&self) -> bool {
        self.arena.matrix.size() < SMALL
    }

    /// The mean amount of a row, without what the decisions that it leads to earn.
    pub fn gain(&self, row: usize) -> f64 {
        if let Task::Earned(gains, _) = &self.task { gains.amounts[row].to_float() } else { 0.0 }
    }

    /// The value in `state` if each node takes the row that is `forced` on it with so many steps left, and its
    /// side picks where none is.
    pub fn value_under(&self, forced: Forced, state: usize, effort: &mut Effort) -> Answer<Quantity> {
        let matrix = &self.arena.matrix;
        let outcome = match self.horizon() {
            Some(steps) => self.after_steps(steps, Some(forced), effort)?.into(),
            None => {
                let rows = |node| forced(node, 0).map_or_else(|| matrix.rows(node), |row| row..row + 1);
                // The thorough method is slow on a large game, and for a chance or a time on most.
                let thorough = matches!(self.task, Task::Earned(..)) && self.is_small();
                let kept = (0..matrix.states()).flat_map(rows).collect();
                self.restricted(&kept).in_floats(thorough, effort)?
            }
        };
        if outcome.missed.contains(state) {
            return Err(NoAnswer::Unsupported("this way of playing may miss the goal".to_owned()));
        }
        let value = outcome.values.at(state).joined();
        value.ok_or_else(|| NoAnswer::Limit("a value lies outside the range of floats".to_owned()))
    }
}

impl Game<Num> {
    /// `guess` is what floats picked. It must not be timed.
    pub fn in_fractions(&self, guess: Option<Vec<u32>>, effort: &mut Effort) -> Answer<Outcome> {
        if let Some(question) = self.as_question() {
            return Ok(question.in_fractions(&self.arena.matrix, effort)?.into());
        }
        let (board, open) = (self.board(), self.unsettled());
        let exact = |values| Numbers::Fractions(Solution::uniform(0.0, values));
        let (numbers, missed) = match (&self.task, self.horizon()) {
            (_, Some(steps)) => {
                let mut induction = self.induction(&board, &open);
                induction.finish(steps, None, effort)?;
                (exact(induction.values), FixedBitSet::new())
            }
            (Task::Plain(question), None) => {
                let mut reach = Reach::new(&board, question, effort)?;
                guess.inspect(|guess| reach.adopt(guess));
                (Numbers::Fractions(reach.improve(effort)?), FixedBitSet::new())
            }
            (Task::Earned(gains, span), None) => {
                let (worth, missed) = self.earned((gains, span), (guess, true), effort)?;
                (exact(worth.values), missed)
            }
        };
        let values = match &self.task {
            Task::Plain(question) => question.values(numbers),
            Task::Earned(..) => Values { numbers, ends: None },
        };
        Ok(Outcome { values, missed, picks: None })
    }
}

pub fn no_time_bound() -> NoAnswer {
    NoAnswer::Unsupported(
        "players in a `ctmc` have no time bound, since their best choice would depend on the clock"
            .to_owned(),
    )
}
