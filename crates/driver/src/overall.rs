//! What many results come to.

use trust2smv_ir::{Outcome, Value};

use crate::Report;

/// The worst of several results. The variants are in that order, so `max` combines them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Overall {
    /// Every property holds or meets its `expect`, and every query has its answer.
    #[default]
    Holds,
    /// None fails, but one has no answer.
    NoAnswer,
    /// A property fails.
    Fails,
    /// The model is wrong at some point of a sweep.
    Wrong,
}

impl Report {
    /// What its results come to.
    pub fn overall(&self) -> Overall {
        let of = |outcome: &Outcome| match outcome.value {
            Value::Unsupported(_) => Overall::NoAnswer,
            _ if outcome.fails() => Overall::Fails,
            _ => Overall::Holds,
        };
        self.outcomes.iter().map(of).max().unwrap_or_default()
    }
}
