//! The built-in checkers. Each implements [`Checker`](trust2smv_ir::Checker), and does no I/O.

mod explicit;

pub use explicit::Explicit;
