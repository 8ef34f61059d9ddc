//! The built-in engines: two [`Checker`](trust2smv_ir::Checker)s, a sampler, and equivalence. None does I/O.

mod compiled;
mod components;
mod explicit;
mod groups;
mod lasso;
mod lifting;
pub mod lts;
mod markov;
pub mod partial_order;
mod sample;
pub mod strategy;
mod stretch;
mod symbolic;
pub mod symmetry;
mod ties;
pub mod tuning;

pub use explicit::{Asked, Behaviour, Explicit, Growth, Need, Oracle, SharedSpaces, Told};
pub use lifting::{Finding, Judged, Lead, Lifted};
pub use sample::{Sampled, Sampler};
pub use stretch::Stretch;
pub use symbolic::Symbolic;
