//! What an expression expands to, and the names that are in scope while it does.

use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::{AgentId, Code, Diagnostic, ExprId, Num, Span};

use super::hazards::Hazard;
use super::{Lowered, Lowering};
use crate::term::{ROLE, Term};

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
    /// The whole numbers between two ends, not listed until that is needed.
    Range(ExprId, ExprId),
    Set(Members),
    Family(usize),
    /// A process name, by its position among the declared ones, with its indices.
    Process(usize, Rc<[Value]>),
    /// One of two agents, groups or sets, as the state decides.
    Either(ExprId, Rc<(Value, Value)>),
    /// A principal or a role of `.rt`, or a message of `.ccs`.
    Term(Term),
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

struct Binding<'a> {
    name: &'a str,
    value: Value,
    /// An argument is expanded where it is used, so that is where its hazards arise.
    hazards: Vec<Hazard>,
    outer: Option<Rc<Binding<'a>>>,
}

#[derive(Clone, Default)]
pub struct Scope<'a> {
    innermost: Option<Rc<Binding<'a>>>,
    /// Whether the trust model's parameters and private definitions are visible.
    pub in_model: bool,
}

impl<'a> Scope<'a> {
    pub fn empty(in_model: bool) -> Scope<'a> {
        Scope { innermost: None, in_model }
    }

    pub fn with(&self, name: &'a str, value: Value) -> Scope<'a> {
        self.with_hazards(name, value, Vec::new())
    }

    pub fn with_hazards(&self, name: &'a str, value: Value, hazards: Vec<Hazard>) -> Scope<'a> {
        let binding = Binding { name, value, hazards, outer: self.innermost.clone() };
        Scope { innermost: Some(Rc::new(binding)), in_model: self.in_model }
    }

    pub fn get(&self, name: &str) -> Option<(&Value, &[Hazard])> {
        let mut bindings =
            std::iter::successors(self.innermost.as_deref(), |binding| binding.outer.as_deref());
        bindings.find(|binding| binding.name == name).map(|binding| (&binding.value, &binding.hazards[..]))
    }
}

impl Value {
    pub fn kind(&self) -> &'static str {
        match self {
            Value::Bool(_) => "true or false",
            Value::Number(_) => "a number",
            Value::Agent(_) => "an agent",
            Value::Group(_) => "a group",
            Value::Range(..) | Value::Set(_) | Value::Family(_) => "a set",
            Value::Process(..) => "a process",
            Value::Term(term) => match term.view() {
                (ROLE, _) => "a role",
                (_, []) => "a name",
                _ => "a message",
            },
            Value::Either(_, both) => both.0.kind(),
        }
    }

    pub fn is_collection(&self) -> bool {
        matches!(self.kind(), "a set" | "a group" | "a role")
    }

    pub fn mismatch(&self, expected: &str, span: Span) -> Diagnostic {
        let found = self.kind();
        Diagnostic::of(Code::WrongType, format!("expected {expected}, found {found}"))
            .label(span, format!("this is {found}"))
    }

    pub fn truth(&self, span: Span) -> Lowered<ExprId> {
        if let Value::Bool(id) = self { Ok(*id) } else { Err(self.mismatch("true or false", span)) }
    }

    pub fn number(&self, span: Span) -> Lowered<ExprId> {
        if let Value::Number(id) = self { Ok(*id) } else { Err(self.mismatch("a number", span)) }
    }

    pub fn agent(&self, span: Span) -> Lowered<AgentId> {
        match self {
            Value::Agent(agent) => Ok(*agent),
            _ if self.kind() == "an agent" => Err(not_constant(span)),
            _ => Err(self.mismatch("an agent", span)),
        }
    }

    pub fn group(&self, span: Span) -> Lowered<GroupId> {
        match self {
            Value::Group(group) => Ok(*group),
            _ if self.kind() == "a group" => Err(not_constant(span)),
            _ => Err(self.mismatch("a group", span)),
        }
    }
}

pub fn not_constant(span: Span) -> Diagnostic {
    Diagnostic::of(Code::NotConstant, "this must be a constant, but it depends on the state").at(span)
}

impl Lowering<'_> {
    /// Whether the value is the same in every state, and can be told from others without looking inside.
    pub(super) fn is_fixed(&self, value: &Value) -> bool {
        match value {
            Value::Bool(id) | Value::Number(id) => self.model.exprs.as_constant(*id).is_some(),
            Value::Agent(_) | Value::Group(_) | Value::Process(..) | Value::Term(_) => true,
            Value::Range(..) | Value::Set(_) | Value::Family(_) | Value::Either(..) => false,
        }
    }

    pub(super) fn fixed_number(&self, value: &Value, span: Span) -> Lowered<Num> {
        self.model.exprs.as_number(value.number(span)?).cloned().ok_or_else(|| not_constant(span))
    }

    pub(super) fn show(&self, value: &Value) -> String {
        match value {
            Value::Bool(id) => {
                self.model.exprs.as_bool(*id).map_or("..".to_owned(), |value| value.to_string())
            }
            Value::Number(id) => self.model.exprs.as_number(*id).map_or("..".to_owned(), Num::to_string),
            Value::Agent(agent) => self.agent_name(*agent).to_owned(),
            Value::Group(group) => self.group_name(*group).to_owned(),
            Value::Family(family) => self.tables.families[*family].member.name.text.clone(),
            Value::Process(process, indices) => {
                self.indexed(&self.tables.processes[*process].1.name.text, indices)
            }
            Value::Range(low, high) => {
                format!("{}..{}", self.show(&Value::Number(*low)), self.show(&Value::Number(*high)))
            }
            Value::Set(members) => {
                format!("{{{}}}", members.iter().map(|(_, member)| self.show(member)).join(","))
            }
            Value::Either(..) => "..".to_owned(),
            Value::Term(term) => term.to_string(),
        }
    }

    /// `name`, or `name[1,2]`.
    pub(super) fn indexed(&self, name: &str, indices: &[Value]) -> String {
        match indices {
            [] => name.to_owned(),
            _ => format!("{name}[{}]", indices.iter().map(|index| self.show(index)).join(",")),
        }
    }

    /// `then` where `condition` holds, else `otherwise`.
    pub(super) fn choose(
        &mut self,
        condition: ExprId,
        then: Value,
        otherwise: Value,
        span: Span,
    ) -> Lowered<Value> {
        Ok(match (&then, &otherwise) {
            (Value::Bool(a), Value::Bool(b)) => Value::Bool(self.exprs().ite(condition, *a, *b)),
            (Value::Number(a), Value::Number(b)) => Value::Number(self.exprs().ite(condition, *a, *b)),
            _ if then == otherwise => then,
            _ if then.kind() == otherwise.kind()
                || matches!((&then, &otherwise), (Value::Term(_), Value::Term(_)))
                || (then.is_collection() && otherwise.is_collection()) =>
            {
                Value::Either(condition, Rc::new((then, otherwise)))
            }
            _ => return Err(otherwise.mismatch(then.kind(), span)),
        })
    }

    /// Applies `apply` to each way in which the state can decide `values`.
    pub(super) fn for_each_case(
        &mut self,
        values: &[Value],
        span: Span,
        apply: &mut dyn FnMut(&mut Self, &[Value]) -> Lowered<Value>,
    ) -> Lowered<Value> {
        let undecided = values.iter().enumerate().find_map(|(position, value)| match value {
            Value::Either(condition, both) => Some((position, *condition, both.clone())),
            _ => None,
        });
        let Some((position, condition, both)) = undecided else { return apply(self, values) };
        self.spend(span)?;
        let mut case = |this: &mut Self, condition: ExprId, value: &Value| {
            let mut values = values.to_vec();
            values[position] = value.clone();
            this.provided(condition, |this| this.for_each_case(&values, span, apply))
        };
        let opposite = self.exprs().not(condition);
        let (then, otherwise) = (case(self, condition, &both.0)?, case(self, opposite, &both.1)?);
        self.choose(condition, then, otherwise, span)
    }

    /// The alternatives of a value that the state decides, each with its condition.
    pub(super) fn alternatives(&mut self, value: Value) -> Vec<(ExprId, Value)> {
        let Value::Either(condition, both) = value else { return vec![(ExprId::TRUE, value)] };
        let opposite = self.exprs().not(condition);
        let mut all = Vec::new();
        for (side, value) in [(condition, &both.0), (opposite, &both.1)] {
            let inner = self.alternatives(value.clone());
            all.extend(
                inner.into_iter().map(|(condition, value)| (self.exprs().and([side, condition]), value)),
            );
        }
        all
    }
}
