//! What is asked of a population, and what comes back.

use trust2smv_ir::{Diagnostic, Estimate, NoAnswer, Outcome, Trace};

#[derive(Clone, Copy, Default)]
pub struct Request {
    /// With a `precision`, its runs are the most that are made.
    pub sampling: Estimate,
    /// Half the width of an interval at which the runs end.
    pub precision: Option<f64>,
    pub curves: bool,
    pub traces: bool,
    /// Whether even a few agents are treated as many. For tests.
    pub eager: bool,
}

#[derive(Default)]
pub struct Answers {
    pub outcomes: Vec<Outcome>,
    pub samples: Vec<Sample>,
    /// The positions of the unsupported outcomes that the unrolled model may answer.
    pub unrollable: Vec<usize>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
}

pub enum Failure {
    /// With the run that leads to it, if there is one to show.
    Error(Box<Diagnostic>, Option<Box<Trace>>),
    NoAnswer(NoAnswer),
}

/// What the runs say of a result that is one measure, besides its interval.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// That of its outcome.
    pub name: String,
    /// Of the mean, as the spread of the runs suggests it. Unlike the interval, it guarantees nothing.
    pub standard_error: f64,
    /// From the start to the horizon. Empty unless curves were asked for, and the measure has a horizon.
    pub over_time: Vec<Moment>,
    /// Of what the runs ended with. Empty unless curves were asked for.
    pub histogram: Vec<Bin>,
}

/// What a measure would be with its horizon at one step, or time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// The step, or the time.
    pub at: f64,
    /// Over the runs.
    pub mean: f64,
    /// At the stated confidence for this moment alone.
    pub interval: [f64; 2],
    /// Of the mean.
    pub standard_error: f64,
}

/// The runs that ended with a value in some range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// Included.
    pub from: f64,
    /// Not included, unless it is the same.
    pub to: f64,
    /// How many.
    pub runs: u64,
}
