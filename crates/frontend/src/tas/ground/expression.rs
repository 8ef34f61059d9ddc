//! Expanding an expression: literals, connectives, comparisons and arithmetic.

use trust2smv_ir::{Code, Diagnostic, ExprId, Limit, Num, Op, Span};

use super::hazards::Cause;
use super::value::{Actors, Scope, Value};
use super::{Lowered, Lowering, Stage};
use crate::tas::ast::{Expr, ExprKind, Operator};
use crate::term::Term;

/// How much expanding has been done, and how deep it is now.
#[derive(Default)]
pub struct Effort {
    work: usize,
    depth: usize,
}

impl<'a> Lowering<'a> {
    pub fn spend(&mut self, span: Span) -> Lowered<()> {
        self.spend_much(1, span)
    }

    /// Arithmetic on long numbers takes time with the square of their length.
    pub(super) fn spend_on(&mut self, number: &Num, span: Span) -> Lowered<()> {
        const BITS_SQUARED_PER_STEP: u64 = 1 << 12;
        Limit::Digits.allow(number.bits() as usize / 2, span, "binary digits in a number")?;
        self.spend_much((number.bits().pow(2) / BITS_SQUARED_PER_STEP) as usize, span)
    }

    pub fn spend_much(&mut self, steps: usize, span: Span) -> Lowered<()> {
        self.effort.work += steps;
        if self.effort.work > Limit::Expansion.get() {
            return Err(Limit::Expansion.exceeded(span, "steps of expanding the model"));
        }
        Limit::Subexpressions.allow(self.model.exprs.count(), span, "distinct subexpressions")
    }

    /// Runs one level of a recursive expansion.
    pub(super) fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        self.spend(span)?;
        if self.effort.depth >= Limit::Nesting.get() {
            let hint = format!(
                "a recursion must end on constants, since it is expanded at compile time; or {}",
                Limit::Nesting.cure()
            );
            return Err(Limit::Nesting.exceeded(span, "levels of nesting").hint(hint));
        }
        self.effort.depth += 1;
        let outcome = work(self);
        self.effort.depth -= 1;
        outcome
    }

    pub(super) fn acting<T>(&mut self, actors: Actors, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.actors, actors);
        let result = work(self);
        self.actors = outer;
        result
    }

    /// Runs `work` at a stage without a current state, where any hazard is an error at once.
    pub(super) fn at_stage<T>(
        &mut self,
        stage: Stage,
        work: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let outer = std::mem::replace(&mut self.stage, stage);
        let outcome = self.catch(work);
        self.stage = outer;
        let (result, hazards) = outcome?;
        match hazards.iter().find(|hazard| hazard.cause != Cause::Premise) {
            Some(hazard) => Err(Diagnostic { hint: None, ..self.describe_hazard(hazard) }),
            None => Ok(result),
        }
    }

    pub(super) fn constant(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Lowered<Value> {
        self.at_stage(Stage::Constant, |this| this.eval(expr, scope))
    }

    pub(super) fn constant_number(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Lowered<Num> {
        let value = self.constant(expr, scope)?;
        self.fixed_number(&value, expr.span)
    }

    pub(super) fn constants(&mut self, exprs: &'a [Expr], scope: &Scope<'a>) -> Lowered<Vec<Value>> {
        exprs.iter().map(|expr| self.constant(expr, scope)).collect()
    }

    pub(super) fn truth(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Lowered<ExprId> {
        self.eval(expr, scope)?.truth(expr.span)
    }

    pub(super) fn number(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Lowered<ExprId> {
        self.eval(expr, scope)?.number(expr.span)
    }

    /// `so_far` and `expr`, which is evaluated only where `so_far` holds.
    pub(super) fn and_then(
        &mut self,
        so_far: ExprId,
        expr: Option<&'a Expr>,
        scope: &Scope<'a>,
    ) -> Lowered<ExprId> {
        let Some(expr) = expr.filter(|_| so_far != ExprId::FALSE) else { return Ok(so_far) };
        let further = self.provided(so_far, |this| this.truth(expr, scope))?;
        Ok(self.exprs().and([so_far, further]))
    }

    pub(super) fn eval(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Lowered<Value> {
        self.deeper(expr.span, |this| this.eval_kind(expr, scope))
    }

    fn eval_kind(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Lowered<Value> {
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Number(value) => Value::Number(self.exprs().number(value.clone())),
            ExprKind::Bool(value) => Value::Bool(ExprId::of_bool(*value)),
            ExprKind::Name(name) => self.name(name, span, scope)?,
            ExprKind::Not(inner) => {
                let inner = self.truth(inner, scope)?;
                Value::Bool(self.exprs().not(inner))
            }
            ExprKind::Negate(inner) => {
                let inner = self.number(inner, scope)?;
                Value::Number(self.exprs().negate(inner))
            }
            ExprKind::Binary(operator @ (Operator::And | Operator::Or | Operator::Implies), left, right) => {
                Value::Bool(self.lazy_connective(*operator, left, right, scope)?)
            }
            ExprKind::Binary(operator, left, right) => {
                let work = |this: &mut Self| {
                    let operands =
                        [(this.eval(left, scope)?, left.span), (this.eval(right, scope)?, right.span)];
                    this.binary(*operator, operands, span)
                };
                if self.tables.lexicon.is_some() { self.false_if_absent(work)? } else { work(self)? }
            }
            ExprKind::Choice(condition, then, otherwise) => match self.truth(condition, scope)? {
                ExprId::TRUE => self.eval(then, scope)?,
                ExprId::FALSE => self.eval(otherwise, scope)?,
                condition => {
                    let opposite = self.exprs().not(condition);
                    let first = self.provided(condition, |this| this.eval(then, scope))?;
                    let second = self.provided(opposite, |this| this.eval(otherwise, scope))?;
                    self.choose(condition, first, second, otherwise.span)?
                }
            },
            ExprKind::Index(base, indices) => self.index(base, indices, span, scope)?,
            ExprKind::Field(owner, name) if self.tables.lexicon.is_some() => self.role(owner, name, scope)?,
            ExprKind::Typed(..) => {
                return Err(Diagnostic::of(
                    Code::OutOfPlace,
                    "only the pattern of an input can bind a variable like this",
                )
                .at(span));
            }
            ExprKind::Field(owner, name) => self.read_variable(owner, name, &[], scope)?,
            ExprKind::Call(name, arguments) => self.call(name, arguments, span, scope)?,
            ExprKind::Aggregate(name, body, binders) => self.aggregate(&name.text, body, binders, scope)?,
            ExprKind::Set(members) => {
                let members: Lowered<_> =
                    members.iter().map(|m| Ok((ExprId::TRUE, self.eval(m, scope)?))).collect();
                self.set_of(members?, span)?
            }
            ExprKind::Comprehension(body, binders) => {
                let members = self.each(binders, scope, |this, scope| this.eval(body, scope))?;
                self.set_of(members, span)?
            }
            ExprKind::Temporal(head, path) => self.temporal(*head, path, span, scope)?,
            ExprKind::Enabled(set) => Value::Bool(self.enabled(set, span, scope)?),
        })
    }

    fn lazy_connective(
        &mut self,
        operator: Operator,
        left: &'a Expr,
        right: &'a Expr,
        scope: &Scope<'a>,
    ) -> Lowered<ExprId> {
        let first = self.truth(left, scope)?;
        if operator == Operator::And {
            return self.and_then(first, Some(right), scope);
        }
        if operator == Operator::Implies && self.stage == Stage::Formula && !scope.in_model {
            self.raise(first, Cause::Premise, left.span, None);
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
    ) -> Lowered<Value> {
        let numbers = || Ok::<_, Diagnostic>((left.number(at_left)?, right.number(at_right)?));
        let truth = match operator {
            Operator::Iff => self.model.exprs.iff(left.truth(at_left)?, right.truth(at_right)?),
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

    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        a: ExprId,
        b: ExprId,
        span: Span,
    ) -> Lowered<ExprId> {
        if matches!(operator, Operator::Over | Operator::Modulo) {
            let by_zero = self.exprs().eq(b, ExprId::ZERO);
            self.raise(by_zero, Cause::Division, span, None);
        }
        if operator == Operator::Power {
            let undefined = self.exprs().make(&Op::NoPower, &[a, b]);
            self.raise(undefined, Cause::NoRealValue, span, None);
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
        exprs.as_number(result).cloned().map_or(Ok(()), |value| self.spend_on(&value, span)).map(|()| result)
    }

    pub(super) fn equal(&mut self, left: &Value, right: &Value, span: Span) -> Lowered<ExprId> {
        let equal = self.for_each_case(&[left.clone(), right.clone()], span, &mut |this, pair| {
            Ok(Value::Bool(match (&pair[0], &pair[1]) {
                (Value::Bool(a), Value::Bool(b)) | (Value::Number(a), Value::Number(b)) => {
                    this.exprs().eq(*a, *b)
                }
                (Value::Term(a), Value::Term(b)) if !pair[0].is_collection() => {
                    ExprId::of_bool(a.covers(b) || b.covers(a))
                }
                (Value::Term(term), other) | (other, Value::Term(term))
                    if this.tables.lexicon.is_some_and(|lexicon| !lexicon.has_roles)
                        && !other.is_collection() =>
                {
                    ExprId::of_bool(*term == Term::ANYTHING)
                }
                (a, b) if this.is_fixed(a) && a.kind() == b.kind() && a.kind() != "a role" => {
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
