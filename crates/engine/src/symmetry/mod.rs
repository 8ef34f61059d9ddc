//! Agents that are interchangeable: finding them, proving it, and listing one state for all that differ only in
//! their order.

mod canonical;
mod classes;
mod division;
mod extremes;
mod finder;
mod mirror;
mod names;
mod obstacle;
mod proofs;
mod prover;
mod purposes;
mod reader;
mod representatives;
mod steps;
mod swap;
mod unfolded;
mod watches;

pub use classes::{Class, Symmetry};
pub use division::{Aims, Division, divide};
pub use purposes::{for_observer, for_rules, invariants};
pub use swap::Swap;
pub use unfolded::Unfolded;
pub(crate) use unfolded::Unfolder;
