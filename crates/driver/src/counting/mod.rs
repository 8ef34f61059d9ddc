//! Interchangeable agents with no pairwise state, as one counter for each local state.
//!
//! The result is an ordinary model, for the explicit engine or for PRISM text. `crowd` and `local_states` find what to
//! count, `translator` rewrites expressions, `interleaving` and `lockstep` the commands, and `lifting` turns runs back.

mod census;
mod conduct;
mod crowd;
mod focus;
mod form;
mod interleaving;
mod lifting;
mod local_states;
mod lockstep;
mod mentions;
mod multinomials;
mod questions;
mod repertoire;
mod splits;
mod stakes;
mod table;
mod text;
mod translator;
mod updates;
mod ways;

pub use form::{CountedForm, Purpose};
pub use text::prism_files;
