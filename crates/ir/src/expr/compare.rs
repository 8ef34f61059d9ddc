//! Constructors for comparisons. Each ends as one term against one constant, with denominators cleared.

use super::{Exprs, Op};
use crate::{ExprId, Num};

/// `a - b`, rewritten as a multiple of `term - constant`.
struct Difference {
    term: ExprId,
    constant: Num,
    /// Whether that multiple is negative.
    flipped: bool,
}

impl Exprs {
    fn difference(&mut self, a: ExprId, b: ExprId) -> Difference {
        let (constant, terms) = self.gather(Num::ZERO, [(Num::ONE, a), (Num::int(-1), b)]);
        let flipped = terms.first().is_some_and(|(weight, _)| weight.is_negative());
        let unit = terms.iter().fold(Num::ZERO, |unit, (weight, _)| unit.gcd(weight));
        let factor = Num::int(if flipped { -1 } else { 1 }).divide(&unit).unwrap_or(Num::ONE);
        let term = self.linear(Num::ZERO, terms.into_iter().map(|(weight, term)| (&weight * &factor, term)));
        Difference { term, constant: -&(&constant * &factor), flipped }
    }

    /// Equality of two numbers, or of two truth values.
    pub fn eq(&mut self, a: ExprId, b: ExprId) -> ExprId {
        if self.is_boolean(a) {
            return self.iff(a, b);
        }
        if let (Op::Var(_), Op::Number(value)) = (self.op(a), self.op(b)) {
            return self.equals(a, value.clone());
        }
        let Difference { term, constant, .. } = self.difference(a, b);
        self.equals(term, constant)
    }

    /// Where [`Op::Sqrt`], [`Op::Log`] or [`Op::Exp`] has no value on `operand`.
    #[doc(hidden)]
    pub fn outside_domain(&mut self, function: &Op, operand: ExprId) -> ExprId {
        match function {
            Op::Sqrt => self.lt(operand, ExprId::ZERO),
            Op::Log => self.le(operand, ExprId::ZERO),
            _ => {
                let largest = Num::largest_exponent();
                let [least, largest] = [-&largest, largest].map(|end| self.number(end));
                let sides = [self.lt(operand, least), self.lt(largest, operand)];
                self.or(sides)
            }
        }
    }

    pub fn ne(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let equal = self.eq(a, b);
        self.not(equal)
    }

    pub fn le(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let Difference { term, constant, flipped } = self.difference(a, b);
        if flipped { self.at_least(term, constant) } else { self.at_most(term, constant) }
    }

    pub fn lt(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let opposite = self.le(b, a);
        self.not(opposite)
    }

    fn equals(&mut self, term: ExprId, value: Num) -> ExprId {
        let interval = self.interval(term);
        let outside = interval.low.as_ref().is_some_and(|low| *low > value)
            || interval.high.as_ref().is_some_and(|high| *high < value);
        if outside || (interval.integer && !value.is_integer()) {
            return ExprId::FALSE;
        }
        if interval.point().is_some() {
            return ExprId::TRUE;
        }
        let value = self.number(value);
        self.comparison(Op::Eq, term, value)
    }

    fn at_most(&mut self, term: ExprId, bound: Num) -> ExprId {
        let interval = self.interval(term).clone();
        let bound = if interval.integer { bound.floor() } else { bound };
        if interval.at_most(&bound) {
            return ExprId::TRUE;
        }
        // At an end of the interval an inequality is an equation; one form lets opposites cancel.
        if interval.at_least(&bound) {
            return self.equals(term, bound);
        }
        let above = &bound + &Num::ONE;
        if interval.integer && interval.at_most(&above) {
            let at_top = self.equals(term, above);
            return self.not(at_top);
        }
        let bound = self.number(bound);
        self.comparison(Op::Le, term, bound)
    }

    fn at_least(&mut self, term: ExprId, bound: Num) -> ExprId {
        let interval = self.interval(term);
        if interval.integer {
            let below = self.at_most(term, &bound.ceil() - &Num::ONE);
            return self.not(below);
        }
        if interval.at_least(&bound) {
            return ExprId::TRUE;
        }
        if interval.at_most(&bound) {
            return self.equals(term, bound);
        }
        let bound = self.number(bound);
        self.comparison(Op::Le, bound, term)
    }

    /// Makes the node, unless one side only chooses between two constants.
    fn comparison(&mut self, op: Op, a: ExprId, b: ExprId) -> ExprId {
        for (position, side) in [a, b].into_iter().enumerate() {
            if let (Op::Ite, &[condition, then, otherwise]) = self.view(side)
                && self.as_number(then).and(self.as_number(otherwise)).is_some()
            {
                let [then, otherwise] = [then, otherwise].map(|branch| {
                    let mut args = [a, b];
                    args[position] = branch;
                    self.fold(op.clone(), &args)
                });
                return self.ite(condition, then, otherwise);
            }
        }
        self.intern(op, &[a, b])
    }
}
