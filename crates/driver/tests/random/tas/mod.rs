//! Random `.tas` texts, and an interpreter that says what they mean without the compiler's help.

mod agreement;
mod comparison;
mod crowds;
mod data;
mod early;
mod dead_values;
mod families;
mod games;
mod liveness;
mod patterns;
mod reductions;
mod reference;
mod shrinking;
mod symmetry;
mod syntax_tree;

pub use patterns::{markov_model, model};
