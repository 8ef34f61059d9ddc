//! The syntax tree.

use trust2smv_ir::{Num, Quantifier, Span};

pub use crate::syntax::Name;

pub const ENVIRONMENT: &str = "Environment";

#[derive(Debug)]
pub struct System {
    pub single_assignment: bool,
    pub agents: Vec<Agent>,
    pub propositions: Vec<(Name, Expr)>,
    pub initial: Expr,
    pub groups: Vec<(Name, Vec<Name>)>,
    pub fairness: Vec<Formula>,
    pub formulas: Vec<Formula>,
}

#[derive(Debug)]
pub struct Agent {
    pub name: Name,
    /// The Environment's variables that everyone sees.
    pub observable: Vec<Variable>,
    /// The Environment's other variables that this agent sees.
    pub observes: Vec<Name>,
    pub variables: Vec<Variable>,
    /// Each trustee, with the variable that holds this agent's vision of it.
    pub trust: Vec<(Name, Name)>,
    pub red: Option<Expr>,
    pub actions: Vec<Name>,
    pub protocol: Vec<(Expr, Vec<Name>)>,
    pub other: Option<Vec<Name>>,
    pub evolution: Vec<Line>,
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub kind: Type,
}

#[derive(Debug)]
pub enum Type {
    Boolean,
    Range(Num, Num),
    Enumeration(Vec<Name>),
}

#[derive(Debug)]
pub struct Line {
    /// Equations joined by `and`.
    pub assignments: Expr,
    pub condition: Expr,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Number(Num),
    Bool(bool),
    /// A variable or the value of an enumeration, perhaps after an agent's name.
    Name(Option<Name>, Name),
    Action(Option<Name>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Xor,
    Compare(Relation),
    Calculate(Calculation),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calculation {
    Plus,
    Minus,
    Times,
    Over,
}

#[derive(Debug)]
pub struct Formula {
    pub kind: FormulaKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum FormulaKind {
    Bool(bool),
    Proposition(Name),
    /// `RedStates` with true, `GreenStates` with false.
    Colour(Name, bool),
    Brackets(Box<Formula>),
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Branching(Quantifier, Temporal),
    /// With the group.
    Strategic(Name, Temporal),
    Epistemic(Epistemic, Name, Box<Formula>),
    Trust {
        operator: Name,
        truster: Name,
        trustee: Name,
        condition: Box<Formula>,
        content: Box<Formula>,
    },
    /// What follows the keyword `LTL`.
    Ltl(Box<Formula>),
    /// What follows the keyword `CTL*`.
    CtlStar(Box<Formula>),
    Quantified(Quantifier, Box<Formula>),
    Linear(Temporal),
}

#[derive(Debug)]
pub enum Temporal {
    Next(Box<Formula>),
    Eventually(Box<Formula>),
    Always(Box<Formula>),
    Until(Box<Formula>, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Epistemic {
    Knows,
    Everybody,
    Common,
    Distributed,
    Obliged,
}

impl Temporal {
    pub fn operands(&self) -> Vec<&Formula> {
        match self {
            Temporal::Next(only) | Temporal::Eventually(only) | Temporal::Always(only) => vec![only],
            Temporal::Until(hold, goal) => vec![hold, goal],
        }
    }
}

impl Formula {
    pub fn operands(&self) -> Vec<&Formula> {
        use FormulaKind::*;
        match &self.kind {
            Bool(_) | Proposition(_) | Colour(..) => Vec::new(),
            Brackets(only)
            | Not(only)
            | Epistemic(_, _, only)
            | Ltl(only)
            | CtlStar(only)
            | Quantified(_, only) => vec![only],
            And(left, right)
            | Or(left, right)
            | Implies(left, right)
            | Trust { condition: left, content: right, .. } => vec![left, right],
            Branching(_, temporal) | Strategic(_, temporal) | Linear(temporal) => temporal.operands(),
        }
    }

    /// The formula and all that is inside it.
    pub fn subformulas(&self) -> impl Iterator<Item = &Formula> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.operands())))
    }

    pub fn unbracketed(&self) -> &Formula {
        if let FormulaKind::Brackets(inner) = &self.kind { inner.unbracketed() } else { self }
    }
}
