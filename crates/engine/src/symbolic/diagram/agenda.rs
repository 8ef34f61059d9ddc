//! Lists of events, each stored once. A list branches on a variable as a diagram does, so an event can wait for
//! the first level that it writes, whatever it reads above.

use trust2smv_ir::{Map, OrderedSet};

use super::nodes::{Edge, FALSE, Level, Nodes};

/// A position among the lists.
pub type Agenda = u32;

/// The empty list.
pub const DONE: Agenda = 0;

/// The first event of a list.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Entry {
    pub steps: Edge,
    pub written: Edge,
    /// The level at which it fires. No later event fires higher.
    pub home: Level,
    pub rest: Agenda,
    /// The first level that any event of the list reads or writes.
    pub top: Level,
}

pub struct Agendas {
    entries: OrderedSet<Entry>,
    branches: Map<Agenda, (Agenda, Agenda)>,
}

impl Agendas {
    pub fn new() -> Agendas {
        let end = Entry { steps: FALSE, written: FALSE, home: Level::MAX, rest: DONE, top: Level::MAX };
        Agendas { entries: OrderedSet::from_iter([end]), branches: Map::default() }
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn first(&self, agenda: Agenda) -> Entry {
        self.entries[agenda as usize]
    }

    /// `rest` with one more event before it, unless that has no step.
    pub fn prepend(
        &mut self,
        nodes: &Nodes,
        (steps, written, home): (Edge, Edge, Level),
        rest: Agenda,
    ) -> Agenda {
        if steps == FALSE {
            return rest;
        }
        let top = home.min(nodes.level(steps)).min(self.first(rest).top);
        self.entries.insert_full(Entry { steps, written, home, rest, top }).0 as Agenda
    }

    /// The list where the variable at `level` is false, and where it is true. No event fires there or reads higher.
    pub fn branches(&mut self, nodes: &Nodes, mut agenda: Agenda, level: Level) -> (Agenda, Agenda) {
        let mut reading = Vec::new();
        let mut halves = loop {
            if self.first(agenda).top > level {
                break (agenda, agenda);
            }
            if let Some(&known) = self.branches.get(&agenda) {
                break known;
            }
            reading.push(agenda);
            agenda = self.first(agenda).rest;
        };
        for agenda in reading.into_iter().rev() {
            let Entry { steps, written, home, .. } = self.first(agenda);
            let (low, high) = nodes.branches(steps, level);
            halves = (
                self.prepend(nodes, (low, written, home), halves.0),
                self.prepend(nodes, (high, written, home), halves.1),
            );
            self.branches.insert(agenda, halves);
        }
        halves
    }
}
