//! The symbolic engine: sets of states as binary decision diagrams, in a static order.

mod core;
mod cycles;
mod diagram;
mod engine;
mod first_step;
mod knowledge;
mod lassos;
mod levels;
mod reachable;
mod relation;
mod runs;
mod steps;
mod strategy;
mod system;
mod tableau;
mod temporal;
mod thresholds;
mod translate;
mod trust;
mod words;

pub use engine::Symbolic;
