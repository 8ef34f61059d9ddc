//! Formulas as LTL.

use trust2smv_ir::{Answer, ExprId, Modal, NoAnswer, Op};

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
        let next = |entered| Text::atom(format!("({})", unary("X", entered).0));
        match self.helpers().flags.get(&steps) {
            Some(flag) => Ok(next(Text::atom(flag))),
            None if self.printer.encoding.shape.chooses_by_inputs => (self.condition)(steps),
            None => (self.condition)(steps).map(next),
        }
    }

    fn linear(self, id: ExprId) -> Answer<Text> {
        let exprs = &self.printer.model.exprs;
        if let (Op::Not, &[inner]) = exprs.view(id)
            && let (Op::Modal(Modal::PathUntil), &[ExprId::TRUE, failing]) = exprs.view(inner)
            && let (Op::Not, &[always]) = exprs.view(failing)
        {
            return Ok(unary("G", self.linear(always)?));
        }
        self.connectives(id, &|operator, args| match (operator, args) {
            (Modal::PathNext, &[f]) if *exprs.op(f) == Op::Modal(Modal::Entered) => {
                self.does(exprs.args(f)[0])
            }
            (Modal::PathNext, &[f]) => Ok(Text::atom(format!("({})", unary("X", self.linear(f)?).0))),
            (Modal::PathUntil, &[ExprId::TRUE, g]) => {
                Ok(Text::atom(format!("({})", unary("F", self.linear(g)?).0)))
            }
            (Modal::PathUntil, &[f, g]) => Ok(Text::atom(format!(
                "({} U {})",
                self.linear(f)?.within(Binding::Atom),
                self.linear(g)?.within(Binding::Atom)
            ))),
            _ => Err(NoAnswer::Internal(format!("{} in an LTLSPEC", operator.name()))),
        })
    }
}
