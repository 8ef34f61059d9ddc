//! What an agent does in a step.

use trust2smv_ir::{AgentId, Branch, Span};

use crate::tas::ground::value::GroupId;

/// A position in [`World::actions`](super::World::actions).
pub type ActionId = usize;

/// A position in [`World::phrases`](super::World::phrases).
pub type PhraseId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Act {
    Tau,
    Named(ActionId),
    Enter(GroupId),
    Escape(GroupId),
    /// `obs`, with whom it rates if that is named, and the position of the score.
    Rate(Option<AgentId>, usize),
    /// `obs(J, v)` with arguments that read the state.
    RateAsRead(PhraseId),
    /// Erases all that anyone holds about the agent.
    Whitewash,
}

/// What a command's label does not say: whose choice it is, and which actions it is made of.
#[derive(Clone, Copy)]
pub struct Participation {
    pub branch: Branch,
    pub act: Act,
    pub input: Option<ActionId>,
    pub rated: Option<AgentId>,
    pub span: Span,
}
