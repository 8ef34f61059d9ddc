//! The PRISM back end: a model to PRISM text, and the output of PRISM and Storm back to numbers. It does no
//! I/O.
//!
//! The text keeps to what PRISM 4 and Storm share. `docs/prism.md` describes the encoding.

mod arithmetic;
mod document;
mod draws;
mod expression;
mod files;
mod modules;
pub mod output;
mod properties;
mod rewards;
mod steps;

pub use files::{Asking, Files, Unasked, for_measures, standalone};
pub use properties::{Dialect, Query};

/// The words that PRISM or Storm reserves, the functions of both, and their built-in labels.
const RESERVED: &str = "A C E F G I P R S T U W X LRA Pmax Pmin Rmax Rmin Smax Smin Tmax Tmin bool clock const ctmc double \
    dtmc endinit endinvariant endmodule endobservables endrewards endsystem false filter formula func global init int \
    invariant label max mdp min module nondeterministic observable observables pomdp popta prob probabilistic pta rate \
    rewards stochastic system true maxmax maxmin minmax minmin Pmaxmax Pmaxmin Pminmax Pminmin Rmaxmax Rmaxmin Rminmax \
    Rminmin ceil ctmdp floor ma smg lts player endplayer atLeastOneOf atMostOneOf exactlyOneOf pow mod log round multi \
    deadlock step model_error no_model_error";
