//! Algorithm 1 of Drawel et al. (2022): a χ state for each accessible pair.
//!
//! The χ state of the pair (s, t) has the variables of s, and t's number in `target`.

use itertools::Itertools;
use trust2smv_ir::{Answer, Control, ExprId, Model, NoAnswer, Num, State};

use crate::document::{Line, Module};
use crate::expression::Printer;
use crate::helpers::{Helpers, Words};
use crate::text::{Binding, Text};

/// The most states for which pairs are listed.
pub const MAX_LISTED_STATES: usize = 2_000;
const MAX_PAIRS: usize = 200_000;

/// The reachable states, and the positions of the successors of each.
#[derive(Clone, Debug)]
pub struct Listing {
    pub states: Vec<State>,
    pub successors: Vec<Vec<usize>>,
}

pub struct Pairs {
    pub states: Vec<State>,
    /// For each α, and each state, the states accessible from it.
    accessible: Vec<Vec<Vec<usize>>>,
}

impl Listing {
    pub fn too_large(what: &str) -> NoAnswer {
        NoAnswer::Limit(format!(
            "{} lists every accessible pair of states, which is limited to {MAX_LISTED_STATES} states \
             and {MAX_PAIRS} pairs; this model has too many {what}. Use {}",
            Control::TrustEncoding("paper"),
            Control::TrustEncoding("symbolic")
        ))
    }

    /// The states that one step or more lead to.
    fn ahead_of(&self, source: usize) -> Vec<usize> {
        let mut seen = vec![false; self.states.len()];
        let mut pending = self.successors[source].clone();
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                pending.extend(self.successors[state].iter().filter(|&&next| !seen[next]));
            }
        }
        seen.into_iter().positions(|seen| seen).collect()
    }
}

impl Pairs {
    pub fn new(
        model: &Model,
        listing: Listing,
        relations: impl Iterator<Item = (ExprId, bool)>,
    ) -> Answer<Pairs> {
        if listing.states.len() > MAX_LISTED_STATES {
            return Err(Listing::too_large("states"));
        }
        let ahead: Vec<Vec<usize>> =
            (0..listing.states.len()).map(|source| listing.ahead_of(source)).collect();
        let relation = |(vision, revisit): (ExprId, bool)| {
            let read = |state: &State| {
                model.exprs.args(vision).iter().map(|&part| model.exprs.in_state(state).value(part)).collect()
            };
            let visions: Vec<Vec<Num>> = listing.states.iter().map(read).collect();
            let from = |(source, ahead): (usize, &Vec<usize>)| {
                ahead
                    .iter()
                    .copied()
                    .filter(|&target| (revisit || target != source) && visions[target] == visions[source])
                    .collect()
            };
            ahead.iter().enumerate().map(from).collect()
        };
        let accessible: Vec<Vec<Vec<usize>>> = relations.map(relation).collect();
        if accessible.iter().flatten().map(Vec::len).sum::<usize>() > MAX_PAIRS {
            return Err(Listing::too_large("pairs"));
        }
        Ok(Pairs { states: listing.states, accessible })
    }
}

impl Printer<'_> {
    pub fn declare_pairs(self, pairs: &Pairs, main: &mut Module) {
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
