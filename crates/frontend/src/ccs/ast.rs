//! The syntax tree. Messages, patterns and conditions are expressions of `.tas`.

use trust2smv_ir::Span;

pub use crate::tas::ast::{Expr, ExprKind, Name};

#[derive(Debug, Default)]
pub struct Protocol {
    /// Names and functions, with their numbers of arguments.
    pub constructors: Vec<(Name, usize)>,
    pub events: Vec<(Name, usize)>,
    pub types: Vec<(Name, Vec<Expr>)>,
    pub rules: Vec<RuleDef>,
    pub definitions: Vec<Definition>,
    /// Each with what it knows at first. There may be only one.
    pub intruders: Vec<(Name, Vec<Expr>)>,
    /// There must be one.
    pub systems: Vec<Process>,
}

#[derive(Debug)]
pub struct RuleDef {
    pub name: Name,
    /// Whether it is kept from the intruder.
    pub is_private: bool,
    /// Each with its type, if it has one.
    pub variables: Vec<(Name, Option<Expr>)>,
    pub premises: Vec<Expr>,
    pub conclusion: Expr,
    pub condition: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Process,
}

/// A channel, an event or a process, with its arguments.
#[derive(Debug)]
pub struct Applied {
    pub name: Name,
    pub arguments: Vec<Expr>,
}

#[derive(Debug)]
pub struct Process {
    pub kind: ProcessKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ProcessKind {
    Nil,
    Call(Applied),
    Prefix(Action, Box<Process>),
    /// `+`, or in parallel `|`.
    Several {
        in_parallel: bool,
        parts: Vec<Process>,
    },
    /// `sum`, or in parallel `par`.
    Each {
        in_parallel: bool,
        body: Box<Process>,
        binders: Vec<(Name, Expr)>,
        filter: Option<Expr>,
    },
    Restricted(Box<Process>, Vec<Name>),
    /// With what follows if it succeeds, and if it fails.
    Test(Test, Box<Process>, Option<Box<Process>>),
}

#[derive(Debug)]
pub enum Action {
    Tau,
    Event(Applied),
    Output(Applied, Expr),
    Input(Applied, Expr),
}

#[derive(Debug)]
pub enum Test {
    Condition(Expr),
    Inference { premises: Vec<Expr>, rule: Name, result: Name },
}
