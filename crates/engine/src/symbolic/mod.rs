//! The symbolic engine: sets of states as binary decision diagrams.

mod closure;
mod clusters;
mod core;
mod cycles;
mod diagram;
mod engine;
mod first_step;
mod front;
mod knowledge;
mod lassos;
mod levels;
mod listed;
mod listing;
mod orders;
mod reachable;
mod relation;
mod reordering;
mod runs;
mod steps;
mod strategy;
mod system;
mod tableau;
mod tables;
mod temporal;
mod thresholds;
mod translate;
mod trust;
mod words;

pub use engine::Symbolic;
