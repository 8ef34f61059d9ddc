//! Values that are fixed, and those that the state decides among a few cases.

use std::rc::Rc;

use trust2smv_ir::{ExprId, Num, OrderedMap, Span};

use super::evaluator::Evaluator;
use crate::tas::ground::value::{Grounded, Value, not_constant};
use crate::tas::typed::Type;

impl Evaluator<'_> {
    /// Whether the value is the same in every state, and can be told from others without looking inside.
    pub fn is_fixed(&self, value: &Value) -> bool {
        match value {
            Value::Bool(id) | Value::Number(id) => self.out.model.exprs.as_constant(*id).is_some(),
            Value::Agent(_) | Value::Group(_) | Value::Process(..) | Value::Foreign(_) => true,
            Value::Enum(..) | Value::None | Value::Text(_) | Value::Row(..) => true,
            Value::Table(_) => false,
            Value::Range(..) | Value::Set(_) | Value::Family(_) | Value::Either(..) | Value::Cases(_) => {
                false
            }
        }
    }

    pub fn fixed_number(&self, value: &Value, span: Span) -> Grounded<Num> {
        self.out.model.exprs.as_number(value.number(span)?).cloned().ok_or_else(|| not_constant(span))
    }

    /// `then` where `condition` holds, else `otherwise`.
    pub fn choose(
        &mut self,
        condition: ExprId,
        then: Value,
        otherwise: Value,
        span: Span,
    ) -> Grounded<Value> {
        Ok(match (&then, &otherwise) {
            (Value::Bool(a), Value::Bool(b)) => Value::Bool(self.exprs().ite(condition, *a, *b)),
            (Value::Number(a), Value::Number(b)) => Value::Number(self.exprs().ite(condition, *a, *b)),
            _ if then == otherwise => then,
            _ if go_together(&then, &otherwise) => Value::Either(condition, Rc::new((then, otherwise))),
            _ => return Err(otherwise.mismatch(then.kind(), span)),
        })
    }

    /// The value of whichever case holds. They exclude each other.
    pub fn one_of(&mut self, cases: Vec<(ExprId, Value)>, span: Span) -> Grounded<Value> {
        if let [(_, only)] = &cases[..] {
            return Ok(only.clone());
        }
        let typical = cases.iter().map(|(_, value)| value).find(|value| **value != Value::None).cloned();
        let Some(typical) = typical else { return Ok(Value::None) };
        if let Some((_, odd)) = cases.iter().find(|(_, value)| !go_together(&typical, value)) {
            return Err(odd.mismatch(typical.kind(), span));
        }
        let mut conditions: OrderedMap<Value, Vec<ExprId>> = OrderedMap::default();
        for (condition, value) in cases {
            for (case, value) in self.alternatives(value) {
                conditions.entry(value).or_default().push(self.out.model.exprs.and([condition, case]));
            }
        }
        let exprs = self.exprs();
        let mut cases: Vec<_> = conditions.into_iter().map(|(value, ways)| (exprs.or(ways), value)).collect();
        cases.retain(|(condition, _)| *condition != ExprId::FALSE);
        Ok(match (&cases[..], &typical) {
            ([], _) => typical,
            ([(_, only)], _) => only.clone(),
            (_, Value::Bool(_)) => {
                let ways = cases.iter().map(|(case, value)| Ok(exprs.and([*case, value.truth(span)?])));
                let ways = ways.collect::<Grounded<Vec<_>>>()?;
                Value::Bool(exprs.or(ways))
            }
            ([others @ .., (_, last)], Value::Number(_)) => {
                let or_else = |rest, (case, value): &(ExprId, Value)| {
                    value.number(span).map(|number| exprs.ite(*case, number, rest))
                };
                Value::Number(others.iter().try_rfold(last.number(span)?, or_else)?)
            }
            _ => Value::Cases(cases.into()),
        })
    }

    /// Applies `apply` to each way in which the state can decide `values`.
    pub fn for_each_case(
        &mut self,
        values: &[Value],
        span: Span,
        apply: &mut dyn FnMut(&mut Self, &[Value]) -> Grounded<Value>,
    ) -> Grounded<Value> {
        let Some(position) = values.iter().position(Value::has_cases) else { return apply(self, values) };
        let mut case = |this: &mut Self, condition: ExprId, value: &Value| {
            this.out.spend(span)?;
            let mut values = values.to_vec();
            values[position] = value.clone();
            this.provided(condition, |this| this.for_each_case(&values, span, apply))
        };
        let Value::Either(condition, both) = values[position].clone() else {
            let mut results = Vec::new();
            for (condition, value) in self.alternatives(values[position].clone()) {
                results.push((condition, case(self, condition, &value)?));
            }
            return self.one_of(results, span);
        };
        let opposite = self.exprs().not(condition);
        let (then, otherwise) = (case(self, condition, &both.0)?, case(self, opposite, &both.1)?);
        self.choose(condition, then, otherwise, span)
    }

    /// The alternatives of a value that the state decides, each with its condition.
    pub fn alternatives(&mut self, value: Value) -> Vec<(ExprId, Value)> {
        let (condition, both) = match value {
            Value::Either(condition, both) => (condition, both),
            Value::Cases(cases) => return cases.to_vec(),
            _ => return vec![(ExprId::TRUE, value)],
        };
        let opposite = self.exprs().not(condition);
        let mut all = Vec::new();
        for (side, value) in [(condition, &both.0), (opposite, &both.1)] {
            let inner = self.alternatives(value.clone());
            all.extend(
                inner.into_iter().map(|(condition, value)| (self.exprs().and([side, condition]), value)),
            );
        }
        all
    }
}

/// Whether the state may choose between the two.
fn go_together(first: &Value, second: &Value) -> bool {
    match (first.kind(), second.kind()) {
        (Type::Foreign(_), Type::Foreign(_)) => true,
        (Type::None, other) | (other, Type::None) => other.admits_none(),
        (first, second) => first == second || first.is_collection() && second.is_collection(),
    }
}
