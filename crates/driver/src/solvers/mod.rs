//! Finding and running the external solvers.

mod agenda;
mod folder;
mod footprint;
mod group;
mod locate;
mod markov;
mod markov_readings;
mod markov_run;
pub mod nusmv;
mod process;

pub use locate::{Solver, find_nusmv, find_prism, find_storm, locate_nusmv};
pub use markov::MarkovSolver;
pub use process::Process;
