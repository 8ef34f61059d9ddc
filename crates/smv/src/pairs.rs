//! The accessible pairs of a model that is small enough to list.

use itertools::Itertools;
use trust2smv_ir::{Answer, Control, ExprId, Model, NoAnswer, Num, State};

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
    pub accessible: Vec<Vec<Vec<usize>>>,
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
