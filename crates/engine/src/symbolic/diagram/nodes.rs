//! The nodes of all diagrams, each stored once. The table grows in place.

use fixedbitset::FixedBitSet;

use super::meter::{Meter, Stop};

/// A variable of the diagrams. A lower one is nearer the root.
pub type Level = u32;

/// Twice the position of a node, plus one to negate it.
pub type Edge = u32;

pub const TRUE: Edge = 0;
pub const FALSE: Edge = 1;

/// The level of the one terminal node, and of free ones.
const BOTTOM: Level = Level::MAX;

/// Setting up more than this would take longer than checking a small model.
const FIRST_ROOM: usize = 1 << 10;

/// Below this the table grows fourfold, since filling it again costs more than its memory.
const SMALL_ROOM: usize = 1 << 16;

/// An edge leaves its highest bit to the cache.
const MOST_NODES: usize = 1 << 29;

/// Its high edge is never negated, which makes each function's diagram unique.
#[derive(Clone, Copy)]
struct Node {
    level: Level,
    /// In a free node, the position of the next free one.
    low: Edge,
    high: Edge,
    /// How many diagrams outside have it as their root.
    holders: u32,
}

pub struct Nodes {
    nodes: Vec<Node>,
    /// A hash table, at most half full. The low bits of a slot give a node's position, and the others are part
    /// of its hash, so that a search seldom reads a node in vain. An empty slot is 0.
    slots: Vec<u32>,
    /// The first free node below `nodes.len()`, or 0.
    free: u32,
    /// The nodes that are not free.
    pub used: usize,
    /// How many fit before the table must grow.
    pub room: usize,
    pub most: usize,
    /// All clear between two calls.
    marks: FixedBitSet,
    pub meter: Meter,
}

#[inline(always)]
pub fn hash(a: u32, b: u32, c: u32) -> u64 {
    let mixed = ((a as u64) << 32 | b as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32 ^ c as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

impl Nodes {
    pub fn new(most: usize, meter: Meter) -> Nodes {
        let most = most.clamp(2, MOST_NODES);
        let room = FIRST_ROOM.min(most);
        let nodes = vec![Node { level: BOTTOM, low: TRUE, high: TRUE, holders: 0 }];
        let (slots, marks) = (vec![0; 2 * room.next_power_of_two()], FixedBitSet::with_capacity(room));
        Nodes { nodes, slots, free: 0, used: 1, room, most, marks, meter }
    }

    #[inline(always)]
    pub fn level(&self, edge: Edge) -> Level {
        self.nodes[(edge >> 1) as usize].level
    }

    /// The function where the variable at `level` is false, and where it is true. Its root is no higher.
    #[inline(always)]
    pub fn branches(&self, edge: Edge, level: Level) -> (Edge, Edge) {
        let node = &self.nodes[(edge >> 1) as usize];
        if node.level == level { (node.low ^ (edge & 1), node.high ^ (edge & 1)) } else { (edge, edge) }
    }

    #[inline(always)]
    pub fn holders(&mut self, edge: Edge) -> &mut u32 {
        &mut self.nodes[(edge >> 1) as usize].holders
    }

    /// Where the search for a node starts, and the part of its hash that its slot holds.
    #[inline(always)]
    fn home(&self, level: Level, low: Edge, high: Edge) -> (usize, u32) {
        let (hash, mask) = (hash(low, high, level), self.slots.len() - 1);
        ((hash >> 32) as usize & mask, hash as u32 & !(mask as u32))
    }

    /// The function that is `low` where the variable at `level` is false, and else `high`.
    #[inline]
    pub fn make(&mut self, level: Level, low: Edge, high: Edge) -> Option<Edge> {
        if low == high {
            return Some(low);
        }
        let (negated, mask) = (high & 1, self.slots.len() - 1);
        let (mut at, tag) = self.home(level, low ^ negated, high ^ negated);
        while self.slots[at] != 0 {
            let position = self.slots[at] ^ tag;
            if position as usize <= mask {
                let node = &self.nodes[position as usize];
                if node.low == low ^ negated && node.high == high ^ negated && node.level == level {
                    return Some(position << 1 | negated);
                }
            }
            at = (at + 1) & mask;
        }
        if self.used == self.room || self.meter.made >= self.meter.allowance {
            return self.make_in_more_room(level, low, high);
        }
        let node = Node { level, low: low ^ negated, high: high ^ negated, holders: 0 };
        let mut position = self.free;
        if position == 0 {
            position = self.nodes.len() as u32;
            self.nodes.push(node);
        } else {
            self.free = self.nodes[position as usize].low;
            self.nodes[position as usize] = node;
        }
        self.slots[at] = tag | position;
        self.used += 1;
        self.meter.made += 1;
        Some(position << 1 | negated)
    }

    #[cold]
    fn make_in_more_room(&mut self, level: Level, low: Edge, high: Edge) -> Option<Edge> {
        if self.meter.made >= self.meter.allowance {
            return self.meter.halt(Stop::Allowance);
        }
        if self.room == self.most {
            return self.meter.halt(Stop::Full);
        }
        self.index(if self.room < SMALL_ROOM { 4 } else { 2 } * self.room)?;
        self.make(level, low, high)
    }

    /// Fills the hash table afresh, with room for so many nodes if the memory allows.
    fn index(&mut self, room: usize) -> Option<()> {
        self.room = room.min(self.most);
        self.nodes.reserve_exact(self.room - self.nodes.len());
        self.marks.grow(self.room);
        if self.slots.len() < 2 * self.room {
            // The old table goes first, so that the two are never held at once.
            self.slots = Vec::new();
            self.slots = vec![0; 2 * self.room.next_power_of_two()];
        } else {
            self.slots.fill(0);
        }
        for position in 1..self.nodes.len() {
            self.meter.chore()?;
            let Node { level, low, high, .. } = self.nodes[position];
            if level != BOTTOM {
                let (mut at, tag) = self.home(level, low, high);
                while self.slots[at] != 0 {
                    at = (at + 1) & (self.slots.len() - 1);
                }
                self.slots[at] = tag | position as u32;
            }
        }
        Some(())
    }

    /// Marks the nodes below `found` and adds them to it, until it has more than `most`.
    fn mark(&mut self, found: &mut Vec<u32>, most: usize) -> Option<()> {
        found.retain(|&position| !self.marks.put(position as usize));
        let mut next = 0;
        while next < found.len() && found.len() <= most {
            self.meter.chore()?;
            let Node { low, high, .. } = self.nodes[found[next] as usize];
            for child in [low >> 1, high >> 1] {
                if !self.marks.put(child as usize) {
                    found.push(child);
                }
            }
            next += 1;
        }
        Some(())
    }

    /// The nodes of a diagram, or some number above `most`.
    pub fn size(&mut self, roots: impl IntoIterator<Item = Edge>, most: usize) -> Option<usize> {
        let mut found: Vec<u32> = roots.into_iter().map(|root| root >> 1).collect();
        self.mark(&mut found, most)?;
        found.iter().for_each(|&position| self.marks.remove(position as usize));
        Some(found.len())
    }

    pub fn support(&mut self, root: Edge) -> Option<Vec<Level>> {
        let (mut found, mut levels) = (vec![root >> 1], FixedBitSet::new());
        self.mark(&mut found, usize::MAX)?;
        for position in found {
            self.marks.remove(position as usize);
            if position != 0 {
                levels.grow_and_insert(self.nodes[position as usize].level as usize);
            }
        }
        Some(levels.ones().map(|level| level as Level).collect())
    }

    /// Frees the nodes that no holder can reach, and grows if few were. Returns the positions of those that stay.
    pub fn collect(&mut self) -> Option<FixedBitSet> {
        let mut live = vec![0];
        for position in 1..self.nodes.len() {
            self.meter.chore()?;
            if self.nodes[position].holders > 0 {
                live.push(position as u32);
            }
        }
        self.mark(&mut live, usize::MAX)?;
        (self.used, self.free) = (live.len(), 0);
        for position in (1..self.nodes.len()).rev() {
            self.meter.chore()?;
            if !self.marks.contains(position) {
                self.nodes[position] = Node { level: BOTTOM, low: self.free, high: TRUE, holders: 0 };
                self.free = position as u32;
            }
        }
        let stayed = std::mem::take(&mut self.marks);
        self.index(if self.used > self.room / 4 { 2 * self.room } else { self.room })?;
        Some(stayed)
    }
}
