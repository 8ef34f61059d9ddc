//! The `.tas` language: the trust calculus and the collective framework that generalises it.
//!
//! Text passes three stages: `syntax`, `typed` and `ground`. Other languages borrow from it through `lending`.

mod followed;
mod ground;
pub mod lending;
mod library;
pub mod program;
mod stages;
pub mod syntax;
pub mod typed;

pub use ground::Session;
pub use stages::{analyse, compile};
