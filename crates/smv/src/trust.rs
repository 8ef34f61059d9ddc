//! The trust operators as CTL.

use itertools::Itertools;
use trust2smv_ir::{Answer, ExprId, NoAnswer, Op, Trust, TrustKind};

use crate::formula::{Formulas, equivalent, unary};
use crate::helpers::Words;
use crate::text::{Binding, Text, number};

fn temporal_vision() -> NoAnswer {
    NoAnswer::Unsupported("NuSMV has no temporal operators in a vision".to_owned())
}

impl<'a> Formulas<'a> {
    /// Algorithm 2's rule for `Tp`, and the corrected direct rule for `Tc`.
    pub fn trust(self, trust: &Trust, condition: ExprId, content: ExprId, vision: ExprId) -> Answer<Text> {
        let helpers = self.helpers();
        let Words { phase, probe, goal, some, all, here, .. } = &helpers.words;
        let is_conditional = trust.kind == TrustKind::Conditional;
        let precondition = if is_conditional { Text::atom("TRUE") } else { self.formula(condition)? };
        let antecedent = || if is_conditional { self.formula(condition) } else { Ok(Text::atom("TRUE")) };
        let accessible = |formula: Text| match helpers.is_onward {
            true => self.onward(vision, formula),
            false => Ok(self.through(self.alpha(trust, vision)?, formula)),
        };
        if !helpers.nested {
            let breach = Text::all([antecedent()?, self.formula(content)?.negated()]);
            let open = self.formula(content)?.negated();
            return Ok(Text::all([
                precondition,
                open,
                accessible(antecedent()?)?,
                accessible(breach)?.negated(),
            ]));
        }
        // One search serves all three conditions. It must find the content in some accessible state, must not
        // miss it in any, and must not find it here.
        let is = |value: &str| Text::atom(goal).compare("=", Text::atom(value));
        let counts = if is_conditional { Text::any([is(here), antecedent()?]) } else { Text::atom("TRUE") };
        let found = Text::all([counts, equivalent(is(all), self.formula(content)?).negated()]);
        let alpha = self.alpha(trust, vision)?;
        let (start, search) = match helpers.pairs {
            Some(_) => (Text::atom(phase).compare("=", Text::atom(probe)), self.through(alpha, found)),
            None => (Text::atom(alpha), self.arrive(alpha, found)),
        };
        Ok(Text::all([precondition, unary("AX", start.implies(equivalent(is(some), search)))]))
    }

    /// The proposition that marks the operator's χ states.
    fn alpha(self, trust: &Trust, vision: ExprId) -> Answer<&'a str> {
        Ok(&self.helpers().alphas.get(&(vision, trust.revisit)).ok_or_else(temporal_vision)?.name)
    }

    /// From a χ state to where it leads.
    fn arrive(self, alpha: &str, formula: Text) -> Text {
        match self.helpers().pairs {
            Some(_) => unary("EX", self.alive_and(formula)),
            None => Text::atom(format!("E [ {alpha} U {} ]", self.alive_and(formula).within(Binding::Atom))),
        }
    }

    /// Some χ state leads to `formula`.
    fn through(self, alpha: &str, formula: Text) -> Text {
        unary("EX", Text::all([Text::atom(alpha), self.arrive(alpha, formula)]))
    }

    /// Some later state, entered by a change, has this state's vision and satisfies `formula`.
    fn onward(self, vision: ExprId, formula: Text) -> Answer<Text> {
        let exprs = &self.printer.model.exprs;
        if exprs.is_modal(vision) {
            return Err(temporal_vision());
        }
        let parts = exprs.args(vision).iter().map(|&part| self.values(part)).collect::<Answer<Vec<_>>>()?;
        let search = |tests: Vec<Text>| {
            let same = Text::all(tests);
            let found = Text::all([Text::atom(&self.helpers().words.changed), same.clone(), formula.clone()]);
            Text::all([same, unary("EX EF", found)])
        };
        Ok(Text::any(parts.into_iter().multi_cartesian_product().map(search)))
    }

    /// A test for each value of one part of a vision.
    fn values(self, part: ExprId) -> Answer<Vec<Text>> {
        let exprs = &self.printer.model.exprs;
        let (low, high) = exprs.interval(part).ends().ok_or_else(temporal_vision)?;
        let test = |value: i64| match *exprs.op(part) {
            Op::Var(variable) => {
                Ok(self.printer.has_value(variable, value as i32).unwrap_or(Text::atom("TRUE")))
            }
            _ if !exprs.is_boolean(part) => Ok((self.condition)(part)?.compare("=", number(value))),
            _ if value == 0 => Ok((self.condition)(part)?.negated()),
            _ => (self.condition)(part),
        };
        (low..=high).map(test).collect()
    }
}
