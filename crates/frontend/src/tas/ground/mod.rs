//! From a typed model to the IR, by expanding everything at compile time.
//!
//! `pipeline` runs the phases. Each works through an `eval::Evaluator`, which turns an expression into a `Value`,
//! writes to a `Builder`, and keeps what it learns about agents, groups and variables in a `world::World`.

mod blocks;
mod branch_names;
mod builder;
mod candidates;
mod copying;
mod deviations;
mod effects;
mod errors;
mod eval;
mod fairness;
mod finishing;
mod following;
mod hazards;
mod interactions;
mod mobility;
mod moves;
mod parameters;
mod pipeline;
mod questions;
mod ratings;
mod readings;
mod rule_words;
mod scope;
mod shown_defs;
mod surveying;
mod terms;
mod unfolding;
mod value;
mod varied;
mod watches;
mod weights;
mod world;

pub use pipeline::{Session, ground, ground_varied};
pub use surveying::survey;
