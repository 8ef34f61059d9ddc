//! Formulas that are true or false.

use trust2smv_ir::{Answer, Chance, ExprId, Measure, Measured, Modal, Num, Op, Quantifier};

use super::measures::{Operator, Operators};
use super::{Properties, unsupported};
use crate::expression::number;

impl Properties<'_> {
    /// It takes no operator on which fairness bears.
    pub(super) fn formula(&mut self, id: ExprId) -> Answer<String> {
        let exprs = &mut self.model.exprs;
        if !exprs.is_modal(id) {
            return self.label(id);
        }
        let (op, args) = exprs.view(id);
        let (op, args) = (op.clone(), args.to_vec());
        match (&op, &args[..]) {
            (Op::Not, &[inner]) => Ok(format!("(!{})", self.formula(inner)?)),
            (Op::And | Op::Or, _) => {
                let parts = args.iter().map(|&part| self.formula(part)).collect::<Answer<Vec<_>>>()?;
                Ok(format!("({})", parts.join(if op == Op::And { " & " } else { " | " })))
            }
            (Op::Iff, &[a, b]) => {
                let (a, b) = (self.formula(a)?, self.formula(b)?);
                Ok(format!("(({a} & {b}) | ((!{a}) & (!{b})))"))
            }
            (Op::Le | Op::Eq, &[a, b]) => self.comparison(a, b, op == Op::Eq),
            (Op::Modal(Modal::Next(Quantifier::Exists)), &[goal]) => {
                self.is_possible(Measure::Next, ExprId::TRUE, goal, None)
            }
            (Op::Modal(Modal::Until(Quantifier::Exists, steps)), &[hold, goal])
                if steps.is_none() || self.staging.chance != Chance::Ctmc =>
            {
                let horizon = steps.map(|steps| exprs.int(i64::try_from(steps).unwrap_or(i64::MAX)));
                self.is_possible(Measure::Until, hold, goal, horizon)
            }
            (Op::Modal(Modal::Next(Quantifier::All) | Modal::Always(Quantifier::All, _)), &[kept]) => {
                let failing = exprs.not(kept);
                let fails = match op {
                    Op::Modal(Modal::Always(_, steps)) => {
                        exprs.modal(Modal::Until(Quantifier::Exists, steps), &[ExprId::TRUE, failing])
                    }
                    _ => exprs.modal(Modal::Next(Quantifier::Exists), &[failing]),
                };
                Ok(format!("(!{})", self.formula(fails)?))
            }
            _ => unsupported("this formula"),
        }
    }

    /// `a <= b`, or `a = b`.
    fn comparison(&mut self, a: ExprId, b: ExprId, is_equality: bool) -> Answer<String> {
        let exprs = &self.model.exprs;
        let (objective, bound, at_most) =
            match [(a, b), (b, a)].map(|(a, b)| exprs.as_objective(a).zip(exprs.as_number(b).cloned())) {
                [Some((objective, bound)), _] => (objective, bound, true),
                [_, Some((objective, bound))] => (objective, bound, false),
                _ => return unsupported("about arithmetic on probabilities"),
            };
        let (measure, players) = (self.operators(objective)?, self.coalition(false));
        let bounded = |at_most| self.bounded(&players, &measure, at_most, &bound);
        if is_equality { Ok(format!("({} & {})", bounded(true)?, bounded(false)?)) } else { bounded(at_most) }
    }

    fn is_possible(
        &mut self,
        measure: Measure,
        hold: ExprId,
        operand: ExprId,
        horizon: Option<ExprId>,
    ) -> Answer<String> {
        let chance = self.possibility(Measured { measure, maximise: Some(true), hold, operand, horizon })?;
        Ok(format!("(!{})", self.bounded(&self.coalition(true), &chance, true, &Num::ZERO)?))
    }

    /// That a measure is at most `bound`, or at least. Both solvers read a bound as holding for every scheduler,
    /// and in a game as one that the `coalition` can keep.
    fn bounded(&self, coalition: &str, measure: &Operators, at_most: bool, bound: &Num) -> Answer<String> {
        let ([Operator { head, maximise, path, factor }], None) =
            (&measure.operators[..], &measure.offset_times)
        else {
            return unsupported("whether this sum of gains and losses meets a bound");
        };
        let bound = (bound - &measure.offset).divide(factor).unwrap_or(Num::ZERO);
        let at_most = at_most != factor.is_negative();
        let may_be_negative = self.staging.view.is_signed && head.starts_with('R');
        if bound.is_negative() && may_be_negative {
            return unsupported("whether a reward meets a negative bound");
        }
        if bound.is_negative() || (!head.starts_with('R') && bound > Num::ONE) {
            return Ok((at_most != bound.is_negative()).to_string());
        }
        let bound = number(&bound).0;
        Ok(match maximise {
            Some(maximise) if (*maximise != at_most) != self.is_game() => {
                format!("(!({coalition}{head}{}{bound} [ {path} ]))", if at_most { ">" } else { "<" })
            }
            _ => format!("({coalition}{head}{}{bound} [ {path} ])", if at_most { "<=" } else { ">=" }),
        })
    }
}
