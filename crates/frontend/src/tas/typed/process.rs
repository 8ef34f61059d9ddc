//! What agents do: their processes, and how an attack makes some depart from those.

use trust2smv_ir::{Diagnostic, Span};

use super::expr::{Action, Binder, Binders, Expr};
use super::ids::{BehaviourId, ProcessId, SymbolId};
use crate::syntax::Name;

/// A `process` declaration.
#[derive(Clone, Debug)]
pub struct Process {
    pub name: Name,
    pub symbol: SymbolId,
    pub parameters: Vec<SymbolId>,
    pub body: BehaviourId,
}

/// A process term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Behaviour {
    Nil,
    /// The most general adversary: a name for nothing but its agent's [detours](Change::Detour).
    Adversary,
    /// The name means the `bound` value if that is a process, and otherwise the `declared` one.
    Call {
        bound: Option<SymbolId>,
        declared: Option<ProcessId>,
        indices: Vec<Expr>,
        span: Span,
    },
    Prefix {
        act: Act,
        span: Span,
        weight: Option<Expr>,
        then: BehaviourId,
    },
    Choice(Vec<BehaviourId>),
    Chance(Expr, BehaviourId, BehaviourId),
    Sum(BehaviourId, Binders),
    When(Expr, BehaviourId),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Act {
    Tau,
    Named(Action),
    Enter(Expr),
    Escape(Expr),
    /// `obs`, with whom it rates if that is named.
    Rate {
        rated: Option<Expr>,
        score: Expr,
    },
    /// Silently erases all that anyone holds about the agent.
    Whitewash,
}

/// Changes to each agent that `agents` binds, each made once for each binding of its binders. All are constants.
#[derive(Clone, Debug)]
pub struct Deviation {
    /// For reports.
    pub name: &'static str,
    pub agents: Binder,
    pub changes: Vec<(Binders, Change)>,
    pub span: Span,
    /// The error if `agents` binds none.
    pub if_nobody: Diagnostic,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Change {
    /// Each of its named processes can do these, and then be itself again.
    Detour(Vec<Act>),
    /// Its `obs(v)` about `rated` gives `score` in place of `v`; with several, any of them.
    Rescore { rated: Expr, score: Expr },
    /// Its `trusts` is always this. Where both are asked for, it is false.
    Trusts(bool),
    /// Its high and its low outputs need neither trust nor distrust.
    SkipsTrustTests,
}
