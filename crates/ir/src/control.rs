//! What a caller can set, as messages name it. The library knows no flags; a host that has some spells them.

use std::cell::Cell;
use std::fmt;

use crate::limits::Limit;

/// Something that a message advises changing, or complains about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control<'a> {
    Timeout,
    Memory,
    Limit(Limit),
    /// An engine, by its name.
    Engine(&'a str),
    /// The number of sampled runs.
    Runs,
    /// With one of its values, or with none if that is empty; likewise below.
    TrustEncoding(&'a str),
    /// A new value for a `param`.
    Define(&'a str),
    /// A `param` that PRISM text leaves open.
    Undefined(&'a str),
    /// The choice of a property or query.
    Property(&'a str),
    /// A formula in place of the file's own.
    Formula(&'a str),
    Trust,
    Attack,
    /// The language of the input.
    Language(&'a str),
    /// The language of the output.
    Output(&'a str),
    /// Going on with a sweep that was begun.
    Resume,
    /// Where a sweep keeps its finished points.
    Journal,
    /// The share of a sweep that one task does.
    Shard,
    /// Reading `i` in an `.aut` file as an action like any other.
    VisibleI,
    /// Results as JSON.
    Json,
    /// A saved strategy to keep to.
    Follow,
    /// Listing every state of the source.
    Unreduced,
    /// Another file for a table.
    Table(&'a str),
    /// The width at which sampling stops.
    Precision,
    /// The mean of a sampled value at every step.
    Curves,
}

/// A host's names for the controls. `None` keeps the library's own.
#[derive(Clone, Copy, Debug)]
pub struct Spelling(pub(crate) fn(Control) -> Option<String>);

thread_local! {
    static SPELLING: Cell<Option<Spelling>> = const { Cell::new(None) };
}

impl Spelling {
    pub fn current() -> Option<Spelling> {
        SPELLING.get()
    }

    pub fn replace(spelling: Option<Spelling>) -> Option<Spelling> {
        SPELLING.replace(spelling)
    }
}

impl fmt::Display for Control<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(spelt) = Spelling::current().and_then(|spelling| spelling.0(*self)) {
            return f.write_str(&spelt);
        }
        let (name, value) = match *self {
            Control::Timeout => ("the budget's timeout", ""),
            Control::Memory => ("the budget's memory", ""),
            Control::Limit(limit) => ("the budget's limit", limit.name()),
            Control::Engine(name) => ("the engine", name),
            Control::Runs => ("the number of runs", ""),
            Control::TrustEncoding(name) => ("the trust encoding", name),
            Control::Define(name) => ("the parameter setting", name),
            Control::Undefined(name) => ("the undefined parameter", name),
            Control::Property(name) => ("the selected result", name),
            Control::Formula(text) => ("the given formula", text),
            Control::Trust => ("the choice of trust", ""),
            Control::Attack => ("the choice of attack", ""),
            Control::Language(name) => ("the input language", name),
            Control::Output(name) => ("the output format", name),
            Control::Resume => ("resuming", ""),
            Control::Journal => ("the journal", ""),
            Control::Shard => ("the shard", ""),
            Control::VisibleI => ("the choice of a visible `i`", ""),
            Control::Json => ("the JSON form", ""),
            Control::Follow => ("the followed strategy", ""),
            Control::Unreduced => ("a check without reduction", ""),
            Control::Table(name) => ("the file of the table", name),
            Control::Precision => ("the wanted precision", ""),
            Control::Curves => ("curves over time", ""),
        };
        if value.is_empty() { f.write_str(name) } else { write!(f, "{name} `{value}`") }
    }
}

impl Limit {
    /// How to raise it.
    pub fn cure(self) -> String {
        format!("raise the limit with {}", Control::Limit(self))
    }
}
