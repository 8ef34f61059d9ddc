//! How a model is to be checked or compiled.

use std::path::PathBuf;

use trust2smv_ir::Budget;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Whichever built-in engine suits the model.
    #[default]
    Auto,
    Explicit,
    Symbolic,
    NuSmv,
}

impl Engine {
    /// As `--engine` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Explicit => "explicit",
            Engine::Symbolic => "symbolic",
            Engine::NuSmv => "nusmv",
        }
    }
}

/// How `Tp` and `Tc` reach NuSMV. The built-in engines need no encoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TrustEncoding {
    #[default]
    Symbolic,
    Paper,
}

#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    pub engine: Engine,
    /// The properties to check; all, if this is empty.
    pub properties: Vec<String>,
    /// Whether to leave out what cannot affect the answers.
    pub reduce: bool,
    pub trust_encoding: TrustEncoding,
    /// Whether to look for counterexamples and witnesses.
    pub traces: bool,
    /// `None` uses every core.
    pub threads: Option<usize>,
    pub budget: Budget,
    /// The NuSMV to run, in place of the one that [`find_nusmv`](crate::find_nusmv) finds.
    pub nusmv: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            engine: Engine::Auto,
            properties: Vec::new(),
            reduce: true,
            trust_encoding: TrustEncoding::Symbolic,
            traces: true,
            threads: None,
            budget: Budget::default(),
            nusmv: None,
        }
    }
}
