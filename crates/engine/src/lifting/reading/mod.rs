//! From a model with open parameters to terms.

mod closing;
mod measures;
mod source;
mod template;

pub use closing::Effect;
pub use source::{Source, locked};
