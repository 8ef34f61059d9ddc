//! Algorithm 1 of Drawel et al. (2022): a χ state for each accessible pair.
//!
//! The χ state of the pair (s, t) has the variables of s, and t's number in `target`.

use itertools::Itertools;

use crate::body::{Body, Line};
use crate::expression::Printer;
use crate::helpers::{Helpers, Words};
use crate::pairs::Pairs;
use crate::text::{Binding, Text};

impl Printer<'_> {
    pub fn declare_pairs(self, pairs: &Pairs, main: &mut Body) {
        let Helpers { alphas, nested, words, .. } = &self.encoding.helpers;
        let Words { phase, real, halted, probe, link, jump, goal, here, target, states, .. } = words;
        let nowhere = pairs.states.len().max(1);
        main.declare(
            target,
            &format!("0..{nowhere}"),
            &format!("the second state of the pair that a chi state stands for; {nowhere} for none"),
        );
        main.initial.push(format!("{target} = {nowhere}"));
        for (name, state) in states.iter().zip(&pairs.states) {
            let values = self
                .model
                .variable_ids()
                .filter_map(|variable| self.has_value(variable, state[variable.index()]));
            main.defines.push(Line::new(name, Text::all(values).0, ""));
        }
        let stands_still =
            || nested.then(|| Text(format!("{phase} = {link} & {goal} = {here}"), Binding::And));
        for (alpha, accessible) in alphas.values().zip(&pairs.accessible) {
            let listed = states.iter().zip(accessible).filter(|(_, targets)| !targets.is_empty());
            let pairs = listed.map(|(source, targets)| {
                Text(format!("{source} & {target} in {{{}}}", targets.iter().join(", ")), Binding::And)
            });
            main.defines.push(Line::new(
                &alpha.name,
                Text::any(pairs.chain(stands_still())).0,
                "the accessible pairs",
            ));
        }
        main.defines.push(Line::new(jump, format!("{target} != {nowhere}"), ""));

        let marked = Text::any(alphas.values().map(|alpha| Text::atom(&alpha.name))).0;
        main.rule(
            "a chi state stands for an accessible pair",
            format!("next({phase}) = {link} -> next({marked})"),
        );
        let is_pair = if *nested {
            format!("next({phase}) = {link} & next({goal}) != {here}")
        } else {
            format!("next({phase}) = {link}")
        };
        main.rule("", format!("next({jump}) = ({is_pair})"));
        main.rule(
            "and leads to the pair's second state",
            format!("{phase} = {link} -> next({phase}) = {real}"),
        );
        for (position, name) in states.iter().enumerate() {
            main.rule("", format!("{target} = {position} -> next({name})"));
        }
        if *nested {
            main.rule("", format!("{phase} = {probe} -> next({phase}) in {{{link}, {halted}}}"));
        }
    }
}
