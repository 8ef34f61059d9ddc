//! The states that have been listed.

use std::ops::{ControlFlow, Range};

use trust2smv_ir::{Model, platform};

use super::store::{StateId, Store};
use crate::compiled::{Frame, Program, STAYS, Worker};

/// States that one thread takes at a time. A multiple of the bits in a word of a bit set.
pub const CHUNK: usize = 1024;
/// States expanded between two rounds of insertion.
pub const BATCH: usize = 64 * CHUNK;

/// States are numbered as a sequential search would number them, so results do not depend on the threads.
pub struct Space {
    pub store: Store,
    /// The state from which each was first reached; itself, for an initial state.
    pub parents: Vec<StateId>,
    pub initial_count: usize,
    /// The states that the search has come to: all, unless it stopped early.
    pub expanded: usize,
    /// Those among them whose successors were not wanted, in order.
    pub skipped: Vec<StateId>,
    /// How far from the start the states are that it comes to next, and where those end.
    pub depth: u64,
    pub level_end: usize,
    /// The first state with a model error. The search stops there.
    pub fault: Option<usize>,
}

/// The results of `work` on each chunk of `range`, in order. Outside a pool, this thread does it all.
pub fn in_chunks<T: Send>(range: Range<usize>, work: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    in_chunks_of(CHUNK, range, work)
}

pub fn in_chunks_of<T: Send>(
    size: usize,
    range: Range<usize>,
    work: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<T> {
    let chunk = |position: usize| {
        work(range.start + position * size..range.end.min(range.start + (position + 1) * size))
    };
    platform::map(range.len().div_ceil(size), chunk)
}

impl Space {
    pub fn empty(width: usize) -> Space {
        let (parents, skipped) = Default::default();
        let store = Store::new(width);
        Space { store, parents, initial_count: 0, expanded: 0, skipped, depth: 0, level_end: 0, fault: None }
    }

    pub fn count(&self) -> usize {
        self.parents.len()
    }

    pub fn bytes(&self) -> u64 {
        self.store.bytes() + 4 * (self.count() + self.skipped.len()) as u64
    }

    /// Whether the successors of `state` may be missing.
    #[inline]
    pub fn is_open(&self, state: usize) -> bool {
        state >= self.expanded || self.skipped.binary_search(&(state as StateId)).is_ok()
    }

    /// As [`Program::steps`], but an open state stutters as a deadlock does, so that its chances add up.
    #[inline]
    pub fn steps<B>(
        &self,
        (model, program): (&Model, &Program),
        state: usize,
        worker: &mut Worker,
        visit: &mut impl FnMut(Option<&[u64]>, &mut Frame) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let words = self.store.get(state);
        if !self.is_open(state) {
            return program.steps(model, words, worker, visit);
        }
        let mut frame = worker.frame(model, words, state);
        frame.choices.fill(STAYS);
        visit(Some(words), &mut frame)
    }
}
