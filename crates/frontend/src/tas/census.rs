//! All that is constant in a model, worked out, with nothing unrolled: its agents, their automata and first values.
//!
//! With the typed model, it is what a sampler needs. Its size grows with the agents, and not with their pairs.

use std::ops::Range;
use std::sync::Arc;

use trust2smv_ir::{Diagnostic, Map, Num, Span};

use super::typed::{Expr, FamilyId, ProcessId, SymbolId, TableId, Typed};
use crate::table::Text;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Truth(bool),
    Number(Num),
    Text(Text),
    Agent(u32),
    Group(u32),
    Enum(SymbolId),
    None,
    Range(Num, Num),
    Set(Arc<[Constant]>),
    Family(FamilyId),
    Process(ProcessId, Vec<Constant>),
    Table(TableId),
    Row(TableId, u32),
}

/// What the caller is going to do with a model, which decides whether a census serves better than the IR.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Exact answers. A census serves a large model, for results that read only the initial state.
    Checking,
    /// Estimates. It serves any large model.
    Sampling,
    /// It is wanted at any size.
    Population,
}

#[derive(Debug)]
pub struct Census {
    pub typed: Typed,
    /// By [`ParamId`](super::typed::ParamId). Those of trust models that are not in use have no value.
    pub params: Vec<Result<Constant, Diagnostic>>,
    pub agents: Vec<Agent>,
    pub groups: Vec<Group>,
    /// By [`FamilyId`].
    pub families: Vec<Family>,
    pub scores: Vec<Num>,
    pub bound: Result<i32, Diagnostic>,
    /// By [`VariableId`](super::typed::VariableId). Those of trust models that are not in use are missing.
    pub variables: Vec<Option<Variable>>,
    pub automata: Vec<Automaton>,
    /// Each named action with its indices.
    pub actions: Vec<(SymbolId, Vec<Constant>)>,
    /// Of the agents that deviate.
    pub conduct: Map<u32, Conduct>,
    /// For each agent that keeps to a strategy, its rules in their order.
    pub rules: Map<u32, Vec<Rule>>,
    pub asked: Vec<Asked>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct Agent {
    pub name: String,
    /// A position in [`Census::automata`].
    pub automaton: u32,
}

#[derive(Debug)]
pub struct Group {
    pub name: String,
    /// At first, in rising order.
    pub members: Vec<u32>,
}

#[derive(Debug)]
pub struct Family {
    /// Positions among the agents, or among the groups.
    pub members: Range<u32>,
    /// Of each member.
    pub indices: Vec<Vec<Constant>>,
}

#[derive(Debug)]
pub struct Variable {
    pub holds: Holds,
    /// The indices of each dimension, if it is an array.
    pub dimensions: Vec<Vec<Constant>>,
    /// For each agent or group.
    pub first: Vec<Constant>,
}

#[derive(Debug)]
pub enum Holds {
    /// An attribute.
    ItsFirstValue,
    Truth,
    /// `high` need not lie on the grid.
    Grid {
        low: Num,
        high: Num,
        step: Num,
    },
    OneOf(Vec<Constant>),
}

/// An expression of a process, with the values of the names in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Closure {
    pub expr: Expr,
    pub scope: Vec<(SymbolId, Constant)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Act {
    Tau,
    /// A position in [`Census::actions`].
    Named(usize),
    Enter(u32),
    Escape(u32),
    /// `obs`, with whom it rates if that is named, and the position of the score.
    Rate(Option<u32>, usize),
    RateAsRead(Box<[Closure; 2]>),
    Whitewash,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FactorKind {
    Weight,
    /// The `p` of `+[p]`.
    Left,
    /// The `1 - p`.
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    pub act: Act,
    /// The conditions of the `when`s above it, the outermost first.
    pub guards: Vec<Closure>,
    /// Its weight is their product.
    pub factors: Vec<(FactorKind, Closure)>,
    pub target: u32,
    /// Among the `+` branches of its state, from 0.
    pub branch: u32,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LocalState {
    pub name: String,
    /// If it is a process name.
    pub process: Option<Constant>,
    /// Each `at(agent, "name")` that means it, by the place of that name.
    pub spelt_at: Vec<Span>,
    pub transitions: Vec<Transition>,
    /// If a strategy is followed.
    pub branch_names: Vec<String>,
}

/// State 0 is the initial one. Agents that behave alike share one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Automaton(pub Vec<LocalState>);

#[derive(Debug)]
pub struct Conduct {
    /// The positions of the scores that its `obs(v)` gives each of these agents instead.
    pub false_scores: Map<u32, Vec<usize>>,
    /// What its `trusts` always is.
    pub trusts: Option<bool>,
    pub skips_trust_tests: bool,
}

#[derive(Debug)]
pub struct Rule {
    pub branch: String,
    pub condition: Expr,
    pub is_spare: bool,
}

/// One result.
#[derive(Debug)]
pub struct Asked {
    pub name: String,
    /// A position in [`Typed::questions`].
    pub question: usize,
    /// The value of each of that question's binders.
    pub indices: Vec<Constant>,
    pub expect: Option<bool>,
}
