//! The built-in checkers. Each implements [`Checker`](trust2smv_ir::Checker), and does no I/O.

mod explicit;
mod symbolic;

pub use explicit::Explicit;
pub use symbolic::Symbolic;
