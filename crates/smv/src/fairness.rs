//! Fairness for sets of steps, as `JUSTICE`.
//!
//! Weak fairness is one `JUSTICE` line. `COMPASSION` does not serve for strong fairness, since NuSMV's CTL ignores
//! it, and 2.5.4 can abort on an LTL counterexample under it. Instead a path guesses which duties are waived,
//! because their steps will never be enabled again. A step into a `settled` state keeps the guesses and bears them
//! out, so the strongly fair paths are those that end settled. Any other step guesses anew, so no formula's truth
//! depends on the guesses.

use trust2smv_ir::ExprId;

use crate::body::{Body, Line};
use crate::duties::Duty;
use crate::expression::Printer;
use crate::helpers::Words;
use crate::text::Text;

impl Printer<'_> {
    /// All but the variables of the duties, which [`Printer::duty_variable`] gives.
    pub fn declare_fairness(self, main: &mut Body) {
        let helpers = &self.encoding.helpers;
        let Words { settled, owed, waived, chi, .. } = &helpers.words;
        if helpers.has_strong_duty() {
            main.declare(settled, "boolean", "the last step bore out the guesses of strong fairness");
            main.initial.push(format!("!{settled}"));
        }
        for Duty { steps, enabled, guess } in &helpers.duties {
            let disabled =
                if *enabled == ExprId::TRUE { Text::atom("FALSE") } else { self.expr(*enabled).negated() };
            let (excuse, remark) = match guess {
                None => (disabled, "fair: a step of the set is made, or none is enabled"),
                Some(guess) => {
                    let is_waived = Text::atom(guess).compare("=", Text::atom(waived));
                    let stays = Text::atom(format!("next({guess})")).compare("=", Text::atom(guess));
                    let is_right = Text::all([stays, is_waived.clone().implies(disabled)]);
                    main.initial.push(format!("{guess} = {owed}"));
                    main.rule("", Text::atom(format!("next({settled})")).implies(is_right).0);
                    (is_waived, "fair strongly, on paths that end settled: a step is made, or it is waived")
                }
            };
            let made = helpers.flags.get(steps).map_or_else(|| self.looking_back().expr(*steps), Text::atom);
            let outside = helpers.pauses().then(|| Text::atom(chi));
            main.justice.push(Line::new("", Text::any([made, excuse].into_iter().chain(outside)).0, remark));
        }
    }

    /// An enumeration, since a `boolean` cannot be put before an input.
    pub fn duty_variable(self, duty: &Duty) -> Option<Line> {
        let Words { owed, waived, .. } = &self.encoding.helpers.words;
        let remark = format!("{waived}: a guess that a strongly fair step is never enabled again");
        Some(Line::new(duty.guess.as_ref()?, format!("{{{owed}, {waived}}}"), &remark))
    }
}
