//! Weights compiled to floats. Sums of positive terms, products and quotients keep a small relative error;
//! anything else is worked out exactly and rounded once.

use std::sync::Arc;

use trust2smv_ir::{ExprId, Model, Num, Op};

use super::code::{Code, Real};
use super::compiler::{Compiler, SHARE_ABOVE};
use super::frame::Frame;
use super::layout::Layout;

/// Any number, compiled.
pub struct Float {
    id: ExprId,
    real: Real,
    /// How many its relative error can amount to.
    pub roundings: u32,
}

impl Float {
    /// Only a number that is 0 gives 0.
    #[inline]
    pub fn value(&self, layout: &Layout, frame: &mut Frame) -> f64 {
        // Most weights are constants, and a call would cost more than the rest.
        let value = if let Real::Constant(value) = self.real { value } else { self.real.value(frame) };
        if value.is_nan() { self.rounded_once(layout, frame) } else { value }
    }

    #[cold]
    fn rounded_once(&self, layout: &Layout, frame: &mut Frame) -> f64 {
        let exact = layout.exact_value(self.id, frame);
        match exact.to_f64() {
            0.0 if !exact.is_zero() => {
                f64::MIN_POSITIVE.copysign(if exact.is_negative() { -1.0 } else { 1.0 })
            }
            value => value,
        }
    }
}

impl Layout {
    /// A number in fractions.
    pub fn exact_value(&self, id: ExprId, frame: &mut Frame) -> Num {
        let (words, choices) = (frame.words, frame.choices.to_vec());
        let known = |_, op: &Op| match op {
            Op::Var(variable) => Some(self.field(*variable).get(words)),
            Op::Fires(command) => Some(choices.contains(&command.0).into()),
            _ => None,
        };
        frame.exactly(id, known).unwrap_or(Num::ONE)
    }
}

impl Compiler {
    pub fn float(&mut self, model: &Model, layout: &Layout, id: ExprId) -> Float {
        let (real, roundings) = self.real(model, layout, id);
        Float { id, real, roundings }
    }

    /// With its roundings.
    fn real(&mut self, model: &Model, layout: &Layout, id: ExprId) -> (Real, u32) {
        if self.must_stop(1, size_of::<Real>()) {
            return (Real::Constant(0.0), 0);
        }
        if model.exprs.is_plain(id) && model.exprs.as_number(id).is_none() {
            return (Real::Whole(self.compile(model, layout, id)), 0);
        }
        if model.exprs.size(id) <= SHARE_ABOVE {
            return self.real_node(model, layout, id);
        }
        if !self.reals.contains_key(&id) {
            let (real, roundings) = self.real_node(model, layout, id);
            let slot = self.next_slot();
            self.reals.insert(id, (slot, Arc::new(Code::Real(Box::new(real))), roundings));
        }
        let (slot, code, roundings) = self.reals[&id].clone();
        (Real::Bits(Code::Shared(model.exprs.last_command(id).is_none().then_some(slot), code)), roundings)
    }

    fn real_node(&mut self, model: &Model, layout: &Layout, id: ExprId) -> (Real, u32) {
        let exprs = &model.exprs;
        let mut pair = |a, b| {
            let (a, b) = (self.real(model, layout, a), self.real(model, layout, b));
            (Box::new([a.0, b.0]), a.1.saturating_add(b.1).saturating_add(1))
        };
        let is_positive = |(weight, &term): (&Num, &ExprId)| {
            weight.is_positive() && exprs.interval(term).at_least(&Num::ZERO)
        };
        let (op, args) = exprs.view(id);
        let apply: fn(f64, f64) -> f64 = match (op, args) {
            (Op::Number(value), _) => return (Real::Constant(Real::of(value)), 1),
            (Op::Ite, &[condition, a, b]) => {
                let (branches, roundings) = pair(a, b);
                return (Real::Ite(self.compile(model, layout, condition), branches), roundings);
            }
            (Op::Sum(linear), _)
                if (args.len() == 1 && linear.constant.is_zero())
                    || (!linear.constant.is_negative()
                        && linear.weights.iter().zip(args).all(is_positive)) =>
            {
                let (terms, roundings): (Vec<_>, Vec<_>) =
                    args.iter().map(|&arg| self.real(model, layout, arg)).unzip();
                let roundings =
                    roundings.into_iter().max().unwrap_or(0).saturating_add(args.len() as u32 + 2);
                let terms = linear.weights.iter().map(Real::of).zip(terms).collect();
                return (Real::Sum(Real::of(&linear.constant), terms), roundings);
            }
            (Op::Mul, _) => |a, b| Real::checked(a * b),
            (Op::Div, _) => |a, b| if b == 0.0 { 0.0 } else { Real::checked(a / b) },
            (Op::Min, _) => |a, b| if a < b || a.is_nan() { a } else { b },
            (Op::Max, _) => |a, b| if a > b || a.is_nan() { a } else { b },
            _ => return (Real::Bits(self.exact(model, layout, id, true)), 1),
        };
        let (operands, roundings) = pair(args[0], args[1]);
        (Real::Binary(apply, operands), roundings)
    }
}
