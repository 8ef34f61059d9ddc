//! What compiling gives.

use trust2smv_ir::{Annex, Diagnostic, Model};

pub struct Compiled {
    pub model: Model,
    pub annex: Annex,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
    /// The names of the attacks and of the trust instances that are declared.
    pub attacks: Vec<String>,
    pub trusts: Vec<String>,
}
