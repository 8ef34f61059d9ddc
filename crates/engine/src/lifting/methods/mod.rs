//! Bounds on one measure over a box.

mod average;
mod bounds;
mod elimination;
mod iteration;
mod rate;
mod reduction;
mod solver;
mod stepping;
mod stopping;
mod system;
mod writer;

pub use bounds::{Bounds, Wanted};
pub use solver::Solver;
