//! Arithmetic and comparisons, on numbers and on estimates.

use std::cmp::Ordering;
use std::sync::Arc;

use trust2smv_frontend::typed::{Function, Operator, Type};
use trust2smv_frontend::wording::{division_by_zero, no_real_value};
use trust2smv_ir::{Linear, Num, Op, Quantity};

use super::evaluator::Evaluator;
use crate::number::Number;
use crate::program::Id;
use crate::stop::{Outcome, Stop, error};
use crate::value::Value;

/// A value, and the node that it is of.
pub type Operand<'a> = (&'a Value, Id);

/// What `exp`, `log` and `powf` may be off by, relatively, with room to spare.
const FUNCTION_ERROR: f64 = 8.0 * f64::EPSILON;
/// Arithmetic on long numbers takes time with the square of their length.
const BITS_SQUARED_PER_WORK: u64 = 1 << 10;

fn passes(operator: Operator, order: Ordering) -> bool {
    match operator {
        Operator::Equal => order.is_eq(),
        Operator::Unequal => order.is_ne(),
        Operator::Less => order.is_lt(),
        Operator::AtMost => order.is_le(),
        Operator::Greater => order.is_gt(),
        _ => order.is_ge(),
    }
}

/// For a function that is monotone in each operand, from its value and those at the corners.
fn enclosing(value: f64, corners: impl IntoIterator<Item = f64>) -> Number {
    let widen = |most: f64, corner: f64| {
        if corner.is_nan() { f64::INFINITY } else { most.max((corner - value).abs()) }
    };
    let off = corners.into_iter().fold(0.0, widen);
    Number::rounded(value, off + (value.abs() + off) * FUNCTION_ERROR)
}

impl Evaluator<'_> {
    #[inline]
    pub(super) fn binary(&mut self, operator: Operator, operands: [Operand; 2], id: Id) -> Outcome<Value> {
        use Operator::*;
        let (Value::Number(a), Value::Number(b)) = (operands[0].0, operands[1].0) else {
            return self.on_others(operator, operands);
        };
        let exact = self.is_exact();
        let number = match operator {
            Plus => a.plus(b, exact),
            Minus => a.plus(&b.negated(), exact),
            Times => a.times(b, exact),
            Over => self.quotient(a, b, id)?,
            Equal | Unequal | Less | AtMost | Greater | AtLeast => {
                return Ok(Value::Truth(passes(operator, self.order(a, b, id)?)));
            }
            _ => return self.on_numbers(operator, (a, b), operands, id),
        };
        if let Number::Big(long) = &number {
            self.spend(10 + (long.bits().pow(2) / BITS_SQUARED_PER_WORK) as usize)?;
        }
        Ok(Value::Number(number))
    }

    #[inline]
    fn quotient(&mut self, a: &Number, b: &Number, id: Id) -> Outcome<Number> {
        match self.order(b, &Number::ZERO, id)? {
            Ordering::Equal => error(division_by_zero(), self.program.spans[id]),
            _ => Ok(a.over(b, self.is_exact())),
        }
    }

    pub(super) fn floor(&mut self, number: &Number, id: Id) -> Outcome<Number> {
        let nearest = || Num::from_f64(number.to_f64().round()).map_or(Number::ZERO, |it| Number::of(&it));
        number.floor().map_or_else(|| self.guess(&[number], id).map(|()| nearest()), Ok)
    }

    #[inline(never)]
    fn on_numbers(
        &mut self,
        operator: Operator,
        (a, b): (&Number, &Number),
        operands: [Operand; 2],
        id: Id,
    ) -> Outcome<Value> {
        Ok(Value::Number(match operator {
            Operator::Modulo => {
                let whole = self.quotient(a, b, id).and_then(|quotient| self.floor(&quotient, id))?;
                a.plus(&b.times(&whole, self.is_exact()).negated(), self.is_exact())
            }
            Operator::Power => self.power(a, b, id)?,
            Operator::Range => {
                let (low, high) = (self.floor(&a.negated(), id)?.negated(), self.floor(b, id)?);
                let end = |end: Number| end.whole().unwrap_or(end.to_f64() as i64);
                return Ok(Value::Range(end(low), end(high)));
            }
            _ => return self.on_others(operator, operands),
        }))
    }

    fn power(&mut self, base: &Number, exponent: &Number, id: Id) -> Outcome<Number> {
        let undefined = |this: &Self| error(no_real_value(), this.program.spans[id]);
        if let (true, Some(base), Some(exponent)) = (self.is_exact(), base.exact(), exponent.exact()) {
            let times = if base.bits() > 1 { exponent.abs().to_f64().min(1e6) } else { 1.0 };
            self.spend(
                ((base.bits() as f64 * times).powi(2) / BITS_SQUARED_PER_WORK as f64).min(1e9) as usize
            )?;
            return base.pow(&exponent).map_or_else(|| undefined(self), |power| Ok(Number::of(&power)));
        }
        if let Some(whole) = exponent.whole().filter(|&whole| whole >= 0) {
            return Ok(base.power(whole as u64, false));
        }
        match (self.order(base, &Number::ZERO, id)?, exponent.whole()) {
            (Ordering::Equal, _) if self.order(exponent, &Number::ZERO, id)?.is_gt() => Ok(Number::ZERO),
            (Ordering::Less | Ordering::Greater, Some(whole)) => {
                Ok(Number::ONE.over(base, false).power(whole.unsigned_abs(), false))
            }
            (Ordering::Greater, _) if *base == Number::ONE => Ok(Number::ONE),
            (Ordering::Greater, _) => {
                let corners = itertools::iproduct!(base.ends(), exponent.ends())
                    .map(|(base, exponent)| base.powf(exponent));
                Ok(enclosing(base.to_f64().powf(exponent.to_f64()), corners))
            }
            _ if !exponent.is_exact() => self.guess(&[exponent], id).and_then(|()| undefined(self)),
            _ => undefined(self),
        }
    }

    #[inline(never)]
    fn on_others(
        &mut self,
        operator: Operator,
        operands @ [(a, left), (b, right)]: [Operand; 2],
    ) -> Outcome<Value> {
        let spans = &self.program.spans;
        Ok(Value::Truth(match (operator, a, b) {
            (Operator::In, ..) => self.contains((b, right), a, left)?,
            (_, Value::Estimate(_), _) | (_, _, Value::Estimate(_)) => {
                return self.on_estimates(operator, operands);
            }
            (Operator::Equal | Operator::Unequal, ..) => {
                self.equal(operands)? == (operator == Operator::Equal)
            }
            (Operator::Iff, Value::Truth(a), Value::Truth(b)) => a == b,
            (Operator::Iff, Value::Truth(_), _) => {
                return self.program.mismatch(b, Type::Truth, spans[right]);
            }
            (Operator::Iff, ..) => return self.program.mismatch(a, Type::Truth, spans[left]),
            (Operator::Plus, ..) if a.is_collection() => return self.union(operands),
            (_, Value::Number(_), _) => return self.program.mismatch(b, Type::Number, spans[right]),
            _ => return self.program.mismatch(a, Type::Number, spans[left]),
        }))
    }

    fn equal(&mut self, operands @ [(a, _), (b, right)]: [Operand; 2]) -> Outcome<bool> {
        let kinds = || [a, b].map(|value| self.program.type_of(value));
        match (a, b) {
            (Value::Agent(a), Value::Agent(b)) | (Value::Group(a), Value::Group(b)) => Ok(a == b),
            (Value::Stranger, &Value::Agent(agent)) | (&Value::Agent(agent), Value::Stranger) => {
                self.except([agent]).map(|()| false)
            }
            _ if a.is_collection() && b.is_collection() => self.have_same_members(operands),
            _ if let [a, b] = kinds()
                && !(a.accepts(&b) || b.accepts(&a) || a.is_cell() && b.is_cell()) =>
            {
                self.program.mismatch(operands[1].0, a, self.program.spans[right])
            }
            _ => Ok(a == b),
        }
    }

    fn quantity(&self, (value, id): Operand) -> Outcome<Quantity> {
        match value {
            Value::Estimate(estimate) => Ok(Quantity::clone(&estimate.0)),
            Value::Number(number) => number.quantity().ok_or(Stop::Open),
            _ => self.program.mismatch(value, Type::Number, self.program.spans[id]),
        }
    }

    fn on_estimates(&self, operator: Operator, [a, b]: [Operand; 2]) -> Outcome<Value> {
        let both = [self.quantity(a)?, self.quantity(b)?];
        let sum =
            |sign| Op::Sum(Arc::new(Linear { constant: Num::ZERO, weights: vec![Num::ONE, Num::int(sign)] }));
        let op = match operator {
            Operator::Plus => sum(1),
            Operator::Minus => sum(-1),
            Operator::Times => Op::Mul,
            Operator::Over | Operator::Modulo if b.0.is_zero() => {
                return error(division_by_zero(), self.program.spans[b.1]);
            }
            Operator::Over => Op::Div,
            Operator::Modulo => Op::Mod,
            Operator::Power => Op::Pow,
            Operator::Range | Operator::Iff => return Err(Stop::Open),
            _ => {
                return both[0]
                    .compare(&both[1])
                    .map(|order| Value::Truth(passes(operator, order)))
                    .ok_or(Stop::Open);
            }
        };
        Quantity::apply(&op, &both).map(Value::estimate).ok_or(Stop::Open)
    }

    #[inline]
    pub(super) fn extreme(&self, greatest: bool, [a, b]: [Operand; 2]) -> Outcome<Value> {
        match (a.0, b.0) {
            (Value::Number(a), Value::Number(b)) => Ok(Value::Number(a.extreme(b, greatest))),
            _ => Ok(Value::estimate(self.quantity(a)?.extreme(&self.quantity(b)?, greatest))),
        }
    }

    pub(super) fn numeric(&mut self, function: Function, operand: Id, id: Id) -> Outcome<Value> {
        let value = self.eval(operand)?;
        if function == Function::Ceil {
            let negated = |this: &mut Self, it: &Value| {
                this.binary(Operator::Minus, [(&Value::ZERO, id), (it, operand)], id)
            };
            let floor = negated(self, &value).and_then(|it| self.function(Op::Floor, (&it, operand), id))?;
            return negated(self, &floor);
        }
        let op = match function {
            Function::Abs => Op::Abs,
            Function::Floor => Op::Floor,
            Function::Sqrt => Op::Sqrt,
            Function::Exp => Op::Exp,
            _ => Op::Log,
        };
        self.function(op, (&value, operand), id)
    }

    fn function(&mut self, op: Op, operand: Operand, id: Id) -> Outcome<Value> {
        let Value::Number(number) = operand.0 else {
            return Quantity::apply(&op, &[self.quantity(operand)?]).map(Value::estimate).ok_or(Stop::Open);
        };
        let (in_floats, is_defined): (fn(f64) -> f64, _) = match op {
            Op::Abs => return Ok(Value::Number(number.extreme(&number.negated(), true))),
            Op::Floor => return self.floor(number, id).map(Value::Number),
            Op::Sqrt => match self.order(number, &Number::ZERO, id)? {
                Ordering::Equal => return Ok(Value::ZERO),
                sign => (f64::sqrt, sign.is_gt()),
            },
            Op::Log => (f64::ln, self.order(number, &Number::ZERO, id)?.is_gt()),
            _ => (
                f64::exp,
                number.to_f64().abs() <= (Num::max_bits() as f64 * std::f64::consts::LN_2).max(709.0),
            ),
        };
        if !is_defined {
            return error(no_real_value(), self.program.spans[id]);
        }
        Ok(Value::Number(match number.exact().filter(|_| self.is_exact()) {
            Some(exact) => Number::of(&op.apply(&[exact])),
            None => enclosing(in_floats(number.to_f64()), number.ends().map(in_floats)),
        }))
    }
}
