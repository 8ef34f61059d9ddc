//! Gives every name its meaning, in unused declarations too, and checks every count of arguments.

mod declarations;
mod expressions;
mod incentives;
mod name_spaces;
mod names;
mod paths;
mod processes;
mod resolver;
mod settings;
mod trust;

pub use declarations::resolve;
