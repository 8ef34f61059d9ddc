//! Exact bounds on the value of an expression.

use super::op::Op;
use crate::{ExprId, Num};

/// A bound with more binary digits than this is dropped, so that nested products stay cheap.
const MAX_BOUND_BITS: u64 = 128;

/// Both ends are included; `None` is unbounded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: Option<Num>,
    pub high: Option<Num>,
    /// Whether the value is always a whole number.
    pub integer: bool,
}

impl Interval {
    pub(super) fn integers(low: i64, high: i64) -> Interval {
        Interval { low: Some(Num::int(low)), high: Some(Num::int(high)), integer: true }
    }

    fn new(low: Option<Num>, high: Option<Num>, integer: bool) -> Interval {
        let short = |bound: Option<Num>| bound.filter(|bound| bound.bits() <= MAX_BOUND_BITS);
        Interval { low: short(low), high: short(high), integer }
    }

    /// The only value, if there is just one.
    pub fn point(&self) -> Option<&Num> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub fn magnitude(&self) -> Option<Num> {
        Some(self.low.as_ref()?.abs().max(self.high.as_ref()?.abs()))
    }

    /// The ends, if they are whole numbers that fit.
    pub fn ends(&self) -> Option<(i64, i64)> {
        Some((self.low.as_ref()?.to_i64()?, self.high.as_ref()?.to_i64()?))
    }

    pub fn is_positive(&self) -> bool {
        self.low.as_ref().is_some_and(Num::is_positive)
    }

    pub fn is_negative(&self) -> bool {
        self.high.as_ref().is_some_and(Num::is_negative)
    }

    pub fn at_least(&self, bound: &Num) -> bool {
        self.low.as_ref().is_some_and(|low| low >= bound)
    }

    pub fn at_most(&self, bound: &Num) -> bool {
        self.high.as_ref().is_some_and(|high| high <= bound)
    }

    /// Whether no value of `self` exceeds any value of `other`.
    pub fn never_above(&self, other: &Interval) -> bool {
        other.low.as_ref().is_some_and(|low| self.at_most(low))
    }

    /// The hull of `operation` at the four corners, which bounds any operation monotone in each operand.
    fn corners(
        &self,
        other: &Interval,
        integer: bool,
        operation: impl Fn(&Num, &Num) -> Option<Num>,
    ) -> Interval {
        let values: Option<Vec<Num>> = [&self.low, &self.high]
            .into_iter()
            .flat_map(|a| [&other.low, &other.high].map(|b| operation(a.as_ref()?, b.as_ref()?)))
            .collect();
        let values = values.unwrap_or_default();
        Interval::new(values.iter().min().cloned(), values.iter().max().cloned(), integer)
    }

    fn floored(&self) -> Interval {
        Interval::new(self.low.as_ref().map(Num::floor), self.high.as_ref().map(Num::floor), true)
    }

    fn over(&self, divisor: &Interval) -> Interval {
        if divisor.is_positive() || divisor.is_negative() {
            return self.corners(divisor, false, Num::divide);
        }
        let natural = self.at_least(&Num::ZERO) && divisor.at_least(&Num::ZERO);
        let magnitude = self.magnitude().filter(|_| divisor.integer);
        Interval::new(
            if natural { Some(Num::ZERO) } else { magnitude.as_ref().map(|m| -m) },
            magnitude,
            false,
        )
    }

    /// Coarse on purpose: `f64` powers need not be monotone to the last digit.
    fn power(&self, exponent: &Interval) -> Interval {
        let natural = self.at_least(&Num::ZERO);
        let rising = exponent.at_least(&Num::ZERO);
        let high = (natural && rising && self.at_most(&Num::ONE)).then_some(Num::ONE);
        Interval::new(natural.then_some(Num::ZERO), high, self.integer && exponent.integer && rising)
    }

    /// Whether every power with a base in `self` and an exponent in `exponent` has a value.
    fn has_every_power(&self, exponent: &Interval, base_bits: Option<u64>) -> bool {
        let real = self.is_positive()
            || (exponent.at_least(&Num::ZERO) && (exponent.integer || self.at_least(&Num::ZERO)));
        let reach = exponent.magnitude().and_then(|magnitude| magnitude.ceil().to_i64());
        let fits = |(bits, reach): (u64, i64)| {
            bits.saturating_mul(reach as u64) <= if exponent.integer { Num::max_bits() } else { 1000 }
        };
        real && base_bits.zip(reach).is_some_and(fits)
    }

    /// Given the `interval` of each operand.
    pub(super) fn of<'a>(op: &Op, args: &[ExprId], interval: impl Fn(ExprId) -> &'a Interval) -> Interval {
        let operand = |position: usize| interval(args[position]);
        let integer = args.iter().all(|&arg| interval(arg).integer);
        let both = |a: &Option<Num>, b: &Option<Num>| a.clone().zip(b.clone());
        match op {
            Op::Bool(value) => Interval::integers((*value).into(), (*value).into()),
            Op::Number(value) => {
                Interval { low: Some(value.clone()), high: Some(value.clone()), integer: value.is_integer() }
            }
            Op::Ite => {
                let (a, b) = (operand(1), operand(2));
                let low = both(&a.low, &b.low).map(|(a, b)| a.min(b));
                Interval::new(low, both(&a.high, &b.high).map(|(a, b)| a.max(b)), integer)
            }
            Op::Sum(linear) => {
                let end = |upper: bool| {
                    linear.weights.iter().zip(args).try_fold(
                        linear.constant.clone(),
                        |sum, (weight, &arg)| {
                            let term = interval(arg);
                            let bound = if upper == weight.is_negative() { &term.low } else { &term.high };
                            Some(&sum + &(weight * bound.as_ref()?))
                        },
                    )
                };
                let whole = linear.constant.is_integer() && linear.weights.iter().all(Num::is_integer);
                Interval::new(end(false), end(true), integer && whole)
            }
            Op::Mul => operand(0).corners(operand(1), integer, |a, b| Some(a * b)),
            Op::Div => operand(0).over(operand(1)),
            Op::Quotient => operand(0).over(operand(1)).floored(),
            Op::Floor => operand(0).floored(),
            Op::Mod => {
                let slack = Num::from(integer);
                let low = operand(1).low.as_ref().map(|low| (low + &slack).min(Num::ZERO));
                Interval::new(
                    low,
                    operand(1).high.as_ref().map(|high| (high - &slack).max(Num::ZERO)),
                    integer,
                )
            }
            Op::Pow => operand(0).power(operand(1)),
            Op::NoPower => {
                let base = operand(0);
                let bits =
                    base.point().cloned().or(base.magnitude().filter(|_| base.integer)).map(|n| n.bits());
                Interval::integers(0, (!base.has_every_power(operand(1), bits)).into())
            }
            Op::Min => {
                let (a, b) = (operand(0), operand(1));
                let high = a.high.iter().chain(&b.high).min().cloned();
                Interval::new(both(&a.low, &b.low).map(|(a, b)| a.min(b)), high, integer)
            }
            Op::Max => {
                let (a, b) = (operand(0), operand(1));
                let low = a.low.iter().chain(&b.low).max().cloned();
                Interval::new(low, both(&a.high, &b.high).map(|(a, b)| a.max(b)), integer)
            }
            Op::Abs => Interval::new(Some(Num::ZERO), operand(0).magnitude(), integer),
            Op::Sqrt | Op::Exp => Interval::new(Some(Num::ZERO), None, false),
            Op::Log | Op::Tuple | Op::Parameter(_) => Interval::new(None, None, false),
            // Unbounded, so that no comparison with a probability is decided without an engine for it.
            Op::Modal(modal) if modal.is_numeric() => Interval::new(None, None, false),
            _ => Interval::integers(0, 1),
        }
    }
}
