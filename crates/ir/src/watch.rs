//! The conditions on states that lead to a diagnostic.

use std::sync::Arc;

use crate::{Diagnostic, ExprId};

/// A model error. Operators are total, so the front end states here where the source has no meaning.
#[derive(Clone, Debug)]
pub struct Fault {
    pub condition: ExprId,
    pub diagnostic: Arc<Diagnostic>,
    /// The offending value, where there is one.
    pub value: Option<ExprId>,
}

/// A warning that depends on which states are reachable.
#[derive(Clone, Debug)]
pub struct Watch {
    pub kind: WatchKind,
    /// Alternatives, kept apart so that watching does not tie independent agents together.
    pub conditions: Vec<ExprId>,
    pub diagnostic: Arc<Diagnostic>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WatchKind {
    /// Warn if some condition is reachable.
    IfReached,
    /// The same, with the way there.
    ShowIfReached,
    /// Warn if none is.
    IfNeverReached,
}
