//! Functions of forms that are not sums or products.

use trust2smv_ir::Op;

use super::ends::Ends;
use super::form::{Form, NOISE};

/// What a root, a power or a logarithm may be off by, relatively: here, and where a model is checked at a point.
const FUNCTION_ERROR: f64 = 1e-11;
/// Up to this, `exp` is a float.
const LARGEST_EXPONENT: f64 = 700.0;
/// A greater whole exponent is taken as any other.
const MOST_FACTORS: f64 = 1e6;

impl Form {
    /// As [`Op::apply`], where the operator has a value. A sum is not among them.
    pub fn apply(op: &Op, operands: &[Form]) -> Form {
        let any = |wanted: bool| {
            let mut truths = operands.iter().map(Form::truth);
            match truths.clone().any(|truth| truth == Some(wanted)) {
                true => Some(wanted),
                false => truths.all(|truth| truth.is_some()).then_some(!wanted),
            }
        };
        match (op, operands) {
            (Op::Not, [a]) => Form::of_truth(a.truth().map(|truth| !truth)),
            (Op::And, _) => Form::of_truth(any(false)),
            (Op::Or, _) => Form::of_truth(any(true)),
            (Op::Le, [a, b]) => Form::of_truth(a.is_at_most(b)),
            (Op::Iff | Op::Eq, [a, b]) => {
                let both = [a.is_at_most(b), b.is_at_most(a)].map(Form::of_truth);
                Form::apply(&Op::And, &both)
            }
            (Op::Ite, [condition, a, b]) => {
                condition.truth().map_or_else(|| a.either(b), |truth| if truth { *a } else { *b })
            }
            (Op::Mul, [a, b]) => a.times(b),
            (Op::Div, [a, b]) => a.over(b),
            (Op::Quotient, [a, b]) => a.over(b).floor(),
            (Op::Mod, [a, b]) => a.minus(&b.times(&a.over(b).floor())),
            (Op::Pow, [a, b]) => a.power(b),
            (Op::NoPower, [a, b]) => Form::of_truth(a.has_power(b).then_some(false)),
            (Op::Max, [a, b]) => a.max(b),
            (Op::Min, [a, b]) => a.negated().max(&b.negated()).negated(),
            (Op::Abs, [a]) => a.max(&a.negated()).inside(Ends::NATURAL),
            (Op::Floor, [a]) => a.floor(),
            (Op::Sqrt, [a]) => a.inside(Ends::NATURAL).rising(f64::sqrt, |x| 0.5 / x.sqrt()),
            (Op::Exp, [a]) => a.exp(),
            (Op::Log, [a]) => a.log(),
            _ => Form::level(0.0, Ends::ALL),
        }
    }

    fn is_at_most(&self, other: &Form) -> Option<bool> {
        let (a, b) = (self.range, other.range);
        if a.high <= b.low { Some(true) } else { (a.low > b.high).then_some(false) }
    }

    /// `divisor` must not be 0 in the box.
    pub fn over(&self, divisor: &Form) -> Form {
        let range = divisor.range.inverted();
        self.times(&match range == Ends::ALL {
            true => Form::level(1.0 / divisor.jet.value, range),
            false => divisor.bent(|x| 1.0 / x, |x| -1.0 / (x * x), NOISE, range),
        })
    }

    /// The greater of the two at each point.
    pub fn max(&self, other: &Form) -> Form {
        let (lead, a, b) = (self.minus(other), self.range, other.range);
        let range = Ends { low: a.low.max(b.low), high: a.high.max(b.high) };
        if lead.range.low >= 0.0 || lead.range.high <= 0.0 {
            return if lead.range.low >= 0.0 { self } else { other }.inside(range);
        }
        let slope = |x| if x > 0.0 { 1.0 } else { 0.0 };
        other.plus(&lead.bent(|x| x.max(0.0), slope, NOISE, Ends::NATURAL)).inside(range)
    }

    fn floor(&self) -> Form {
        Form::level(self.jet.value.floor(), Ends::new(self.range.low.floor(), self.range.high.floor()))
    }

    fn exp(&self) -> Form {
        self.rising(f64::exp, f64::exp).inside(Ends::NATURAL)
    }

    fn log(&self) -> Form {
        // Near 1, rounding the operand matters more than rounding the result.
        let rounded = Form::level(0.0, Ends::within(NOISE));
        self.inside(Ends::NATURAL).rising(f64::ln, f64::recip).plus(&rounded)
    }

    fn whole(&self) -> Option<i64> {
        let value = self.range.low;
        (self.range.is_point() && value.fract() == 0.0 && value.abs() <= MOST_FACTORS).then_some(value as i64)
    }

    fn has_power(&self, exponent: &Form) -> bool {
        exponent.whole().is_some_and(|times| (0..=16).contains(&times))
            || (self.range.low > 0.0 && self.log().times(exponent).range.size() < LARGEST_EXPONENT)
    }

    fn power(&self, exponent: &Form) -> Form {
        match exponent.whole() {
            Some(times @ 0..) => self.repeated(times),
            Some(times) => Form::exactly(1.0).over(&self.repeated(-times)),
            None if self.range.low >= 0.0 => self.log().times(exponent).exp(),
            None => Form::level(0.0, Ends::ALL),
        }
    }

    fn repeated(&self, times: i64) -> Form {
        if times == 0 {
            return Form::exactly(1.0);
        }
        let root = self.repeated(times / 2);
        let square = root.times(&root).inside(Ends::NATURAL);
        if times % 2 == 0 { square } else { square.times(self) }
    }

    fn rising(&self, function: fn(f64) -> f64, slope: fn(f64) -> f64) -> Form {
        let error = Ends::new(1.0 - FUNCTION_ERROR, 1.0 + FUNCTION_ERROR);
        let range =
            Ends::new(function(self.range.low).min(f64::MAX), function(self.range.high).max(f64::MIN));
        let range = range.times(error).plus(Ends::within(f64::MIN_POSITIVE));
        self.bent(function, slope, FUNCTION_ERROR, range)
    }

    /// A `function` that is convex or concave is farthest from its tangent at one of the ends.
    fn bent(&self, function: fn(f64) -> f64, slope: fn(f64) -> f64, error: f64, range: Ends) -> Form {
        let Ends { low, high } = self.range;
        let touch = self.jet.value.max(low).min(high);
        let (height, slope) = (function(touch), slope(touch));
        let size = function(low).abs() + function(high).abs() + 2.0 * (slope * self.range.size()).abs();
        if !size.is_finite() {
            return Form::level(height, range);
        }
        let gap = |end: f64| Ends::point(function(end) - height - slope * (end - touch));
        let gaps = Ends::ZERO.hull(gap(low)).hull(gap(high)).plus(Ends::within(2.0 * error * size));
        let tangent = self.minus(&Form::exactly(touch)).times(&Form::exactly(slope));
        tangent.plus(&Form::level(height, gaps.plus(Ends::point(height)))).inside(range)
    }
}
