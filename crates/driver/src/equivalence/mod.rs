//! Systems as states and steps: exporting, minimising and comparing them.

mod comparison;
mod distinguishing_formula;
mod may_testing;
mod system;

pub use comparison::{Comparison, Difference};
pub use system::{Export, Exported, LabelI, Size, System};
