//! The explicit engine: lists every reachable state, and labels them with formulas.

mod automaton;
mod behaviour;
mod chances;
mod consulting;
mod endless;
mod engine;
mod fixpoints;
mod formulas;
mod games;
mod graph;
mod growth;
mod measures;
mod move_listing;
mod moves;
mod oracle;
mod product;
mod search;
mod shared;
mod solved;
mod solving;
mod sorted;
mod space;
mod store;
mod streett;
mod survey;
mod ties;
mod trust;
mod witness;

pub use behaviour::Behaviour;
pub use engine::Explicit;
pub use growth::{Growth, Need};
pub use oracle::{Asked, Oracle, Told};
pub use shared::SharedSpaces;
pub(crate) use store::Store;
