//! Diagrams that end in numbered leaves. A leaf is a variable below all the others, so `ite`, `constrain` and a
//! conjunction with a set of states work on them as they are.

use trust2smv_ir::Map;

use super::bdd::Bdd;
use super::manager::Manager;
use super::nodes::{Edge, FALSE, Level, TRUE};
use super::store::Store;

/// What takes the place of two leaves.
#[derive(Clone, Copy)]
pub enum End {
    Leaf(u32),
    Truth(bool),
}

impl Manager {
    pub fn leaf(&self, number: u32) -> Bdd {
        self.variable(self.levels + number)
    }

    /// The leaves that `table` ends in, in rising order.
    pub fn leaves(&self, table: &Bdd) -> Vec<u32> {
        table.support().into_iter().filter_map(|level| level.checked_sub(self.levels)).collect()
    }

    /// The diagram that ends in `end` of the leaves that `a` and `b` end in. All their paths must end in one.
    pub fn combine(&self, a: &Bdd, b: &Bdd, end: impl Fn(u32, u32) -> End) -> Bdd {
        a.derive(|store| {
            Combination { store, first_leaf: self.levels, end: &end, known: Map::default() }
                .of(a.root, b.root)
        })
    }
}

struct Combination<'a> {
    store: &'a mut Store,
    first_leaf: Level,
    end: &'a dyn Fn(u32, u32) -> End,
    known: Map<(Edge, Edge), Edge>,
}

impl Combination<'_> {
    fn of(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        if let Some(&known) = self.known.get(&(a, b)) {
            return Some(known);
        }
        self.store.nodes.meter.hold()?;
        let (level, of_a, of_b) = self.store.split(a, b);
        let result = if level < self.first_leaf {
            let (low, high) = (self.of(of_a.0, of_b.0)?, self.of(of_a.1, of_b.1)?);
            self.store.nodes.make(level, low, high)?
        } else {
            let [a, b] = [a, b].map(|leaf| self.store.nodes.level(leaf) - self.first_leaf);
            match (self.end)(a, b) {
                End::Leaf(number) => self.store.nodes.make(self.first_leaf + number, FALSE, TRUE)?,
                End::Truth(true) => TRUE,
                End::Truth(false) => FALSE,
            }
        };
        self.known.insert((a, b), result);
        Some(result)
    }
}
