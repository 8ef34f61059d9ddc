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
mod expr;
mod identifiers;
mod ids;
mod initial;
mod limits;
mod model;
mod narrator;
mod num;
pub mod passes;
#[doc(hidden)]
pub mod platform;
mod property;
mod quantity;
mod source;
mod stepper;
mod trace;

pub use annex::Annex;
pub use budget::{Answer, Budget, NoAnswer, Progress};
pub use checker::{Checker, Curve, exact_value};
pub use code::{Class, Code};
pub use control::Control;
pub use diagnostic::{Diagnostic, Severity};
pub use expr::{
    Evaluator, Exprs, Interval, Linear, Measure, Measured, Modal, Op, Quantifier, Trust, TrustKind,
};
pub use identifiers::{Identifiers, comment};
pub use ids::{AgentId, BlockId, CommandId, ExprId, VarId};
pub use limits::Limit;
pub use model::{
    Agent, Block, Chance, Command, Domain, Fault, Gauge, Label, Model, OnDeadlock, Parameter, Partners,
    Variable, Watch, WatchKind, WhenStuck,
};
pub use narrator::{Narrator, Observer, Sight, View};
pub use num::Num;
pub use num_bigint::BigUint;
pub use platform::stack_bytes;
pub use property::{Estimate, Extreme, Goal, Outcome, Property, Value};
pub use quantity::Quantity;
pub use source::{FileId, Sources, Span};
pub use stepper::{Choices, Run, State, Stepper};
pub use trace::{Deed, Reading, Trace, TraceStep};

/// The hash map used throughout: fast, and the same from run to run.
pub type Map<K, V> = rustc_hash::FxHashMap<K, V>;
/// The hash set that goes with [`Map`].
pub type Set<K> = rustc_hash::FxHashSet<K>;
/// A map that keeps the order of insertion.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that keeps the order of insertion.
pub type OrderedSet<K> = indexmap::IndexSet<K, rustc_hash::FxBuildHasher>;
