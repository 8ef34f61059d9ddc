//! What an expression expands to.

use std::rc::Rc;
use std::sync::Arc;

use trust2smv_ir::{AgentId, Code, Diagnostic, ExprId, Span};

use crate::table::Text;
use crate::tas::lending::Foreign;
use crate::tas::typed::{Expected, FamilyId, ProcessId, SymbolId, TableId, Type};

pub type Grounded<T> = Result<T, Diagnostic>;

/// A group, by its place in declaration order.
pub type GroupId = usize;

/// Distinct members, each with the condition under which it is one.
pub type Members = Rc<[(ExprId, Value)]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(ExprId),
    Number(ExprId),
    Agent(AgentId),
    Group(GroupId),
    /// A value of the enum of this name.
    Enum(Arc<str>, SymbolId),
    None,
    /// The whole numbers between two ends, not listed until that is needed.
    Range(ExprId, ExprId),
    Set(Members),
    Family(FamilyId),
    /// A process name with its indices.
    Process(ProcessId, Rc<[Value]>),
    /// One of two agents, groups or sets, as the state decides.
    Either(ExprId, Rc<(Value, Value)>),
    /// One of several distinct values. Just one condition holds, unless a hazard has been raised.
    Cases(Members),
    Foreign(Foreign),
    Text(Text),
    Table(TableId),
    Row(TableId, u32),
}

/// `self`, `peer` and `peers`. Definitions see those of their caller.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Actors {
    pub me: Option<Value>,
    pub peer: Option<Value>,
    pub peers: Option<Value>,
}

impl Actors {
    pub fn of(agent: AgentId) -> Actors {
        Actors { me: Some(Value::Agent(agent)), ..Actors::default() }
    }
}

impl Value {
    /// Its type, without a look at the members of a set.
    pub fn kind(&self) -> Type {
        match self {
            Value::Bool(_) => Type::Truth,
            Value::Number(_) => Type::Number,
            Value::Agent(_) => Type::Agent,
            Value::Group(_) => Type::Group,
            Value::Range(..) | Value::Set(_) | Value::Family(_) => Type::Set(None),
            Value::Process(..) => Type::Process,
            Value::Foreign(value) => Type::Foreign(value.0.sort()),
            Value::Enum(name, _) => Type::Enum(name.clone()),
            Value::None => Type::None,
            Value::Text(_) => Type::Text,
            Value::Table(table) => Type::Table(*table),
            Value::Row(table, _) => Type::Row(*table),
            Value::Either(_, both) => kind_among([&both.0, &both.1]),
            Value::Cases(cases) => kind_among(cases.iter().map(|(_, value)| value)),
        }
    }

    /// Whether the state picks it among several values.
    pub fn has_cases(&self) -> bool {
        matches!(self, Value::Either(..) | Value::Cases(_))
    }

    pub fn is_collection(&self) -> bool {
        self.kind().is_collection()
    }

    /// A collection as it is, and any other value as the set of it alone.
    pub fn one_or_many(self) -> Value {
        if self.is_collection() { self } else { Value::Set([(ExprId::TRUE, self)].into()) }
    }

    pub fn mismatch(&self, expected: impl Into<Expected>, span: Span) -> Diagnostic {
        match self {
            Value::Text(text) => text.mismatch(expected.into(), span),
            _ => self.kind().mismatch(expected, span),
        }
    }

    /// For a value that is not one fixed value of the `wanted` type.
    pub fn not_a_fixed(&self, wanted: Type, span: Span) -> Diagnostic {
        if self.kind() == wanted { not_constant(span) } else { self.mismatch(wanted, span) }
    }

    pub fn truth(&self, span: Span) -> Grounded<ExprId> {
        if let Value::Bool(id) = self { Ok(*id) } else { Err(self.mismatch(Type::Truth, span)) }
    }

    pub fn number(&self, span: Span) -> Grounded<ExprId> {
        if let Value::Number(id) = self { Ok(*id) } else { Err(self.mismatch(Type::Number, span)) }
    }

    pub fn agent(&self, span: Span) -> Grounded<AgentId> {
        if let Value::Agent(agent) = self { Ok(*agent) } else { Err(self.not_a_fixed(Type::Agent, span)) }
    }

    pub fn group(&self, span: Span) -> Grounded<GroupId> {
        if let Value::Group(group) = self { Ok(*group) } else { Err(self.not_a_fixed(Type::Group, span)) }
    }
}

fn kind_among<'a>(values: impl IntoIterator<Item = &'a Value>) -> Type {
    values.into_iter().map(Value::kind).find(|kind| *kind != Type::None).unwrap_or(Type::None)
}

pub fn not_constant(span: Span) -> Diagnostic {
    Diagnostic::of(Code::NotConstant, "this must be a constant, but it depends on the state").at(span)
}
