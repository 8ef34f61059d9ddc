//! The model and all that is known of it, in one order of the variables.

use std::rc::Rc;

use trust2smv_ir::passes::Integers;
use trust2smv_ir::{Answer, Budget, CommandId, ExprId, Map, Model};

use super::diagram::{Bdd, Manager};
use super::levels::Levels;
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
    /// A breadth-first search that goes only as far as it has been asked to. Each ring holds the states at one
    /// distance, and perhaps nearer ones.
    pub rings: Vec<Bdd>,
    /// The states of all rings.
    pub ringed: Bdd,
    /// Until the model is explored, those found so far.
    pub reachable: Bdd,
    /// The sets of states that a fair path meets again and again.
    pub fairness: Vec<Bdd>,
    /// The reachable states that start a fair path.
    pub fair: Bdd,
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
    pub effects: Map<CommandId, Bdd>,
    pub factors: Option<Rc<[Factor]>>,
    pub lasting: Map<ExprId, Lasting>,
    pub relations: Map<Wanted, Rc<Relation>>,
}

impl Translation {
    pub fn within(care: Option<Bdd>) -> Translation {
        Translation { care, ..Translation::default() }
    }
}

impl Core {
    pub fn new(model: Model, budget: &Budget, levels: Levels) -> Core {
        let manager = Manager::new(levels.count, budget);
        Core {
            model,
            integers: Integers::default(),
            budget: budget.clone(),
            levels,
            known: Translation::default(),
            ranks: Vec::new(),
            rings: Vec::new(),
            ringed: manager.no.clone(),
            reachable: manager.no.clone(),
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
