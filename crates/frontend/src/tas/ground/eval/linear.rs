//! `LTL[..]`.

use trust2smv_ir::{ExprId, Modal, Quantifier, Span};

use super::evaluator::Evaluator;
use crate::tas::ground::hazards::Cause;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value};
use crate::tas::typed::faults::Construct;
use crate::tas::typed::{Operator, PathFormula};

/// A path formula, with what the path's first state tells of it. That decides which operands are needed.
#[derive(Clone, Copy)]
struct Expanded {
    formula: ExprId,
    may_hold: ExprId,
    may_fail: ExprId,
}

impl Expanded {
    fn open(formula: ExprId) -> Expanded {
        Expanded { formula, may_hold: ExprId::TRUE, may_fail: ExprId::TRUE }
    }
}

impl Evaluator<'_> {
    pub fn ltl(&mut self, path: &PathFormula, span: Span, scope: &Scope) -> Grounded<Value> {
        self.require_formula(Construct::Temporal, span)?;
        let Expanded { formula, may_hold, .. } = self.path_formula(path, span, scope)?;
        // Every state starts a fair path, so a formula that reads only the first state is its own answer.
        Ok(Value::Bool(if formula == may_hold { formula } else { self.quoted(Modal::Ltl, &[formula], span) }))
    }

    fn path_formula(&mut self, path: &PathFormula, span: Span, scope: &Scope) -> Grounded<Expanded> {
        self.deeper(span, |this| match path {
            PathFormula::State(formula) => {
                let formula = this.truth(*formula, scope)?;
                Ok(Expanded { formula, may_hold: formula, may_fail: this.exprs().not(formula) })
            }
            PathFormula::Does(steps) => {
                let steps = this.steps_in(Some(steps), scope)?;
                Ok(Expanded::open(this.exprs().does(steps)))
            }
            PathFormula::Not(inner) => this.path_formula(inner, span, scope).map(|inner| this.negated(inner)),
            PathFormula::Binary(operator, both) => this.path_connective(*operator, both, span, scope),
            PathFormula::Next(inner) => {
                let (inner, hazards) = this.catch(|this| this.path_formula(inner, span, scope))?;
                let next = Modal::Next(Quantifier::Exists);
                this.out.raise_mapped(&hazards, |exprs, hazard| exprs.modal(next.clone(), &[hazard]));
                Ok(Expanded::open(this.exprs().modal(Modal::PathNext, &[inner.formula])))
            }
            _ => this.path_until(path, span, scope).map(Expanded::open),
        })
    }

    /// `F`, `G` or `U`.
    fn path_until(&mut self, path: &PathFormula, span: Span, scope: &Scope) -> Grounded<ExprId> {
        let (operands, hazards) = self.catch(|this| {
            let expand = |operand| Ok(this.path_formula(operand, span, scope)?.formula);
            path.operands().iter().map(expand).collect::<Grounded<Vec<_>>>()
        })?;
        self.out.raise_later(&hazards, None);
        let exprs = self.exprs();
        Ok(match path {
            PathFormula::Eventually(_) => exprs.modal(Modal::PathUntil, &[ExprId::TRUE, operands[0]]),
            PathFormula::Always(_) => {
                let failing = exprs.not(operands[0]);
                let fails = exprs.modal(Modal::PathUntil, &[ExprId::TRUE, failing]);
                exprs.not(fails)
            }
            _ => exprs.modal(Modal::PathUntil, &operands),
        })
    }

    fn path_connective(
        &mut self,
        operator: Operator,
        [left, right]: &[PathFormula; 2],
        span: Span,
        scope: &Scope,
    ) -> Grounded<Expanded> {
        let first = self.path_formula(left, span, scope)?;
        if operator == Operator::Iff {
            let second = self.path_formula(right, span, scope)?;
            return Ok(Expanded::open(self.exprs().iff(first.formula, second.formula)));
        }
        if let (Operator::Implies, PathFormula::State(premise)) = (operator, left) {
            self.out.raise(first.formula, Cause::Premise, premise.span, None);
        }
        // `or` and `->` are the negation of a conjunction.
        let is_negated = operator != Operator::And;
        let first = if operator == Operator::Or { self.negated(first) } else { first };
        let mut both = first;
        if first.formula != ExprId::FALSE {
            let second = self.provided(first.may_hold, |this| this.path_formula(right, span, scope))?;
            let second = if is_negated { self.negated(second) } else { second };
            let exprs = self.exprs();
            both = Expanded {
                formula: exprs.and([first.formula, second.formula]),
                may_hold: exprs.and([first.may_hold, second.may_hold]),
                may_fail: exprs.or([first.may_fail, second.may_fail]),
            };
        }
        Ok(if is_negated { self.negated(both) } else { both })
    }

    fn negated(&mut self, Expanded { formula, may_hold, may_fail }: Expanded) -> Expanded {
        Expanded { formula: self.exprs().not(formula), may_hold: may_fail, may_fail: may_hold }
    }
}
