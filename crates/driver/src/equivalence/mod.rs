//! Systems as states and steps: exporting, minimising and comparing them.

mod comparison;
mod distinguishing_formula;
mod distinguishing_test;
mod may_testing;
mod system;
mod viewed;

pub use comparison::{Comparison, Difference};
pub use system::{Export, Exported, LabelI, Size, System};
