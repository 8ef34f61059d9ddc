//! What bounds can never show: that two things are equal throughout a box.

mod closed_form;
mod matching;
mod proofs;

pub use proofs::Proofs;
