//! The symbolic encoding of accessibility: the χ state as a walk.
//!
//! From an ordinary state the walk starts by saving v^i(j). It goes on by steps of the model, and may end
//! wherever v^i(j) is the saved value and the state differs from the first. It differs if a variable that
//! never returns has changed, or if one bit of the others, guessed at the start, has flipped an odd
//! number of times.

use trust2smv_ir::{Domain, ExprId, VarId};

use crate::body::{Body, Line};
use crate::expression::Printer;
use crate::helpers::{Helpers, Words};
use crate::text::{Binding, Text, cases, number};

impl Printer<'_> {
    pub fn declare_walk(self, main: &mut Body) {
        let Helpers { alphas, has_sink, nested, words, .. } = &self.encoding.helpers;
        let Words { phase, real, halted, chi, pause, goal, all, here, moved, saved, .. } = words;
        for alpha in alphas.values() {
            main.defines.push(Line::new(&alpha.name, format!("{phase} = {}", alpha.phase), ""));
        }
        let ends = if *has_sink { format!("{{{real}, {halted}}}") } else { format!("{{{real}}}") };
        main.rule("a walk goes on, or ends", format!("{chi} & {pause} -> next({phase}) in {ends}"));

        for (position, name) in saved.iter().enumerate() {
            let parts = || {
                alphas.iter().filter_map(|(&(vision, _), alpha)| {
                    Some((alpha, *self.model.exprs.args(vision).get(position)?))
                })
            };
            let (low, high) = parts()
                .filter_map(|(_, part)| self.model.exprs.interval(part).ends())
                .fold((0, 1), |all, ends| (all.0.min(ends.0), all.1.max(ends.1)));
            main.declare(name, &format!("{low}..{high}"), "v^i(j) where the walk began");
            main.initial.push(format!("{name} = 0"));
            let goes_on = (Text(format!("{chi} & !{pause}"), Binding::And), Text::atom(name));
            let starts = parts()
                .map(|(alpha, part)| (Text::atom(format!("next({})", alpha.name)), self.as_integer(part)));
            main.rule(
                "",
                format!(
                    "next({name}) = {}",
                    cases([goes_on].into_iter().chain(starts).chain([(Text::atom("TRUE"), number(0))])).0
                ),
            );
        }
        self.declare_movement(main);

        for (&(vision, _), alpha) in alphas {
            let parts = self.model.exprs.args(vision).iter().zip(saved);
            let same = parts.map(|(&part, name)| self.as_integer(part).compare("=", Text::atom(name)));
            let differs = if *nested {
                Text(format!("{moved} | {goal} != {all}"), Binding::Or)
            } else {
                Text::atom(moved)
            };
            let arrives = Text(format!("{} & !next({chi})", alpha.name), Binding::And);
            main.rule(
                "a walk ends in an accessible state",
                arrives.implies(Text::all(same.chain([differs]))).0,
            );
        }
        if *nested {
            main.rule("", format!("{chi} & {goal} = {here} -> {pause}"));
        }
    }

    fn as_integer(self, id: ExprId) -> Text {
        if self.model.exprs.is_boolean(id) {
            Text::atom(format!("toint({})", self.expr(id).0))
        } else {
            self.expr(id)
        }
    }

    fn declare_movement(self, main: &mut Body) {
        let Helpers { alphas, returning, words, .. } = &self.encoding.helpers;
        let Words { chi, pause, moved, watch, .. } = words;
        let changes =
            |text: String| Text::atom(format!("next({text})")).compare("!=", Text::atom(format!("({text})")));
        let bits: Vec<String> = returning.iter().flat_map(|&variable| self.bits(variable)).collect();
        let one_way = self.model.variable_ids().filter(|variable| returning.binary_search(variable).is_err());

        let mut arms = vec![(Text(format!("!{chi} | {pause}"), Binding::Or), Text::atom("FALSE"))];
        arms.extend(
            alphas
                .iter()
                .filter(|((_, revisit), _)| *revisit)
                .map(|(_, alpha)| (Text::atom(&alpha.name), Text::atom("TRUE"))),
        );
        if !bits.is_empty() {
            main.declare(
                watch,
                &format!("0..{}", bits.len()),
                "the bit in which the walk's last state will differ from its first",
            );
            main.initial.push(format!("{watch} = 0"));
            main.rule(
                "",
                format!(
                    "(!next({chi}) -> next({watch}) = 0) & ({chi} & next({chi}) -> next({watch}) = {watch})"
                ),
            );
        }
        for (position, bit) in (1..).zip(bits) {
            let flipped = Text::atom(moved).compare("!=", changes(bit));
            arms.push((Text::atom(watch).compare("=", number(position)), flipped));
        }
        arms.push((Text::atom("TRUE"), Text::any([Text::atom(moved), self.changes(one_way)])));
        main.declare(moved, "boolean", "the walk is in another state than its first");
        main.initial.push(format!("!{moved}"));
        main.rule("", format!("next({moved}) = {}", cases(arms).0));
    }

    /// Conditions that together tell a variable's values apart.
    fn bits(self, variable: VarId) -> Vec<String> {
        let (Some(name), domain) = (self.variable(variable), &self.model.variable(variable).domain) else {
            return Vec::new();
        };
        let bit = |bit: u32| match domain {
            Domain::Bool => self.has_value(variable, 1).map_or(String::new(), |text| text.0),
            Domain::Names(_) => {
                let set = domain
                    .values()
                    .filter(|value| value >> bit & 1 == 1)
                    .map(|value| self.literal(variable, value).0);
                format!("{name} in {{{}}}", itertools::join(set, ", "))
            }
            _ => format!(
                "(({name} - {}) / {}) mod 2 = 1",
                number(domain.bounds().0.into()).within(Binding::Atom),
                1u32 << bit
            ),
        };
        (0..domain.bits()).map(bit).collect()
    }
}
