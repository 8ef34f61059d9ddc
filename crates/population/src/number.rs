//! Numbers that are exact while that is cheap, and else doubles with a proven bound on their error.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use trust2smv_ir::{Num, Quantity};

/// Covers the rounding of a bound's own few operations.
const SLACK: f64 = 1.0 + 8.0 * f64::EPSILON;

/// Equal ones are known to be the same number.
#[derive(Clone, Debug)]
pub enum Number {
    /// The denominator is above 0. Lowest terms are not worth their time.
    Ratio(i64, i64),
    Big(Arc<Num>),
    /// A value, and how far off it may be.
    Near(f64, f64),
}

use Number::{Big, Near, Ratio};

impl Number {
    pub const ZERO: Number = Ratio(0, 1);
    pub const ONE: Number = Ratio(1, 1);

    pub fn int(value: impl TryInto<i64>) -> Number {
        Ratio(value.try_into().unwrap_or(i64::MAX), 1)
    }

    pub fn of(value: &Num) -> Number {
        let small = || {
            let denominator = Some(value).filter(|value| value.bits() < 63)?.denominator();
            Some(Ratio((value * &denominator).to_i64()?, denominator.to_i64()?))
        };
        value.to_i64().map(Number::int).or_else(small).unwrap_or_else(|| Big(Arc::new(value.clone())))
    }

    /// The result of an operation whose operands put it off by `error`, before its own rounding.
    pub fn rounded(value: f64, error: f64) -> Number {
        Near(value, (error + value.abs() * f64::EPSILON) * SLACK + f64::MIN_POSITIVE)
    }

    pub fn exact(&self) -> Option<Num> {
        match self {
            Ratio(numerator, denominator) => Some(Num::ratio(*numerator, *denominator)),
            Big(value) => Some(Num::clone(value)),
            Near(..) => None,
        }
    }

    pub fn is_exact(&self) -> bool {
        !matches!(self, Near(..))
    }

    /// Whether it is known to be 0.
    pub fn is_zero(&self) -> bool {
        matches!(self, Ratio(0, _))
    }

    pub fn whole(&self) -> Option<i64> {
        match *self {
            Ratio(value, 1) => Some(value),
            Ratio(numerator, denominator) if numerator % denominator == 0 => Some(numerator / denominator),
            _ => None,
        }
    }

    /// A value, and how far off it may be.
    #[inline]
    pub fn near(&self) -> (f64, f64) {
        match *self {
            Ratio(value, 1) if value.unsigned_abs() < 1 << 53 => (value as f64, 0.0),
            Ratio(numerator, denominator) => {
                let value = numerator as f64 / denominator as f64;
                (value, 2.0 * f64::EPSILON * value.abs())
            }
            Big(ref value) => (value.to_f64(), value.to_f64().abs() * f64::EPSILON + f64::MIN_POSITIVE),
            Near(value, error) => (value, error),
        }
    }

    pub fn to_f64(&self) -> f64 {
        self.near().0
    }

    /// Bounds, both included.
    pub fn ends(&self) -> [f64; 2] {
        let (value, error) = self.near();
        if error == 0.0 { [value; 2] } else { [(value - error).next_down(), (value + error).next_up()] }
    }

    /// `None` if it is past the range of floats.
    pub fn quantity(&self) -> Option<Quantity> {
        let [low, high] = self.ends();
        let near = || (high - low).is_finite().then(|| Quantity::within(self.to_f64(), low, high));
        self.exact().map(Quantity::Exact).or_else(near)
    }

    /// Where a ratio would overflow, the result is near unless it must be `exact`.
    #[inline]
    pub fn plus(&self, other: &Number, exact: bool) -> Number {
        let small = match (self, other) {
            (Ratio(0, _), sum) | (sum, Ratio(0, _)) => return sum.clone(),
            (&Ratio(a, b), &Ratio(c, d)) if b == d => a.checked_add(c).map(|sum| Ratio(sum, b)),
            (&Ratio(a, b), &Ratio(c, d)) => {
                (|| Some(Ratio(a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b.checked_mul(d)?)))()
            }
            _ => None,
        };
        small.or_else(|| self.exactly(other, exact, |a, b| Some(a + b))).unwrap_or_else(|| {
            let ((a, a_error), (b, b_error)) = (self.near(), other.near());
            Number::rounded(a + b, a_error + b_error)
        })
    }

    #[inline]
    pub fn negated(&self) -> Number {
        match *self {
            Ratio(numerator, denominator) if numerator != i64::MIN => Ratio(-numerator, denominator),
            Near(value, error) => Near(-value, error),
            _ => Number::of(&-&self.exact().unwrap_or(Num::ZERO)),
        }
    }

    #[inline]
    pub fn times(&self, other: &Number, exact: bool) -> Number {
        let small = match (self, other) {
            (Ratio(0, _), _) | (_, Ratio(0, _)) => return Number::ZERO,
            (&Ratio(a, b), &Ratio(c, d)) => a.checked_mul(c).zip(b.checked_mul(d)).map(|(a, b)| Ratio(a, b)),
            _ => None,
        };
        small.or_else(|| self.exactly(other, exact, |a, b| Some(a * b))).unwrap_or_else(|| {
            let ((a, a_error), (b, b_error)) = (self.near(), other.near());
            Number::rounded(a * b, a.abs() * b_error + b.abs() * a_error + a_error * b_error)
        })
    }

    /// `divisor` is known not to be 0.
    #[inline]
    pub fn over(&self, divisor: &Number, exact: bool) -> Number {
        let small = match (self, divisor) {
            (Ratio(0, _), _) => return Number::ZERO,
            (&Ratio(a, b), &Ratio(c, d)) => {
                (|| Some(Ratio(a.checked_mul(d * c.signum())?, b.checked_mul(c.checked_abs()?)?)))()
            }
            _ => None,
        };
        small.or_else(|| self.exactly(divisor, exact, Num::divide)).unwrap_or_else(|| {
            let ((a, a_error), (b, b_error)) = (self.near(), divisor.near());
            Number::rounded(a / b, (a_error + (a / b).abs() * b_error) / (b.abs() - b_error).max(0.0))
        })
    }

    #[inline]
    fn exactly(
        &self,
        other: &Number,
        is_wanted: bool,
        operation: fn(&Num, &Num) -> Option<Num>,
    ) -> Option<Number> {
        if !is_wanted {
            return None;
        }
        Some(Number::of(&operation(&self.exact()?, &other.exact()?)?))
    }

    /// By repeated squaring.
    pub fn power(&self, exponent: u64, exact: bool) -> Number {
        let step = |power: Number, bit: u32| {
            let square = power.times(&power, exact);
            if exponent >> bit & 1 == 1 { square.times(self, exact) } else { square }
        };
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Number::ONE, step)
    }

    /// `None` if the errors leave it open.
    #[inline]
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (&Ratio(a, b), &Ratio(c, d)) => {
                Some((i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b))))
            }
            (Near(..), _) | (_, Near(..)) => {
                let ((a, a_error), (b, b_error)) = (self.near(), other.near());
                a.partial_cmp(&b).filter(|_| (a - b).abs() > (a_error + b_error) * SLACK)
            }
            _ => Some(self.exact()?.cmp(&other.exact()?)),
        }
    }

    /// The greater or the lesser. It needs no decision: where both may be it, either is near enough.
    pub fn extreme(&self, other: &Number, greatest: bool) -> Number {
        match self.compare(other) {
            Some(order) => if order.is_gt() == greatest { self } else { other }.clone(),
            None => {
                let ((a, a_error), (b, b_error)) = (self.near(), other.near());
                Near(if (a > b) == greatest { a } else { b }, a_error + b_error)
            }
        }
    }

    /// `None` if the error leaves it open.
    pub fn floor(&self) -> Option<Number> {
        match self {
            Ratio(numerator, denominator) => Some(Number::int(numerator.div_euclid(*denominator))),
            Big(value) => Some(Number::of(&value.floor())),
            Near(..) => {
                let [low, high] = self.ends().map(f64::floor);
                (low == high && low.abs() < 1e15).then(|| Number::int(low as i64))
            }
        }
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Number) -> bool {
        self.compare(other) == Some(Ordering::Equal)
    }
}

/// Only exact numbers are ever keys.
impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.whole() {
            Some(whole) => whole.hash(state),
            None => self.exact().hash(state),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_hold_the_exact_result() {
        let (mut random, mut near) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..2000 {
            let (mut quick, mut exact) = (Number::ONE, Number::ONE);
            for _ in 0..12 {
                let scale = 10i64.pow(random.u32(1..12));
                let operand = Ratio(random.i64(-scale..scale), random.i64(1..scale));
                let (operation, is_swapped) = (random.u8(..5), random.bool());
                let apply = |so_far: &Number, exact: bool| match operation {
                    0 | 1 => so_far.plus(&operand, exact),
                    2 => so_far.times(&operand.negated(), exact),
                    3 if !operand.is_zero() && !is_swapped => so_far.over(&operand, exact),
                    3 if quick.compare(&Number::ZERO).is_some_and(Ordering::is_ne) => {
                        operand.over(so_far, exact)
                    }
                    _ => so_far.extreme(&operand, is_swapped),
                };
                (quick, exact) = (apply(&quick, false), apply(&exact, true));
                let ([low, high], truth) =
                    (quick.ends().map(|end| Num::from_f64(end).unwrap()), exact.exact().unwrap());
                assert!(low <= truth && truth <= high, "{quick:?} {truth}");
                assert!(quick.floor().is_none_or(|floor| Some(floor) == exact.floor()));
                near += usize::from(!quick.is_exact());
            }
        }
        assert!(near > 5000, "{near}");
    }
}
