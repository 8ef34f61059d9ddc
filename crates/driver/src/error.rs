//! Why a command gives no result.

use std::sync::Arc;

use trust2smv_ir::{Class, Diagnostic, NoAnswer, Sources, Trace};

/// What went wrong, as far as a caller may act on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The call is wrong.
    Usage,
    /// A file cannot be read, or is no valid model.
    Input,
    /// The model has no meaning in a reachable state.
    Model,
    /// Time, memory, a stated size, or what this version can do.
    Limit,
    /// A solver is missing or failed, or its answer did not check out.
    Solver,
    /// The budget's stop flag was set.
    Interrupted,
}

/// Why there is no result.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    /// It decides the exit code of the binary.
    pub kind: ErrorKind,
    /// Plain text, with a line for each diagnostic.
    pub message: String,
    /// The same with places in [`Error::sources`], where there are any. A limit may have only a note.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that were read.
    pub sources: Arc<Sources>,
    /// The way to a model error.
    pub trace: Option<Box<Trace>>,
}

impl Error {
    /// One without a place in a file.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error { kind, message: message.into(), diagnostics: Vec::new(), sources: Arc::default(), trace: None }
    }

    /// The code of the first diagnostic gives the kind.
    pub fn diagnosed(diagnostics: Vec<Diagnostic>, sources: Arc<Sources>) -> Error {
        let kind = match diagnostics.first().and_then(Diagnostic::class) {
            Some(Class::Model) => ErrorKind::Model,
            Some(Class::Limit) => ErrorKind::Limit,
            Some(Class::Usage) => ErrorKind::Usage,
            _ => ErrorKind::Input,
        };
        let message = diagnostics
            .iter()
            .map(|diagnostic| diagnostic.in_one_line(&sources))
            .collect::<Vec<_>>()
            .join("\n");
        Error { diagnostics, sources, ..Error::new(kind, message) }
    }
}

impl From<NoAnswer> for Error {
    fn from(reason: NoAnswer) -> Error {
        let kind = match reason {
            NoAnswer::Unsupported(_) | NoAnswer::Limit(_) => ErrorKind::Limit,
            NoAnswer::Solver(_) | NoAnswer::Internal(_) => ErrorKind::Solver,
            NoAnswer::Interrupted => ErrorKind::Interrupted,
        };
        Error::new(kind, reason.to_string())
    }
}
