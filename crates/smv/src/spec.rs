//! A claim as a specification.

use trust2smv_ir::Quantifier::Exists;
use trust2smv_ir::{Answer, ExprId, Modal, Model, Op};

use crate::claim::{Claim, Logic, Spec};
use crate::duties::has_fair_sets;
use crate::encoding::Encoding;
use crate::expression::Printer;
use crate::formula::{Formulas, provided, unary, whole_condition};
use crate::text::Text;

/// A claim with all the expressions that printing it needs.
pub struct Prepared {
    claim: Claim,
    /// The claim's own, with plain arithmetic only.
    formulas: Vec<ExprId>,
    /// What it says of every path, if it is LTL.
    path: Option<ExprId>,
}

impl Encoding {
    pub fn spec(&mut self, model: &mut Model, claim: Claim) -> Answer<Spec> {
        let prepared = self.prepare(model, claim)?;
        let printer = Printer::new(self, model).looking_back();
        Formulas { printer, condition: &|id| whole_condition(printer, id) }.spec(&prepared)
    }

    pub(crate) fn prepare(&mut self, model: &mut Model, claim: Claim) -> Answer<Prepared> {
        let path = claim.as_path(model).map(|path| self.integers.convert(model, path)).transpose()?;
        let formulas = claim.formulas().into_iter().map(|id| self.integers.convert(model, id));
        Ok(Prepared { claim, formulas: formulas.collect::<Answer<_>>()?, path })
    }
}

impl Formulas<'_> {
    pub fn spec(self, prepared: &Prepared) -> Answer<Spec> {
        let (&Prepared { claim, ref formulas, path }, model) = (prepared, self.printer.model);
        let formula = formulas[formulas.len() - 1];
        let ctl = |text: Text| Ok(Spec { logic: Logic::Ctl, text: text.0 });
        if let Some(path) = path {
            return self.linear_spec(path);
        }
        let fair = || self.alive().filter(|_| has_fair_sets(model));
        match claim {
            Claim::Initially(_) => ctl(provided(fair(), self.formula(formula)?)),
            Claim::InitiallyUnexplained(_) => ctl(provided(fair(), self.opaque(formula)?)),
            // A χ state has the variables of a reachable state, but the paper's can make a run look shorter.
            Claim::Never(_)
                if !model.exprs.is_modal(formula)
                    && (self.helpers().pairs.is_none() || has_fair_sets(model)) =>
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
