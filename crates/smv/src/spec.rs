//! A claim as a specification.

use trust2smv_ir::Quantifier::Exists;
use trust2smv_ir::{Answer, ExprId, Modal, Model, Op};

use crate::claim::{Claim, Logic, Spec};
use crate::encoding::Encoding;
use crate::expression::Printer;
use crate::formula::{Formulas, provided, unary, whole_condition};
use crate::text::Text;

/// A claim with all the expressions that printing it needs.
pub struct Prepared {
    claim: Claim,
    /// The claim's own, with plain arithmetic only.
    formulas: Vec<ExprId>,
    unfair: ExprId,
}

impl Encoding {
    pub fn spec(&mut self, model: &mut Model, claim: Claim) -> Answer<Spec> {
        let prepared = self.prepare(model, claim)?;
        let printer = Printer::new(self, model);
        Formulas { printer, condition: &|id| whole_condition(printer, id) }.spec(&prepared)
    }

    pub(crate) fn prepare(&mut self, model: &mut Model, claim: Claim) -> Answer<Prepared> {
        let formulas = claim.formulas().into_iter().map(|id| self.integers.convert(model, id));
        let formulas = formulas.collect::<Answer<_>>()?;
        let fair = model.fair_states();
        Ok(Prepared { claim, formulas, unfair: model.exprs.not(fair) })
    }
}

impl Formulas<'_> {
    pub fn spec(self, prepared: &Prepared) -> Answer<Spec> {
        let (&Prepared { claim, ref formulas, unfair }, model) = (prepared, self.printer.model);
        let formula = formulas[formulas.len() - 1];
        let ctl = |text: Text| Ok(Spec { logic: Logic::Ctl, text: text.0 });
        if let Claim::Initially(_) | Claim::InitiallyUnexplained(_) = claim
            && let Some(spec) = self.linear_spec(formula, unfair)?
        {
            return Ok(spec);
        }
        let fair = || self.alive().filter(|_| !model.fairness.is_empty());
        match claim {
            Claim::Initially(_) => ctl(provided(fair(), self.formula(formula)?)),
            Claim::InitiallyUnexplained(_) => ctl(provided(fair(), self.opaque(formula)?)),
            // A χ state has the variables of a reachable state, but the paper's can make a run look shorter.
            Claim::Never(_)
                if !model.exprs.is_modal(formula)
                    && (self.helpers().pairs.is_none() || !model.fairness.is_empty()) =>
            {
                Ok(Spec { logic: Logic::Invariant, text: self.formula(formula)?.negated().0 })
            }
            Claim::Never(_) => {
                ctl(self.until(Exists, Text::atom("TRUE"), self.opaque(formula)?, None)?.negated())
            }
            Claim::NeverWhere(..) | Claim::Shows(..) => {
                let denial = match (claim, model.exprs.view(formula)) {
                    (Claim::Shows(..), (Op::Modal(Modal::Until(Exists, None)), &[hold, goal])) => {
                        self.until(Exists, self.opaque(hold)?, self.opaque(goal)?, None)?.negated()
                    }
                    _ => self.formula(formula)?.negated(),
                };
                match formulas[..] {
                    [place, _] => ctl(unary("AG", self.alive_and(self.formula(place)?).implies(denial))),
                    _ => ctl(denial),
                }
            }
        }
    }
}
