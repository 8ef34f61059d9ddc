//! The owner of a family of diagrams: its constants, its variables and its limits.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::{Answer, Budget, NoAnswer};

use super::bdd::{Bdd, Renaming};
use super::meter::{Meter, Stop};
use super::nodes::{Edge, FALSE, Level, TRUE};
use super::store::Store;

/// So many parts of a conjunction are joined one by one.
const FEW_PARTS: usize = 12;

/// Diagrams of different managers must not meet.
pub struct Manager {
    pub(super) levels: Level,
    pub yes: Bdd,
    pub no: Bdd,
}

impl Manager {
    pub fn new(levels: Level, budget: &Budget) -> Manager {
        let store = Rc::new(RefCell::new(Store::new(Meter::new(budget.clone()))));
        Manager { levels, yes: Bdd::new(TRUE, &store), no: Bdd::new(FALSE, &store) }
    }

    fn meter<T>(&self, work: impl FnOnce(&mut Meter) -> T) -> T {
        work(&mut self.no.store.borrow_mut().nodes.meter)
    }

    /// Fails if an operation was stopped.
    pub fn sound(&self) -> Answer<()> {
        self.meter(|meter| match &meter.stop {
            None => Ok(()),
            Some(Stop::Budget(reason)) => Err(reason.clone()),
            Some(Stop::Full) => Err(meter.budget.out_of_memory("building decision diagrams")),
            Some(Stop::Allowance) => {
                Err(NoAnswer::Limit("the diagrams are too large to build quickly".to_owned()))
            }
        })
    }

    /// Goes on after the memory was full, and says whether it was.
    pub fn recover(&self) -> bool {
        self.meter(|meter| meter.stop.take_if(|stop| *stop == Stop::Full).is_some())
    }

    /// Stops after so many more nodes, and returns the allowance that [`Manager::restore`] brings back.
    pub fn allow(&self, nodes: u64) -> u64 {
        self.meter(|meter| {
            let allowance = meter.made.saturating_add(nodes).min(meter.allowance);
            std::mem::replace(&mut meter.allowance, allowance)
        })
    }

    /// Goes on under an earlier allowance, and says whether the later one was what stopped the work.
    pub fn restore(&self, allowance: u64) -> bool {
        self.meter(|meter| {
            meter.allowance = allowance;
            meter.made < allowance && meter.stop.take_if(|stop| *stop == Stop::Allowance).is_some()
        })
    }

    /// What `work` gives, unless it needs more than so many new nodes. It must keep no other diagram.
    pub fn within<T>(&self, nodes: u64, work: impl FnOnce() -> T) -> Option<T> {
        let earlier = self.allow(nodes);
        let result = work();
        (!self.restore(earlier)).then_some(result)
    }

    /// How many nodes these have together.
    pub fn nodes(&self, diagrams: &[Bdd]) -> usize {
        self.no
            .ask(|store| store.nodes.size(diagrams.iter().map(|diagram| diagram.root), usize::MAX))
            .unwrap_or(0)
    }

    /// The steps of all operations so far: a clock that runs alike on every machine.
    pub fn work(&self) -> u64 {
        self.meter(|meter| meter.steps)
    }

    /// The nodes made so far.
    pub fn made(&self) -> u64 {
        self.meter(|meter| meter.made)
    }

    /// How many nodes the memory holds.
    pub fn capacity(&self) -> usize {
        self.no.store.borrow().nodes.most
    }

    pub fn constant(&self, value: bool) -> Bdd {
        if value { self.yes.clone() } else { self.no.clone() }
    }

    pub fn variable(&self, level: Level) -> Bdd {
        self.no.derive(|store| store.nodes.make(level, FALSE, TRUE))
    }

    /// The conjunction of literals.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Level, bool)>) -> Bdd {
        let mut literals: Vec<_> = literals.into_iter().collect();
        literals.sort_unstable();
        self.no.derive(|store| {
            literals.iter().try_rfold(TRUE, |below, &(level, value)| {
                let (low, high) = store.nodes.branches(below, level);
                if value { store.nodes.make(level, FALSE, high) } else { store.nodes.make(level, low, FALSE) }
            })
        })
    }

    /// A set of variables, to quantify over.
    pub fn set(&self, levels: impl IntoIterator<Item = Level>) -> Bdd {
        self.cube(levels.into_iter().map(|level| (level, true)))
    }

    /// From each of `levels` to the one just below it.
    pub fn to_next(&self, levels: impl IntoIterator<Item = Level>) -> Renaming {
        Renaming { set: self.set(levels), downwards: true }
    }

    /// To each of `levels` from the one just below it.
    pub fn to_current(&self, levels: impl IntoIterator<Item = Level>) -> Renaming {
        Renaming { set: self.set(levels.into_iter().map(|level| level + 1)), downwards: false }
    }

    /// That each of `levels` has the value of the one just below it.
    pub fn unchanged(&self, levels: impl IntoIterator<Item = Level>) -> Bdd {
        let levels: Vec<Level> = levels.into_iter().sorted_unstable().collect();
        self.no.derive(|store| {
            levels.iter().try_rfold(TRUE, |below, &level| {
                let low = store.nodes.make(level + 1, below, FALSE)?;
                let high = store.nodes.make(level + 1, FALSE, below)?;
                store.nodes.make(level, low, high)
            })
        })
    }

    /// A few parts are joined from the bottom up, which copies each once if they do not overlap. More are joined
    /// in a balanced tree, which keeps a long list near linear.
    pub fn all(&self, parts: impl IntoIterator<Item = Bdd>) -> Bdd {
        let mut parts: Vec<Bdd> = parts.into_iter().collect();
        parts.sort_by_key(Bdd::top);
        let joined = |few: &[Bdd]| few.iter().rfold(self.yes.clone(), |below, part| part & &below);
        parts.chunks(FEW_PARTS).map(joined).tree_reduce(|a, b| &a & &b).unwrap_or_else(|| self.yes.clone())
    }

    pub fn any(&self, parts: impl IntoIterator<Item = Bdd>) -> Bdd {
        parts.into_iter().tree_reduce(|a, b| &a | &b).unwrap_or_else(|| self.no.clone())
    }

    /// The least values that satisfy `set`, where the levels count in the order of `precedence`.
    pub fn least(&self, set: &Bdd, precedence: impl IntoIterator<Item = Level>) -> Option<Vec<bool>> {
        let (mut set, mut settled) = (set.clone(), Vec::new());
        let (mut least, mut example) = (vec![false; self.levels as usize], self.pick(&set)?);
        let mut is_only = set.is_cube();
        for level in precedence {
            // Where the example is false, nothing can be less.
            if example[level as usize] && !is_only {
                set = set.constrain(&self.cube(settled.drain(..)));
                let lower = set.constrain(&!&self.variable(level));
                example = self.pick(&lower).unwrap_or(example);
                is_only = if lower.is_empty() { set.is_cube() } else { lower.is_cube() };
            }
            least[level as usize] = example[level as usize];
            settled.push((level, least[level as usize]));
        }
        Some(least)
    }

    /// A satisfying value for each level, false wherever there is a choice.
    fn pick(&self, set: &Bdd) -> Option<Vec<bool>> {
        let mut values = vec![false; self.levels as usize];
        let take = |level: Level, low: Edge, _| {
            values[level as usize] = low == FALSE;
            Some(low == FALSE)
        };
        set.descend(take).then_some(values)
    }
}
