//! The explicit engine: lists every reachable state, and labels them with formulas.

mod behaviour;
mod chances;
mod consulting;
mod engine;
mod fixpoints;
mod formulas;
mod graph;
mod measures;
mod oracle;
mod shared;
mod solved;
mod space;
mod store;
mod trust;
mod witness;

pub use behaviour::Behaviour;
pub use engine::Explicit;
pub use oracle::{Asked, Oracle, Told};
pub use shared::SharedSpaces;
