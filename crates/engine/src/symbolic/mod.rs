//! The symbolic engine: sets of states as binary decision diagrams, in a static order.

mod diagram;
mod knowledge;
mod levels;
mod reachable;
mod relation;
mod steps;
mod strategy;
mod system;
mod temporal;
mod translate;
mod trust;
mod words;

use std::cell::RefCell;
use std::rc::Rc;

use diagram::{Bdd, Manager};
use levels::Levels;
use reachable::Rings;
use trust2smv_ir::passes::Integers;
use trust2smv_ir::{Answer, BigUint, Budget, Checker, ExprId, Map, Modal, Model, Run, State};

/// What a node costs, with its share of the unique table and of the cache.
const BYTES_PER_NODE: u64 = 64;

/// How many orders are tried after the most promising one.
const OTHER_ORDERS: usize = 2;

/// A manager's size is fixed, and setting up a large cache takes longer than checking a small model. So the
/// work starts small, and is done again in the next size when it outgrows one.
struct Size {
    nodes: usize,
    cache: usize,
    /// How many live nodes it is meant for; `None` for as many as fit.
    grow_above: Option<usize>,
}

const SIZES: [Size; 3] = [
    Size { nodes: 1 << 19, cache: 1 << 15, grow_above: Some(0) },
    Size { nodes: 1 << 24, cache: 1 << 20, grow_above: Some(3 << 20) },
    Size { nodes: 1 << 30, cache: 1 << 23, grow_above: None },
];

pub struct Symbolic {
    core: Core,
    size: usize,
    /// The orders not yet tried, the most promising last.
    untried: Vec<Levels>,
    /// Of those that outgrew the first size, the one that had found the most states by then.
    furthest: Option<(BigUint, Rc<Levels>)>,
    is_explored: bool,
}

/// The model and all that is known of it, in one manager.
struct Core {
    model: Model,
    budget: Budget,
    levels: Rc<Levels>,
    integers: Integers,
    truths: Map<ExprId, Bdd>,
    words: Map<ExprId, words::Word>,
    factors: Option<Rc<[relation::Factor]>>,
    relations: Map<steps::Wanted, Rc<relation::Relation>>,
    rings: Rings,
    /// The reachable states that were known at the last check.
    found: RefCell<Bdd>,
    reachable: Bdd,
    fairness: Vec<Bdd>,
    /// The reachable states that start a fair path.
    fair: Bdd,
    grow_above: Option<usize>,
    manager: Manager,
}

impl Core {
    fn new(model: Model, budget: Budget, levels: Rc<Levels>, integers: Integers, size: &Size) -> Core {
        let affordable = (budget.memory / BYTES_PER_NODE) as usize;
        let nodes = size.nodes.min(affordable);
        let manager = Manager::new(levels.count, nodes, size.cache.min(nodes / 4));
        Core {
            model,
            budget,
            levels,
            integers,
            truths: Map::default(),
            words: Map::default(),
            factors: None,
            relations: Map::default(),
            rings: Rings::from(manager.no.clone()),
            found: manager.no.clone().into(),
            reachable: manager.no.clone(),
            fairness: Vec::new(),
            fair: manager.no.clone(),
            grow_above: size.grow_above.filter(|_| nodes < affordable),
            manager,
        }
    }

    /// Every loop calls this, since after exhaustion the diagrams mean nothing.
    fn check(&self) -> Answer<()> {
        self.manager.tidy(self.grow_above);
        if self.manager.is_exhausted() {
            return Err(self.budget.out_of_memory("building decision diagrams"));
        }
        self.budget.check()
    }
}

impl Symbolic {
    /// All work on one engine must stay on one thread, and a thread can have one engine at a time.
    pub fn new(model: Model, budget: &Budget) -> Symbolic {
        let mut untried = Levels::candidates(&model);
        let levels = Rc::new(untried.remove(0));
        untried.truncate(OTHER_ORDERS);
        untried.reverse();
        Symbolic {
            core: Core::new(model, budget.clone(), levels, Integers::default(), &SIZES[0]),
            size: 0,
            untried,
            furthest: None,
            is_explored: false,
        }
    }

    /// Why this engine cannot check an operator, if it cannot.
    pub fn lacks(operator: &Modal) -> Option<String> {
        operator.is_numeric().then(|| "the symbolic engine has no probabilities".to_owned())
    }

    /// No estimate tells a good order as well as trying does. So each gets the first size to explore the model
    /// in, and only if none manages does the size grow.
    fn next_attempt(&mut self) -> Rc<Levels> {
        if !self.is_explored && self.size == 0 {
            let found = self.core.found.borrow().count(self.core.levels.state().count());
            if self.furthest.as_ref().is_none_or(|(most, _)| found > *most) {
                self.furthest = Some((found, self.core.levels.clone()));
            }
            if let Some(levels) = self.untried.pop() {
                return Rc::new(levels);
            }
        }
        self.size += 1;
        self.furthest
            .take()
            .filter(|_| !self.is_explored)
            .map_or_else(|| self.core.levels.clone(), |(_, levels)| levels)
    }

    fn ask<T>(&mut self, mut question: impl FnMut(&mut Core) -> Answer<T>) -> Answer<T> {
        loop {
            let mut answer = Err(trust2smv_ir::NoAnswer::Interrupted);
            self.core.manager.handle()(&mut || {
                let explored = if self.is_explored { Ok(()) } else { self.core.explore() };
                self.is_explored = explored.is_ok();
                answer = explored.and_then(|()| question(&mut self.core));
            });
            if !self.core.manager.is_exhausted() {
                return answer;
            }
            let may_grow = self.core.grow_above.is_some();
            let levels = if may_grow { self.next_attempt() } else { self.core.levels.clone() };
            let core = &mut self.core;
            let model = std::mem::replace(&mut core.model, Model::new(trust2smv_ir::OnDeadlock::Stop));
            *core = Core::new(
                model,
                core.budget.clone(),
                levels,
                std::mem::take(&mut core.integers),
                &SIZES[self.size],
            );
            self.is_explored = false;
            if !may_grow {
                return Err(self.core.budget.out_of_memory("building decision diagrams"));
            }
        }
    }
}

impl Checker for Symbolic {
    fn model(&mut self) -> &mut Model {
        &mut self.core.model
    }

    fn refusal(&self, operator: &Modal) -> Option<String> {
        Symbolic::lacks(operator)
    }

    fn count_states(&mut self) -> Answer<Option<BigUint>> {
        self.ask(|core| Ok(Some(core.reachable.count(core.levels.state().count()))))
    }

    fn initial_state(&mut self, formula: ExprId) -> Answer<Option<State>> {
        self.ask(|core| {
            Ok((&core.truth(formula)? & core.rings.initial())
                .pick()
                .map(|values| core.levels.decode(&values)))
        })
    }

    fn reaches(&mut self, formula: ExprId) -> Answer<bool> {
        self.ask(|core| Ok(core.truth(formula)?.meets(&core.reachable)))
    }

    fn run_to(&mut self, formula: ExprId) -> Answer<Option<Run>> {
        self.ask(|core| core.run_to(formula))
    }

    fn holds(&mut self, formula: ExprId, state: &[i32]) -> Answer<bool> {
        self.ask(|core| Ok(core.truth(formula)?.meets(&core.manager.cube(core.levels.encode(state)))))
    }

    fn witness(&mut self, formula: ExprId, state: &[i32]) -> Answer<Run> {
        self.ask(|core| core.witness(formula, state))
    }
}
