//! The words and values of a language that borrows these expressions, and serving as its host.

use trust2smv_ir::{Diagnostic, ExprId, Model, Span};

use super::evaluator::{Evaluator, Hosting};
use crate::tas::ground::builder::too_deep;
use crate::tas::ground::hazards::Cause;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Members, Value, not_constant};
use crate::tas::lending::{Bound, Constant, Foreign, Host, Operand, Reply, State};
use crate::tas::syntax::ast;
use crate::tas::typed::faults::Construct;
use crate::tas::typed::{Expr, Notation};

impl<'a> Evaluator<'a> {
    fn hosting(&mut self, span: Span) -> Grounded<&mut Hosting<'a>> {
        self.hosting.as_mut().ok_or_else(|| not_constant(span))
    }

    fn exported(&self, value: &Value, span: Span) -> Grounded<Constant> {
        let exprs = &self.out.model.exprs;
        Ok(match value {
            Value::Foreign(value) => Constant::Foreign(value.clone()),
            Value::Number(_) => Constant::Number(self.fixed_number(value, span)?),
            Value::Bool(id) => Constant::Truth(exprs.as_bool(*id).ok_or_else(|| not_constant(span))?),
            _ => Constant::Other(value.kind()),
        })
    }

    fn imported(&mut self, constant: Constant) -> Option<Value> {
        Some(match constant {
            Constant::Truth(truth) => Value::Bool(ExprId::of_bool(truth)),
            Constant::Number(number) => Value::Number(self.exprs().number(number)),
            Constant::Foreign(value) => Value::Foreign(value),
            Constant::Other(_) => return None,
        })
    }

    pub fn foreign(
        &mut self,
        notation: Notation,
        word: &str,
        operands: &[Expr],
        span: Span,
        scope: &Scope,
    ) -> Grounded<Value> {
        let Hosting { language, names, .. } = self.hosting(span)?;
        let (language, is_name) = (*language, notation == Notation::Name);
        if is_name && let Some(known) = names.get(word) {
            return Ok(known.clone());
        }
        let values = self.eval_all(operands, scope)?;
        self.for_each_case(&values, span, &mut |this, values| {
            let export =
                |(value, operand): (&Value, &Expr)| Ok((this.exported(value, operand.span)?, operand.span));
            let operands = values.iter().zip(operands).map(export).collect::<Grounded<Vec<Operand>>>()?;
            let Some(value) = language.meaning(notation, word, &operands, span)?.map(Value::Foreign) else {
                return this.ask(&format!("`{word}`"), span, |state, host| {
                    state.answer(host, word, &operands, span)
                });
            };
            this.hosting(span)?.names.extend(is_name.then(|| (word.to_owned(), value.clone())));
            Ok(value)
        })
    }

    fn with_state<T>(
        &mut self,
        what: &str,
        span: Span,
        work: impl FnOnce(&mut dyn State<'a>, &mut Self) -> Grounded<T>,
    ) -> Grounded<T> {
        self.require_formula(Construct::Foreign(what), span)?;
        let mut state = self.hosting(span)?.state.take().ok_or_else(|| not_constant(span))?;
        let outcome = work(state.as_mut(), self);
        self.hosting(span)?.state = Some(state);
        outcome
    }

    fn ask(
        &mut self,
        what: &str,
        span: Span,
        question: impl FnOnce(&mut dyn State<'a>, &mut Self) -> Grounded<Reply>,
    ) -> Grounded<Value> {
        match self.with_state(what, span, question)? {
            Reply::Truth(truth) => Ok(Value::Bool(truth)),
            Reply::Number(value, exists) => {
                let absent = self.exprs().not(exists);
                self.out.raise(absent, Cause::Absent, span, None);
                Ok(Value::Number(value))
            }
        }
    }

    pub fn foreign_contains(&mut self, collection: &Foreign, item: &Value, span: Span) -> Grounded<Value> {
        let item = self.exported(item, span)?;
        self.ask("`in`", span, |state, host| state.contains(host, collection, (item, span)))
    }

    pub fn foreign_members(&mut self, collection: &Foreign, span: Span) -> Grounded<Members> {
        let what = collection.0.sort().noun;
        let candidates =
            self.with_state(what, span, |state, host| Ok(state.candidates(host, collection, span)))?;
        let member = |member| Ok((self.foreign_contains(collection, &member, span)?.truth(span)?, member));
        candidates.into_iter().map(Value::Foreign).map(member).collect()
    }

    /// `None` unless the guest decides it.
    pub fn foreign_equal(&self, left: &Value, right: &Value) -> Option<bool> {
        let language = self.hosting.as_ref()?.language;
        match (left, right) {
            (Value::Foreign(left), Value::Foreign(right)) => language.equal(left, Some(right)),
            (Value::Foreign(value), other) | (other, Value::Foreign(value)) if !other.is_collection() => {
                language.equal(value, None)
            }
            _ => None,
        }
    }

    /// A comparison with a number that does not exist is false, and arithmetic on one has no value either.
    pub fn false_if_absent(&mut self, work: impl FnOnce(&mut Self) -> Grounded<Value>) -> Grounded<Value> {
        let (value, hazards) = self.catch(work)?;
        let Value::Bool(truth) = value else {
            self.out.hazards.extend(hazards);
            return Ok(value);
        };
        let absent = self.out.raise_if_present(hazards);
        Ok(Value::Bool(self.exprs().and_not(truth, absent)))
    }

    fn lent_value(&mut self, written: &ast::Expr, bound: Bound) -> Grounded<Value> {
        let (loaned, mut scope) = (self.hosting(written.span)?.loaned, Scope::default());
        for (name, value) in bound {
            if let Some((symbol, value)) = loaned.variable(name).zip(self.imported(value)) {
                scope = scope.with(symbol, value);
            }
        }
        self.constant(loaned.expr(written).ok_or_else(|| too_deep(written.span))?, &scope)
    }
}

impl Host for Evaluator<'_> {
    fn model(&mut self) -> &mut Model {
        &mut self.out.model
    }

    fn spend_much(&mut self, steps: usize, span: Span) -> Grounded<()> {
        self.out.spend_much(steps, span)
    }

    fn value(&mut self, expr: &ast::Expr, bound: Bound) -> Grounded<Constant> {
        let value = self.lent_value(expr, bound)?;
        self.exported(&value, expr.span)
    }

    fn values(&mut self, expr: &ast::Expr, bound: Bound) -> Grounded<Vec<Constant>> {
        let set = self.lent_value(expr, bound)?.one_or_many();
        self.members(&set, expr.span)?.iter().map(|(_, member)| self.exported(member, expr.span)).collect()
    }

    fn name_set(&mut self, name: &str, members: Vec<Constant>) {
        let members = members.into_iter().filter_map(|member| Some((ExprId::TRUE, self.imported(member)?)));
        let set = Value::Set(members.collect());
        self.hosting.iter_mut().for_each(|hosting| _ = hosting.names.insert(name.to_owned(), set.clone()));
    }

    fn remarks(&mut self) -> &mut Vec<Diagnostic> {
        &mut self.out.remarks
    }
}
