//! The nodes of a program.

use trust2smv_frontend::typed::{Field, Function, Operator, ProcessId, SymbolId};
use trust2smv_ir::Span;

use crate::stop::Stop;
use crate::value::Value;

pub type Id = usize;

/// The slots of `self`, `peer` and `peers`, which a `def` shares with its caller.
pub const ME: usize = 0;
pub const PEER: usize = 1;
pub const PEERS: usize = 2;
/// The first slot of a binder or a parameter.
pub const NAMED: usize = 3;
pub const SLOTS: usize = 64;

#[derive(Clone)]
pub enum Node {
    Constant(Value),
    Slot(usize),
    Not(Id),
    And(Id, Id),
    Or(Id, Id),
    Choice(Id, Id, Id),
    /// Any other operator.
    Binary(Operator, Id, Id),
    /// The greater with true.
    Extreme(bool, Id, Id),
    /// A built-in function of one number.
    Numeric(Function, Id),
    /// One of an agent, or `id`.
    About(Function, Id),
    Member(Id, Vec<Id>),
    Process(ProcessId, Vec<Id>),
    Access(Box<Access>),
    /// With a position in [`Program::functions`](super::Program::functions).
    Call(usize, Vec<Id>),
    /// Its operand, which must be an agent.
    Agent(Id),
    /// Whether an agent trusts, unless an attack has fixed that.
    Trusts(Id, Id),
    /// The last is a [`Node::Score`].
    Opinions([Id; 3]),
    /// The position of a score. Any other number gives -1, or with true an error.
    Score(Id, bool),
    Pending([Id; 2]),
    At(Id, Id),
    /// `at` with a name in quotes, given by its place.
    AtSpelt(Id, Span),
    Set(Vec<Id>),
    OneOrMany(Id),
    Aggregate(Aggregate),
    /// 0 in place of [`Value::Skip`].
    OrZero(Id),
    /// A weight whose sign is known, or with true the `p` or `1 - p` of a `+[p]`.
    Weight(Id, bool),
    /// What to store in a [`Node::Access`] for a value.
    Stored(Id, Id),
    /// Whether a [`Node::Stored`] differs from what is there.
    Changes(Id),
    /// Whether the step under way is in a set.
    Did(Box<Steps>),
    Deadlock,
    Measure(Box<Measure>),
    /// Its operand, worked out again only when something that it read has changed.
    Remembered(Id),
    /// A [`Node::Remembered`] that is worked out for all agents in this slot at once.
    Tabulated(Id, usize),
    Fails(Stop),
}

#[derive(Clone)]
pub struct Access {
    pub owner: Id,
    pub field: Field,
    pub indices: Vec<Id>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Gather {
    Sum,
    Product,
    Min,
    Max,
    Any,
    All,
    /// The set of the terms.
    Collect,
    Union,
}

/// Over one binder. Several make aggregates inside each other.
#[derive(Clone, Copy)]
pub struct Aggregate {
    pub gather: Gather,
    pub slot: usize,
    pub set: Id,
    pub term: Id,
}

/// Part of the term of a sum, split by whether it depends on the agent of a [`Node::Tabulated`].
#[derive(Clone, Copy)]
pub struct Product {
    pub vector: Id,
    pub matrix: Id,
}

#[derive(Clone, Default)]
pub struct Binders {
    pub each: Vec<Binder>,
    pub filter: Option<Id>,
}

#[derive(Clone, Copy)]
pub struct Binder {
    pub slot: usize,
    pub set: Id,
}

#[derive(Clone)]
pub struct Side {
    pub agent: Option<Id>,
    pub action: Option<SymbolId>,
    pub indices: Vec<Id>,
}

#[derive(Clone)]
pub enum Steps {
    Tau,
    Moves(Id),
    Side(Side),
    Pair(Side, Side),
}

#[derive(Clone, Copy, PartialEq)]
pub enum MeasureKind {
    Next,
    Until,
    Always,
    Expected,
    TimeUntil,
    Total,
    TotalUntil,
    Discounted,
}

#[derive(Clone)]
pub struct Measure {
    pub kind: MeasureKind,
    /// The goal, or what is averaged.
    pub operand: Id,
    pub hold: Id,
    /// The horizon, or the discount.
    pub limit: Option<Id>,
    /// What a reward earns in each state, and for each step.
    pub in_state: Id,
    pub on_step: Id,
    /// The sets of those who choose their branches.
    pub choosers: Vec<Id>,
    pub without: Option<Id>,
}

impl Side {
    fn operands(&self) -> impl Iterator<Item = Id> {
        self.agent.into_iter().chain(self.indices.iter().copied())
    }
}

impl Node {
    pub fn operands(&self) -> Vec<Id> {
        use Node::*;
        match self {
            Constant(_) | Slot(_) | Deadlock | Fails(_) => Vec::new(),
            Not(only)
            | Numeric(_, only)
            | About(_, only)
            | Agent(only)
            | Score(only, _)
            | AtSpelt(only, _) => vec![*only],
            OneOrMany(only) | OrZero(only) | Weight(only, _) | Changes(only) => vec![*only],
            Remembered(only) | Tabulated(only, _) => vec![*only],
            And(a, b)
            | Or(a, b)
            | Binary(_, a, b)
            | Extreme(_, a, b)
            | Trusts(a, b)
            | At(a, b)
            | Stored(a, b) => vec![*a, *b],
            Choice(a, b, c) | Opinions([a, b, c]) => vec![*a, *b, *c],
            Pending(both) => both.to_vec(),
            Member(family, indices) => [&[*family], &indices[..]].concat(),
            Access(access) => [&[access.owner], &access.indices[..]].concat(),
            Process(_, all) | Call(_, all) | Set(all) => all.clone(),
            Aggregate(aggregate) => vec![aggregate.set, aggregate.term],
            Did(steps) => match &**steps {
                Steps::Tau => Vec::new(),
                Steps::Moves(agent) => vec![*agent],
                Steps::Side(side) => side.operands().collect(),
                Steps::Pair(sender, receiver) => sender.operands().chain(receiver.operands()).collect(),
            },
            Measure(it) => {
                let optional = it.limit.into_iter().chain(it.without).chain(it.choosers.iter().copied());
                optional.chain([it.operand, it.hold, it.in_state, it.on_step]).collect()
            }
        }
    }
}
