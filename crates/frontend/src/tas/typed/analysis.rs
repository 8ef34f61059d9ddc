//! From a syntax tree to a typed model.

use trust2smv_ir::{Diagnostic, Severity};

use super::doubt::Fault;
use super::model::Typed;
use super::vocabulary::{Loan, Loaned};
use super::{infer, resolve};
use crate::settings::Settings;
use crate::tas::program::Program;

/// A typed model, with what is wrong in it.
pub struct Analysis {
    /// It is there even if there are errors, with gaps where they are.
    pub typed: Typed,
    loaned: Loaned,
    /// What is wrong with names and settings.
    errors: Vec<Diagnostic>,
}

pub fn analyse(program: &Program, settings: &Settings, loan: Option<Loan>) -> Analysis {
    let (mut typed, loaned, errors) = resolve::resolve(program, settings, loan);
    infer::infer(&mut typed, loan.map(|_| &loaned.uses[..]));
    Analysis { typed, loaned, errors }
}

impl Analysis {
    /// All that is wrong, as far as that shows without grounding. The errors come first.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let judge =
            |fault: &Fault| if fault.unused.is_some() { fault.as_warning() } else { fault.error.clone() };
        let mut all: Vec<_> =
            self.errors.iter().cloned().chain(self.typed.faults.iter().map(judge)).collect();
        all.sort_by_key(|diagnostic| diagnostic.severity() != Severity::Error);
        all
    }

    /// The model, if it has no gaps and so can be grounded.
    pub(crate) fn complete(self) -> Result<(Typed, Loaned), Vec<Diagnostic>> {
        if self.errors.is_empty() { Ok((self.typed, self.loaned)) } else { Err(self.diagnostics()) }
    }
}
