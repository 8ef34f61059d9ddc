//! Answering the properties of a model: `plan` cuts it into jobs, `portfolio` runs each on an engine,
//! `questions` asks that engine, and `source_trace` tells its runs in the terms of the source.

pub mod alike;
mod checking;
mod explain;
mod observations;
pub mod plan;
mod portfolio;
mod questions;
mod sampling;
pub mod source_trace;
mod starvation;
mod warnings;
mod witness;

pub use checking::Report;
