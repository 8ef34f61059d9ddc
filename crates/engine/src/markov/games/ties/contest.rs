//! A game in fractions, with what floats have proven about it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Measure, Num, Quantity};

use super::contenders::Contenders;
use crate::markov::effort::Effort;
use crate::markov::games::game::{Game, Outcome, Span, Task};

pub struct Contest {
    pub(super) game: Game<Num>,
    pub(super) rough: Arc<Outcome>,
    pub(super) contenders: Contenders,
    pub(super) maximising: FixedBitSet,
    /// What each state is worth with no step left. Empty if that is 0.
    last: Vec<Num>,
}

/// The part of a game that best play can reach.
pub struct Reached {
    /// The nearest come first.
    pub states: Vec<u32>,
    /// How many of them lie within 0, 1, .. steps.
    pub within: Vec<usize>,
    /// With the decisions.
    pub nodes: FixedBitSet,
}

impl Contest {
    /// `floats` must be the same game, and `rough` its outcome.
    pub fn new(game: Game<Num>, floats: &Game, rough: Arc<Outcome>, effort: &mut Effort) -> Answer<Contest> {
        let last = match &game.task {
            Task::Plain(question) if question.measure != Measure::TimeUntil => {
                question.start(&game.arena.matrix)
            }
            _ => Vec::new(),
        };
        let (contenders, maximising) = (Contenders::new(floats, effort)?, floats.board().maximising);
        Ok(Contest { game, rough, contenders, maximising, last })
    }

    pub(super) fn last_worth(&self, state: usize) -> Num {
        self.last.get(state).cloned().unwrap_or(Num::ZERO)
    }

    pub(super) fn rough_value(&self, state: usize) -> Option<Quantity> {
        self.rough.values.at(state).joined()
    }

    pub(super) fn is_average(&self) -> bool {
        matches!(self.game.task, Task::Earned(_, Span::Average))
    }

    /// The value of a state in which the game is over.
    pub(super) fn settled(&self, state: usize) -> Option<Num> {
        self.game.is_settled(state).then(|| self.last_worth(state))
    }

    /// From `roots`, and no further than a state that `is_last`.
    pub(super) fn reached(&self, roots: &[usize], is_last: impl Fn(usize) -> bool) -> Reached {
        let arena = &self.game.arena;
        let mut nodes = FixedBitSet::with_capacity(arena.matrix.states());
        let mut states: Vec<u32> =
            roots.iter().filter(|&&root| !nodes.put(root)).map(|&root| root as u32).collect();
        let (mut within, mut pending) = (vec![0], Vec::<usize>::new());
        while let Some(&start) = within.last().filter(|&&start| start < states.len()) {
            within.push(states.len());
            pending
                .extend(states[start..].iter().map(|&state| state as usize).filter(|&state| !is_last(state)));
            while let Some(node) = pending.pop() {
                let rows = arena.matrix.rows(node).filter(|&row| self.contenders.rows.contains(row));
                for (to, _) in
                    rows.flat_map(|row| arena.matrix.entries(row)).filter(|(to, _)| !nodes.put(*to))
                {
                    if to < arena.states { states.push(to as u32) } else { pending.push(to) }
                }
            }
        }
        Reached { states, within: within.split_off(1), nodes }
    }
}
