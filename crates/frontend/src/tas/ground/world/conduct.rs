//! How one agent departs from its declaration.

use std::collections::BTreeSet;

use trust2smv_ir::{AgentId, Map, OrderedSet, Span};

use super::actions::Act;

#[derive(Clone, Default)]
pub struct Conduct {
    /// The silent actions by which each of its named processes can come back to itself.
    pub detours: OrderedSet<Vec<Act>>,
    /// The scores that its `obs(v)` gives each of these agents instead.
    pub false_scores: Map<AgentId, BTreeSet<usize>>,
    /// What its `trusts` always is.
    pub trusts: Option<bool>,
    pub skips_trust_tests: bool,
    /// Of its first deviation.
    pub span: Span,
}

impl Conduct {
    pub fn whitewashes(&self) -> bool {
        self.detours.contains(&[Act::Whitewash][..])
    }
}
