//! Expanding an expression: literals, connectives, comparisons and arithmetic.

use trust2smv_ir::{Diagnostic, ExprId, Map, Num, Op, Span};

use super::evaluator::{Evaluator, Stage};
use super::measures::Game;
use crate::tas::ground::builder::too_deep;
use crate::tas::ground::hazards::Cause;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value, not_constant};
use crate::tas::typed::{Expr, ExprKind, Operator};

impl Evaluator<'_> {
    pub fn constant(&mut self, expr: Expr, scope: &Scope) -> Grounded<Value> {
        self.at_stage(Stage::Constant, |this| this.eval(expr, scope))
    }

    pub fn constant_number(&mut self, expr: Expr, scope: &Scope) -> Grounded<Num> {
        let value = self.constant(expr, scope)?;
        self.fixed_number(&value, expr.span)
    }

    pub fn constants(&mut self, exprs: &[Expr], scope: &Scope) -> Grounded<Vec<Value>> {
        exprs.iter().map(|&expr| self.constant(expr, scope)).collect()
    }

    pub fn truth(&mut self, expr: Expr, scope: &Scope) -> Grounded<ExprId> {
        self.eval(expr, scope)?.truth(expr.span)
    }

    pub fn number(&mut self, expr: Expr, scope: &Scope) -> Grounded<ExprId> {
        self.eval(expr, scope)?.number(expr.span)
    }

    /// `so_far` and `expr`, which is evaluated only where `so_far` holds.
    pub fn and_then(&mut self, so_far: ExprId, expr: Option<Expr>, scope: &Scope) -> Grounded<ExprId> {
        let Some(expr) = expr.filter(|_| so_far != ExprId::FALSE) else { return Ok(so_far) };
        let further = self.provided(so_far, |this| this.truth(expr, scope))?;
        Ok(self.exprs().and([so_far, further]))
    }

    pub fn eval(&mut self, expr: Expr, scope: &Scope) -> Grounded<Value> {
        let value = self.deeper(expr.span, |this| this.eval_kind(expr, scope))?;
        self.memory.evaluated[expr.index()] = true;
        Ok(if self.has_current_state() { value } else { self.out.decided(value) })
    }

    pub fn eval_all(&mut self, exprs: &[Expr], scope: &Scope) -> Grounded<Vec<Value>> {
        exprs.iter().map(|&expr| self.eval(expr, scope)).collect()
    }

    fn eval_kind(&mut self, expr: Expr, scope: &Scope) -> Grounded<Value> {
        let (typed, span) = (self.typed, expr.span);
        match &typed[expr] {
            ExprKind::Number(value) => Ok(Value::Number(self.exprs().number(value.clone()))),
            ExprKind::Truth(value) => Ok(Value::Bool(ExprId::of_bool(*value))),
            ExprKind::Text(text) => Ok(Value::Text(text.clone())),
            ExprKind::Table(table) => Ok(Value::Table(*table)),
            ExprKind::Bound(symbol) => self.bound_value(*symbol, span, scope),
            ExprKind::Param(param) => self.param(*param),
            ExprKind::Family(family) => self.family_value(*family, span),
            ExprKind::Enum(id) => Ok(self.enum_values(*id)),
            ExprKind::EnumValue(id, symbol) => Ok(self.enum_value(*id, *symbol)),
            ExprKind::Word(word) => self.word(*word, span),
            ExprKind::Process(process, indices) => {
                self.indices(indices, scope).and_then(|indices| self.process_name(*process, indices, span))
            }
            ExprKind::LocalState(_) => Err(not_constant(span)),
            ExprKind::Not(inner) => {
                self.truth(*inner, scope).map(|inner| Value::Bool(self.exprs().not(inner)))
            }
            ExprKind::Negate(inner) => {
                self.number(*inner, scope).map(|inner| Value::Number(self.exprs().negate(inner)))
            }
            ExprKind::Binary(operator @ (Operator::And | Operator::Or | Operator::Implies), left, right) => {
                self.lazy_connective(*operator, *left, *right, scope).map(Value::Bool)
            }
            ExprKind::Binary(operator, left, right) => {
                let work = |this: &mut Self| {
                    let operands =
                        [(this.eval(*left, scope)?, left.span), (this.eval(*right, scope)?, right.span)];
                    this.binary(*operator, operands, span)
                };
                if self.hosting.is_some() { self.false_if_absent(work) } else { work(self) }
            }
            ExprKind::Choice(condition, then, otherwise) => self.choice(*condition, *then, *otherwise, scope),
            ExprKind::Member(family, indices) => self.member(*family, indices, span, scope),
            ExprKind::Variable(access) => self.read_variable(access, scope),
            ExprKind::Call(def, arguments) => self.call(*def, arguments, scope),
            ExprKind::Apply(function, arguments) => self.apply(*function, arguments, span, scope),
            ExprKind::Aggregate(aggregate, body, binders) => {
                self.aggregate(*aggregate, *body, binders, scope)
            }
            ExprKind::Set(members) => self.eval_all(members, scope).and_then(|members| {
                self.set_of(members.into_iter().map(|member| (ExprId::TRUE, member)).collect(), span)
            }),
            ExprKind::Comprehension(body, binders) => self
                .each(binders, scope, |this, scope| this.eval(*body, scope))
                .and_then(|members| self.set_of(members, span)),
            ExprKind::OneOrMany(inner) => self.eval(*inner, scope).map(Value::one_or_many),
            ExprKind::Temporal(head, path) => self.temporal(*head, path, Game::default(), span, scope),
            ExprKind::Ltl(path) => self.ltl(path, span, scope),
            ExprKind::Earned(earned) => self.earned(earned, Game::default(), span, scope),
            ExprKind::Played(players, measure) => self.played(players, *measure, span, scope),
            ExprKind::Enabled(set) => self.enabled(set, span, scope).map(Value::Bool),
            ExprKind::Foreign(notation, word, operands) => {
                self.foreign(*notation, word, operands, span, scope)
            }
            ExprKind::Faulty(error) => Err(Diagnostic::clone(error)),
            ExprKind::Missing(_) => Err(too_deep(span)),
        }
    }

    fn choice(&mut self, condition: Expr, then: Expr, otherwise: Expr, scope: &Scope) -> Grounded<Value> {
        match self.truth(condition, scope)? {
            ExprId::TRUE => self.eval(then, scope),
            ExprId::FALSE => self.eval(otherwise, scope),
            condition => {
                let opposite = self.exprs().not(condition);
                let first = self.provided(condition, |this| this.eval(then, scope))?;
                let second = self.provided(opposite, |this| this.eval(otherwise, scope))?;
                self.choose(condition, first, second, otherwise.span)
            }
        }
    }

    fn lazy_connective(
        &mut self,
        operator: Operator,
        left: Expr,
        right: Expr,
        scope: &Scope,
    ) -> Grounded<ExprId> {
        let first = self.truth(left, scope)?;
        if operator == Operator::And {
            return self.and_then(first, Some(right), scope);
        }
        if operator == Operator::Implies && self.stage == Stage::Formula {
            self.out.raise(first, Cause::Premise, left.span, None);
        }
        let needed = if operator == Operator::Or { self.exprs().not(first) } else { first };
        if needed == ExprId::FALSE {
            return Ok(ExprId::TRUE);
        }
        let second = self.provided(needed, |this| this.truth(right, scope))?;
        Ok(self.exprs().implies(needed, second))
    }

    fn binary(
        &mut self,
        operator: Operator,
        [(left, at_left), (right, at_right)]: [(Value, Span); 2],
        span: Span,
    ) -> Grounded<Value> {
        let numbers = || Ok::<_, Diagnostic>((left.number(at_left)?, right.number(at_right)?));
        let truth = match operator {
            Operator::Iff => self.out.model.exprs.iff(left.truth(at_left)?, right.truth(at_right)?),
            Operator::Equal => self.equal(&left, &right, at_right)?,
            Operator::Unequal => {
                let equal = self.equal(&left, &right, at_right)?;
                self.exprs().not(equal)
            }
            Operator::In => self.contains(&right, &left, at_right, at_left)?,
            Operator::Less => numbers().map(|(a, b)| self.exprs().lt(a, b))?,
            Operator::AtMost => numbers().map(|(a, b)| self.exprs().le(a, b))?,
            Operator::Greater => numbers().map(|(a, b)| self.exprs().lt(b, a))?,
            Operator::AtLeast => numbers().map(|(a, b)| self.exprs().le(b, a))?,
            Operator::Range => return numbers().map(|(low, high)| Value::Range(low, high)),
            Operator::Plus if left.is_collection() => {
                let (left, right) = (self.members(&left, at_left)?, self.members(&right, at_right)?);
                return self.set_of(left.iter().chain(right.iter()).cloned().collect(), span);
            }
            _ => {
                let (a, b) = numbers()?;
                return self.arithmetic(operator, a, b, span).map(Value::Number);
            }
        };
        Ok(Value::Bool(truth))
    }

    pub fn arithmetic(&mut self, operator: Operator, a: ExprId, b: ExprId, span: Span) -> Grounded<ExprId> {
        if matches!(operator, Operator::Over | Operator::Modulo) {
            let by_zero = self.exprs().eq(b, ExprId::ZERO);
            self.out.raise(by_zero, Cause::Division, span, None);
        }
        if operator == Operator::Power {
            let undefined = self.exprs().make(&Op::NoPower, &[a, b]);
            self.out.raise(undefined, Cause::NoRealValue, span, None);
        }
        let exprs = self.exprs();
        let result = match operator {
            Operator::Plus => exprs.sum([a, b]),
            Operator::Minus => exprs.sub(a, b),
            Operator::Over => exprs.div(a, b),
            Operator::Modulo => exprs.make(&Op::Mod, &[a, b]),
            Operator::Power => exprs.pow(a, b),
            _ => exprs.mul(a, b),
        };
        exprs
            .as_number(result)
            .cloned()
            .map_or(Ok(()), |value| self.out.spend_on(&value, span))
            .map(|()| result)
    }

    pub fn equal(&mut self, left: &Value, right: &Value, span: Span) -> Grounded<ExprId> {
        if let (Value::Agent(a), Value::Agent(b)) = (left, right) {
            return Ok(ExprId::of_bool(a == b));
        }
        if let (Value::Cases(these), Value::Cases(those)) = (left, right)
            && left.kind() == right.kind()
            && these.iter().chain(those.iter()).all(|(_, value)| self.is_fixed(value))
        {
            let (those, exprs): (Map<_, _>, _) =
                (those.iter().map(|(case, value)| (value, *case)).collect(), self.exprs());
            let both = |(case, value): &(ExprId, Value)| Some(exprs.and([*case, *those.get(value)?]));
            let ways: Vec<_> = these.iter().filter_map(both).collect();
            return Ok(exprs.or(ways));
        }
        let equal = self.for_each_case(&[left.clone(), right.clone()], span, &mut |this, pair| {
            Ok(Value::Bool(match (&pair[0], &pair[1]) {
                (Value::Bool(a), Value::Bool(b)) | (Value::Number(a), Value::Number(b)) => {
                    this.exprs().eq(*a, *b)
                }
                (a, b) if let Some(equal) = this.foreign_equal(a, b) => ExprId::of_bool(equal),
                (a, b) if a.kind().is_cell() && b.kind().is_cell() => ExprId::of_bool(a == b),
                (a @ Value::Row(..), b @ Value::Row(..)) => ExprId::of_bool(a == b),
                (Value::None, other) | (other, Value::None) if other.kind().admits_none() => {
                    ExprId::of_bool(*other == Value::None)
                }
                (a @ (Value::Agent(_) | Value::Group(_) | Value::Enum(..) | Value::Process(..)), b)
                    if a.kind() == b.kind() =>
                {
                    ExprId::of_bool(a == b)
                }
                (a, b) if a.is_collection() && b.is_collection() => {
                    let both = [this.is_subset(a, b, span)?, this.is_subset(b, a, span)?];
                    this.exprs().and(both)
                }
                (a, b) => return Err(b.mismatch(a.kind(), span)),
            }))
        })?;
        equal.truth(span)
    }
}
