//! Weights compiled to floats. Sums of positive terms, products and quotients keep a small relative error;
//! anything else is worked out exactly and rounded once.

use std::sync::Arc;

use trust2smv_ir::{ExprId, Model, Num, Op};

use super::code::{Code, Compiler, Frame, SHARE_ABOVE};
use super::layout::Layout;

pub enum Real {
    Constant(f64),
    Whole(Code),
    /// Code whose value is the bits of the float.
    Bits(Code),
    Ite(Code, Box<[Real; 2]>),
    Sum(f64, Box<[(f64, Real)]>),
    Binary(fn(f64, f64) -> f64, Box<[Real; 2]>),
}

impl Real {
    #[inline]
    pub fn value(&self, frame: &mut Frame) -> f64 {
        match self {
            Real::Constant(value) => *value,
            Real::Whole(code) => code.value(frame) as f64,
            Real::Bits(code) => f64::from_bits(code.value(frame) as u64),
            Real::Ite(condition, branches) => branches[usize::from(!condition.holds(frame))].value(frame),
            Real::Sum(constant, terms) => {
                terms.iter().fold(*constant, |sum, (weight, term)| sum + weight * term.value(frame))
            }
            Real::Binary(apply, operands) => apply(operands[0].value(frame), operands[1].value(frame)),
        }
    }
}

impl Compiler {
    /// Any number, and how many roundings its relative error can amount to.
    pub fn real(&mut self, model: &Model, layout: &Layout, id: ExprId) -> (Real, u32) {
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
        (Real::Bits(Code::Shared(Some(slot), code)), roundings)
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
            (Op::Number(value), _) => return (Real::Constant(value.to_f64()), 1),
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
                let terms = linear.weights.iter().map(Num::to_f64).zip(terms).collect();
                return (Real::Sum(linear.constant.to_f64(), terms), roundings);
            }
            (Op::Mul, _) => |a, b| a * b,
            (Op::Div, _) => |a, b| if b == 0.0 { 0.0 } else { a / b },
            (Op::Min, _) => f64::min,
            (Op::Max, _) => f64::max,
            _ => return (Real::Bits(self.exact(model, layout, id, true)), 1),
        };
        let (operands, roundings) = pair(args[0], args[1]);
        (Real::Binary(apply, operands), roundings)
    }
}
