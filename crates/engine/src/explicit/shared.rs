//! State spaces that several checks share, because their models differ only in weights and formulas.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use trust2smv_ir::{Answer, Domain, ExprId, Model, Op, OrderedMap, OrderedSet, WhenStuck};

use super::search::too_many_steps;
use super::space::Space;

const MAX_SPACES: usize = 32;

/// All that decides a model's states and their order, with its nodes numbered as they are met.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    variables: Vec<(Domain, Option<i32>)>,
    blocks: Vec<(usize, WhenStuck)>,
    /// The variables that each command writes.
    writes: Vec<Vec<usize>>,
    roots: Vec<usize>,
    nodes: Vec<(Op, Vec<usize>)>,
}

impl Shape {
    fn of(model: &Model) -> Shape {
        let reads = model.commands.iter().flat_map(|command| command.reads());
        let roots: Vec<ExprId> =
            reads.chain(model.faults.iter().map(|fault| fault.condition)).chain([model.initial]).collect();
        let mut met = OrderedSet::default();
        model.exprs.visit(roots.iter().copied(), |id| met.insert(id));
        let numbers = |ids: &[ExprId]| ids.iter().filter_map(|id| met.get_index_of(id)).collect();
        Shape {
            variables: model
                .variables
                .iter()
                .map(|variable| (variable.domain.clone(), variable.initial))
                .collect(),
            blocks: model.blocks.iter().map(|block| (block.commands.end, block.when_stuck)).collect(),
            writes: model
                .commands
                .iter()
                .map(|command| command.updates.iter().map(|update| update.0.index()).collect())
                .collect(),
            roots: numbers(&roots),
            nodes: met
                .iter()
                .map(|&id| (model.exprs.op(id).clone(), numbers(model.exprs.args(id))))
                .collect(),
        }
    }
}

#[derive(Default)]
struct Listed {
    space: Option<Arc<Space>>,
    /// So many steps were found to be too few to list it.
    too_few: u64,
}

/// Locked while its space is being listed, so that others wait and do not list it too.
type Slot = Arc<Mutex<Listed>>;

/// Keeps the spaces that were used last.
pub struct SharedSpaces {
    slots: Mutex<OrderedMap<Shape, Slot>>,
    memory: u64,
    searches: AtomicUsize,
}

impl SharedSpaces {
    pub fn new(memory: u64) -> SharedSpaces {
        SharedSpaces { slots: Mutex::default(), memory, searches: AtomicUsize::new(0) }
    }

    /// How many spaces had to be listed.
    pub fn searches(&self) -> usize {
        self.searches.load(Ordering::Relaxed)
    }

    pub(super) fn space(
        &self,
        model: &Model,
        steps: u64,
        explore: impl FnOnce() -> Answer<Space>,
    ) -> Answer<Arc<Space>> {
        let slot = self.slot(Shape::of(model));
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(space) = &slot.space {
            return Ok(space.clone());
        }
        let space = if steps > slot.too_few { explore() } else { Err(too_many_steps()) };
        if space.as_ref().err() == Some(&too_many_steps()) {
            slot.too_few = slot.too_few.max(steps);
        }
        let space = Arc::new(space?);
        self.searches.fetch_add(1, Ordering::Relaxed);
        Ok(slot.space.insert(space).clone())
    }

    fn slot(&self, shape: Shape) -> Slot {
        let mut slots = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = slots.shift_remove(&shape).unwrap_or_default();
        let bytes = |slot: &Slot| {
            slot.try_lock().ok().and_then(|slot| Some(slot.space.as_ref()?.bytes())).unwrap_or(0)
        };
        while slots.len() >= MAX_SPACES || slots.values().map(bytes).sum::<u64>() > self.memory {
            slots.shift_remove_index(0);
        }
        slots.entry(shape).or_insert(slot).clone()
    }
}
