//! Closing a set under events, in turns between which nodes can be freed and the order changed.

use trust2smv_ir::Answer;

use super::core::Core;
use super::diagram::{Bdd, Event, Firing};

/// From a turn of so many nodes on, the second way gets this fraction of one.
const SECOND_WAY: (u64, u64) = (1 << 19, 3);

/// An event that reads far above what it writes does best to wait, as a rule. But many of them can make as many
/// cases as there are values above. So a long search also goes the other way, with a set of its own.
pub struct Closure {
    pub found: Bdd,
    found_otherwise: Bdd,
    forwards: bool,
}

impl Closure {
    pub fn new(start: Bdd, forwards: bool) -> Closure {
        Closure { found: start.clone(), found_otherwise: start, forwards }
    }
}

impl Core {
    /// Goes on for about `turn` nodes, and says whether the set is closed.
    pub(super) fn close(
        &self,
        closure: &mut Closure,
        events: &[Event],
        region: &Bdd,
        turn: u64,
    ) -> Answer<bool> {
        let Closure { found, found_otherwise, forwards } = closure;
        let (wider, mut is_closed) = found.saturate(events, region, *forwards, Firing::WhereItWrites, turn);
        self.check()?;
        *found = wider;
        let ways_differ = events.len() > 1 && events.iter().any(Event::reads_above);
        if !is_closed && ways_differ && (turn >= SECOND_WAY.0 || self.is_restless) {
            let turn = if self.is_restless { 4 * turn } else { turn / SECOND_WAY.1 };
            (*found_otherwise, is_closed) =
                found_otherwise.saturate(events, region, *forwards, Firing::WhereItReads, turn);
            self.check()?;
            if is_closed {
                *found = found_otherwise.clone();
            }
        }
        Ok(is_closed)
    }

    /// `states`, and all in `region` that `events` lead from into them without leaving it.
    pub(super) fn closed_backwards(&self, events: &[Event], states: Bdd, region: &Bdd) -> Answer<Bdd> {
        let (mut closure, mut turn) = (Closure::new(states, false), self.first_turn(1 << 20));
        while !self.close(&mut closure, events, region, turn)? {
            turn = self.next_turn(turn);
        }
        Ok(closure.found)
    }

    pub(super) fn first_turn(&self, nodes: u64) -> u64 {
        if self.is_restless { 8 } else { nodes.min(self.manager.capacity() as u64 / 16).max(8) }
    }

    /// No node is freed within a turn, so a long one grows slowly.
    pub(super) fn next_turn(&self, turn: u64) -> u64 {
        if turn < (self.manager.capacity() as u64 / 16).min(1 << 22) { 2 * turn } else { turn + turn / 8 }
    }
}
