//! The sizes past which work is refused. Like the limits of the operating system, they hold for a whole process.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::{Diagnostic, Span};

/// `docs/limits.md` says what each one counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    FileBytes,
    Tokens,
    Nesting,
    Expansion,
    Subexpressions,
    Members,
    Agents,
    LocalStates,
    Moves,
    Digits,
    Table,
    Credentials,
    Memberships,
    Derivations,
    Conditions,
    MessageSize,
    Messages,
}

/// In the order of the variants, each with its name and its default.
const LIMITS: [(Limit, &str, usize); 17] = [
    (Limit::FileBytes, "file-bytes", 128 << 20),
    (Limit::Tokens, "tokens", 4_000_000),
    (Limit::Nesting, "nesting", 10_000),
    (Limit::Expansion, "expansion", 30_000_000),
    (Limit::Subexpressions, "subexpressions", 2_000_000),
    (Limit::Members, "members", 1_000_000),
    (Limit::Agents, "agents", 100_000),
    (Limit::LocalStates, "local-states", 100_000),
    (Limit::Moves, "moves", 1_000_000),
    (Limit::Digits, "digits", 1 << 16),
    (Limit::Table, "table", 4_000_000),
    (Limit::Credentials, "credentials", 4_000_000),
    (Limit::Memberships, "memberships", 8_000_000),
    (Limit::Derivations, "derivations", 100_000_000),
    (Limit::Conditions, "conditions", 50_000_000),
    (Limit::MessageSize, "message-size", 1000),
    (Limit::Messages, "messages", 1_000_000),
];

/// 0 stands for the default.
static CHOSEN: [AtomicUsize; LIMITS.len()] = [const { AtomicUsize::new(0) }; LIMITS.len()];

impl Limit {
    /// Places in a file, and the ids of a model, have 32 bits.
    pub const HIGHEST: usize = 2_000_000_000;

    pub fn all() -> impl Iterator<Item = Limit> {
        LIMITS.iter().map(|row| row.0)
    }

    /// As `--limit` takes it.
    pub fn name(self) -> &'static str {
        LIMITS[self as usize].1
    }

    pub fn get(self) -> usize {
        match CHOSEN[self as usize].load(Ordering::Relaxed) {
            0 => LIMITS[self as usize].2,
            chosen => chosen,
        }
    }

    /// Call this before any model is loaded. 0 brings back the default.
    pub fn set(self, value: usize) {
        CHOSEN[self as usize].store(value.min(Limit::HIGHEST), Ordering::Relaxed);
    }

    /// How to raise it.
    pub fn cure(self) -> String {
        format!("raise the limit with --limit {}=N", self.name())
    }

    /// `what` completes "more than 1000 ...".
    pub fn exceeded(self, span: Span, what: &str) -> Diagnostic {
        Diagnostic::new("E0601", format!("limit reached: more than {} {what}", self.get()))
            .at(span)
            .hint(self.cure())
    }

    /// Fails if there are more than this allows.
    pub fn allow(self, count: usize, span: Span, what: &str) -> Result<(), Diagnostic> {
        if count > self.get() { Err(self.exceeded(span, what)) } else { Ok(()) }
    }
}

/// The stack that a thread needs to recurse over the deepest expression that the front ends accept.
pub fn stack_bytes() -> usize {
    const BYTES_PER_LEVEL: usize = 13_500;
    BYTES_PER_LEVEL.saturating_mul(Limit::Nesting.get().max(LIMITS[Limit::Nesting as usize].2))
}
