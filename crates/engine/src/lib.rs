//! The built-in checkers. Each implements [`Checker`](trust2smv_ir::Checker), and does no I/O.

mod compiled;
mod components;
mod explicit;
mod groups;
mod markov;
mod sample;
mod symbolic;

pub use explicit::{Explicit, Oracle, Told};
pub use sample::{Sampled, Sampler};
pub use symbolic::Symbolic;
