//! The arenas of a listed state space, and what their rows earn.

mod arenas;
mod building;
mod earning;
mod listing;
mod opening;
mod seating;

pub use arenas::{Arenas, Weighing};
