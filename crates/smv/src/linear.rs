//! Formulas as LTL.

use trust2smv_ir::{Answer, ExprId, Exprs, Modal, NoAnswer, Op};

use crate::claim::{Logic, Spec};
use crate::formula::{Formulas, provided, unary};
use crate::text::{Binding, Text};

impl Formulas<'_> {
    /// Every fair path of the source model satisfies `path`.
    pub fn linear_spec(self, path: ExprId) -> Answer<Spec> {
        let ordinary = self.ordinary().map(|ordinary| unary("G", ordinary));
        let fair = self.settled().map(|settled| unary("F G", settled));
        let premise = ordinary.into_iter().chain(fair).reduce(|a, b| Text::all([a, b]));
        Ok(Spec { logic: Logic::Ltl, text: provided(premise, self.linear(path)?).0 })
    }

    /// An input speaks of the step that leaves a state, and a variable of the step that entered it.
    fn does(self, steps: ExprId) -> Answer<Text> {
        let next = |entered| bracketed("X", entered);
        match self.helpers().flags.get(&steps) {
            Some(flag) => Ok(next(Text::atom(flag))),
            None if self.printer.encoding.shape.chooses_by_inputs => (self.condition)(steps),
            None => (self.condition)(steps).map(next),
        }
    }

    fn linear(self, id: ExprId) -> Answer<Text> {
        let exprs = &self.printer.model.exprs;
        if let (Op::Not, &[inner]) = exprs.view(id)
            && (is_denied_always(exprs, inner) || is_denied_implication(exprs, inner))
        {
            return self.denial(inner);
        }
        self.connectives(id, &|operator, args| match (operator, args) {
            (Modal::PathNext, &[f]) if *exprs.op(f) == Op::Modal(Modal::Entered) => {
                self.does(exprs.args(f)[0])
            }
            (Modal::PathNext, &[f]) => Ok(bracketed("X", self.linear(f)?)),
            (Modal::PathUntil, &[ExprId::TRUE, g]) => Ok(bracketed("F", self.linear(g)?)),
            (Modal::PathUntil, &[f, g]) => Ok(Text::atom(format!(
                "({} U {})",
                self.linear(f)?.within(Binding::Atom),
                self.linear(g)?.within(Binding::Atom)
            ))),
            _ => Err(NoAnswer::Internal(format!("{} in an LTLSPEC", operator.name()))),
        })
    }

    /// The negation of a path formula, with the `G` and `->` that the source most likely had.
    fn denial(self, id: ExprId) -> Answer<Text> {
        let exprs = &self.printer.model.exprs;
        match exprs.view(id) {
            (Op::Not, &[inner]) => self.linear(inner),
            (_, &[_, failing]) if is_denied_always(exprs, id) => Ok(unary("G", self.denial(failing)?)),
            (_, parts) if is_denied_implication(exprs, id) => {
                let is_conclusion = |&part: &ExprId| match exprs.view(part) {
                    (Op::Not, &[inner]) => exprs.is_modal(inner) && !is_denied_always(exprs, inner),
                    _ => is_denied_always(exprs, part),
                };
                let (mut conclusions, mut premises): (Vec<_>, Vec<_>) =
                    parts.iter().copied().partition(is_conclusion);
                if conclusions.is_empty() {
                    conclusions.extend(premises.pop());
                }
                let premises =
                    premises.into_iter().map(|part| self.linear(part)).collect::<Answer<Vec<_>>>()?;
                let conclusions =
                    conclusions.into_iter().map(|part| self.denial(part)).collect::<Answer<Vec<_>>>()?;
                self.within_limit(provided(
                    (!premises.is_empty()).then(|| Text::all(premises)),
                    Text::any(conclusions),
                ))
            }
            _ => Ok(self.linear(id)?.negated()),
        }
    }
}

fn bracketed(operator: &str, operand: Text) -> Text {
    Text::atom(format!("({})", unary(operator, operand).0))
}

fn is_denied_always(exprs: &Exprs, id: ExprId) -> bool {
    let (Op::Modal(Modal::PathUntil), &[ExprId::TRUE, failing]) = exprs.view(id) else { return false };
    *exprs.op(failing) == Op::Not || is_denied_implication(exprs, failing)
}

fn is_denied_implication(exprs: &Exprs, id: ExprId) -> bool {
    *exprs.op(id) == Op::And && exprs.is_modal(id)
}
