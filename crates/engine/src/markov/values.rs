//! The answer to a question in every state, with its error.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Num, Offset, Quantity};

use super::scalar::{PROMISED_ERROR, ROUNDING};

/// A value for each state.
pub struct Solution<S> {
    pub values: Vec<S>,
    /// Relative.
    pub errors: Vec<f64>,
    pub infinite: FixedBitSet,
}

impl<S> Solution<S> {
    pub fn uniform(error: f64, values: Vec<S>) -> Self {
        Solution { errors: vec![error; values.len()], values, infinite: FixedBitSet::new() }
    }
}

pub struct Values {
    pub(super) numbers: Numbers,
    /// What the numbers 0 and 1 stand for, between which they all lie. A time has no such ends.
    pub(super) ends: Option<(Num, Num)>,
}

pub enum Numbers {
    /// With the least positive value that the method tells apart.
    Floats(Solution<f64>, f64),
    Fractions(Solution<Num>),
    Amounts(Amounts),
}

/// Floats of either sign.
pub struct Amounts {
    pub values: Vec<f64>,
    /// Absolute.
    pub errors: Vec<f64>,
    /// An error that will do however small the value, since gains and losses may cancel.
    pub negligible: f64,
}

impl Amounts {
    fn is_precise(&self, state: usize) -> bool {
        let (value, error) = (self.values[state], self.errors[state]);
        value.is_finite() && error <= self.negligible.max(PROMISED_ERROR / 2.0 * value.abs())
    }

    fn at(&self, state: usize) -> Quantity {
        let (value, error) = (self.values[state], self.errors[state]);
        if (value, error) == (0.0, 0.0) {
            return Num::ZERO.into();
        }
        // Errors were rounded too.
        let radius = 1.01 * error + 4.0 * ROUNDING * value.abs();
        match radius.is_finite() {
            true => Quantity::within(
                if radius < value.abs() { value } else { 0.0 },
                value - radius,
                value + radius,
            ),
            false => Quantity::Near { value: 0.0, low: f64::NEG_INFINITY, high: f64::INFINITY },
        }
    }
}

impl Values {
    /// Whether the value in `state` keeps to [`PROMISED_ERROR`].
    pub fn is_precise(&self, state: usize) -> bool {
        match &self.numbers {
            Numbers::Floats(Solution { values, errors, .. }, _) => {
                self.is_exact(values[state])
                    || (values[state].is_finite() && errors[state] <= PROMISED_ERROR / 2.0)
            }
            Numbers::Fractions(_) => true,
            Numbers::Amounts(amounts) => amounts.is_precise(state),
        }
    }

    /// Whether the complement is so much smaller that it has digits which this lacks.
    pub fn is_near_top(&self, state: usize) -> bool {
        matches!(&self.numbers, Numbers::Floats(solution, _) if (0.9..1.0).contains(&solution.values[state]))
            && self.ends.is_some()
    }

    /// With the fraction at each of `places` in turn.
    pub(super) fn spread(self, places: &[usize]) -> Values {
        let Numbers::Fractions(Solution { values, infinite, .. }) = &self.numbers else { return self };
        let infinite = (0..places.len()).filter(|&state| infinite.contains(places[state])).collect();
        let values = places.iter().map(|&place| values[place].clone()).collect();
        Values {
            numbers: Numbers::Fractions(Solution { infinite, ..Solution::uniform(0.0, values) }),
            ..self
        }
    }

    fn is_exact(&self, value: f64) -> bool {
        value == 0.0 || (value == 1.0 && self.ends.is_some())
    }

    pub fn at(&self, state: usize) -> Offset {
        let scaled: Quantity = match &self.numbers {
            Numbers::Floats(Solution { infinite, .. }, _) | Numbers::Fractions(Solution { infinite, .. })
                if infinite.contains(state) =>
            {
                Quantity::Infinite { negative: false }
            }
            Numbers::Amounts(amounts) => amounts.at(state),
            Numbers::Fractions(solution) => solution.values[state].clone().into(),
            Numbers::Floats(solution, _) if self.is_exact(solution.values[state]) => {
                Num::from(solution.values[state] == 1.0).into()
            }
            Numbers::Floats(solution, least) => {
                let (value, error) = (solution.values[state], solution.errors[state]);
                // Errors were added up where they multiply, which is close enough while they are small.
                let radius = if error < 1e-3 {
                    1.01 * (error + 4.0 * ROUNDING) * value + 1e10 * least
                } else {
                    f64::MAX
                };
                let top = if self.ends.is_some() { 1.0 } else { f64::MAX };
                Quantity::Near { value, low: (value - radius).max(0.0), high: (value + radius).min(top) }
            }
        };
        match &self.ends {
            Some((zero, one)) if (zero, one) != (&Num::ZERO, &Num::ONE) => {
                let anything =
                    || Quantity::Near { value: 0.0, low: f64::NEG_INFINITY, high: f64::INFINITY }.into();
                Offset::sum(zero.clone(), [(&(one - zero), scaled.into())]).unwrap_or_else(anything)
            }
            _ => scaled.into(),
        }
    }
}
