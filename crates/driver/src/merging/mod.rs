//! Dead values: merging the values of a few variables that nothing can tell apart any more.
//!
//! Each `group` of variables is listed on its own, with the rest of the model left open (`local`). Its states
//! fall into `classes` that every reader sees alike, now and after any commands. The `updates` then store one member
//! for each class. Variables and commands stay as they are, so a run of the result replays on the source.

mod classes;
mod effort;
mod group;
mod local;
mod pass;
mod readers;
mod sightings;
mod updates;

pub use pass::{Merged, is_worth_merging, merge};
