//! Declaring the helper variables, and the steps between their phases.

use crate::body::{Body, Line};
use crate::expression::Printer;
use crate::helpers::{Helpers, Words};
use crate::text::Text;

impl Printer<'_> {
    pub fn declare_helpers(self, main: &mut Body) {
        let Helpers { flags, alphas, has_sink, nested, pairs, words, .. } = &self.encoding.helpers;
        for (&steps, flag) in flags {
            main.declare(flag, "boolean", "the last step was in an action set");
            main.initial.push(format!("!{flag}"));
            main.rule("", Text::atom(format!("next({flag})")).compare("=", self.expr(steps)).0);
        }
        self.declare_fairness(main);
        self.declare_tableaux(main);
        if self.encoding.helpers.is_onward {
            let changed = &words.changed;
            main.declare(changed, "boolean", "the last step changed the state");
            main.initial.push(format!("!{changed}"));
            let changes = self.changes(self.model.variable_ids());
            main.rule("", Text::atom(format!("next({changed})")).compare("=", changes).0);
        }
        if !self.encoding.helpers.pauses() {
            return;
        }
        let Words { phase, real, halted, probe, link, chi, pause, goal, some, all, here, .. } = words;
        let mut phases = vec![real];
        phases.extend(has_sink.then_some(halted));
        match pairs {
            Some(_) => phases.extend(nested.then_some(probe).into_iter().chain([link])),
            None => phases.extend(alphas.values().map(|alpha| &alpha.phase)),
        }
        main.declare(
            phase,
            &format!("{{{}}}", itertools::join(phases, ", ")),
            "whether this is a state of the source model",
        );
        main.initial.push(format!("{phase} = {real}"));
        main.defines.push(Line::new(chi, format!("{phase} != {real}"), ""));
        let stays = if *has_sink { format!(" | {phase} = {halted}") } else { String::new() };
        main.defines.push(Line::new(
            pause,
            format!("next({phase}) != {phase}{stays}"),
            "the agents stand still in this step",
        ));
        if *has_sink {
            let why = "NuSMV ignores paths that end, so any path may halt for good";
            main.rule(why, format!("{phase} = {halted} -> next({phase}) = {halted}"));
        }
        if *nested {
            main.declare(
                goal,
                &format!("{{{all}, {some}, {here}}}"),
                "which condition of a trust operator this path tests",
            );
            main.initial.push(format!("{goal} = {all}"));
            main.rule("", format!("{chi} -> next({goal}) = {goal}"));
            main.rule("", format!("!{chi} & !next({chi}) -> next({goal}) = {all}"));
        }
        match pairs {
            Some(pairs) => self.declare_pairs(pairs, main),
            None if alphas.is_empty() => {}
            None => self.declare_walk(main),
        }
    }
}
