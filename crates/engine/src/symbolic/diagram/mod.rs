//! Binary decision diagrams, with operators that do not fail.
//!
//! They are our own because a check must be able to stop in the middle of one operation, and to run without
//! threads. OxiDD can do neither.
//!
//! Once the manager has stopped, an operation gives some diagram at once. Nothing that was computed may be
//! believed or kept before [`Manager::sound`] has been asked.

mod agenda;
mod bdd;
mod cache;
mod leaves;
mod manager;
mod meter;
mod nodes;
mod operations;
mod ranks;
mod saturation;
mod sifting;
mod store;
#[cfg(test)]
mod tests;

pub use bdd::{Bdd, Renaming};
pub use leaves::End;
pub use manager::Manager;
pub use nodes::Level;
pub use ranks::{Ranks, Step};
pub use saturation::{Event, Firing};
