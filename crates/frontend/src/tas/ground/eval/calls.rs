//! The built-in functions.

use trust2smv_ir::{ExprId, Op, Span};

use super::evaluator::Evaluator;
use super::measures::Game;
use crate::tas::ground::hazards::Cause;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value};
use crate::tas::typed::{Expr, ExprKind, Function, SymbolKind, Type};

impl Evaluator<'_> {
    pub fn apply(
        &mut self,
        function: Function,
        arguments: &[Expr],
        span: Span,
        scope: &Scope,
    ) -> Grounded<Value> {
        let mut values = match (function, arguments) {
            (Function::Measure(measure, maximise), _) => {
                return self.measure_call((measure, maximise), arguments, Game::default(), span, scope);
            }
            _ if function.is_modal() => return self.modal_call(function, arguments, span, scope),
            (Function::At, &[agent, state]) if let ExprKind::LocalState(name) = &self.typed[state] => {
                return self.is_at_term(agent, name, state.span, scope);
            }
            (Function::At, &[agent, state]) => {
                vec![self.eval(agent, scope)?, self.local_state(state, scope)?]
            }
            _ => self.eval_all(arguments, scope)?,
        };
        for ((value, argument), wanted) in values.iter_mut().zip(arguments).zip(function.signature().0) {
            if *wanted == Type::Agent {
                *value = self.present(value.clone(), false, argument.span)?;
            }
        }
        self.for_each_case(&values, span, &mut |this, values| {
            this.built_in(function, values, arguments, span)
        })
    }

    /// Its indices are read as a process reads them.
    fn local_state(&mut self, argument: Expr, scope: &Scope) -> Grounded<Value> {
        let ExprKind::Process(process, indices) = &self.typed[argument] else {
            return self.eval(argument, scope);
        };
        let indices = self.constants(indices, scope)?;
        self.process_name(*process, indices, argument.span)
    }

    fn built_in(
        &mut self,
        function: Function,
        values: &[Value],
        arguments: &[Expr],
        span: Span,
    ) -> Grounded<Value> {
        let agent = |position: usize| values[position].agent(arguments[position].span);
        Ok(match function {
            Function::Id => {
                let position = match values[0] {
                    Value::Group(group) => group,
                    Value::Enum(_, symbol)
                        if let SymbolKind::EnumValue(_, position) = self.typed[symbol].kind =>
                    {
                        position
                    }
                    _ => agent(0)?.index(),
                };
                Value::Number(self.exprs().int(position as i64 + 1))
            }
            Function::Groups => Value::Set(self.groups_of(agent(0)?, span)?),
            Function::Neighbours => Value::Set(self.neighbours(agent(0)?, span)?),
            Function::Rated | Function::Raters => {
                self.acquaintances(agent(0)?, function == Function::Rated, span)?
            }
            Function::At => Value::Bool(self.is_at(agent(0)?, &values[1], arguments[1].span)?),
            Function::Pending => Value::Bool(self.pending(agent(0)?, agent(1)?, span)?),
            Function::Opinions => {
                Value::Number(self.opinions(agent(0)?, agent(1)?, &values[2], arguments[2].span)?)
            }
            Function::Trust => Value::Number(self.trust_value(agent(0)?, agent(1)?, span)?),
            Function::Trusts => Value::Bool(self.trusts(agent(0)?, agent(1)?, span)?),
            _ => {
                let numbers =
                    values.iter().zip(arguments).map(|(value, argument)| value.number(argument.span));
                Value::Number(self.numeric(function, &numbers.collect::<Grounded<Vec<_>>>()?, span))
            }
        })
    }

    fn numeric(&mut self, function: Function, numbers: &[ExprId], span: Span) -> ExprId {
        let (exprs, first) = (&mut self.out.model.exprs, numbers[0]);
        let op = match function {
            Function::Min | Function::Max => {
                let terms: Vec<_> = numbers.iter().map(|&number| (ExprId::TRUE, number)).collect();
                return self.extreme(if function == Function::Min { &Op::Min } else { &Op::Max }, &terms).1;
            }
            Function::Ceil => return exprs.ceil(first),
            Function::Floor => return exprs.floor(first),
            Function::Abs => return exprs.abs(first),
            Function::Sqrt => Op::Sqrt,
            Function::Log => Op::Log,
            _ => Op::Exp,
        };
        let undefined = exprs.outside_domain(&op, first);
        self.out.raise(undefined, Cause::NoRealValue, span, None);
        self.exprs().make(&op, &[first])
    }
}
