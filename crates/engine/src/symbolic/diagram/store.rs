//! The nodes with the cache, and what all operations share. Nodes are freed only between operations, so none has
//! to protect its results.

use super::cache::{Cache, Key};
use super::meter::{Meter, Stop};
use super::nodes::{Edge, Level, Nodes};

/// The most that a node takes, with its share of the hash table, of the cache and of a collection's lists.
const BYTES_PER_NODE: u64 = 48;

/// Dead nodes often come back to life, so it does not pay to collect while the table fits the processor's caches.
const FIRST_COLLECTION: usize = 1 << 17;

/// The entries that the cache may have however few the nodes are, and however many.
const CACHE_ENTRIES: (usize, usize) = (1 << 18, 1 << 23);

pub struct Store {
    pub nodes: Nodes,
    pub cache: Cache,
}

impl Store {
    pub fn new(meter: Meter) -> Store {
        let most = usize::try_from(meter.budget.memory / BYTES_PER_NODE).unwrap_or(usize::MAX);
        Store { nodes: Nodes::new(most, meter), cache: Cache::new() }
    }

    /// Runs one whole operation, whose operands have holders.
    #[inline]
    pub fn run<T>(&mut self, operation: impl Fn(&mut Store) -> Option<T>) -> Option<T> {
        let Nodes { used, room, most, ref mut meter, .. } = self.nodes;
        if meter.stop.is_some() {
            return None;
        }
        meter.step()?;
        if used > room - room / 8 && room >= FIRST_COLLECTION && room < most {
            self.collect()?;
        }
        let result = operation(self);
        if self.nodes.meter.stop.take_if(|stop| *stop == Stop::Full).is_none() {
            return result;
        }
        self.collect()?;
        // With less to spare, nearly all the time would go into collecting.
        if self.nodes.used > most - most / 8 { self.nodes.meter.halt(Stop::Full) } else { operation(self) }
    }

    #[cold]
    fn collect(&mut self) -> Option<()> {
        let stayed = self.nodes.collect()?;
        self.cache.keep(&stayed, &mut self.nodes.meter)
    }

    #[inline(always)]
    pub fn remember(&mut self, key: Key, result: Edge) -> Option<Edge> {
        self.cache.put(key, result);
        if self.cache.patience < 0 {
            let most = (self.nodes.room / 2).clamp(CACHE_ENTRIES.0, CACHE_ENTRIES.1).min(self.nodes.most / 2);
            self.cache.grow(most, &mut self.nodes.meter)?;
        }
        self.nodes.meter.step()?;
        Some(result)
    }

    #[inline(always)]
    pub fn remember_node(&mut self, key: Key, level: Level, low: Edge, high: Edge) -> Option<Edge> {
        let node = self.nodes.make(level, low, high)?;
        self.remember(key, node)
    }

    /// The higher level of two roots, and the branches of both there.
    #[inline(always)]
    pub fn split(&self, f: Edge, g: Edge) -> (Level, (Edge, Edge), (Edge, Edge)) {
        let (of_f, of_g) = (self.nodes.level(f), self.nodes.level(g));
        let level = if of_f < of_g { of_f } else { of_g };
        (level, self.nodes.branches(f, level), self.nodes.branches(g, level))
    }

    /// The variables of `set` from `level` down.
    #[inline(always)]
    pub fn down_from(&self, mut set: Edge, level: Level) -> Edge {
        while self.nodes.level(set) < level {
            set = self.nodes.branches(set, self.nodes.level(set)).1;
        }
        set
    }
}
