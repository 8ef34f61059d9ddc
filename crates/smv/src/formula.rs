//! Formulas as CTL. Every operator is kept to the states of the source model.

use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, ExprId, Modal, NoAnswer, Op, Quantifier};

use crate::claim::refusal;
use crate::duties::has_fair_sets;
use crate::expression::Printer;
use crate::helpers::Helpers;
use crate::tableau::sought;
use crate::text::{Binding, Text};

/// NuSMV cannot name a temporal formula, so one that is shared is written out each time, up to this length.
const MAX_SPEC_BYTES: usize = 16 << 20;

#[derive(Clone, Copy)]
pub struct Formulas<'a> {
    pub printer: Printer<'a>,
    /// Prints an operand that one state decides.
    pub condition: &'a dyn Fn(ExprId) -> Answer<Text>,
}

pub fn whole_condition(printer: Printer, id: ExprId) -> Answer<Text> {
    printer.cost(id, MAX_SPEC_BYTES / 16).map(|_| printer.expr(id)).ok_or_else(too_long)
}

pub fn unary(operator: &str, operand: Text) -> Text {
    Text(format!("{operator} {}", operand.within(Binding::Atom)), Binding::And)
}

pub fn provided(premise: Option<Text>, conclusion: Text) -> Text {
    premise.into_iter().fold(conclusion, |conclusion, premise| premise.implies(conclusion))
}

pub fn equivalent(a: Text, b: Text) -> Text {
    Text(format!("{} <-> {}", a.within(Binding::Atom), b.within(Binding::Atom)), Binding::Implication)
}

fn too_long() -> NoAnswer {
    NoAnswer::Limit(format!(
        "written out for NuSMV, the formula is longer than {MAX_SPEC_BYTES} bytes; use a built-in engine"
    ))
}

impl<'a> Formulas<'a> {
    pub fn helpers(self) -> &'a Helpers {
        &self.printer.encoding.helpers
    }

    pub fn ordinary(self) -> Option<Text> {
        self.helpers().pauses().then(|| Text::atom(&self.helpers().words.chi).negated())
    }

    /// Holds in the states that the source's formulas range over; `None` if NuSMV's are the same.
    pub fn alive(self) -> Option<Text> {
        let fair = |ordinary| Text::atom(format!("({} xor FALSE)", unary("EG", ordinary).0));
        self.ordinary()
            .map(|ordinary| if has_fair_sets(self.printer.model) { fair(ordinary) } else { ordinary })
    }

    /// Holds from some point on along each path that is strongly fair; `None` if `JUSTICE` says it all.
    pub fn settled(self) -> Option<Text> {
        self.helpers().has_strong_duty().then(|| Text::atom(&self.helpers().words.settled))
    }

    pub fn alive_and(self, formula: Text) -> Text {
        Text::all(self.alive().into_iter().chain([formula]))
    }

    /// The formula, in a form that NuSMV's counterexamples do not go on into.
    pub fn opaque(self, id: ExprId) -> Answer<Text> {
        let text = self.formula(id)?;
        Ok(if self.printer.model.exprs.is_modal(id) {
            Text::atom(format!("({} xor FALSE)", text.within(Binding::Atom)))
        } else {
            text
        })
    }

    pub fn formula(self, id: ExprId) -> Answer<Text> {
        self.connectives(id, &|operator, args| self.branching(operator, args))
    }

    /// Prints the connectives above the modal nodes, and leaves those to `modal`.
    pub fn connectives(self, id: ExprId, modal: &dyn Fn(&Modal, &[ExprId]) -> Answer<Text>) -> Answer<Text> {
        let exprs = &self.printer.model.exprs;
        if !exprs.is_modal(id) {
            return (self.condition)(id);
        }
        checkpoint_now_and_then()?;
        let each =
            |ids: &[ExprId]| ids.iter().map(|&id| self.connectives(id, modal)).collect::<Answer<Vec<_>>>();
        let text = match exprs.view(id) {
            (Op::Modal(operator), args) => modal(operator, args)?,
            (Op::Not, &[inner]) => self.connectives(inner, modal)?.negated(),
            (Op::Iff, &[a, b]) => equivalent(self.connectives(a, modal)?, self.connectives(b, modal)?),
            (Op::And, parts) => Text::all(each(parts)?),
            (_, parts) => match parts.split_first().map(|(&first, rest)| (exprs.view(first), rest)) {
                Some(((Op::Not, &[premise]), rest)) => {
                    self.connectives(premise, modal)?.implies(Text::any(each(rest)?))
                }
                _ => Text::any(each(parts)?),
            },
        };
        self.within_limit(text)
    }

    pub fn within_limit(self, text: Text) -> Answer<Text> {
        if text.0.len() > MAX_SPEC_BYTES { Err(too_long()) } else { Ok(text) }
    }

    pub fn next(self, quantifier: Quantifier, operand: Text) -> Text {
        match quantifier {
            Exists => unary("EX", self.alive_and(operand)),
            All => unary("AX", provided(self.alive(), operand)),
        }
    }

    fn steps(bound: u64) -> Answer<String> {
        let too_many =
            || NoAnswer::Limit(format!("NuSMV cannot count to {bound} steps; use a built-in engine"));
        i32::try_from(bound).map(|bound| format!("0..{bound}")).map_err(|_| too_many())
    }

    /// `EF` and `AG` can do without keeping to the ordinary states if the only other is the sink.
    fn has_chi_states(self) -> bool {
        !self.helpers().alphas.is_empty()
    }

    pub fn until(self, quantifier: Quantifier, hold: Text, goal: Text, bound: Option<u64>) -> Answer<Text> {
        if quantifier == All && bound.is_none() && self.settled().is_some() {
            let waiting = goal.negated();
            let broken = (hold.0 != "TRUE").then(|| Text::all([hold.negated(), waiting.clone()]));
            let failure = Text::any(broken.into_iter().chain([self.settles_in(waiting.clone())]));
            return Ok(self.until(Exists, waiting, failure, None)?.negated());
        }
        let (letter, hold, goal) = match quantifier {
            Exists if hold.0 == "TRUE" && bound.is_none() && !self.has_chi_states() => {
                ("E", hold, self.alive_and(goal))
            }
            Exists => ("E", self.alive_and(hold), self.alive_and(goal)),
            All => ("A", hold, provided(self.alive(), goal)),
        };
        let binary = |operator: String, hold: Text, goal: Text| {
            Text::atom(format!(
                "{letter} [ {} {operator} {} ]",
                hold.within(Binding::Atom),
                goal.within(Binding::Atom)
            ))
        };
        Ok(match (hold.0 == "TRUE", bound.map(Self::steps).transpose()?) {
            (true, None) => unary(&format!("{letter}F"), goal),
            (true, Some(steps)) => unary(&format!("{letter}BF {steps}"), goal),
            (false, None) => binary("U".to_owned(), hold, goal),
            (false, Some(steps)) => binary(format!("BU {steps}"), hold, goal),
        })
    }

    /// Some fair path keeps to `operand`, and is settled from the start.
    fn settles_in(self, operand: Text) -> Text {
        unary("EG", self.alive_and(Text::all([operand].into_iter().chain(self.settled()))))
    }

    pub fn always(self, quantifier: Quantifier, operand: Text, bound: Option<u64>) -> Answer<Text> {
        Ok(match (quantifier, bound) {
            (Exists, None) if self.settled().is_none() => self.settles_in(operand),
            (Exists, None) => self.until(Exists, operand.clone(), self.settles_in(operand), None)?,
            (Exists, Some(bound)) => unary(&format!("EBG {}", Self::steps(bound)?), self.alive_and(operand)),
            (All, None) if !self.has_chi_states() => unary("AG", provided(self.alive(), operand)),
            (All, Some(bound)) if self.alive().is_none() => {
                unary(&format!("ABG {}", Self::steps(bound)?), operand)
            }
            (All, _) => self.until(Exists, Text::atom("TRUE"), operand.negated(), bound)?.negated(),
        })
    }

    fn flag(self, steps: ExprId) -> Answer<Text> {
        let flag = self.helpers().flags.get(&steps).map(Text::atom);
        flag.ok_or_else(|| NoAnswer::Internal("an action set has no flag in the SMV text".to_owned()))
    }

    fn branching(self, operator: &Modal, args: &[ExprId]) -> Answer<Text> {
        if let Some((sought, is_existential)) = sought(&self.printer.model.exprs, operator, args) {
            return self.some_path(sought).map(|found| if is_existential { found } else { found.negated() });
        }
        let by_steps = |quantifier, [hold, steps, last, goal]: [ExprId; 4]| {
            let (keep, last) = (
                Text::all([self.flag(steps)?, self.formula(hold)?]),
                Text::all([self.flag(last)?, self.formula(goal)?]),
            );
            Ok(Text::all([
                self.formula(hold)?,
                self.next(quantifier, self.until(quantifier, keep, last, None)?),
            ]))
        };
        let after_one = |bound: &Option<u64>| bound.map(|bound| bound - 1);
        match (operator, args) {
            (Modal::Next(quantifier), &[f]) => Ok(self.next(*quantifier, self.formula(f)?)),
            (Modal::Until(quantifier, bound), &[f, g]) => {
                self.until(*quantifier, self.formula(f)?, self.formula(g)?, *bound)
            }
            (Modal::Always(quantifier, bound), &[f]) => self.always(*quantifier, self.formula(f)?, *bound),
            (Modal::ActionUntil(quantifier), &[f, steps, g]) => {
                Ok(Text::any([self.formula(g)?, by_steps(*quantifier, [f, steps, steps, g])?]))
            }
            (Modal::ActionUntil(quantifier), &[f, steps, last, g]) => {
                by_steps(*quantifier, [f, steps, last, g])
            }
            (Modal::Entered, &[steps]) => self.flag(steps),
            (Modal::Reach(Some(1)), &[_, last]) => Ok(self.next(Exists, self.opaque(last)?)),
            (Modal::Reach(bound), &[keep, last]) => {
                Ok(unary("EX", self.until(Exists, self.opaque(keep)?, self.opaque(last)?, after_one(bound))?))
            }
            (Modal::Keep(bound), &[keep]) => {
                Ok(unary("EX", self.always(Exists, self.opaque(keep)?, after_one(bound))?))
            }
            (Modal::Trust(trust), &[condition, content, vision]) => {
                self.trust(trust, condition, content, vision)
            }
            _ => Err(refusal(operator).map_or_else(
                || NoAnswer::Internal(format!("{} in a CTLSPEC", operator.name())),
                NoAnswer::Unsupported,
            )),
        }
    }
}
