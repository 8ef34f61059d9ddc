//! What a text says, without its layout.

use trust2smv_ir::{Num, Quantifier, Span};

pub use crate::syntax::Name;

/// The function that `(a, b)` calls. No declaration can have this name, or the next.
pub const PAIR: &str = "(,)";
/// The function that `{content}key` calls.
pub const SEALED: &str = "{}";

#[derive(Debug)]
pub enum Declaration {
    Import(Name),
    Mode(Vec<Name>, Span),
    Param(Name, Expr),
    Def(Def),
    /// With its values.
    Enum(Name, Vec<Name>),
    Process(ProcessDef),
    Agents(Agents),
    Group(Member, Expr),
    Variable(Variable),
    Interaction(Box<Interaction>),
    Model(TrustModel),
    Trust(Name, Instance),
    /// With whether `halving` follows.
    Bound(Expr, bool),
    Init(Init),
    Attack(Name, Vec<Instance>),
    Fairness(Fairness),
    Reward(Reward),
    Question(Question),
    Table(Table),
}

#[derive(Debug)]
pub struct Table {
    pub name: Name,
    pub path: Name,
    pub columns: Vec<Name>,
}

#[derive(Debug)]
pub struct Fairness {
    pub strong: bool,
    pub steps: Box<Actions>,
    pub binders: Binders,
    pub span: Span,
}

#[derive(Debug)]
pub struct Reward {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub earnings: Vec<Earning>,
}

#[derive(Debug)]
pub struct Earning {
    /// Those after `on`.
    pub steps: Option<Box<Actions>>,
    pub amount: Expr,
    pub binders: Binders,
}

#[derive(Debug)]
pub struct Def {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct ProcessDef {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Process,
}

/// An agent or a group, or with binders a family of them.
#[derive(Debug)]
pub struct Member {
    pub name: Name,
    pub binders: Binders,
}

#[derive(Debug)]
pub struct Agents {
    pub members: Vec<Member>,
    pub process: Process,
    pub with: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    /// One for each group, not for each agent.
    pub shared: bool,
    /// The sets in the brackets of `got[agents, 1..3]`.
    pub indices: Vec<Expr>,
    /// `None` for a constant attribute.
    pub kind: Option<Type>,
    pub initial: Expr,
}

#[derive(Debug)]
pub enum Type {
    Bool,
    Grid { low: Box<Expr>, high: Box<Expr>, step: Option<Box<Expr>> },
    Set { members: Box<Expr>, or_none: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    High,
    Low,
    Neither,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InteractionKind {
    Sync(Level),
    Broadcast,
    Rule,
}

/// A `sync`, a `broadcast` or a `rule`.
#[derive(Debug)]
pub struct Interaction {
    pub kind: InteractionKind,
    pub action: Indexed,
    pub input: Option<Indexed>,
    pub clauses: Clauses,
}

#[derive(Debug)]
pub struct Clauses {
    pub binders: Binders,
    pub when: Option<Expr>,
    pub weight: Option<Expr>,
    pub prefer: Option<Expr>,
    pub effects: Vec<Effect>,
}

#[derive(Debug)]
pub struct Effect {
    pub kind: EffectKind,
    pub binders: Binders,
    pub span: Span,
}

#[derive(Debug)]
pub enum EffectKind {
    Assign(Expr, Expr),
    /// `join` with true, `leave` with false.
    Membership(Expr, bool),
}

#[derive(Debug, Default)]
pub struct Binders {
    pub each: Vec<(Name, Expr)>,
    pub filter: Option<Box<Expr>>,
}

#[derive(Debug)]
pub struct TrustModel {
    pub name: Name,
    pub parameters: Vec<(Name, Option<Expr>)>,
    pub items: Vec<ModelItem>,
}

#[derive(Debug)]
pub enum ModelItem {
    Scores(Vec<Expr>),
    Variable(Variable),
    Def(Def),
    Handler(Handler),
}

/// `on obs(i, j, v)` or `on step`.
#[derive(Debug)]
pub struct Handler {
    pub event: Name,
    pub parameters: Vec<Name>,
    pub effects: Vec<Effect>,
}

/// `Name(argument = EXPR, ...)`: a trust model or an attack, applied.
#[derive(Debug)]
pub struct Instance {
    pub name: Name,
    pub arguments: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub struct Init {
    pub target: Name,
    pub arguments: Vec<Expr>,
    /// Whether it has `+=`.
    pub adds: bool,
    pub value: Expr,
    pub binders: Binders,
}

#[derive(Debug)]
pub struct Question {
    pub name: Name,
    /// There is a result for each binding.
    pub binders: Binders,
    pub kind: QuestionKind,
    pub body: QuestionBody,
    pub expect: Option<Expr>,
    /// Of the body.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuestionKind {
    Property,
    Query,
    /// From the command line: whichever its type makes it.
    Either,
}

#[derive(Debug)]
pub enum QuestionBody {
    Formula(Expr),
    Extreme { highest: bool, value: Expr, filter: Option<Box<Expr>>, key: Option<Box<Expr>> },
}

/// A name with its indices, if any.
#[derive(Debug)]
pub struct Indexed {
    pub name: Name,
    pub indices: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Process {
    Nil,
    Call(Indexed),
    Prefix(Act, Option<Box<Expr>>, Box<Process>),
    Choice(Vec<Process>),
    Chance(Box<Expr>, Box<Process>, Box<Process>),
    Sum(Box<Process>, Binders),
    When(Box<Expr>, Box<Process>),
}

#[derive(Debug)]
pub enum Act {
    Tau(Span),
    Named(Indexed),
    /// `ent`, `esc`, `obs` or `fake_obs`, with its arguments.
    Special(Indexed),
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
    Name(String),
    /// In quotes.
    Text(String),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Choice(Box<Expr>, Box<Expr>, Box<Expr>),
    Index(Box<Expr>, Vec<Expr>),
    Field(Box<Expr>, Name),
    Call(Name, Vec<Expr>),
    Aggregate(Name, Box<Expr>, Binders),
    Set(Vec<Expr>),
    Comprehension(Box<Expr>, Binders),
    /// `AG f` and `E[f U g]` alike.
    Temporal(PathHead, Box<Path>),
    Enabled(Box<Actions>),
    /// `x: Nonce`, in a pattern for messages.
    Typed(Name, Name),
    /// An operator inside `LTL[..]`, which is an `Index` until its name is resolved.
    Linear(Linear),
    /// A measure with its prefix.
    Played(Box<Players>, Box<Expr>),
}

#[derive(Debug)]
pub enum Linear {
    /// `F`, `G` or `X`.
    Unary(Name, Box<Expr>),
    Until(Box<Expr>, Box<Expr>),
    Does(Name, Box<Actions>),
}

#[derive(Debug)]
pub struct Players {
    pub players: Vec<Expr>,
    pub opponents: Vec<Expr>,
    pub without: Option<Box<Actions>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Iff,
    Implies,
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    Range,
    Plus,
    Minus,
    Times,
    Over,
    Modulo,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathHead {
    Quantifier(Quantifier),
    /// `P` has no scheduler; `Pmax` has true, and `Pmin` false.
    Probability(Option<bool>),
}

#[derive(Debug)]
pub struct Path {
    pub shape: PathShape,
    pub bound: Option<Expr>,
    /// The only operand, or the right one of an until.
    pub goal: Expr,
}

#[derive(Debug)]
pub enum PathShape {
    Next,
    Eventually,
    Always,
    Until { hold: Expr, steps: Option<Box<Actions>>, last: Option<Box<Actions>> },
}

#[derive(Debug)]
pub enum Actions {
    Any,
    Tau,
    Moves(Expr),
    Side(Side),
    Pair(Side, Box<Side>),
    Not(Box<Actions>),
    And(Box<Actions>, Box<Actions>),
    Or(Box<Actions>, Box<Actions>),
}

/// `None` stands for `_`.
#[derive(Debug)]
pub struct Side {
    pub agent: Option<Expr>,
    pub action: Option<Indexed>,
}

impl Expr {
    pub fn binary(operator: Operator, left: Expr, right: Expr) -> ExprKind {
        ExprKind::Binary(operator, Box::new(left), Box::new(right))
    }
}

impl Indexed {
    pub fn into_expr(self) -> Expr {
        let name = Expr { kind: ExprKind::Name(self.name.text), span: self.name.span };
        if self.indices.is_empty() {
            return name;
        }
        Expr { kind: ExprKind::Index(Box::new(name), self.indices), span: self.span }
    }
}

impl Instance {
    pub fn argument(&self, name: &str) -> Option<&Expr> {
        self.arguments.iter().find(|(key, _)| key.text == name).map(|(_, value)| value)
    }
}
