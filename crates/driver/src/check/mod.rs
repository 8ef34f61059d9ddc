//! Answering the properties of a model: `plan` cuts it into jobs, `portfolio` runs each on an engine,
//! `questions` asks that engine, and `source_trace` tells its runs in the terms of the source.

pub mod alike;
mod checking;
mod counted;
mod dead_values;
mod doubts;
mod early;
mod explain;
mod goals;
mod hopes;
mod lister;
mod lookout;
mod observations;
mod open;
mod outlook;
pub mod plan;
mod portfolio;
mod priority;
mod questions;
mod sampling;
pub mod source_trace;
mod starvation;
mod wall;
mod warnings;
mod witness;
mod work;

pub use checking::Report;
