//! Values that are fixed, and those that the state decides among a few cases.

use std::rc::Rc;

use trust2smv_ir::{ExprId, Num, Span};

use super::evaluator::Evaluator;
use crate::tas::ground::value::{Grounded, Value, not_constant};

impl Evaluator<'_> {
    /// Whether the value is the same in every state, and can be told from others without looking inside.
    pub fn is_fixed(&self, value: &Value) -> bool {
        match value {
            Value::Bool(id) | Value::Number(id) => self.out.model.exprs.as_constant(*id).is_some(),
            Value::Agent(_) | Value::Group(_) | Value::Process(..) | Value::Foreign(_) => true,
            Value::Range(..) | Value::Set(_) | Value::Family(_) | Value::Either(..) => false,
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
            _ if then.kind() == otherwise.kind()
                || matches!((&then, &otherwise), (Value::Foreign(_), Value::Foreign(_)))
                || (then.is_collection() && otherwise.is_collection()) =>
            {
                Value::Either(condition, Rc::new((then, otherwise)))
            }
            _ => return Err(otherwise.mismatch(then.kind(), span)),
        })
    }

    /// Applies `apply` to each way in which the state can decide `values`.
    pub fn for_each_case(
        &mut self,
        values: &[Value],
        span: Span,
        apply: &mut dyn FnMut(&mut Self, &[Value]) -> Grounded<Value>,
    ) -> Grounded<Value> {
        let undecided = values.iter().enumerate().find_map(|(position, value)| match value {
            Value::Either(condition, both) => Some((position, *condition, both.clone())),
            _ => None,
        });
        let Some((position, condition, both)) = undecided else { return apply(self, values) };
        self.out.spend(span)?;
        let mut case = |this: &mut Self, condition: ExprId, value: &Value| {
            let mut values = values.to_vec();
            values[position] = value.clone();
            this.provided(condition, |this| this.for_each_case(&values, span, apply))
        };
        let opposite = self.exprs().not(condition);
        let (then, otherwise) = (case(self, condition, &both.0)?, case(self, opposite, &both.1)?);
        self.choose(condition, then, otherwise, span)
    }

    /// The alternatives of a value that the state decides, each with its condition.
    pub fn alternatives(&mut self, value: Value) -> Vec<(ExprId, Value)> {
        let Value::Either(condition, both) = value else { return vec![(ExprId::TRUE, value)] };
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
