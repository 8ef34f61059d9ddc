//! The scores of the trust model, and the opinions that agents start with.

use trust2smv_ir::{AgentId, Map, Num, OrderedSet};

use super::variables::Slot;

#[derive(Default)]
pub struct Opinions {
    /// `None` until they are first needed.
    pub scores: Option<OrderedSet<Num>>,
    /// Whether the `init`s have been read, or are being read.
    pub are_counted: bool,
    pub first_counts: Map<Slot, i32>,
    /// The pairs whose trust something has asked for.
    pub asked: OrderedSet<(AgentId, AgentId)>,
}

impl Opinions {
    pub fn score(&self, position: usize) -> Num {
        self.scores.as_ref().map_or(Num::ZERO, |scores| scores[position].clone())
    }

    pub fn first_count(&self, slot: Slot) -> i32 {
        self.first_counts.get(&slot).copied().unwrap_or(0)
    }
}
