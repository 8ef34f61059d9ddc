//! Formulas as CTL and LTL specifications. Every operator is kept to the states of the source model.

use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::{Answer, Control, ExprId, Modal, Model, NoAnswer, Op, Quantifier, Trust, TrustKind};

use crate::Encoding;
use crate::expression::Printer;
use crate::helpers::Words;
use crate::text::{Binding, Text};

/// NuSMV cannot name a temporal formula, so one that is shared is written out each time, up to this length.
const MAX_SPEC_BYTES: usize = 16 << 20;

/// Something for NuSMV to prove or refute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// The formula holds in every initial state.
    Initially(ExprId),
    /// The same, with a counterexample of one state.
    InitiallyUnexplained(ExprId),
    /// No run leads to a state in which the formula holds. A counterexample ends there.
    Never(ExprId),
    /// Wherever the first formula holds, the second does not.
    NeverWhere(ExprId, ExprId),
    /// The same, or without the first that the second fails initially. A counterexample goes on to show
    /// the second's outermost operator, and no more.
    Shows(Option<ExprId>, ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    Ctl,
    Ltl,
    Invariant,
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub logic: Logic,
    pub text: String,
}

/// Why NuSMV cannot check an operator, if it cannot.
pub fn refusal(operator: &Modal) -> Option<String> {
    match operator {
        _ if operator.is_numeric() => Some("NuSMV has no probabilities".to_owned()),
        Modal::Knows
        | Modal::CommonKnowledge
        | Modal::EnforceNext
        | Modal::EnforceUntil
        | Modal::EnforceAlways
        | Modal::Path(_) => {
            Some(format!("NuSMV has no {}; use {}", operator.name(), Control::Engine("symbolic")))
        }
        _ => None,
    }
}

impl Claim {
    pub fn formulas(self) -> Vec<ExprId> {
        match self {
            Claim::Initially(formula) | Claim::InitiallyUnexplained(formula) | Claim::Never(formula) => {
                vec![formula]
            }
            Claim::NeverWhere(place, formula) => vec![place, formula],
            Claim::Shows(place, formula) => place.into_iter().chain([formula]).collect(),
        }
    }
}

impl Encoding {
    pub fn spec(&mut self, model: &mut Model, claim: Claim) -> Answer<Spec> {
        let formulas = claim
            .formulas()
            .into_iter()
            .map(|id| self.integers.convert(model, id))
            .collect::<Answer<Vec<_>>>()?;
        let unfair = model.fair_states();
        let unfair = model.exprs.not(unfair);
        let printer = Printer { encoding: self, model, place: None };
        let formula = formulas[formulas.len() - 1];
        let ctl = |text: Text| Ok(Spec { logic: Logic::Ctl, text: text.0 });
        if let Claim::Initially(_) | Claim::InitiallyUnexplained(_) = claim
            && let Some(spec) = printer.linear_spec(formula, unfair)?
        {
            return Ok(spec);
        }
        let fair = || printer.alive().filter(|_| !model.fairness.is_empty());
        match claim {
            Claim::Initially(_) => ctl(provided(fair(), printer.formula(formula)?)),
            Claim::InitiallyUnexplained(_) => ctl(provided(fair(), printer.opaque(formula)?)),
            // A χ state has the variables of a reachable state, but the paper's can make a run look shorter.
            Claim::Never(_)
                if !model.exprs.is_modal(formula)
                    && (self.helpers.pairs.is_none() || !model.fairness.is_empty()) =>
            {
                Ok(Spec { logic: Logic::Invariant, text: printer.formula(formula)?.negated().0 })
            }
            Claim::Never(_) => {
                ctl(printer.until(Exists, Text::atom("TRUE"), printer.opaque(formula)?, None)?.negated())
            }
            Claim::NeverWhere(..) | Claim::Shows(..) => {
                let denial = match (claim, model.exprs.view(formula)) {
                    (Claim::Shows(..), (Op::Modal(Modal::Until(Exists, None)), &[hold, goal])) => {
                        printer.until(Exists, printer.opaque(hold)?, printer.opaque(goal)?, None)?.negated()
                    }
                    _ => printer.formula(formula)?.negated(),
                };
                match formulas[..] {
                    [place, _] => {
                        ctl(unary("AG", printer.alive_and(printer.formula(place)?).implies(denial)))
                    }
                    _ => ctl(denial),
                }
            }
        }
    }
}

fn unary(operator: &str, operand: Text) -> Text {
    Text(format!("{operator} {}", operand.within(Binding::Atom)), Binding::And)
}

fn provided(premise: Option<Text>, conclusion: Text) -> Text {
    premise.into_iter().fold(conclusion, |conclusion, premise| premise.implies(conclusion))
}

fn equivalent(a: Text, b: Text) -> Text {
    Text(format!("{} <-> {}", a.within(Binding::Atom), b.within(Binding::Atom)), Binding::Implication)
}

fn too_long() -> NoAnswer {
    NoAnswer::Limit(format!(
        "written out for NuSMV, the formula is longer than {MAX_SPEC_BYTES} bytes; use a built-in engine"
    ))
}

impl Printer<'_> {
    fn ordinary(self) -> Option<Text> {
        self.encoding.helpers.pauses().then(|| Text::atom(&self.encoding.helpers.words.chi).negated())
    }

    /// Holds in the states that the source's formulas range over; `None` if NuSMV's are the same.
    fn alive(self) -> Option<Text> {
        let fair = |ordinary| Text::atom(format!("({} xor FALSE)", unary("EG", ordinary).0));
        self.ordinary().map(|ordinary| if self.model.fairness.is_empty() { ordinary } else { fair(ordinary) })
    }

    fn alive_and(self, formula: Text) -> Text {
        Text::all(self.alive().into_iter().chain([formula]))
    }

    /// The formula, in a form that NuSMV's counterexamples do not go on into.
    fn opaque(self, id: ExprId) -> Answer<Text> {
        let text = self.formula(id)?;
        Ok(if self.model.exprs.is_modal(id) {
            Text::atom(format!("({} xor FALSE)", text.within(Binding::Atom)))
        } else {
            text
        })
    }

    fn formula(self, id: ExprId) -> Answer<Text> {
        self.connectives(id, &|operator, args| self.branching(operator, args))
    }

    /// Prints the connectives above the modal nodes, and leaves those to `modal`.
    fn connectives(self, id: ExprId, modal: &dyn Fn(&Modal, &[ExprId]) -> Answer<Text>) -> Answer<Text> {
        let exprs = &self.model.exprs;
        if !exprs.is_modal(id) {
            return self.cost(id, MAX_SPEC_BYTES / 16).map(|_| self.expr(id)).ok_or_else(too_long);
        }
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
        if text.0.len() > MAX_SPEC_BYTES { Err(too_long()) } else { Ok(text) }
    }

    fn next(self, quantifier: Quantifier, operand: Text) -> Text {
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
        !self.encoding.helpers.alphas.is_empty()
    }

    fn until(self, quantifier: Quantifier, hold: Text, goal: Text, bound: Option<u64>) -> Answer<Text> {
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

    fn always(self, quantifier: Quantifier, operand: Text, bound: Option<u64>) -> Answer<Text> {
        Ok(match (quantifier, bound) {
            (Exists, None) => unary("EG", self.alive_and(operand)),
            (Exists, Some(bound)) => unary(&format!("EBG {}", Self::steps(bound)?), self.alive_and(operand)),
            (All, None) if !self.has_chi_states() => unary("AG", provided(self.alive(), operand)),
            (All, Some(bound)) if self.alive().is_none() => {
                unary(&format!("ABG {}", Self::steps(bound)?), operand)
            }
            (All, _) => self.until(Exists, Text::atom("TRUE"), operand.negated(), bound)?.negated(),
        })
    }

    fn flag(self, steps: ExprId) -> Answer<Text> {
        let flag = self.encoding.helpers.flags.get(&steps).map(Text::atom);
        flag.ok_or_else(|| NoAnswer::Internal("an action set has no flag in the SMV text".to_owned()))
    }

    fn branching(self, operator: &Modal, args: &[ExprId]) -> Answer<Text> {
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
            _ => Err(NoAnswer::Unsupported(
                refusal(operator).unwrap_or_else(|| "NuSMV cannot mix LTL with other operators".to_owned()),
            )),
        }
    }

    /// Algorithm 2's rule for `Tp`, and the corrected direct rule for `Tc`.
    fn trust(self, trust: &Trust, condition: ExprId, content: ExprId, vision: ExprId) -> Answer<Text> {
        let helpers = &self.encoding.helpers;
        let Words { phase, probe, goal, some, all, here, .. } = &helpers.words;
        let alpha = helpers.alphas.get(&(vision, trust.revisit));
        let alpha = &alpha
            .ok_or_else(|| NoAnswer::Unsupported("NuSMV has no temporal operators in a vision".to_owned()))?
            .name;
        // From a χ state to where it leads.
        let arrive = |formula: Text| match helpers.pairs {
            Some(_) => unary("EX", self.alive_and(formula)),
            None => Text::atom(format!("E [ {alpha} U {} ]", self.alive_and(formula).within(Binding::Atom))),
        };
        let accessible = |formula: Text| unary("EX", Text::all([Text::atom(alpha), arrive(formula)]));
        let is_conditional = trust.kind == TrustKind::Conditional;
        let precondition = if is_conditional { Text::atom("TRUE") } else { self.formula(condition)? };
        let antecedent = || if is_conditional { self.formula(condition) } else { Ok(Text::atom("TRUE")) };
        if !helpers.nested {
            let breach = Text::all([antecedent()?, self.formula(content)?.negated()]);
            let open = self.formula(content)?.negated();
            return Ok(Text::all([
                precondition,
                open,
                accessible(antecedent()?),
                accessible(breach).negated(),
            ]));
        }
        // One search serves all three conditions. It must find the content in some accessible state, must not
        // miss it in any, and must not find it here.
        let is = |value: &str| Text::atom(goal).compare("=", Text::atom(value));
        let counts = if is_conditional { Text::any([is(here), antecedent()?]) } else { Text::atom("TRUE") };
        let found = Text::all([counts, equivalent(is(all), self.formula(content)?).negated()]);
        let (start, search) = match helpers.pairs {
            Some(_) => (Text::atom(phase).compare("=", Text::atom(probe)), accessible(found)),
            None => (Text::atom(alpha), arrive(found)),
        };
        Ok(Text::all([precondition, unary("AX", start.implies(equivalent(is(some), search)))]))
    }

    /// The LTL for a formula that is one linear claim, perhaps under conditions on the first state.
    fn linear_spec(self, formula: ExprId, unfair: ExprId) -> Answer<Option<Spec>> {
        let exprs = &self.model.exprs;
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
                _ => parts.push(if holds { self.expr(id) } else { self.expr(id).negated() }),
            }
        }
        let premise = (!parts.is_empty()).then(|| Text::all(parts));
        Ok(path.map(|path| Spec { logic: Logic::Ltl, text: provided(premise, path).0 }))
    }

    fn linear(self, id: ExprId) -> Answer<Text> {
        let exprs = &self.model.exprs;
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
