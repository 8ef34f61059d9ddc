//! Large populations, from the typed model and with nothing unrolled: values in the initial state, and random runs.
//!
//! `program` compiles the model's expressions, `eval` works them out over a sparse `state`, `moves` draws and makes
//! steps, and `sampling` turns runs into estimates.

mod answering;
mod eval;
mod moves;
mod number;
mod program;
mod results;
mod sampling;
mod state;
mod stop;
mod value;

pub use answering::answer;
pub use results::{Answers, Bin, Failure, Moment, Request, Sample};
