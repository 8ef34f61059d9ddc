//! The reachable states, by breadth-first search on all cores.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering};

use trust2smv_ir::{Answer, Budget, Model, NoAnswer, platform};

use super::store::{StateId, Store};
use crate::compiled::Program;

/// States that one thread takes at a time. A multiple of the bits in a word of a bit set.
pub const CHUNK: usize = 1024;
/// States expanded between two rounds of insertion.
pub const BATCH: usize = 64 * CHUNK;
/// Steps between two looks at the budget, within one chunk.
const STEPS_PER_CHECK: u64 = 1 << 14;

/// States are numbered as a sequential search would number them, so results do not depend on the threads.
pub struct Space {
    pub store: Store,
    /// The state from which each was first reached; itself, for an initial state.
    pub parents: Vec<StateId>,
    pub initial_count: usize,
    /// The states whose successors were looked for: all, unless the search stopped early.
    pub expanded: usize,
    /// The first state with a model error. The search stops there.
    pub fault: Option<usize>,
}

/// How far a search goes.
#[derive(Clone, Copy)]
pub struct Extent {
    /// It fails after about so many steps.
    pub steps: u64,
    /// It stops, with what it has, at about so many states.
    pub states: usize,
}

/// The successors of one chunk.
struct Findings {
    states: Store,
    parents: Vec<StateId>,
    /// The positions of those that the space lacks.
    new: Vec<usize>,
    fault: Option<usize>,
}

/// The results of `work` on each chunk of `range`, in order. Outside a pool, this thread does it all.
pub fn in_chunks<T: Send>(range: Range<usize>, work: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    in_chunks_of(CHUNK, range, work)
}

fn in_chunks_of<T: Send>(
    size: usize,
    range: Range<usize>,
    work: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<T> {
    let chunk = |position: usize| {
        work(range.start + position * size..range.end.min(range.start + (position + 1) * size))
    };
    platform::map(range.len().div_ceil(size), chunk)
}

struct Search<'a> {
    model: &'a Model,
    program: &'a Program,
    budget: &'a Budget,
    steps_left: AtomicU64,
}

impl Space {
    pub fn empty(width: usize) -> Space {
        Space { store: Store::new(width), parents: Vec::new(), initial_count: 0, expanded: 0, fault: None }
    }

    pub fn explore(model: &Model, program: &Program, budget: &Budget, extent: Extent) -> Answer<Space> {
        let search = Search { model, program, budget, steps_left: extent.steps.into() };
        let mut space = search.initial_states()?;
        while space.expanded < space.count() && space.count() < extent.states && space.fault.is_none() {
            let batch = space.expanded..space.count().min(space.expanded + BATCH);
            space.expanded = batch.end;
            // A narrow frontier is cut finer, or it would keep only one core busy.
            let size = (batch.len() / 8).clamp(CHUNK / 8, CHUNK);
            let chunks = batch.len().div_ceil(size) as u64;
            for findings in in_chunks_of(size, batch, |chunk| search.expand(&space, chunk, chunks)) {
                let findings = findings?;
                search.charge(0, &space, space.store.bytes_to_grow(findings.new.len()))?;
                for position in findings.new {
                    if space.store.insert(findings.states.get(position)) {
                        space.parents.push(findings.parents[position]);
                    }
                }
                space.fault = space.fault.or(findings.fault);
            }
            budget.report(|| format!("explicit: {} states", space.count()));
        }
        Ok(space)
    }

    pub fn count(&self) -> usize {
        self.parents.len()
    }

    pub fn bytes(&self) -> u64 {
        self.store.bytes() + 4 * self.count() as u64
    }
}

impl Search<'_> {
    fn charge(&self, steps: u64, space: &Space, extra_bytes: u64) -> Answer<()> {
        self.budget.check()?;
        if space.bytes() + extra_bytes > self.budget.memory || space.count() > StateId::MAX as usize / 2 {
            return Err(self.budget.out_of_memory(&format!("listing states ({} so far)", space.count())));
        }
        let charged = self
            .steps_left
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(steps));
        charged.map(drop).map_err(|_| NoAnswer::Limit("there are too many steps to list quickly".to_owned()))
    }

    fn initial_states(&self) -> Answer<Space> {
        let layout = &self.program.layout;
        let mut space = Space::empty(layout.width);
        let outcome = self.model.initial_states([], |state| {
            if state.is_some_and(|state| space.store.insert(&layout.pack(state))) {
                space.parents.push(space.count() as StateId);
            }
            // Finding an initial state costs about as much as this many steps.
            self.charge(16, &space, space.store.bytes_to_grow(1))
                .map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        space.initial_count = space.count();
        outcome.break_value().map_or(Ok(space), Err)
    }

    fn expand(&self, space: &Space, chunk: Range<usize>, chunks: u64) -> Answer<Findings> {
        let mut findings = Findings {
            states: Store::new(self.program.layout.width),
            parents: Vec::new(),
            new: Vec::new(),
            fault: None,
        };
        let (cost, mut uncharged) = (self.model.blocks.len().div_ceil(4).max(1) as u64, 0);
        // Every chunk of a batch holds its findings at once.
        let held = |findings: &Findings| findings.states.bytes() * chunks;
        self.program.with_worker_under(self.budget, |worker| {
            for id in chunk {
                let words = space.store.get(id);
                if self.program.has_fault(&mut worker.frame(self.model, words, id)) {
                    findings.fault = Some(id);
                    break;
                }
                let outcome = self.program.steps(self.model, words, worker, &mut |next, _| {
                    if next.is_some_and(|next| findings.states.insert(next)) {
                        findings.parents.push(id as StateId);
                    }
                    uncharged += cost;
                    if uncharged < STEPS_PER_CHECK {
                        return ControlFlow::Continue(());
                    }
                    let charged = self.charge(std::mem::take(&mut uncharged), space, held(&findings));
                    charged.map_or_else(ControlFlow::Break, ControlFlow::Continue)
                });
                outcome.break_value().map_or(Ok(()), Err)?;
                worker.scratch.check()?;
            }
            self.charge(uncharged, space, 0)
        })?;
        // In a loop of their own the lookups overlap, where each alone would wait for memory.
        findings.new = (0..findings.parents.len())
            .filter(|&position| space.store.find(findings.states.get(position)).is_none())
            .collect();
        Ok(findings)
    }
}
