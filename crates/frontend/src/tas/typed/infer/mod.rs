//! Finds the type of every expression, and the faults.
//!
//! A `def` or a process has no declared types and may be used at several. So its body is checked once with unknown
//! parameters, and again for each combination of types that it is called with. What is unknown fits anywhere,
//! which keeps one fault from causing others.

mod checker;
mod declarations;
mod definitions;
mod expressions;
mod runs;
mod variables;

pub use declarations::infer;
