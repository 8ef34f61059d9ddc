//! Systems as states and steps: exporting, minimising and comparing them.

mod bystanders;
mod casts;
mod comparison;
mod distinguishing_formula;
mod distinguishing_test;
mod glances;
mod may_testing;
mod shrinking;
mod system;
mod unshared;
mod viewed;

pub use comparison::{Comparison, Difference};
pub use system::{Export, Exported, LabelI, Size, System};
