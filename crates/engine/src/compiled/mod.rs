//! Packed states, and expressions compiled to run on them.

mod code;
mod comparison;
mod layout;
mod real;

pub use code::{Code, Compiler, Frame, STAYS, Scratch};
pub use layout::{Field, Layout};
pub use real::Real;
