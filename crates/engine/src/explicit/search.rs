//! Breadth-first search on all cores, a batch of states at a time.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use trust2smv_ir::{Answer, Budget, Model, NoAnswer};

use super::space::{BATCH, CHUNK, Space, in_chunks_of};
use super::store::{StateId, Store};
use crate::compiled::{Code, Program};

/// Steps between two looks at the budget, within one chunk.
const STEPS_PER_CHECK: u64 = 1 << 14;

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
    sources: usize,
    states: Store,
    parents: Vec<StateId>,
    /// The positions of those that the space lacks.
    new: Vec<usize>,
    skipped: Vec<StateId>,
    fault: Option<usize>,
}

/// Where it fails, the space is as whole as before, and another search can go on with it.
pub struct Search<'a> {
    model: &'a Model,
    program: &'a Program,
    budget: &'a Budget,
    steps_left: AtomicU64,
}

pub fn too_many_steps() -> NoAnswer {
    NoAnswer::Limit("there are too many steps to list quickly".to_owned())
}

impl<'a> Search<'a> {
    pub fn new(model: &'a Model, program: &'a Program, budget: &'a Budget, steps: u64) -> Search<'a> {
        Search { model, program, budget, steps_left: steps.into() }
    }

    pub fn steps_left(self) -> u64 {
        self.steps_left.into_inner()
    }

    /// Stops at about so many `states`.
    pub fn explore(&self, states: usize) -> Answer<Space> {
        let mut space = self.initial_states()?;
        while space.expanded < space.count() && space.count() < states && space.fault.is_none() {
            self.advance(&mut space, BATCH, None)?;
        }
        Ok(space)
    }

    /// Expands the next states, at `most` so many and all of one depth, but skips those that satisfy `halt`.
    pub fn advance(&self, space: &mut Space, most: usize, halt: Option<&Code>) -> Answer<()> {
        let (first, end) = (space.expanded, space.level_end.min(space.expanded + most));
        for findings in self.expand_batch(space, end - first, |position| first + position, halt)? {
            space.expanded += self.insert(space, findings)?;
        }
        if end == space.level_end {
            (space.depth, space.level_end) = (space.depth + 1, space.count());
        }
        Ok(())
    }

    /// Expands some of the states that were skipped. Depths mean nothing from then on.
    pub fn catch_up(&self, space: &mut Space) -> Answer<()> {
        let count = space.skipped.len();
        let state_at = |position| space.skipped[count - 1 - position] as usize;
        for findings in self.expand_batch(space, count.min(BATCH), state_at, None)? {
            let done = self.insert(space, findings)?;
            space.skipped.truncate(space.skipped.len() - done);
        }
        Ok(())
    }

    /// Which chunk finds the steps spent depends on the threads, so then none counts.
    fn expand_batch(
        &self,
        space: &Space,
        count: usize,
        state_at: impl Fn(usize) -> usize + Sync,
        halt: Option<&Code>,
    ) -> Answer<Vec<Findings>> {
        self.budget.report(|| format!("explicit: {} states", space.count()));
        // A narrow frontier is cut finer, or it would keep only one core busy.
        let size = (count / 8).clamp(CHUNK / 8, CHUNK);
        let chunks = count.div_ceil(size) as u64;
        in_chunks_of(size, 0..count, |chunk| self.expand(space, chunk.map(&state_at), halt, chunks))
            .into_iter()
            .collect()
    }

    /// Returns the size of the chunk.
    fn insert(&self, space: &mut Space, mut findings: Findings) -> Answer<usize> {
        self.charge(0, space, space.store.bytes_to_grow(findings.new.len()))?;
        for position in findings.new {
            if space.store.insert(findings.states.get(position)) {
                space.parents.push(findings.parents[position]);
            }
        }
        space.skipped.append(&mut findings.skipped);
        space.fault = space.fault.or(findings.fault);
        Ok(findings.sources)
    }

    fn charge(&self, steps: u64, space: &Space, extra_bytes: u64) -> Answer<()> {
        self.budget.check()?;
        if space.bytes() + extra_bytes > self.budget.memory || space.count() > StateId::MAX as usize / 2 {
            return Err(self.budget.out_of_memory(&format!("listing states ({} so far)", space.count())));
        }
        let charged = self
            .steps_left
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(steps));
        charged.map(drop).map_err(|_| too_many_steps())
    }

    pub fn initial_states(&self) -> Answer<Space> {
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
        (space.initial_count, space.level_end) = (space.count(), space.count());
        outcome.break_value().map_or(Ok(space), Err)
    }

    fn expand(
        &self,
        space: &Space,
        chunk: impl ExactSizeIterator<Item = usize>,
        halt: Option<&Code>,
        chunks: u64,
    ) -> Answer<Findings> {
        let mut findings = Findings {
            sources: chunk.len(),
            states: Store::new(self.program.layout.width),
            parents: Vec::new(),
            new: Vec::new(),
            skipped: Vec::new(),
            fault: None,
        };
        let (cost, mut uncharged) = (self.model.blocks.len().div_ceil(4).max(1) as u64, 0);
        // Every chunk of a batch holds its findings at once.
        let held = |findings: &Findings| findings.states.bytes() * chunks;
        self.program.with_worker_under(self.budget, |worker| {
            for id in chunk {
                let words = space.store.get(id);
                let mut frame = worker.frame(self.model, words, id);
                if self.program.has_fault(&mut frame) {
                    findings.fault = Some(id);
                    break;
                }
                if halt.is_some_and(|halt| halt.holds(&mut frame)) {
                    findings.skipped.push(id as StateId);
                    worker.scratch.check()?;
                    continue;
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
