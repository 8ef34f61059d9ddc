//! Drawing and making steps, without a look at every agent.
//!
//! Each local transition lies in an `urn` with its weight, whether or not it has a move. One that is drawn and has
//! none is taken out until something that told so changes, and the draw is repeated. That leaves each move its true
//! share. Partners are drawn in the same way.

mod applying;
mod bindings;
mod drawing;
mod effects;
mod offers;
mod partners;
mod ratings;
mod receiving;
mod seating;
mod stages;
mod telling;
mod urn;
mod walker;

pub use seating::Seats;
pub use stages::Stages;
pub use walker::Walker;
