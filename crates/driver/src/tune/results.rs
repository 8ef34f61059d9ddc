//! What is known of a result for every value of some parameters.

use std::sync::Arc;

use trust2smv_engine::Stretch;
use trust2smv_ir::{Diagnostic, Num, Quantity, Sources, Trace};

/// A `param`, and the real values that it takes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Varied {
    /// As it is declared.
    pub name: String,
    /// Both ends are included.
    pub range: Stretch,
}

/// What is asked at every point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Asking {
    /// Whether a property holds.
    Property,
    /// The value of a query.
    Query,
    /// Whether the system resists an attack.
    Resistance,
}

/// What holds at **every** point of a box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum RegionAnswer {
    /// Of a property, or whether the system resists.
    Verdict(bool),
    /// `None` when `highest` or `lowest` ranges over no state.
    Value(Option<Quantity>),
    /// The value lies between these two, both included. They may be infinite.
    Interval(f64, f64),
    /// The model has an error, with this message.
    Error(String),
    /// Nothing was proven.
    Undecided,
}

/// A box, and its answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// One for each varied parameter, in their order.
    pub stretches: Vec<Stretch>,
    /// The same at every point.
    pub answer: RegionAnswer,
}

/// The least or the greatest value of a query.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// A value for each varied parameter.
    pub point: Vec<Num>,
    /// What `check` gives at that point.
    pub value: Quantity,
    /// No point of a decided region goes beyond this.
    pub bound: f64,
}

/// Why the answer is another just across a border.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Crossing {
    /// A value for each varied parameter.
    pub point: Vec<Num>,
    /// The answer there.
    pub answer: RegionAnswer,
    /// The counterexample, the witness, or the way to the error.
    pub trace: Trace,
}

/// A result as regions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tuning {
    /// The name of the property, the query or the attack.
    pub subject: String,
    /// Which of these it is.
    pub asking: Asking,
    /// One to three.
    pub varied: Vec<Varied>,
    /// The names of those on which no step and no part of the question depends.
    pub unread: Vec<String>,
    /// They do not overlap, and together cover the whole range.
    pub regions: Vec<Region>,
    /// The least and the greatest value of a query that has any.
    pub best: Option<[Optimum; 2]>,
    /// A run from just across a border.
    pub crossing: Option<Crossing>,
    /// The share of the volume that is undecided.
    pub undecided: f64,
    /// Why the precision was not reached; `None` if it was.
    pub shortfall: Option<String>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that the diagnostics point into.
    pub sources: Arc<Sources>,
}

impl Varied {
    /// The values from `from` to `to`, both included.
    pub fn new(name: &str, from: Num, to: Num) -> Varied {
        Varied { name: name.to_owned(), range: Stretch::closed(from, to) }
    }
}

impl RegionAnswer {
    /// Bounds on the value, if it is a number.
    pub fn ends(&self) -> Option<[f64; 2]> {
        match self {
            RegionAnswer::Value(Some(value)) => Some([value.ends()[0], value.ends()[2]]),
            RegionAnswer::Interval(low, high) => Some([*low, *high]),
            _ => None,
        }
    }
}
