//! The model and all that is known of it.

use std::cell::RefCell;
use std::rc::Rc;

use trust2smv_ir::passes::{Integers, Item};
use trust2smv_ir::{Answer, Budget, CommandId, ExprId, Map, Model, Num, OrderedSet};

use super::diagram::{Bdd, Manager};
use super::front::Front;
use super::levels::Levels;
use super::listed::Listed;
use super::relation::{Factor, Relation, Wanted};
use super::words::Word;

pub struct Core {
    pub model: Model,
    pub integers: Integers,
    pub budget: Budget,
    pub levels: Levels,
    pub manager: Manager,
    pub known: Translation,
    /// The place of each command in the order in which they are tried; empty until a run needs it.
    pub ranks: Vec<usize>,
    /// The search from the initial states.
    pub front: Front,
    /// Until the model is explored, those found so far.
    pub reachable: Bdd,
    pub is_explored: bool,
    /// The value of each leaf of the tables.
    pub numbers: RefCell<OrderedSet<Num>>,
    /// Whether a table of values has turned out too large.
    pub shuns_tables: bool,
    /// For tests: never lists the steps.
    pub shuns_lists: bool,
    /// Whether the search has gone on long enough to pay for large clusters.
    pub has_large_clusters: bool,
    /// For tests: takes at once every way out that is meant for large models.
    pub is_restless: bool,
    pub reordering: Reordering,
    /// The sets of states that a fair path meets again and again.
    pub fairness: Vec<Bdd>,
    /// The reachable states that start a fair path.
    pub fair: Bdd,
}

pub struct Reordering {
    /// The other orders that were thought of at the start.
    pub untried: Vec<Vec<Item>>,
    /// The work done when the order was last looked at, and how much more comes before the next look.
    pub looked: u64,
    pub patience: u64,
    pub changes: usize,
}

/// Where a path can go on fairly for ever.
#[derive(Clone)]
pub struct Lasting {
    /// The states that start such a path.
    pub alive: Bdd,
    /// Those from which a lasso is found by meeting one obligation after another.
    pub settled: Bdd,
}

/// The parts of the model that have been made diagrams.
#[derive(Default)]
pub struct Translation {
    /// The states in which they are right; `None` for all.
    pub care: Option<Bdd>,
    pub truths: Map<ExprId, Bdd>,
    pub words: Map<ExprId, Word>,
    pub tables: Map<ExprId, Option<Bdd>>,
    pub effects: Map<CommandId, Bdd>,
    pub factors: Option<Rc<[Factor]>>,
    pub lasting: Map<ExprId, Lasting>,
    /// `Some(None)` if a list does not pay.
    pub listed: Option<Option<Rc<Listed>>>,
    pub relations: Map<Wanted, Rc<Relation>>,
}

impl Translation {
    pub fn within(care: Option<Bdd>) -> Translation {
        Translation { care, ..Translation::default() }
    }
}

impl Core {
    pub fn new(model: Model, budget: &Budget, mut orders: Vec<Vec<Item>>) -> Core {
        let levels = Levels::new(&model, &orders.remove(0));
        let manager = Manager::new(levels.count, budget);
        Core {
            model,
            integers: Integers::default(),
            budget: budget.clone(),
            levels,
            known: Translation::default(),
            ranks: Vec::new(),
            front: Front::new(manager.no.clone()),
            reachable: manager.no.clone(),
            is_explored: false,
            numbers: RefCell::default(),
            shuns_tables: false,
            shuns_lists: false,
            has_large_clusters: false,
            is_restless: false,
            reordering: Reordering { untried: orders, looked: 0, patience: 0, changes: 0 },
            fairness: Vec::new(),
            fair: manager.no.clone(),
            manager,
        }
    }

    /// Every loop calls this, since after a stop the diagrams mean nothing.
    pub fn check(&self) -> Answer<()> {
        self.manager.sound().and_then(|()| self.budget.check())
    }

    /// Whether `work` ends before it has made so many nodes. What it had stored by then stays.
    pub fn manages(&mut self, nodes: u64, work: impl FnOnce(&mut Core) -> Answer<()>) -> Answer<bool> {
        let earlier = self.manager.allow(nodes);
        let outcome = work(self).and_then(|()| self.manager.sound());
        if self.manager.restore(earlier) { Ok(false) } else { outcome.map(|()| true) }
    }
}
