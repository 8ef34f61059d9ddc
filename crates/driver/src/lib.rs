//! trust2smv as a library. All files and processes are handled here.
//!
//! ```
//! use trust2smv_driver::{Input, Language, Options, Settings, Value};
//!
//! let text = "agent Ann : tau . 0;  property stops = AF deadlock;";
//! let input = Input::text("example.tas", text, Language::Tas);
//! let report = input.load(&Settings::default())?.check(&Options::default())?;
//! assert_eq!(report.outcomes[0].value, Value::Verdict(true));
//! # Ok::<(), trust2smv_driver::Error>(())
//! ```

#![warn(missing_docs)]

mod check;
mod emit;
mod engines;
mod equivalence;
mod error;
mod explain;
mod grid;
mod judge;
mod load;
mod notation;
mod nusmv;
mod options;
mod plan;
mod resistance;
mod sampling;
mod simulation;
mod solvers;
mod sweep;
mod system;
mod teller;
mod testing;
mod threads;
mod warnings;

pub use check::Report;
pub use emit::Emitted;
pub use equivalence::{Comparison, Difference};
pub use error::{Error, ErrorKind};
pub use grid::{Axis, Grid};
pub use load::{Input, Loaded, read_text_file};
pub use options::{Engine, Options, TrustEncoding};
pub use resistance::{Assault, Resistance};
pub use simulation::{Move, SavedStep, SavedTrace, Simulation};
pub use solvers::{Solver, find_nusmv, find_prism, find_storm};
pub use sweep::Sweep;
pub use system::{Export, Exported, Size, System};
pub use trust2smv_engine::SharedSpaces;
pub use trust2smv_engine::lts::Relation;
pub use trust2smv_frontend::{Language, Member, Members, Reason, Role, Settings};
pub use trust2smv_ir as ir;
pub use trust2smv_ir::{
    Budget, Diagnostic, Estimate, Limit, Num, Outcome, Quantity, Reading, Severity, Sources, Trace,
    TraceStep, Value,
};
