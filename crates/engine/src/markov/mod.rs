//! Probabilities and expectations on a listed state space, each with a proven bound on its error.
//! `docs/probabilities.md` describes the methods.

mod bounded;
mod effort;
mod elimination;
mod iteration;
mod matrix;
mod methods;
mod scalar;
mod steady;
mod system;
#[cfg(test)]
mod tests;
mod transient;
mod unbounded;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Budget, Measure, Num, Op, Quantity};

use effort::Effort;
pub use matrix::Matrix;
use methods::{Aim, Methods};
use scalar::TINY;
pub use scalar::{ROUNDING, Scalar};
use unbounded::{Quotient, TOLERANCE};

/// The relative error that no reported number exceeds.
pub const PROMISED_ERROR: f64 = 1e-6;
/// The work that one solution in fractions may take: some seconds.
const EXACT_WORK: u64 = 1 << 32;

/// A measure, with its operands worked out.
pub struct Question {
    pub measure: Measure,
    pub maximise: bool,
    pub hold: Arc<FixedBitSet>,
    /// The states of the operand, unless that is a number.
    pub goal: Arc<FixedBitSet>,
    /// For an operand that is a number, each of its values with the states that have it.
    pub levels: Vec<(Num, Vec<u32>)>,
    pub horizon: Option<Num>,
}

/// A value for each state.
struct Solution<S> {
    values: Vec<S>,
    /// Relative.
    errors: Vec<f64>,
    infinite: FixedBitSet,
}

/// The answer to a [`Question`] in every state.
pub struct Values {
    numbers: Numbers,
    /// The range that the numbers were scaled from, to lie from 0 to 1. A time has none.
    range: Option<(Num, Num)>,
}

enum Numbers {
    Floats(Solution<f64>),
    Fractions(Solution<Num>),
}

impl Question {
    /// Whether it asks about a point in continuous time, which no fraction answers.
    pub fn is_timed<S>(&self, matrix: &Matrix<S>) -> bool {
        self.horizon.is_some() && !matrix.rates.is_empty()
    }

    /// `thorough` takes the slower method where there are two.
    pub fn in_floats(&self, matrix: &Matrix<f64>, thorough: bool, budget: &Budget) -> Answer<Values> {
        let effort = &mut Effort::new(budget, u64::MAX);
        let solution = match &self.horizon {
            Some(time) if self.is_timed(matrix) => transient::after_time(
                matrix,
                self.start(matrix),
                &self.open(matrix),
                (time.to_f64(), thorough),
                effort,
            )?,
            _ => self.solve(matrix, effort)?,
        };
        Ok(Values { numbers: Numbers::Floats(solution), range: self.range() })
    }

    pub fn in_fractions(&self, matrix: &Matrix<Num>, budget: &Budget) -> Answer<Values> {
        let solution = self.solve(matrix, &mut Effort::new(budget, EXACT_WORK))?;
        Ok(Values { numbers: Numbers::Fractions(solution), range: self.range() })
    }

    fn range(&self) -> Option<(Num, Num)> {
        let levels = || self.levels.iter().map(|(level, _)| level.clone());
        let range = (levels().min().unwrap_or(Num::ZERO), levels().max().unwrap_or(Num::ONE));
        (self.measure != Measure::TimeUntil).then_some(range)
    }

    /// What a run is worth if it ends in `state`, where it goes no further.
    fn outcome(&self, state: usize) -> Option<bool> {
        match self.measure {
            Measure::Until if self.goal.contains(state) => Some(true),
            Measure::Until if !self.hold.contains(state) => Some(false),
            Measure::Always if !self.goal.contains(state) => Some(false),
            _ => None,
        }
    }

    fn open<S: Scalar>(&self, matrix: &Matrix<S>) -> FixedBitSet {
        (0..matrix.states()).filter(|&state| self.outcome(state).is_none()).collect()
    }

    /// What each state is worth at the horizon.
    fn start<S: Methods>(&self, matrix: &Matrix<S>) -> Vec<S> {
        let mut values: Vec<S> =
            (0..matrix.states()).map(|state| S::of_bool(self.goal.contains(state))).collect();
        let (least, greatest) = self.range().unwrap_or((Num::ZERO, Num::ONE));
        for (level, states) in &self.levels {
            let scaled = S::of_num(&(level - &least).over(&(&greatest - &least)));
            let scaled =
                if [&least, &greatest].contains(&level) { scaled } else { scaled.strictly_between() };
            states.iter().for_each(|&state| values[state as usize] = scaled.clone());
        }
        values
    }

    fn solve<S: Methods>(&self, matrix: &Matrix<S>, effort: &mut Effort) -> Answer<Solution<S>> {
        let steps =
            self.horizon.as_ref().and_then(Num::to_i64).or((self.measure == Measure::Next).then_some(1));
        if let Some(steps) = steps {
            return bounded::after_steps(
                matrix,
                self.start(matrix),
                &self.open(matrix),
                (steps as u64, self.maximise),
                effort,
            );
        }
        if self.measure == Measure::TimeUntil {
            return unbounded::time_until(matrix, &self.goal, self.maximise, effort);
        }
        let aim = Aim { maximise: self.maximise, are_probabilities: true, tolerance: TOLERANCE };
        let staying = |ends: &_, members: &[u32]| match self.measure {
            Measure::Steady => steady::share((matrix, ends), members, &self.goal, aim, effort),
            other => Ok((S::of_bool(other == Measure::Always), 0.0)),
        };
        Quotient::new(matrix, |state| self.outcome(state), staying, self.maximise)?.solve(effort)
    }
}

impl Values {
    /// Whether the value in `state` keeps to [`PROMISED_ERROR`].
    pub fn is_precise(&self, state: usize) -> bool {
        let Numbers::Floats(Solution { values, errors, .. }) = &self.numbers else { return true };
        self.is_exact(values[state]) || (values[state].is_finite() && errors[state] <= PROMISED_ERROR / 2.0)
    }

    fn is_exact(&self, value: f64) -> bool {
        value == 0.0 || (value == 1.0 && self.range.is_some())
    }

    pub fn at(&self, state: usize) -> Quantity {
        let scaled = match &self.numbers {
            Numbers::Floats(Solution { infinite, .. }) | Numbers::Fractions(Solution { infinite, .. })
                if infinite.contains(state) =>
            {
                return Quantity::Infinite { negative: false };
            }
            Numbers::Fractions(solution) => solution.values[state].clone().into(),
            Numbers::Floats(solution) if self.is_exact(solution.values[state]) => {
                Num::from(solution.values[state] == 1.0).into()
            }
            Numbers::Floats(solution) => {
                let (value, error) = (solution.values[state], solution.errors[state]);
                // Errors were added up where they multiply, which is close enough while they are small.
                let radius = if error < 1e-3 {
                    1.01 * (error + 4.0 * ROUNDING) * value + 1e10 * TINY
                } else {
                    f64::MAX
                };
                let top = if self.range.is_some() { 1.0 } else { f64::MAX };
                Quantity::Near { value, low: (value - radius).max(0.0), high: (value + radius).min(top) }
            }
        };
        match &self.range {
            Some((least, greatest)) if (least, greatest) != (&Num::ZERO, &Num::ONE) => {
                let line = trust2smv_ir::Linear { constant: least.clone(), weights: vec![greatest - least] };
                let whole = || Quantity::within(0.0, f64::MIN, f64::MAX);
                Quantity::apply(&Op::Sum(Arc::new(line)), &[scaled]).unwrap_or_else(whole)
            }
            _ => scaled,
        }
    }
}
