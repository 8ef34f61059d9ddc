//! Closing a set under steps from the bottom of the order up (saturation, after Ciardo, Lüttgen and Siminiceanu).
//!
//! What moves only the lower variables is exhausted before anything above moves. The sets on the way are then much
//! like the final one, where those within so many steps of the start must count the steps of every agent.

use std::cell::Cell;

use itertools::Itertools;
use trust2smv_ir::Map;

use super::agenda::{Agenda, Agendas, DONE, Entry};
use super::bdd::Bdd;
use super::nodes::{Edge, FALSE, Level, TRUE};
use super::store::Store;

/// Steps that change only the `written` variables, as [`Bdd::image`] takes them.
#[derive(Clone)]
pub struct Event {
    pub steps: Bdd,
    pub written: Bdd,
}

impl Event {
    /// Whether it reads a variable above all that it writes.
    pub fn reads_above(&self) -> bool {
        self.steps.top().zip(self.written.top()).is_some_and(|(read, written)| read < written)
    }
}

/// The level at which an event takes its turn.
#[derive(Clone, Copy, PartialEq)]
pub enum Firing {
    /// The first that it reads or writes.
    WhereItReads,
    /// The first that it writes. On the way there it is narrowed to the values above.
    WhereItWrites,
}

struct Search<'a> {
    store: &'a mut Store,
    agendas: Agendas,
    forwards: bool,
    /// These results hold for one list of events only, so they stay out of the cache.
    known: Map<(Edge, Edge, u32), Edge>,
    /// Past so many nodes and results, each call gives what it has.
    turn_ends: u64,
}

impl Bdd {
    /// What one of `events` leads to from this set, or else from where one leads into it.
    pub fn image_of_any(&self, events: &[Event], forwards: bool) -> Bdd {
        self.derive(|store| {
            let mut search = Search::new(store, forwards, u64::MAX);
            let agenda = search.agenda(events.iter(), Firing::WhereItReads);
            search.image(self.root, agenda)
        })
    }

    /// Adds what `events` lead to within `region`, or else from where in it they lead into the set. It stops after
    /// about `turn` nodes with a part of that, and says whether it has all.
    pub fn saturate(
        &self,
        events: &[Event],
        region: &Bdd,
        forwards: bool,
        firing: Firing,
        turn: u64,
    ) -> (Bdd, bool) {
        let is_closed = Cell::new(false);
        let states = self.derive(|store| {
            let mut search = Search::new(store, forwards, turn);
            let states = match events {
                [Event { steps, written }] => {
                    search.close(self.root, region.root, steps.root, written.root)?
                }
                _ => {
                    let agenda =
                        search.agenda(events.iter().filter(|event| event.written.root != TRUE), firing);
                    search.saturate(self.root, region.root, agenda)?
                }
            };
            is_closed.set(!search.is_over());
            Some(states)
        });
        (states, is_closed.get())
    }
}

impl Search<'_> {
    fn new(store: &mut Store, forwards: bool, turn: u64) -> Search<'_> {
        let turn_ends = store.nodes.meter.made.saturating_add(turn);
        Search { store, agendas: Agendas::new(), forwards, known: Map::default(), turn_ends }
    }

    fn agenda<'e>(&mut self, events: impl Iterator<Item = &'e Event>, firing: Firing) -> Agenda {
        let nodes = &self.store.nodes;
        let placed = |Event { steps, written }: &Event| {
            let read = if firing == Firing::WhereItWrites { Level::MAX } else { nodes.level(steps.root) };
            (steps.root, written.root, nodes.level(written.root).min(read))
        };
        let events = events.map(placed).sorted_by_key(|&(.., home)| home);
        events.rfold(DONE, |rest, event| self.agendas.prepend(nodes, event, rest))
    }

    fn is_over(&self) -> bool {
        self.store.nodes.meter.made + (self.known.len() + self.agendas.count()) as u64 >= self.turn_ends
    }

    fn cannot_grow(&self, states: Edge, region: Edge) -> bool {
        states <= FALSE || region == FALSE || states == region || self.is_over()
    }

    /// The events that fire below the first of `agenda`.
    fn below(&self, agenda: Agenda) -> Agenda {
        let (home, mut rest) = (self.agendas.first(agenda).home, agenda);
        while rest != DONE && self.agendas.first(rest).home == home {
            rest = self.agendas.first(rest).rest;
        }
        rest
    }

    /// The image under events that fire where they read. The levels above an event are passed once for all of them.
    fn image(&mut self, states: Edge, agenda: Agenda) -> Option<Edge> {
        if states == FALSE || agenda == DONE {
            return Some(FALSE);
        }
        let key = (states, TRUE, agenda);
        if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        self.store.nodes.meter.step()?;
        let level = self.store.nodes.level(states);
        let result = if level < self.agendas.first(agenda).home {
            let (low, high) = self.store.nodes.branches(states, level);
            let (low, high) = (self.image(low, agenda)?, self.image(high, agenda)?);
            self.store.nodes.make(level, low, high)?
        } else {
            let (below, mut next) = (self.below(agenda), agenda);
            let mut found = FALSE;
            while next != below {
                let Entry { steps, written, rest, .. } = self.agendas.first(next);
                (found, next) = (self.add(found, TRUE, states, steps, written)?, rest);
            }
            let lower = self.image(states, below)?;
            self.store.or(found, lower)?
        };
        self.known.insert(key, result);
        Some(result)
    }

    /// `states`, and the part of `region` that is one of `steps` away from `from`.
    fn add(&mut self, states: Edge, region: Edge, from: Edge, steps: Edge, written: Edge) -> Option<Edge> {
        if states == region || region == FALSE {
            return Some(states);
        }
        let image = self.store.image(from, steps, written, self.forwards)?;
        let image = self.store.and(image, region)?;
        self.store.or(states, image)
    }

    fn saturate(&mut self, mut states: Edge, region: Edge, agenda: Agenda) -> Option<Edge> {
        if agenda == DONE || self.cannot_grow(states, region) {
            return Some(states);
        }
        let key = (states, region, agenda);
        if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        self.store.nodes.meter.step()?;
        let (nodes, Entry { home, top, .. }) = (&self.store.nodes, self.agendas.first(agenda));
        let level = nodes.level(states).min(nodes.level(region)).min(top);
        if level < home {
            let (halves, regions) = (nodes.branches(states, level), nodes.branches(region, level));
            let agendas = self.agendas.branches(nodes, agenda, level);
            let low = self.saturate(halves.0, regions.0, agendas.0)?;
            let high = self.saturate(halves.1, regions.1, agendas.1)?;
            states = self.store.nodes.make(level, low, high)?;
        } else {
            let below = self.below(agenda);
            loop {
                states = self.saturate(states, region, below)?;
                let (before, mut next) = (states, agenda);
                while next != below && !self.is_over() {
                    let Entry { steps, written, rest, .. } = self.agendas.first(next);
                    (states, next) = (self.add(states, region, states, steps, written)?, rest);
                }
                if states == before {
                    break;
                }
            }
        }
        self.known.extend([(key, states), ((states, region, agenda), states)]);
        Some(states)
    }

    /// The same for one relation (Brand, Bäck and Laarman): the steps that keep the top variable go first.
    fn close(&mut self, states: Edge, region: Edge, steps: Edge, written: Edge) -> Option<Edge> {
        if steps == FALSE || self.cannot_grow(states, region) {
            return Some(states);
        }
        let nodes = &self.store.nodes;
        let level = nodes.level(states).min(nodes.level(region)).min(nodes.level(steps));
        let written = self.store.down_from(written, level.saturating_sub(1));
        if written == TRUE {
            return Some(states);
        }
        let key = (states, region, steps);
        if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        let (level, is_written) = (level.min(nodes.level(written)), nodes.level(written) <= level);
        let [(mut low, mut high), regions, from] = [states, region, steps].map(|f| nodes.branches(f, level));
        if is_written {
            let ((stay_low, rise), (fall, stay_high)) =
                (nodes.branches(from.0, level + 1), nodes.branches(from.1, level + 1));
            let (into_high, into_low) = if self.forwards { (rise, fall) } else { (fall, rise) };
            let rest = nodes.branches(written, level).1;
            loop {
                self.store.nodes.meter.step()?;
                low = self.close(low, regions.0, stay_low, rest)?;
                high = self.add(high, regions.1, low, into_high, rest)?;
                high = self.close(high, regions.1, stay_high, rest)?;
                let before = low;
                low = self.add(low, regions.0, high, into_low, rest)?;
                if low == before || self.is_over() {
                    break;
                }
            }
        } else {
            self.store.nodes.meter.step()?;
            (low, high) =
                (self.close(low, regions.0, from.0, written)?, self.close(high, regions.1, from.1, written)?);
        }
        let states = self.store.nodes.make(level, low, high)?;
        self.known.extend([(key, states), ((states, region, steps), states)]);
        Some(states)
    }
}
