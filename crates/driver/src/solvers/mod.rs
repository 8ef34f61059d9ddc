//! Finding and running the external solvers.

mod locate;
mod markov;
pub mod nusmv;
mod process;

pub use locate::{Solver, find_nusmv, find_prism, find_storm, locate_nusmv};
pub use markov::MarkovSolver;
pub use process::Process;
