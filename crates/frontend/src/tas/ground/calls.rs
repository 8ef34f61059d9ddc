//! Calls: the user's functions first, then the built-in ones.

use trust2smv_ir::{ExprId, Num, Op, Span};

use super::hazards::Cause;
use super::measures::measure_named;
use super::value::{Scope, Value};
use super::{Lowered, Lowering};
use crate::tas::ast::{Expr, ExprKind, Name};

/// `exp` of anything greater is past the largest `f64`.
const LARGEST_EXPONENT: f64 = 709.782712893384;

impl<'a> Lowering<'a> {
    pub(super) fn call(
        &mut self,
        name: &'a Name,
        arguments: &'a [Expr],
        span: Span,
        scope: &Scope<'a>,
    ) -> Lowered<Value> {
        let text = name.text.as_str();
        let private = self.tables.model().filter(|_| scope.in_model).and_then(|model| model.defs.get(text));
        // A model's own `trust` and `trusts` go the same way as everyone else's calls.
        let private = private.filter(|_| !["trust", "trusts"].contains(&text));
        let global = self
            .tables
            .functions
            .get(text)
            .filter(|_| !scope.in_model || !["trust", "trusts"].contains(&text));
        if let Some((_, def)) = private.or(global) {
            let arguments = arguments
                .iter()
                .map(|argument| self.catch(|this| this.eval(argument, scope)))
                .collect::<Lowered<_>>()?;
            return self.expand(def, private.is_some(), arguments);
        }
        if let Some(value) = self.guest_call(text, arguments, span, scope)? {
            return Ok(value);
        }
        match (text, arguments) {
            (_, []) => return self.name(text, span, scope),
            ("Tp" | "Tc" | "K", _) => return self.modal_call(text, arguments, span, scope),
            _ if let Some(measure) = measure_named(text) => {
                return self.measure_call(measure, arguments, span, scope);
            }
            _ => {}
        }
        let mut values = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            values.push(if (text, position) == ("at", 1) {
                self.process_argument(argument, scope)?
            } else {
                self.eval(argument, scope)?
            });
        }
        self.for_each_case(&values, span, &mut |this, values| this.built_in(text, values, arguments, span))
    }

    /// Processes have a name space of their own, which comes first here.
    fn process_argument(&mut self, argument: &'a Expr, scope: &Scope<'a>) -> Lowered<Value> {
        let (head, indices) = match &argument.kind {
            ExprKind::Index(base, indices) => (&base.kind, &indices[..]),
            other => (other, &[][..]),
        };
        match head {
            ExprKind::Name(name)
                if scope.get(name).is_none() && self.tables.processes.contains_key(name.as_str()) =>
            {
                let indices = self.constants(indices, scope)?;
                self.process_name(name, indices, argument.span)
            }
            _ => self.eval(argument, scope),
        }
    }

    fn built_in(&mut self, name: &str, values: &[Value], arguments: &[Expr], span: Span) -> Lowered<Value> {
        let agent = |position: usize| values[position].agent(arguments[position].span);
        Ok(match name {
            "id" => {
                let position = if let Value::Group(group) = values[0] { group } else { agent(0)?.index() };
                Value::Number(self.exprs().int(position as i64 + 1))
            }
            "groups" => Value::Set(self.groups_of(agent(0)?, span)?),
            "neighbours" => Value::Set(self.neighbours(agent(0)?, span)?),
            "at" => Value::Bool(self.is_at(agent(0)?, &values[1], arguments[1].span)?),
            "pending" => Value::Bool(self.pending(agent(0)?, agent(1)?, span)?),
            "opinions" => {
                Value::Number(self.opinions(agent(0)?, agent(1)?, &values[2], arguments[2].span)?)
            }
            "trust" => Value::Number(self.trust_value(agent(0)?, agent(1)?, span)?),
            "trusts" => Value::Bool(self.trusts(agent(0)?, agent(1)?, span)?),
            _ => {
                let numbers =
                    values.iter().zip(arguments).map(|(value, argument)| value.number(argument.span));
                Value::Number(self.numeric(name, &numbers.collect::<Lowered<Vec<_>>>()?, span))
            }
        })
    }

    fn numeric(&mut self, name: &str, numbers: &[ExprId], span: Span) -> ExprId {
        let (exprs, first) = (&mut self.model.exprs, numbers[0]);
        let (op, undefined) = match name {
            "min" | "max" => {
                let terms: Vec<_> = numbers.iter().map(|&number| (ExprId::TRUE, number)).collect();
                return self.extreme(if name == "min" { &Op::Min } else { &Op::Max }, &terms).1;
            }
            "ceil" => return exprs.ceil(first),
            "floor" => return exprs.floor(first),
            "abs" => return exprs.abs(first),
            "sqrt" => (Op::Sqrt, exprs.lt(first, ExprId::ZERO)),
            "log" => (Op::Log, exprs.le(first, ExprId::ZERO)),
            _ => {
                let largest = exprs.number(Num::from_f64(LARGEST_EXPONENT).unwrap_or(Num::ZERO));
                (Op::Exp, exprs.lt(largest, first))
            }
        };
        self.raise(undefined, Cause::NoRealValue, span, None);
        self.exprs().make(&op, &[first])
    }
}
