//! MCMAS computes in double precision: `n/0` is infinite, `0/0` is 0, and `1/49*49` is not 1.
//!
//! Whole numbers below 2^53 behave exactly. Anything else is worked out here for each value of its operands.

use trust2smv_ir::{Diagnostic, ExprId, Exprs, Limit, Num, OrderedMap, Span};

use super::ast::{Calculation, Relation};

pub enum Quantity {
    Exact(ExprId),
    /// Each possible value, with its condition.
    Cases(Vec<(ExprId, f64)>),
}

fn too_many(span: Span) -> Diagnostic {
    Limit::Members.exceeded(span, "combinations of values around a division")
}

impl Quantity {
    fn cases(self, exprs: &mut Exprs, span: Span) -> Result<Vec<(ExprId, f64)>, Diagnostic> {
        let id = match self {
            Quantity::Cases(cases) => return Ok(cases),
            Quantity::Exact(id) => id,
        };
        if let Some(value) = exprs.as_number(id) {
            return Ok(vec![(ExprId::TRUE, value.to_f64())]);
        }
        let ends = exprs
            .interval(id)
            .ends()
            .filter(|(low, high)| high.saturating_sub(*low) < Limit::Members.get() as i64);
        let (low, high) = ends.ok_or_else(|| too_many(span))?;
        let case = |value: i64| {
            let constant = exprs.int(value);
            (exprs.eq(id, constant), value as f64)
        };
        Ok((low..=high).map(case).collect())
    }

    /// Each pair of values, with its condition.
    fn pairs(
        self,
        other: Quantity,
        exprs: &mut Exprs,
        span: Span,
    ) -> Result<Vec<(ExprId, f64, f64)>, Diagnostic> {
        Diagnostic::checkpoint_now(span)?;
        let (first, second) = (self.cases(exprs, span)?, other.cases(exprs, span)?);
        if first.len().saturating_mul(second.len()) > Limit::Members.get() {
            return Err(too_many(span));
        }
        Ok(itertools::iproduct!(&first, &second).map(|(a, b)| (exprs.and([a.0, b.0]), a.1, b.1)).collect())
    }

    pub fn calculate(
        self,
        calculation: Calculation,
        other: Quantity,
        exprs: &mut Exprs,
        span: Span,
    ) -> Result<Quantity, Diagnostic> {
        if let (Quantity::Exact(a), Quantity::Exact(b)) = (&self, &other) {
            let result = match calculation {
                Calculation::Plus => Some(exprs.sum([*a, *b])),
                Calculation::Minus => Some(exprs.sub(*a, *b)),
                Calculation::Times => Some(exprs.mul(*a, *b)),
                Calculation::Over => None,
            };
            let fits = |&id: &ExprId| {
                exprs.interval(id).magnitude().is_some_and(|magnitude| magnitude <= Num::int(1 << 53))
            };
            if let Some(exact) = result.filter(fits) {
                return Ok(Quantity::Exact(exact));
            }
        }
        let mut conditions: OrderedMap<u64, Vec<ExprId>> = OrderedMap::default();
        for (condition, a, b) in self.pairs(other, exprs, span)? {
            let value = match calculation {
                Calculation::Plus => a + b,
                Calculation::Minus => a - b,
                Calculation::Times => a * b,
                Calculation::Over if a == 0.0 => 0.0,
                Calculation::Over => a / b,
            };
            // Adding 0 turns -0 into 0.
            conditions.entry((value + 0.0).to_bits()).or_default().push(condition);
        }
        Ok(Quantity::Cases(
            conditions.into_iter().map(|(bits, cases)| (exprs.or(cases), f64::from_bits(bits))).collect(),
        ))
    }

    pub fn compare(
        self,
        relation: Relation,
        other: Quantity,
        exprs: &mut Exprs,
        span: Span,
    ) -> Result<ExprId, Diagnostic> {
        if let (&Quantity::Exact(a), &Quantity::Exact(b)) = (&self, &other) {
            return Ok(match relation {
                Relation::Equal => exprs.eq(a, b),
                Relation::Unequal => exprs.ne(a, b),
                Relation::Less => exprs.lt(a, b),
                Relation::AtMost => exprs.le(a, b),
                Relation::Greater => exprs.lt(b, a),
                Relation::AtLeast => exprs.le(b, a),
            });
        }
        let holds = |&(_, a, b): &(ExprId, f64, f64)| match relation {
            Relation::Equal => a == b,
            Relation::Unequal => a != b,
            Relation::Less => a < b,
            Relation::AtMost => a <= b,
            Relation::Greater => a > b,
            Relation::AtLeast => a >= b,
        };
        let cases =
            self.pairs(other, exprs, span)?.into_iter().filter(holds).map(|(condition, ..)| condition);
        Ok(exprs.or(cases))
    }

    /// Where this is a whole number in `low..=high`, and which.
    pub fn within(self, (low, high): (i32, i32), exprs: &mut Exprs) -> (ExprId, ExprId) {
        let (first, last) = (exprs.int(low.into()), exprs.int(high.into()));
        match self {
            Quantity::Exact(id) => {
                let bounds = [exprs.le(first, id), exprs.le(id, last)];
                (exprs.and(bounds), id)
            }
            Quantity::Cases(mut cases) => {
                cases.retain(|(_, value)| {
                    value.fract() == 0.0 && (f64::from(low)..=f64::from(high)).contains(value)
                });
                let choose = |otherwise, &(condition, value): &(ExprId, f64)| {
                    let value = exprs.int(value as i64);
                    exprs.ite(condition, value, otherwise)
                };
                let value = cases.iter().fold(first, choose);
                (exprs.or(cases.iter().map(|case| case.0)), value)
            }
        }
    }
}
