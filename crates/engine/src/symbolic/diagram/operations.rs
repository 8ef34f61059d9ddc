//! The recursive operations on diagrams with negated edges (Brace, Rudell and Bryant). Each gives `None` as soon
//! as the meter says to stop. Nodes are freed only between operations, so none has to protect its results.

use super::cache::{Cache, Key, Operation};
use super::meter::{Meter, Stop};
use super::nodes::{Edge, FALSE, Level, Nodes, TRUE};

/// The most that a node takes, with its share of the hash table, of the cache and of a collection's lists.
const BYTES_PER_NODE: u64 = 48;

/// Dead nodes often come back to life, so it does not pay to collect fewer than this.
const FIRST_COLLECTION: usize = 1 << 19;

/// The entries that the cache may have however few the nodes are, and however many.
const CACHE_ENTRIES: (usize, usize) = (1 << 18, 1 << 23);

pub struct Store {
    pub nodes: Nodes,
    cache: Cache,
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
    fn remember(&mut self, key: Key, result: Edge) -> Option<Edge> {
        self.cache.put(key, result);
        if self.cache.patience < 0 {
            let most = (self.nodes.room / 2).clamp(CACHE_ENTRIES.0, CACHE_ENTRIES.1).min(self.nodes.most / 2);
            self.cache.grow(most, &mut self.nodes.meter)?;
        }
        self.nodes.meter.step()?;
        Some(result)
    }

    #[inline(always)]
    fn remember_node(&mut self, key: Key, level: Level, low: Edge, high: Edge) -> Option<Edge> {
        let node = self.nodes.make(level, low, high)?;
        self.remember(key, node)
    }

    /// The higher level of two roots, and the branches of both there.
    #[inline(always)]
    fn split(&self, f: Edge, g: Edge) -> (Level, (Edge, Edge), (Edge, Edge)) {
        let (of_f, of_g) = (self.nodes.level(f), self.nodes.level(g));
        let level = if of_f < of_g { of_f } else { of_g };
        (level, self.nodes.branches(f, level), self.nodes.branches(g, level))
    }

    /// The variables of `set` from `level` down.
    #[inline(always)]
    fn down_from(&self, mut set: Edge, level: Level) -> Edge {
        while self.nodes.level(set) < level {
            set = self.nodes.branches(set, self.nodes.level(set)).1;
        }
        set
    }

    pub fn and(&mut self, f: Edge, g: Edge) -> Option<Edge> {
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        if f == TRUE || f == g {
            return Some(g);
        }
        if f == FALSE || f == g ^ 1 {
            return Some(FALSE);
        }
        let key = Key::new(Operation::And, f, g, TRUE);
        if let Some(known) = self.cache.get(key) {
            return Some(known);
        }
        let (level, f, g) = self.split(f, g);
        let (low, high) = (self.and(f.0, g.0)?, self.and(f.1, g.1)?);
        self.remember_node(key, level, low, high)
    }

    #[inline(always)]
    pub fn or(&mut self, f: Edge, g: Edge) -> Option<Edge> {
        Some(self.and(f ^ 1, g ^ 1)? ^ 1)
    }

    pub fn xor(&mut self, f: Edge, g: Edge) -> Option<Edge> {
        let negated = (f ^ g) & 1;
        let (f, g) = if f < g { (f & !1, g & !1) } else { (g & !1, f & !1) };
        if f == g {
            return Some(FALSE ^ negated);
        }
        if f == TRUE {
            return Some(g ^ 1 ^ negated);
        }
        let key = Key::new(Operation::Xor, f, g, TRUE);
        if let Some(known) = self.cache.get(key) {
            return Some(known ^ negated);
        }
        let (level, f, g) = self.split(f, g);
        let (low, high) = (self.xor(f.0, g.0)?, self.xor(f.1, g.1)?);
        Some(self.remember_node(key, level, low, high)? ^ negated)
    }

    pub fn ite(&mut self, condition: Edge, then: Edge, otherwise: Edge) -> Option<Edge> {
        let (f, g, h) =
            if condition & 1 == 0 { (condition, then, otherwise) } else { (condition ^ 1, otherwise, then) };
        let negated = g & 1;
        let (g, h) = (g ^ negated, h ^ negated);
        let key = Key::new(Operation::Ite, f, g, h);
        let result = if f == TRUE || g == h {
            g
        } else if g == TRUE || g == f {
            self.or(f, h)?
        } else if h == FALSE || h == f {
            self.and(f, g)?
        } else if h == TRUE || h == f ^ 1 {
            self.or(f ^ 1, g)?
        } else if let Some(known) = self.cache.get(key) {
            known
        } else {
            let level = self.nodes.level(f).min(self.nodes.level(g)).min(self.nodes.level(h));
            let (f, g, h) =
                (self.nodes.branches(f, level), self.nodes.branches(g, level), self.nodes.branches(h, level));
            let (low, high) = (self.ite(f.0, g.0, h.0)?, self.ite(f.1, g.1, h.1)?);
            self.remember_node(key, level, low, high)?
        };
        Some(result ^ negated)
    }

    /// Whether some values satisfy both. It makes no node, and stops at the first.
    pub fn meets(&mut self, f: Edge, g: Edge) -> Option<bool> {
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        if f <= FALSE || f >> 1 == g >> 1 {
            return Some(f != FALSE && f != g ^ 1);
        }
        let key = Key::new(Operation::Meets, f, g, TRUE);
        if let Some(known) = self.cache.get(key) {
            return Some(known == TRUE);
        }
        let (_, f, g) = self.split(f, g);
        let meets = self.meets(f.0, g.0)? || self.meets(f.1, g.1)?;
        self.remember(key, if meets { TRUE } else { FALSE }).map(|_| meets)
    }

    /// The conjunction, with the variables of `set` quantified.
    pub fn and_exists(&mut self, f: Edge, g: Edge, set: Edge) -> Option<Edge> {
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        if f == FALSE || f == g ^ 1 {
            return Some(FALSE);
        }
        if g == TRUE {
            return Some(TRUE);
        }
        let f = if f == g { TRUE } else { f };
        let (level, of_f, of_g) = self.split(f, g);
        let set = self.down_from(set, level);
        if set == TRUE {
            return self.and(f, g);
        }
        let key = Key::new(Operation::AndExists, f, g, set);
        if let Some(known) = self.cache.get(key) {
            return Some(known);
        }
        let (is_quantified, low) = (self.nodes.level(set) == level, self.and_exists(of_f.0, of_g.0, set)?);
        if is_quantified && low == TRUE {
            return self.remember(key, TRUE);
        }
        let high = self.and_exists(of_f.1, of_g.1, set)?;
        let result = if is_quantified { self.or(low, high)? } else { self.nodes.make(level, low, high)? };
        self.remember(key, result)
    }

    /// Coudert and Madre's generalised cofactor: the value of `f` at the nearest point of `care`.
    pub fn constrain(&mut self, f: Edge, care: Edge) -> Option<Edge> {
        if f <= FALSE || care <= FALSE {
            return Some(f);
        }
        if f >> 1 == care >> 1 {
            return Some(f ^ care);
        }
        let (negated, key) = (f & 1, Key::new(Operation::Constrain, f & !1, care, TRUE));
        if let Some(known) = self.cache.get(key) {
            return Some(known ^ negated);
        }
        let (level, f, care) = self.split(f & !1, care);
        let result = match care {
            (FALSE, high) => self.constrain(f.1, high)?,
            (low, FALSE) => self.constrain(f.0, low)?,
            (low, high) => {
                let (low, high) = (self.constrain(f.0, low)?, self.constrain(f.1, high)?);
                self.nodes.make(level, low, high)?
            }
        };
        Some(self.remember(key, result)? ^ negated)
    }

    /// With each variable of `set` replaced by the one just below it, or else just above.
    pub fn shift(&mut self, f: Edge, set: Edge, downwards: bool) -> Option<Edge> {
        if f <= FALSE {
            return Some(f);
        }
        let (negated, level) = (f & 1, self.nodes.level(f));
        let set = self.down_from(set, level);
        if set == TRUE {
            return Some(f);
        }
        let key = Key::new(if downwards { Operation::Lower } else { Operation::Raise }, f & !1, set, TRUE);
        if let Some(known) = self.cache.get(key) {
            return Some(known ^ negated);
        }
        let (low, high) = self.nodes.branches(f & !1, level);
        let (low, high) = (self.shift(low, set, downwards)?, self.shift(high, set, downwards)?);
        let level = match self.nodes.level(set) == level {
            true if downwards => level + 1,
            true => level - 1,
            false => level,
        };
        let result = if level < self.nodes.level(low) && level < self.nodes.level(high) {
            self.nodes.make(level, low, high)?
        } else {
            let variable = self.nodes.make(level, FALSE, TRUE)?;
            self.ite(variable, high, low)?
        };
        Some(self.remember(key, result)? ^ negated)
    }
}
