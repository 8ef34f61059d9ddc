//! Random `.tas` texts, and an interpreter that says what they mean without the compiler's help.

mod agreement;
mod families;
mod patterns;
mod reference;
mod syntax_tree;

pub use patterns::{markov_model, model};
