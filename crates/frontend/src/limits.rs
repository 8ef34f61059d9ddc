//! The sizes past which a model is refused. `docs/limits.md` lists them.

use trust2smv_ir::{Diagnostic, Span};

/// Brackets inside brackets, operators inside operators, and definitions inside definitions.
pub const DEPTH: usize = 10_000;
/// Expressions evaluated while expanding families, aggregates and definitions.
pub const WORK: usize = 30_000_000;
/// Distinct subexpressions after expansion.
pub const NODES: usize = 4_000_000;
/// Members of one set, and bindings of one `for`.
pub const MEMBERS: usize = 1_000_000;
/// Local states of one agent.
pub const LOCAL_STATES: usize = 100_000;
pub const COMMANDS: usize = 1_000_000;
/// The magnitude of a variable's bounds, and the number of values on its grid.
pub const VALUE: i64 = 1 << 29;

/// `what` completes "more than `limit` ...".
pub fn exceeded(span: Span, limit: impl std::fmt::Display, what: &str) -> Diagnostic {
    Diagnostic::new("E0601", format!("limit reached: more than {limit} {what}")).at(span)
}
