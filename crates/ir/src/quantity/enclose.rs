//! The bounds of an expression, given those of its measures.

use super::Quantity;
use crate::{Answer, ExprId, Exprs, Num, Op};

/// A number as an exact part plus a rest. Sums keep the two apart, so `1 - (1 - q)` has all digits of `q`.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Offset {
    pub exact: Num,
    pub rest: Quantity,
}

impl From<Quantity> for Offset {
    fn from(value: Quantity) -> Offset {
        match value {
            Quantity::Exact(exact) => Offset { exact, rest: Num::ZERO.into() },
            rest => Offset { exact: Num::ZERO, rest },
        }
    }
}

impl Offset {
    /// `constant` plus each term times its weight. `None` if that is past the range of floats.
    pub fn sum<'a>(constant: Num, terms: impl IntoIterator<Item = (&'a Num, Offset)>) -> Option<Offset> {
        terms.into_iter().try_fold(Offset::from(Quantity::from(constant)), |sum, (weight, term)| {
            let rest = add(sum.rest, scale(weight, term.rest)?)?;
            Some(Offset { exact: &sum.exact + &(weight * &term.exact), rest })
        })
    }

    /// The two parts together.
    pub fn joined(self) -> Option<Quantity> {
        // Rounding must not lose which side of the exact part the number is on.
        let (edge, [below, _, above]) = (self.exact.to_f64(), self.rest.ends());
        let is_sharp = self.exact.is_integer() && self.exact.bits() < 53;
        Some(match add(self.exact.into(), self.rest)? {
            Quantity::Near { value, low, high } if is_sharp && below >= 0.0 && low < edge => {
                Quantity::Near { value: value.max(edge.next_up()), low: edge, high }
            }
            Quantity::Near { value, low, high } if is_sharp && above <= 0.0 && high > edge => {
                Quantity::Near { value: value.min(edge.next_down()), low, high: edge }
            }
            sum => sum,
        })
    }
}

fn add(a: Quantity, b: Quantity) -> Option<Quantity> {
    match (a, b) {
        (Quantity::Exact(a), Quantity::Exact(b)) => Some((&a + &b).into()),
        (Quantity::Exact(zero), other) | (other, Quantity::Exact(zero)) if zero.is_zero() => Some(other),
        (a, b) => a.corners(&b, 0.0, |a, b| a + b),
    }
}

fn scale(weight: &Num, term: Quantity) -> Option<Quantity> {
    match term {
        _ if *weight == Num::ONE => Some(term),
        Quantity::Near { value, low, high } if *weight == Num::int(-1) => {
            Some(Quantity::Near { value: -value, low: 0.0 - high, high: 0.0 - low })
        }
        _ => Quantity::apply(&Op::Mul, &[weight.clone().into(), term]),
    }
}

impl Exprs {
    /// The largest parts of `id` that are a measure, or hold none outside a truth value.
    pub fn measured_leaves(&self, id: ExprId) -> Vec<ExprId> {
        let roots = if self.compares_measures(id) { self.args(id) } else { std::slice::from_ref(&id) };
        self.outermost(roots, |id| !self.is_measured(id) || self.is_objective(id))
    }

    /// The value of a number or a comparison, given that of each of its [`Exprs::measured_leaves`].
    /// `None` if their bounds leave it open.
    pub fn enclose(
        &self,
        id: ExprId,
        leaf: &mut impl FnMut(ExprId) -> Answer<Quantity>,
    ) -> Answer<Option<Quantity>> {
        Ok(self.enclose_offsets(id, &mut |id| leaf(id).map(Offset::from))?.and_then(Offset::joined))
    }

    /// As [`Exprs::enclose`], with the exact parts kept apart.
    #[doc(hidden)]
    pub fn enclose_offsets(
        &self,
        id: ExprId,
        leaf: &mut impl FnMut(ExprId) -> Answer<Offset>,
    ) -> Answer<Option<Offset>> {
        if self.is_objective(id) || !(self.is_measured(id) || self.compares_measures(id)) {
            return leaf(id).map(Some);
        }
        let mut operand = |id| match self.is_measured(id) {
            true => self.enclose_offsets(id, leaf),
            false => leaf(id).map(Some),
        };
        match self.view(id) {
            (Op::Ite, &[condition, then, otherwise]) => {
                let fails = operand(condition)?.is_some_and(|truth| truth.exact.is_zero());
                operand(if fails { otherwise } else { then })
            }
            (op, args) => {
                let operands = args.iter().map(|&arg| operand(arg)).collect::<Answer<Option<Vec<_>>>>()?;
                Ok(operands.and_then(|operands| apply(op, operands)))
            }
        }
    }
}

fn apply(op: &Op, operands: Vec<Offset>) -> Option<Offset> {
    let operands = match (op, &operands[..]) {
        (Op::Sum(linear), _) => {
            return Offset::sum(linear.constant.clone(), linear.weights.iter().zip(operands));
        }
        (Op::Le | Op::Eq, [a, b]) if b.rest == Num::ZERO.into() => {
            vec![a.rest.clone(), (&b.exact - &a.exact).into()]
        }
        (Op::Le | Op::Eq, [a, b]) if a.rest == Num::ZERO.into() || a.exact == b.exact => {
            vec![add((&a.exact - &b.exact).into(), a.rest.clone())?, b.rest.clone()]
        }
        _ => operands.into_iter().map(Offset::joined).collect::<Option<_>>()?,
    };
    Quantity::apply(op, &operands).map(Offset::from)
}
