//! A path quantifier as CTL, over the variables of its [`Tableau`].
//!
//! Those variables are free in every step, so they restrict no path and no formula's truth depends on them. Only a
//! step that sets `begun` or `kept` must bear them out, and the formula asks for a path of such steps.

use trust2smv_ir::Quantifier::Exists;
use trust2smv_ir::{Answer, NoAnswer};

use crate::body::{Body, Line};
use crate::expression::Printer;
use crate::formula::{Formulas, equivalent};
use crate::tableau::{MOST_NESTED_AT_START, Met, Now, Sought, Tableau};
use crate::text::{Binding, Text, number};

impl Tableau {
    /// The ways in which the nested formulas can hold in the first state, with a bit for each of `at_start`.
    fn cases(&self) -> std::ops::Range<i64> {
        0..1 << self.at_start.len()
    }

    fn begins(&self, variable: String, case: i64) -> Text {
        match self.at_start.is_empty() {
            true => Text::atom(variable),
            false => Text::atom(variable).compare("=", number(case + 1)),
        }
    }
}

impl Printer<'_> {
    pub fn declare_tableau(self, tableau: &Tableau, main: &mut Body) {
        let Tableau { nested, promises, start, at_start, begun, kept } = tableau;
        let remark = "the last step can be the first of a path that an LTL formula seeks";
        if at_start.is_empty() {
            main.declare(begun, "boolean", remark);
            main.initial.push(format!("!{begun}"));
        } else {
            main.declare(begun, &format!("0..{}", tableau.cases().end), &format!("unless 0, {remark}"));
            main.initial.push(format!("{begun} = 0"));
        }
        let mut declare = |name: &str, remark| {
            main.declare(name, "boolean", remark);
            main.initial.push(format!("!{name}"));
        };
        declare(kept, "the last step kept that path's promises");
        nested.values().for_each(|name| declare(name, "whether a formula inside the LTL holds here"));
        promises.values().flatten().for_each(|promise| declare(&promise.name, ""));

        for (start, case) in start.iter().flat_map(|start| tableau.cases().map(move |case| (start, case))) {
            // The guesses of the first state are not this path's to make, so the case stands in for them.
            let value = |position| {
                let mut bits = at_start.iter().zip(0..);
                let holds = bits.any(|(&each, bit)| each == position && case >> bit & 1 == 1);
                Text::atom(if holds { "TRUE" } else { "FALSE" })
            };
            let begins = tableau.begins(format!("next({begun})"), case);
            main.rule("", begins.implies(self.now(tableau, start, &value)).0);
        }
        let guessed = |position: usize| Text::atom(&nested[position]);
        for promise in promises.values().flatten() {
            let (name, meaning) = (Text::atom(&promise.name), self.now(tableau, &promise.meaning, &guessed));
            main.rule("", Text::atom(format!("next({kept})")).implies(equivalent(name.clone(), meaning)).0);
            let met = match &promise.goal {
                Some(Met::Here(goal)) => self.now(tableau, goal, &guessed),
                Some(Met::Promise(goal)) => Text::atom(tableau.promise_name(*goal)),
                None => continue,
            };
            let text = Text::any([Text::atom(kept).negated(), name.negated(), met]);
            main.justice.push(Line::new(
                "",
                text.0,
                "a path that keeps its promises puts off no until forever",
            ));
        }
    }

    fn now(self, tableau: &Tableau, now: &Now, nested: &dyn Fn(usize) -> Text) -> Text {
        let print = |now| self.now(tableau, now, nested);
        match now {
            Now::Plain(id) => self.expr(*id),
            Now::Nested(position) => nested(*position),
            Now::Promised(position) => Text::atom(format!("next({})", tableau.promise_name(*position))),
            Now::Not(inner) => print(inner).negated(),
            Now::And(parts) => Text::all(parts.iter().map(print)),
            Now::Or(parts) => Text::any(parts.iter().map(print)),
            Now::Iff(both) => equivalent(print(&both[0]), print(&both[1])),
        }
    }
}

impl Formulas<'_> {
    /// Some fair path from here is the one `sought`.
    pub fn some_path(self, sought: Sought) -> Answer<Text> {
        let tableau = self.helpers().tableaux.get(&sought).ok_or_else(|| {
            NoAnswer::Limit(format!(
                "for NuSMV, one LTL formula may hold {MOST_NESTED_AT_START} temporal state formulas; \
                 split it, or use a built-in engine"
            ))
        })?;
        let nested = tableau.nested.keys().map(|&id| self.opaque(id)).collect::<Answer<Vec<_>>>()?;
        let guesses = tableau.nested.values().zip(&nested);
        let right = Text::all(guesses.map(|(guess, truth)| equivalent(Text::atom(guess), truth.clone())));
        let goes_on = self.always(Exists, Text::all([Text::atom(&tableau.kept), right.clone()]), None)?;
        let rest = Text::all([right, self.next(Exists, goes_on)]);
        let in_case = |case: i64| {
            let path =
                self.next(Exists, Text::all([tableau.begins(tableau.begun.clone(), case), rest.clone()]));
            if tableau.at_start.is_empty() {
                return Ok(path);
            }
            let tests = tableau.at_start.iter().zip(0..).map(|(&position, bit)| match case >> bit & 1 {
                1 => nested[position].clone(),
                _ => nested[position].clone().negated(),
            });
            // The until keeps NuSMV's counterexample out of the cases that do not hold.
            let here = Text::all(tests.chain([path])).within(Binding::Atom);
            self.within_limit(Text::atom(format!("E [ FALSE U {here} ]")))
        };
        let mut cases = tableau.cases().map(in_case);
        cases.try_fold(Text::atom("FALSE"), |all, case| self.within_limit(Text::any([all, case?])))
    }
}
