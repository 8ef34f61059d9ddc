//! Packed states, and models and expressions compiled to run on them.

mod chosen;
mod code;
mod comparison;
mod compiler;
mod frame;
mod layout;
mod order;
mod program;
mod real;
mod sorter;
#[cfg(test)]
mod tests;

pub use code::Code;
pub use comparison::Comparison;
pub use compiler::{Compiler, SHARE_ABOVE};
pub use frame::{Frame, STAYS, Scratch};
pub use layout::{Field, Layout};
pub use order::Lookups;
pub use program::{Command, Program, Worker};
pub use real::Float;
pub use sorter::{Fact, Link, Piece, Sorter, Sorting};
