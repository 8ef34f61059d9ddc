//! What is asked of a matrix, and which method answers it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Measure, NoAnswer, Num};

use super::bounded::{self, Stepped};
use super::effort::Effort;
use super::matrix::Matrix;
use super::methods::{Aim, Methods};
use super::scalar::{Scalar, TINIEST, TINY};
use super::share::share;
use super::squaring::Squaring;
use super::transient;
use super::unbounded::{self, Quotient, TOLERANCE};
use super::values::{Numbers, Solution, Values};

/// Up to so many steps are simply made.
const FEW_STEPS: u64 = 100_000;
/// The rounding of more jumps than this takes uniformisation past the promised error.
const MANY_JUMPS: f64 = 1e7;
/// Within this range, no product of a time and a rate leaves the range of floats.
const TIMES: std::ops::RangeInclusive<f64> = 1e-200..=1e200;

/// A measure, with its operands worked out.
#[derive(Clone)]
pub struct Question {
    pub measure: Measure,
    pub maximise: bool,
    pub hold: Arc<FixedBitSet>,
    /// The states of the operand, unless that is a number.
    pub goal: Arc<FixedBitSet>,
    /// For an operand that is a number, each of its values with the states that have it.
    pub levels: Vec<(Num, Vec<u32>)>,
    pub horizon: Option<Num>,
    /// Whether to work out the distance from the greatest value, which keeps its digits however small it is.
    pub as_complement: bool,
}

impl Question {
    /// Whether it asks about a point in continuous time, which no fraction answers.
    pub fn is_timed<S>(&self, matrix: &Matrix<S>) -> bool {
        self.horizon.is_some() && !matrix.rates.is_empty()
    }

    /// `thorough` takes the slower method where there are two.
    pub fn in_floats(&self, matrix: &Matrix<f64>, thorough: bool, effort: &mut Effort) -> Answer<Values> {
        let numbers = match (&self.horizon, self.steps()) {
            (Some(time), _) if self.is_timed(matrix) => {
                if !time.is_zero() && !TIMES.contains(&time.to_f64()) {
                    let (least, greatest) = TIMES.into_inner();
                    return Err(NoAnswer::Limit(format!(
                        "a time bound lies outside {least:e}..{greatest:e}"
                    )));
                }
                let (start, open) = (self.start(matrix), self.open(matrix));
                let (solution, least) =
                    transient::after_time(matrix, start, &open, (time.to_f64(), thorough), effort)?;
                Numbers::Floats(solution, least)
            }
            (_, Some(steps)) if steps > FEW_STEPS => {
                Numbers::Floats(self.after_many(matrix, steps, effort)?, TINY)
            }
            _ => Numbers::Floats(self.solve(matrix, effort)?, TINY),
        };
        Ok(self.values(numbers))
    }

    pub fn in_fractions(&self, matrix: &Matrix<Num>, effort: &mut Effort) -> Answer<Values> {
        Ok(self.values(Numbers::Fractions(self.solve(matrix, effort)?)))
    }

    /// Whether [`Question::by_squaring`] is the method to try when the first is not precise enough.
    pub fn suits_squaring(&self, matrix: &Matrix<f64>) -> bool {
        self.squaring(matrix).is_some_and(|squaring| {
            let stepping = squaring.moves * matrix.size() as f64;
            match self.is_timed(matrix) {
                true => squaring.moves > MANY_JUMPS || stepping > squaring.work(),
                false => squaring.moves > FEW_STEPS as f64,
            }
        })
    }

    /// `floats` must be the same matrix.
    pub fn by_squaring(
        &self,
        floats: &Matrix<f64>,
        matrix: &Matrix<Num>,
        effort: &mut Effort,
    ) -> Answer<Values> {
        let unfit = || NoAnswer::Internal("a chain was to be squared that cannot be".to_owned());
        let solution = self.squaring(floats).ok_or_else(unfit)?.solve(matrix, &self.start(matrix), effort)?;
        Ok(self.values(Numbers::Floats(solution, TINIEST)))
    }

    fn squaring(&self, matrix: &Matrix<f64>) -> Option<Squaring> {
        Squaring::new(matrix, &self.open(matrix), self.horizon.clone()?)
    }

    pub(super) fn values(&self, numbers: Numbers) -> Values {
        Values { numbers, ends: (self.measure != Measure::TimeUntil).then(|| self.ends()) }
    }

    /// What a worth of 0 and of 1 stand for.
    pub(super) fn ends(&self) -> (Num, Num) {
        let levels = || self.levels.iter().map(|(level, _)| level.clone());
        let (least, greatest) = (levels().min().unwrap_or(Num::ZERO), levels().max().unwrap_or(Num::ONE));
        if self.as_complement { (greatest, least) } else { (least, greatest) }
    }

    pub(super) fn maximises_worth(&self) -> bool {
        self.maximise != self.as_complement
    }

    pub(super) fn steps(&self) -> Option<u64> {
        let steps = self.horizon.as_ref().and_then(Num::to_i64).map(i64::unsigned_abs);
        steps.or((self.measure == Measure::Next).then_some(1))
    }

    /// What a run is worth if it ends in `state`, where it goes no further.
    pub(super) fn outcome(&self, state: usize) -> Option<bool> {
        let holds = match self.measure {
            Measure::Until if self.goal.contains(state) => true,
            Measure::Until if !self.hold.contains(state) => false,
            Measure::Always if !self.goal.contains(state) => false,
            _ => return None,
        };
        Some(holds != self.as_complement)
    }

    pub(super) fn open<S: Scalar>(&self, matrix: &Matrix<S>) -> FixedBitSet {
        (0..matrix.states()).filter(|&state| self.outcome(state).is_none()).collect()
    }

    /// What each state is worth at the horizon.
    pub(super) fn start<S: Methods>(&self, matrix: &Matrix<S>) -> Vec<S> {
        let mut values: Vec<S> = (0..matrix.states())
            .map(|state| S::of_bool(self.goal.contains(state) != self.as_complement))
            .collect();
        let (zero, one) = self.ends();
        for (level, states) in &self.levels {
            let scaled = S::of_num(&(level - &zero).over(&(&one - &zero)));
            let scaled = if [&zero, &one].contains(&level) { scaled } else { scaled.strictly_between() };
            states.iter().for_each(|&state| values[state as usize] = scaled.clone());
        }
        values
    }

    fn stepped<S: Methods>(&self, matrix: &Matrix<S>, most: u64, effort: &mut Effort) -> Answer<Stepped<S>> {
        Stepped::new(matrix, self.start(matrix), &self.open(matrix), (most, self.maximises_worth()), effort)
    }

    /// Makes steps only as long as their rounding allows, and squaring would not be quicker.
    fn after_many(&self, matrix: &Matrix<f64>, steps: u64, effort: &mut Effort) -> Answer<Solution<f64>> {
        let (precise, is_monotone) = (bounded::most_steps(matrix), self.measure != Measure::Expected);
        let most = match self.squaring(matrix) {
            Some(squaring) => ((squaring.work() / matrix.size() as f64) as u64).max(FEW_STEPS).min(precise),
            None if is_monotone => precise,
            None => steps,
        };
        let stepped = self.stepped(matrix, most.min(steps), effort)?;
        let is_done = stepped.steps == steps || stepped.is_settled;
        let has_limit = is_monotone && (stepped.is_settled || stepped.steps >= matrix.states() as u64);
        Ok(match (is_done, has_limit) {
            (true, _) if steps <= precise => stepped.after(steps),
            (_, true) => stepped.up_to(&self.without_horizon(matrix, effort)?),
            (true, false) => stepped.after(steps),
            (false, false) => Solution::uniform(f64::INFINITY, vec![0.5; matrix.states()]),
        })
    }

    pub(super) fn solve<S: Methods>(&self, matrix: &Matrix<S>, effort: &mut Effort) -> Answer<Solution<S>> {
        match self.steps() {
            Some(steps) => Ok(self.stepped(matrix, steps, effort)?.after(steps)),
            None if self.measure == Measure::TimeUntil => {
                unbounded::time_until(matrix, &self.goal, self.maximise, effort)
            }
            None => self.without_horizon(matrix, effort),
        }
    }

    fn without_horizon<S: Methods>(&self, matrix: &Matrix<S>, effort: &mut Effort) -> Answer<Solution<S>> {
        let aim = Aim { maximise: self.maximises_worth(), are_probabilities: true, tolerance: TOLERANCE };
        let is_goal = |state| self.goal.contains(state) != self.as_complement;
        let staying = |ends: &_, members: &[u32], effort: &mut Effort| match self.measure {
            Measure::Steady => share((matrix, ends), members, is_goal, aim, effort),
            other => Ok((S::of_bool((other == Measure::Always) != self.as_complement), 0.0)),
        };
        Quotient::new(matrix, |state| self.outcome(state), staying, aim.maximise, effort)?.solve(effort)
    }
}
