//! The one representation that every language is lowered to and every engine reads.
//!
//! A [`Model`] is finite variables and blocks of guarded commands. [`Stepper`] defines what it means.
//! Expressions and formulas share one hash-consed graph, [`Exprs`].

mod annex;
mod budget;
mod checker;
mod code;
mod control;
mod diagnostic;
mod domain;
#[doc(hidden)]
pub mod experiment;
mod expr;
mod fairness;
mod identifiers;
mod ids;
mod initial;
mod lasso;
mod limits;
mod model;
mod num;
mod objective;
mod observer;
pub mod passes;
#[doc(hidden)]
pub mod platform;
mod property;
mod quantity;
mod reduction;
mod run;
mod source;
mod statistics;
mod stepper;
mod telling;
mod trace;
mod watch;

pub use annex::{AgentFamily, Annex, Branch};
pub use budget::{Answer, Budget, NoAnswer, Progress};
#[doc(hidden)]
pub use checker::search_extremes;
pub use checker::{Checker, exact_value};
pub use code::{Class, Code};
pub use control::Control;
pub use diagnostic::{Diagnostic, Severity};
pub use domain::Domain;
pub use expr::{
    Evaluator, Exprs, Interval, Linear, Measure, Measured, Modal, Op, Quantifier, Trust, TrustKind,
};
pub use fairness::StepFairness;
pub use identifiers::{Identifiers, comment};
pub use ids::{AgentId, BlockId, CommandId, ExprId, VarId};
#[doc(hidden)]
pub use lasso::Lasso;
pub use limits::Limit;
pub use model::{
    Agent, Block, Chance, Command, Gauge, Label, Model, Narrator, OnDeadlock, Parameter, Partners, Variable,
    WhenStuck,
};
pub use num::Num;
pub use num_bigint::BigUint;
pub use objective::{Objective, Payoff, Reward, Role, Seat, SeatBranch, Tally};
pub use observer::{Experimenter, Observer, Sight, View};
pub use platform::stack_bytes;
pub use property::{Curve, Estimate, Extreme, Goal, Outcome, Property, Value};
pub use quantity::{Offset, Quantity, Shown};
pub use reduction::{Reduction, ReductionKind};
pub use run::{Choices, Run, State};
pub use source::{FileId, Sources, Span};
#[doc(hidden)]
pub use statistics::Moments;
pub use stepper::Stepper;
pub use trace::{Deed, Reading, Trace, TraceStep};
pub use watch::{Fault, Watch, WatchKind};

/// The hash map used throughout: fast, and the same from run to run.
pub type Map<K, V> = rustc_hash::FxHashMap<K, V>;
/// The hash set that goes with [`Map`].
pub type Set<K> = rustc_hash::FxHashSet<K>;
/// A map that keeps the order of insertion.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that keeps the order of insertion.
pub type OrderedSet<K> = indexmap::IndexSet<K, rustc_hash::FxBuildHasher>;
