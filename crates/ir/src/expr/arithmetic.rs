//! Constructors for arithmetic. Sums are kept flat, with like terms gathered.

use std::sync::Arc;

use super::{Exprs, Linear, Op};
use crate::{ExprId, Num};

/// A constant, and terms with their weights, sorted by term.
pub(super) type Terms = (Num, Vec<(Num, ExprId)>);

impl Exprs {
    pub(super) fn gather(
        &self,
        mut constant: Num,
        operands: impl IntoIterator<Item = (Num, ExprId)>,
    ) -> Terms {
        let mut terms = Vec::new();
        for (weight, operand) in operands {
            match self.view(operand) {
                (Op::Number(value), _) => constant = &constant + &(&weight * value),
                (Op::Sum(inner), args) => {
                    constant = &constant + &(&weight * &inner.constant);
                    terms.extend(inner.weights.iter().map(|inner| &weight * inner).zip(args.iter().copied()));
                }
                _ => terms.push((weight, operand)),
            }
        }
        terms.sort_by_key(|&(_, term)| term);
        terms.dedup_by(|later, earlier| {
            let same = later.1 == earlier.1;
            if same {
                earlier.0 = &earlier.0 + &later.0;
            }
            same
        });
        terms.retain(|(weight, _)| !weight.is_zero());
        (constant, terms)
    }

    /// `constant` plus each operand times its weight.
    pub fn linear(&mut self, constant: Num, operands: impl IntoIterator<Item = (Num, ExprId)>) -> ExprId {
        let (constant, terms) = self.gather(constant, operands);
        match &terms[..] {
            [] => self.number(constant),
            [(weight, term)] if constant.is_zero() && *weight == Num::ONE => *term,
            _ => {
                let (weights, args): (Vec<_>, Vec<_>) = terms.into_iter().unzip();
                self.intern(Op::Sum(Arc::new(Linear { constant, weights })), &args)
            }
        }
    }

    pub fn sum(&mut self, operands: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.linear(Num::ZERO, operands.into_iter().map(|operand| (Num::ONE, operand)))
    }

    pub fn sub(&mut self, a: ExprId, b: ExprId) -> ExprId {
        self.linear(Num::ZERO, [(Num::ONE, a), (Num::int(-1), b)])
    }

    pub fn scale(&mut self, factor: Num, a: ExprId) -> ExprId {
        self.linear(Num::ZERO, [(factor, a)])
    }

    pub fn negate(&mut self, a: ExprId) -> ExprId {
        self.scale(Num::int(-1), a)
    }

    pub fn mul(&mut self, a: ExprId, b: ExprId) -> ExprId {
        match (self.as_number(a), self.as_number(b)) {
            (Some(factor), _) => self.scale(factor.clone(), b),
            (_, Some(factor)) => self.scale(factor.clone(), a),
            _ => self.fold(Op::Mul, &[a.min(b), a.max(b)]),
        }
    }

    pub fn div(&mut self, a: ExprId, b: ExprId) -> ExprId {
        match self.as_number(b) {
            Some(divisor) => self.scale(Num::ONE.divide(divisor).unwrap_or(Num::ZERO), a),
            None if a == ExprId::ZERO => a,
            None => self.fold(Op::Div, &[a, b]),
        }
    }

    pub fn pow(&mut self, base: ExprId, exponent: ExprId) -> ExprId {
        match (base, exponent) {
            (ExprId::ONE, _) | (_, ExprId::ZERO) => ExprId::ONE,
            (_, ExprId::ONE) => base,
            _ => self.fold(Op::Pow, &[base, exponent]),
        }
    }

    pub fn min(&mut self, a: ExprId, b: ExprId) -> ExprId {
        self.ordered(a, b).map_or_else(|| self.fold(Op::Min, &[a.min(b), a.max(b)]), |(least, _)| least)
    }

    pub fn max(&mut self, a: ExprId, b: ExprId) -> ExprId {
        self.ordered(a, b).map_or_else(|| self.fold(Op::Max, &[a.min(b), a.max(b)]), |(_, greatest)| greatest)
    }

    /// The two in rising order, if their intervals settle it.
    fn ordered(&self, a: ExprId, b: ExprId) -> Option<(ExprId, ExprId)> {
        let below = |&(x, y): &(ExprId, ExprId)| x == y || self.interval(x).never_above(self.interval(y));
        [(a, b), (b, a)].into_iter().find(below)
    }

    pub fn abs(&mut self, a: ExprId) -> ExprId {
        if self.interval(a).at_least(&Num::ZERO) { a } else { self.fold(Op::Abs, &[a]) }
    }

    pub fn floor(&mut self, a: ExprId) -> ExprId {
        let whole = |args: &[ExprId]| args.iter().all(|&arg| self.interval(arg).integer);
        match self.view(a) {
            _ if whole(&[a]) => a,
            (Op::Div, &[dividend, divisor]) if whole(&[dividend, divisor]) => {
                self.fold(Op::Quotient, &[dividend, divisor])
            }
            (Op::Sum(linear), args) if whole(args) => {
                let unit = linear.weights.iter().fold(Num::ONE, |unit, weight| unit.gcd(weight));
                let divisor = unit.denominator();
                // The terms are whole once scaled, so a fraction left in the constant changes nothing.
                let constant = (&linear.constant * &divisor).floor();
                let terms: Vec<_> =
                    linear.weights.iter().map(|w| w * &divisor).zip(args.iter().copied()).collect();
                let dividend = self.linear(constant, terms);
                match self.number(divisor) {
                    ExprId::ONE => dividend,
                    divisor => self.fold(Op::Quotient, &[dividend, divisor]),
                }
            }
            _ => self.fold(Op::Floor, &[a]),
        }
    }

    pub fn ceil(&mut self, a: ExprId) -> ExprId {
        let negated = self.negate(a);
        let floor = self.floor(negated);
        self.negate(floor)
    }
}
