//! Numbers that may be known only within bounds, and arithmetic that keeps the bounds true.

mod enclose;
mod shown;

use std::cmp::Ordering;

use crate::{Interval, Num, Op};
pub use enclose::Offset;
pub use shown::Shown;

/// What `exp`, `log` and `pow` of the standard library may be off by, relatively, with room to spare.
const FUNCTION_ERROR: f64 = 8.0 * f64::EPSILON;

#[derive(Clone, Debug, PartialEq)]
pub enum Quantity {
    Exact(Num),
    /// The true value lies *strictly* between `low` and `high`, so a probability that is not 0 compares
    /// as above 0, however small it is.
    Near {
        value: f64,
        low: f64,
        high: f64,
    },
    /// The expected time to something that may never happen, or its negative.
    Infinite {
        negative: bool,
    },
}

impl From<Num> for Quantity {
    fn from(value: Num) -> Quantity {
        Quantity::Exact(value)
    }
}

impl Quantity {
    /// A number from `low` to `high`, both included.
    pub fn within(value: f64, low: f64, high: f64) -> Quantity {
        Quantity::Near { value, low: low.next_down(), high: high.next_up() }
    }

    /// The best guess, without the last digits where they are only noise.
    pub fn to_f64(&self) -> f64 {
        match *self {
            Quantity::Near { value, low, high } => {
                let short = format!("{value:.11e}").parse().ok();
                short.filter(|&short| low < short && short < high).unwrap_or(value)
            }
            _ => self.ends()[1],
        }
    }

    /// A lower bound, the best guess and an upper bound.
    pub fn ends(&self) -> [f64; 3] {
        match *self {
            Quantity::Exact(ref exact) => match exact.to_f64() {
                value if exact.is_integer() && exact.bits() < 53 => [value; 3],
                value => [value.next_down(), value, value.next_up()],
            },
            Quantity::Near { value, low, high } => [low, value, high],
            Quantity::Infinite { negative } => [if negative { f64::NEG_INFINITY } else { f64::INFINITY }; 3],
        }
    }

    /// `None` if the bounds do not settle it.
    pub fn compare(&self, other: &Quantity) -> Option<Ordering> {
        match (self, other) {
            (Quantity::Exact(a), Quantity::Exact(b)) => Some(a.cmp(b)),
            (Quantity::Infinite { negative: a }, Quantity::Infinite { negative: b }) => Some(b.cmp(a)),
            _ if self.ends()[2] <= other.ends()[0] => Some(Ordering::Less),
            _ if self.ends()[0] >= other.ends()[2] => Some(Ordering::Greater),
            _ => None,
        }
    }

    /// The higher or the lower of two.
    pub fn extreme(&self, other: &Quantity, highest: bool) -> Quantity {
        match self.compare(other) {
            Some(order) => if order.is_gt() == highest { self } else { other }.clone(),
            None => {
                let pick = if highest { f64::max } else { f64::min };
                let [low, value, high] = [0, 1, 2].map(|end| pick(self.ends()[end], other.ends()[end]));
                Quantity::within(value, low, high)
            }
        }
    }

    /// The same, knowing that it lies in `range`.
    #[doc(hidden)]
    pub fn inside(self, range: &Interval) -> Quantity {
        let Quantity::Near { value, low, high } = self else { return self };
        let least = range.low.as_ref().map_or(f64::NEG_INFINITY, Num::to_f64);
        let greatest = range.high.as_ref().map_or(f64::INFINITY, Num::to_f64);
        let clamp = |number: f64| number.max(least).min(greatest);
        Quantity::Near {
            value: clamp(value),
            low: if low < least { least.next_down() } else { low.min(greatest.next_down()) },
            high: if high > greatest { greatest.next_up() } else { high.max(least.next_up()) },
        }
    }

    /// An operation that is monotone in each operand between their bounds.
    fn corners(&self, other: &Quantity, error: f64, operation: impl Fn(f64, f64) -> f64) -> Option<Quantity> {
        let ([a_low, a, a_high], [b_low, b, b_high]) = (self.ends(), other.ends());
        let corners = [(a_low, b_low), (a_low, b_high), (a_high, b_low), (a_high, b_high)]
            .map(|(a, b)| operation(a, b));
        let (low, high) = (corners.into_iter().reduce(f64::min)?, corners.into_iter().reduce(f64::max)?);
        if corners.iter().all(|corner| corner.is_finite()) {
            return Some(Quantity::within(
                operation(a, b),
                low - low.abs() * error,
                high + high.abs() * error,
            ));
        }
        // An exact number past the range of floats is not infinite.
        let is_infinite = [self, other].iter().any(|operand| matches!(operand, Quantity::Infinite { .. }))
            && corners.iter().all(|&corner| corner == low);
        is_infinite.then_some(Quantity::Infinite { negative: low < 0.0 })
    }

    /// As [`Op::apply`], or `None` if the bounds leave a truth value or a rounding open.
    pub fn apply(op: &Op, operands: &[Quantity]) -> Option<Quantity> {
        let exact = |operand: &Quantity| {
            if let Quantity::Exact(value) = operand { Some(value.clone()) } else { None }
        };
        if let Some(values) = operands.iter().map(exact).collect::<Option<Vec<_>>>() {
            return Some(op.apply(&values).into());
        }
        let zero = Quantity::from(Num::ZERO);
        let sign = |operand: &Quantity| operand.compare(&zero);
        let truth = |value: bool| Some(Num::from(value).into());
        let function =
            |a: &Quantity, function: fn(f64) -> f64| a.corners(a, FUNCTION_ERROR, |a, _| function(a));
        match (op, operands) {
            (Op::Le, [a, b]) => truth(a.compare(b)?.is_le()),
            (Op::Eq, [a, b]) => truth(a.compare(b)?.is_eq()),
            (Op::Sum(linear), _) => linear.weights.iter().zip(operands).try_fold(
                linear.constant.clone().into(),
                |sum: Quantity, (weight, term)| {
                    sum.corners(
                        &Quantity::apply(&Op::Mul, &[weight.clone().into(), term.clone()])?,
                        0.0,
                        |a, b| a + b,
                    )
                },
            ),
            (Op::Mul, [a, b]) => a.corners(b, 0.0, |a, b| a * b),
            (Op::Div | Op::Mod, [_, b]) if sign(b)?.is_eq() => Some(zero),
            (Op::Div, [_, b]) if b.ends()[0] < 0.0 && b.ends()[2] > 0.0 => None,
            (Op::Div, [a, b]) => a.corners(b, 0.0, |a, b| a / b),
            (Op::Quotient, _) => Quantity::apply(&Op::Floor, &[Quantity::apply(&Op::Div, operands)?]),
            (Op::Mod, [a, b]) => {
                let whole =
                    Quantity::apply(&Op::Mul, &[Quantity::apply(&Op::Quotient, operands)?, b.clone()])?;
                a.corners(&whole, 0.0, |a, b| a - b)
            }
            (Op::Pow, [a, b]) if sign(a)?.is_gt() || exact(b).is_some_and(|b| b.is_integer()) => {
                a.corners(b, FUNCTION_ERROR, f64::powf)
            }
            (Op::NoPower, _) => Quantity::apply(&Op::Pow, operands).and(truth(false)),
            (Op::Min | Op::Max, [a, b]) => Some(a.extreme(b, *op == Op::Max)),
            (Op::Abs, [a]) => Some(a.extreme(&a.corners(a, 0.0, |a, _| -a)?, true)),
            (Op::Floor, [Quantity::Near { low, high, .. }]) => {
                Num::from_f64(low.floor()).filter(|_| *high <= low.floor() + 1.0).map(Quantity::from)
            }
            (Op::Sqrt, [a]) => function(a, f64::sqrt),
            (Op::Exp, [a]) => function(a, f64::exp),
            (Op::Log, [a]) => function(a, f64::ln),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_hold_the_exact_result() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut decided = 0;
        for _ in 0..20_000 {
            let exact = [(); 2].map(|()| Num::ratio(random.i64(-12..12), random.i64(1..5)));
            let blurred = exact.clone().map(|value| match (value.to_f64(), random.f64() / 50.0) {
                _ if random.u8(..3) == 0 => value.into(),
                (value, radius) => Quantity::within(value, value - radius, value + radius / 3.0),
            });
            let binary = [Op::Le, Op::Eq, Op::Mul, Op::Div, Op::Quotient, Op::Mod, Op::Pow, Op::Min, Op::Max];
            let unary = [Op::Abs, Op::Floor, Op::Sqrt, Op::Exp, Op::Log];
            for (op, count) in binary.iter().map(|op| (op, 2)).chain(unary.iter().map(|op| (op, 1))) {
                let Some(result) = Quantity::apply(op, &blurred[..count]) else { continue };
                let expected = op.apply(&exact[..count]).into();
                assert!(result == expected || result.compare(&expected).is_none(), "{op:?} {blurred:?}");
                decided += 1;
            }
        }
        assert!(decided > 200_000);
    }

    #[test]
    fn a_long_number_is_not_infinite() {
        let operands = [Num::parse("1e400").unwrap().into(), Quantity::within(2.0, 1.9, 2.1)];
        assert_eq!(Quantity::apply(&Op::Mul, &operands), None);
    }

    #[test]
    fn an_open_end_settles_a_comparison() {
        let almost = Quantity::Near { value: 1.0, low: 1.0 - 1e-9, high: 1.0 };
        assert_eq!(almost.compare(&Num::ONE.into()), Some(Ordering::Less));
        assert_eq!(Quantity::within(0.5, 0.5, 0.5).compare(&Num::ratio(1, 2).into()), None);
    }
}
