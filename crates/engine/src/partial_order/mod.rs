//! Taking independent steps in one order only.
//!
//! [`Directed`] finds out whether a goal can be reached. A `circuit` holds the commands that can lead to it.
//! `refinement` searches an `abstraction` of that, in which most conditions stay true once they were, and sharpens it
//! until the goal is out of reach or a run replays. `shortest` then finds the run that listing would. Both searches
//! try only the steps of a `stubborn` set.
//!
//! For other formulas, [`prioritise`] makes a model with fewer runs, which any engine can check.

mod abstraction;
mod bystanders;
mod checker;
mod circuit;
mod exploration;
mod forks;
mod landmarks;
mod literal;
mod meter;
mod refinement;
mod replay;
mod runs;
mod shortest;
mod spread;
mod stubborn;
mod system;
mod urgency;
mod walker;
mod writes;

pub use checker::Directed;
pub use urgency::prioritise;
