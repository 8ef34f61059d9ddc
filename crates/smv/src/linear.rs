//! Formulas as LTL.

use trust2smv_ir::Quantifier::Exists;
use trust2smv_ir::{Answer, Control, ExprId, Modal, NoAnswer, Op};

use crate::claim::{Logic, Spec};
use crate::formula::{Formulas, provided, unary};
use crate::text::{Binding, Text};

impl Formulas<'_> {
    /// The LTL for a formula that is one linear claim, perhaps under conditions on the first state.
    pub fn linear_spec(self, formula: ExprId, unfair: ExprId) -> Answer<Option<Spec>> {
        let exprs = &self.printer.model.exprs;
        let (inner, negated) =
            if let (Op::Not, &[inner]) = exprs.view(formula) { (inner, true) } else { (formula, false) };
        // The claim is that these do not all hold.
        let mut counter: Vec<(ExprId, bool)> = if negated {
            exprs.conjuncts(inner).into_iter().map(|id| (id, true)).collect()
        } else {
            vec![(formula, false)]
        };
        counter.retain(|&(id, _)| exprs.view(unfair) != (&Op::Not, &[id][..]));
        let mut parts: Vec<Text> = self.ordinary().map(|ordinary| unary("G", ordinary)).into_iter().collect();
        let mut path = None;
        for (id, holds) in counter {
            let (id, holds) =
                if let (Op::Not, &[inner]) = exprs.view(id) { (inner, !holds) } else { (id, holds) };
            match (exprs.view(id), holds) {
                ((Op::Modal(Modal::Ltl), &[claim]), false) if path.is_none() => {
                    path = Some(self.linear(claim)?)
                }
                ((Op::Modal(Modal::Path(Exists)), &[run]), true) if path.is_none() => {
                    path = Some(self.linear(run)?.negated())
                }
                _ if exprs.is_modal(id) => return Ok(None),
                _ => parts.push(if holds { self.formula(id)? } else { self.formula(id)?.negated() }),
            }
        }
        let premise = (!parts.is_empty()).then(|| Text::all(parts));
        Ok(path.map(|path| Spec { logic: Logic::Ltl, text: provided(premise, path).0 }))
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
            (Modal::PathNext, &[f]) => Ok(Text::atom(format!("({})", unary("X", self.linear(f)?).0))),
            (Modal::PathUntil, &[ExprId::TRUE, g]) => {
                Ok(Text::atom(format!("({})", unary("F", self.linear(g)?).0)))
            }
            (Modal::PathUntil, &[f, g]) => Ok(Text::atom(format!(
                "({} U {})",
                self.linear(f)?.within(Binding::Atom),
                self.linear(g)?.within(Binding::Atom)
            ))),
            _ => Err(NoAnswer::Unsupported(format!(
                "NuSMV has no {} inside LTL; use {}",
                operator.name(),
                Control::Engine("symbolic")
            ))),
        })
    }
}
