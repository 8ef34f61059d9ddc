//! A path quantifier as CTL, over the variables of its [`Tableau`].
//!
//! Any step may set those variables as it likes, so they restrict no path and no formula's truth depends on them.
//! Only a step that sets `seeking` to a tableau must bear them out, and the formula asks for a path of such steps.
//! One tableau is at work at a time, so all share the variables, and their costs add up and do not multiply.

use itertools::Itertools;
use trust2smv_ir::Quantifier::Exists;
use trust2smv_ir::{Answer, NoAnswer};

use crate::body::{Body, Line};
use crate::expression::Printer;
use crate::formula::{Formulas, equivalent};
use crate::helpers::{Helpers, Words};
use crate::tableau::{MOST_NESTED_AT_START, Met, Now, Sought, Tableau};
use crate::text::{Binding, Text};

fn is(variable: &str, value: &str) -> Text {
    Text::atom(variable).compare("=", Text::atom(value))
}

impl Printer<'_> {
    pub fn declare_tableaux(self, main: &mut Body) {
        let Helpers { tableaux, words, .. } = &self.encoding.helpers;
        let Words { seeking, nothing, guesses, promises, .. } = words;
        if tableaux.is_empty() {
            return;
        }
        let mut values = tableaux.values().flat_map(|tableau| tableau.starts.iter().chain([&tableau.name]));
        let remark = "the last step was on a path that a nested LTL formula seeks";
        main.declare(seeking, &format!("{{{nothing}, {}}}", values.join(", ")), remark);
        main.initial.push(is(seeking, nothing).0);
        let remarks = [
            (guesses, "whether a formula inside it holds here"),
            (promises, "whether a part of it holds from here"),
        ];
        for (name, remark) in
            remarks.into_iter().flat_map(|(names, remark)| names.iter().map(move |name| (name, remark)))
        {
            main.last_variables.push(Line::new(name, "boolean".to_owned(), remark));
            main.initial.push(format!("!{name}"));
        }
        tableaux.values().for_each(|tableau| self.add_steps(tableau, main));
        for (position, promise) in promises.iter().enumerate() {
            let is_met = |tableau: &Tableau| {
                let met = match tableau.promises.get_index(position)?.1.as_ref()?.goal.as_ref()? {
                    Met::Here(goal) => self.now(goal, &|position| Text::atom(&guesses[position])),
                    Met::Promise(goal) => Text::atom(&promises[*goal]),
                };
                Some(Text::all([is(seeking, &tableau.name), Text::atom(promise)]).implies(met))
            };
            let untils = tableaux.values().filter_map(is_met).collect_vec();
            let remark = "such a path puts off no until forever";
            main.justice.extend((!untils.is_empty()).then(|| Line::new("", Text::all(untils).0, remark)));
        }
    }

    fn add_steps(self, tableau: &Tableau, main: &mut Body) {
        let Words { seeking, guesses, promises, .. } = &self.encoding.helpers.words;
        let seeks = |value| is(&format!("next({seeking})"), value);
        for ((case, name), start) in tableau.starts.iter().enumerate().cartesian_product(&tableau.start) {
            // The guesses of the first state are not this path's to make, so the case stands in for them.
            let value = |position| {
                let holds = tableau.in_case(case).any(|each| each == (position, true));
                Text::atom(if holds { "TRUE" } else { "FALSE" })
            };
            main.rule("", seeks(name).implies(self.now(start, &value)).0);
        }
        for (promise, name) in tableau.promises.values().flatten().zip(promises) {
            let meaning = self.now(&promise.meaning, &|position| Text::atom(&guesses[position]));
            main.rule("", seeks(&tableau.name).implies(equivalent(Text::atom(name), meaning)).0);
        }
    }

    fn now(self, now: &Now, nested: &dyn Fn(usize) -> Text) -> Text {
        let print = |now| self.now(now, nested);
        match now {
            Now::Plain(id) => self.expr(*id),
            Now::Nested(position) => nested(*position),
            Now::Promised(position) => {
                Text::atom(format!("next({})", self.encoding.helpers.words.promises[*position]))
            }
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
        let Words { seeking, guesses, .. } = &self.helpers().words;
        let tableau = self.helpers().tableaux.get(&sought).ok_or_else(|| {
            NoAnswer::Limit(format!(
                "for NuSMV, one LTL formula may hold {MOST_NESTED_AT_START} temporal state formulas; \
                 split it, or use a built-in engine"
            ))
        })?;
        let nested = tableau.nested.iter().map(|&id| self.opaque(id)).collect::<Answer<Vec<_>>>()?;
        let guesses = guesses.iter().zip(&nested);
        let right = Text::all(guesses.map(|(guess, truth)| equivalent(Text::atom(guess), truth.clone())));
        let goes_on = self.always(Exists, Text::all([is(seeking, &tableau.name), right.clone()]), None)?;
        let rest = Text::all([right, self.next(Exists, goes_on)]);
        let in_case = |(case, start): (usize, &String)| {
            let path = self.next(Exists, Text::all([is(seeking, start), rest.clone()]));
            if tableau.at_start.is_empty() {
                return path;
            }
            let tests = tableau.in_case(case).map(|(position, holds)| match holds {
                true => nested[position].clone(),
                false => nested[position].clone().negated(),
            });
            // The until keeps NuSMV's counterexample out of the cases that do not hold.
            Text::atom(format!("E [ FALSE U {} ]", Text::all(tests.chain([path])).within(Binding::Atom)))
        };
        let mut cases = tableau.starts.iter().enumerate().map(in_case);
        cases.try_fold(Text::atom("FALSE"), |all, case| self.within_limit(Text::any([all, case])))
    }
}
