//! Running a model: at random, by chosen moves, or along a saved trace.

mod evaluation;
mod menu;
mod replay;
mod run;

pub use menu::Move;
pub use replay::{SavedStep, SavedTrace};
pub use run::Simulation;
