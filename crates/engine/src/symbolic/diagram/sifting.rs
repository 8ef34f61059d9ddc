//! Looking for an order in which some diagrams are small (Rudell's sifting). It works on a copy of them alone, so
//! the other diagrams cost nothing and stay as they are.

use std::cmp::Reverse;
use std::ops::Range;

use trust2smv_ir::Map;

use super::bdd::Bdd;
use super::manager::Manager;
use super::meter::Meter;
use super::nodes::{Edge, Level, Nodes, TRUE, hash};

/// A group moves on only while the diagrams stay within this many hundredths of their least size.
const MOST_GROWTH: usize = 115;

/// It keeps the name of its variable wherever that moves.
#[derive(Clone, Copy)]
struct Node {
    variable: Level,
    low: Edge,
    high: Edge,
    parents: u32,
}

struct Sifter<'a> {
    nodes: Vec<Node>,
    free: Vec<u32>,
    of_variable: Vec<Vec<u32>>,
    /// The variables of each group that have nodes.
    groups: Vec<Vec<Level>>,
    order: Vec<usize>,
    /// A hash table of one variable's nodes, made afresh for each swap.
    table: Vec<u32>,
    rewritten: Vec<u32>,
    /// The nodes that may still be visited.
    effort: u64,
    meter: &'a mut Meter,
}

/// An order, as positions in the list of groups, with the nodes that the diagrams had and would have.
pub struct Sifted {
    pub order: Vec<usize>,
    pub before: usize,
    pub after: usize,
}

impl Manager {
    /// A better order of `groups`, which are all the levels from the top down. It visits about `effort` nodes.
    pub fn sift(&self, roots: &[Bdd], groups: &[Range<Level>], effort: u64) -> Option<Sifted> {
        self.no.ask(|store| {
            let terminal = Node { variable: Level::MAX, low: TRUE, high: TRUE, parents: 0 };
            let (mut nodes, mut copied) = (vec![terminal], Map::from_iter([(0, 0)]));
            for root in roots {
                copy(&mut store.nodes, root.root, &mut nodes, &mut copied)?;
            }
            let mut of_variable = vec![Vec::new(); self.levels as usize];
            (1..nodes.len()).for_each(|at| of_variable[nodes[at].variable as usize].push(at as u32));
            let used = |group: &Range<Level>| {
                group.clone().filter(|&level| !of_variable[level as usize].is_empty()).collect()
            };
            let (order, groups) = ((0..groups.len()).collect(), groups.iter().map(used).collect());
            let (free, table, rewritten, meter) =
                (Vec::new(), Vec::new(), Vec::new(), &mut store.nodes.meter);
            Sifter { nodes, free, of_variable, groups, order, table, rewritten, effort, meter }.run()
        })
    }
}

/// The copy of `edge`, which gains a parent.
fn copy(from: &mut Nodes, edge: Edge, to: &mut Vec<Node>, copied: &mut Map<u32, u32>) -> Option<Edge> {
    let position = match copied.get(&(edge >> 1)) {
        Some(&position) => position,
        None => {
            from.meter.step()?;
            let variable = from.level(edge);
            let (low, high) = from.branches(edge & !1, variable);
            let (low, high) = (copy(from, low, to, copied)?, copy(from, high, to, copied)?);
            to.push(Node { variable, low, high, parents: 0 });
            *copied.entry(edge >> 1).or_insert(to.len() as u32 - 1)
        }
    };
    to[position as usize].parents += 1;
    Some(position << 1 | edge & 1)
}

impl Sifter<'_> {
    fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    fn run(mut self) -> Option<Sifted> {
        let (before, mut widest_first) = (self.size(), self.order.clone());
        widest_first.retain(|&group| !self.groups[group].is_empty());
        widest_first.sort_by_cached_key(|&group| {
            Reverse(self.groups[group].iter().map(|&level| self.of_variable[level as usize].len()).max())
        });
        for group in widest_first {
            if self.effort > 0 {
                self.settle(self.order.iter().position(|&other| other == group)?)?;
            }
        }
        Some(Sifted { before, after: self.size(), order: self.order })
    }

    /// Moves a group up and down, and leaves it where the diagrams were smallest.
    fn settle(&mut self, start: usize) -> Option<()> {
        let (mut at, mut best, last) = (start, (self.size(), start), self.order.len() - 1);
        for end in if start < last / 2 { [0, last] } else { [last, 0] } {
            while at != start {
                at = self.step(at, start)?;
            }
            while at != end && self.size() * 100 <= best.0 * MOST_GROWTH && self.effort > 0 {
                at = self.step(at, end)?;
                if self.size() < best.0 {
                    best = (self.size(), at);
                }
            }
        }
        while at != best.1 {
            at = self.step(at, best.1)?;
        }
        Some(())
    }

    /// Moves the group `at` a place by one `towards` another, and returns its new place.
    fn step(&mut self, at: usize, towards: usize) -> Option<usize> {
        let next = if towards < at { at - 1 } else { at + 1 };
        let (upper, lower) = (self.order[at.min(next)], self.order[at.max(next)]);
        self.effort = self.effort.saturating_sub(1);
        for x in (0..self.groups[upper].len()).rev() {
            for y in 0..self.groups[lower].len() {
                self.swap(self.groups[upper][x], self.groups[lower][y])?;
            }
        }
        self.order.swap(at, next);
        Some(next)
    }

    fn node(&mut self, edge: Edge) -> &mut Node {
        &mut self.nodes[(edge >> 1) as usize]
    }

    fn branches(&self, edge: Edge, variable: Level) -> (Edge, Edge) {
        let node = &self.nodes[(edge >> 1) as usize];
        if node.variable == variable { (node.low ^ (edge & 1), node.high ^ (edge & 1)) } else { (edge, edge) }
    }

    /// Takes `x` from just above `y` to just below it. Every node keeps its function.
    fn swap(&mut self, x: Level, y: Level) -> Option<()> {
        let mut rewritten = std::mem::take(&mut self.rewritten);
        let (nodes, of_x) = (&self.nodes, &mut self.of_variable[x as usize]);
        self.effort = self.effort.saturating_sub(of_x.len() as u64 + 1);
        self.meter.steps_by(of_x.len() as u64 + 1)?;
        of_x.retain(|&at| {
            let Node { low, high, .. } = nodes[at as usize];
            let reads_y =
                nodes[(low >> 1) as usize].variable == y || nodes[(high >> 1) as usize].variable == y;
            rewritten.extend(reads_y.then_some(at));
            !reads_y
        });
        if !rewritten.is_empty() {
            self.table.clear();
            self.table.resize((2 * of_x.len() + 3 * rewritten.len()).next_power_of_two(), 0);
            for index in 0..of_x.len() {
                let at = self.of_variable[x as usize][index];
                let slot = self.slot(self.nodes[at as usize].low, self.nodes[at as usize].high);
                self.table[slot] = at;
            }
            for &at in &rewritten {
                let old = self.nodes[at as usize];
                let (of_low, of_high) = (self.branches(old.low, y), self.branches(old.high, y));
                let (low, high) = (self.make(x, of_low.0, of_high.0), self.make(x, of_low.1, of_high.1));
                self.node(old.low).parents -= 1;
                self.node(old.high).parents -= 1;
                self.nodes[at as usize] = Node { variable: y, low, high, ..old };
            }
            // Only nodes of `y` can die, since the new nodes of `x` have all their children.
            let (nodes, of_y) = (&mut self.nodes, &mut self.of_variable[y as usize]);
            of_y.retain(|&at| {
                let Node { low, high, parents, .. } = nodes[at as usize];
                if parents == 0 {
                    nodes[(low >> 1) as usize].parents -= 1;
                    nodes[(high >> 1) as usize].parents -= 1;
                    self.free.push(at);
                }
                parents > 0
            });
            of_y.append(&mut rewritten);
        }
        self.rewritten = rewritten;
        Some(())
    }

    /// Where the table has the node with these children, or room for it.
    fn slot(&self, low: Edge, high: Edge) -> usize {
        let mask = self.table.len() - 1;
        let mut slot = (hash(low, high, 0) >> 32) as usize & mask;
        while self.table[slot] != 0 {
            let node = &self.nodes[self.table[slot] as usize];
            if node.low == low && node.high == high {
                break;
            }
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// The node of the variable in the table, which gains a parent.
    fn make(&mut self, variable: Level, low: Edge, high: Edge) -> Edge {
        let mut edge = low;
        if low != high {
            let (negated, low, high) = (high & 1, low ^ (high & 1), high & !1);
            let slot = self.slot(low, high);
            if self.table[slot] == 0 {
                let node = Node { variable, low, high, parents: 0 };
                let at = self.free.pop().unwrap_or(self.nodes.len() as u32);
                match self.nodes.get_mut(at as usize) {
                    Some(place) => *place = node,
                    None => self.nodes.push(node),
                }
                self.node(low).parents += 1;
                self.node(high).parents += 1;
                self.of_variable[variable as usize].push(at);
                self.table[slot] = at;
            }
            edge = self.table[slot] << 1 | negated;
        }
        self.node(edge).parents += 1;
        edge
    }
}
