//! How a model is to be checked or compiled.

use std::path::PathBuf;
use std::sync::Arc;

use trust2smv_engine::SharedSpaces;
use trust2smv_ir::{Budget, Estimate};

/// What computes the answers. `docs/engines.md` compares them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Whichever built-in engine suits the model.
    #[default]
    Auto,
    /// Lists the states.
    Explicit,
    /// Works on decision diagrams.
    Symbolic,
    /// Runs NuSMV.
    NuSmv,
    /// Gets its probabilities from PRISM.
    Prism,
    /// Gets its probabilities from Storm.
    Storm,
    /// Estimates from random runs.
    Sample,
}

impl Engine {
    /// In lower case.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Explicit => "explicit",
            Engine::Symbolic => "symbolic",
            Engine::NuSmv => "nusmv",
            Engine::Prism => "prism",
            Engine::Storm => "storm",
            Engine::Sample => "sample",
        }
    }
}

/// How `Tp` and `Tc` reach NuSMV. The built-in engines need no encoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TrustEncoding {
    /// Lists no states.
    #[default]
    Symbolic,
    /// The transformation of Drawel et al., on listed states.
    Paper,
}

/// Start from the default, and set what differs.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// One that is named is never swapped for another.
    pub engine: Engine,
    /// The properties to check; all, if this is empty.
    pub properties: Vec<String>,
    /// Whether to leave out what cannot affect the answers.
    pub reduce: bool,
    /// Whether to reduce even a model that is listed sooner than analysed. For tests.
    #[doc(hidden)]
    pub eager: bool,
    /// For NuSMV and for SMV text.
    pub trust_encoding: TrustEncoding,
    /// Whether to look for counterexamples and witnesses.
    pub traces: bool,
    /// `None` uses every core.
    pub threads: Option<usize>,
    /// Time, memory, progress and stopping.
    pub budget: Budget,
    /// The NuSMV to run, in place of the one that [`find_nusmv`](crate::find_nusmv) finds.
    pub nusmv: Option<PathBuf>,
    /// The same for PRISM.
    pub prism: Option<PathBuf>,
    /// The same for Storm's program.
    pub storm: Option<PathBuf>,
    /// The same for a Python that has stormpy.
    pub python: Option<PathBuf>,
    /// How [`Engine::Sample`] works.
    pub sampling: Estimate,
    /// The `param`s that PRISM text gives no value, so that PRISM's `-const` can.
    pub undefined: Vec<String>,
    /// Whether SMV and PRISM text stores one value for those that nothing can tell apart, as large checks do.
    pub merge_emitted: bool,
    /// State spaces to take from other checks, and to leave for them.
    pub shared: Option<Arc<SharedSpaces>>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            engine: Engine::Auto,
            properties: Vec::new(),
            reduce: true,
            eager: false,
            trust_encoding: TrustEncoding::Symbolic,
            traces: true,
            threads: None,
            budget: Budget::default(),
            nusmv: None,
            prism: None,
            storm: None,
            python: None,
            sampling: Estimate::default(),
            undefined: Vec::new(),
            merge_emitted: false,
            shared: None,
        }
    }
}
