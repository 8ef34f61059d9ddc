//! What an expression is worth in one state.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;
use trust2smv_frontend::census::Constant;
use trust2smv_frontend::typed::{FamilyId, ProcessId, SymbolId, TableId};
use trust2smv_frontend::{Datum, Text};
use trust2smv_ir::{Diagnostic, Num, OrderedSet, Quantity};

use crate::number::Number;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Truth(bool),
    Number(Number),
    Agent(u32),
    Group(u32),
    Enum(SymbolId),
    None,
    Text(Text),
    Row(TableId, u32),
    Process(Arc<(ProcessId, Vec<Value>)>),

    Table(TableId),
    Family(FamilyId),
    Everyone,
    /// The members of a group, but for one of them.
    Others {
        group: u32,
        but: u32,
    },
    /// Agents, in rising order.
    Crowd(Arc<[u32]>),
    /// Both ends are included.
    Range(i64, i64),
    Set(Arc<Members>),

    /// Stands for every agent that is not noted as an exception while an expression is worked out.
    Stranger,
    /// What a binding gives that its `if` leaves out; and the value of an actor that is not there.
    Skip,
    /// A sampled measure, or arithmetic on one.
    Estimate(Unique<Quantity>),
    /// An argument without a value. That is an error only where it is read.
    Fault(Unique<Diagnostic>),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Members {
    /// The same in any order.
    digest: u64,
    pub all: OrderedSet<Value>,
    /// Those that are agents, in rising order.
    pub agents: Vec<u32>,
}

/// Equal to itself alone.
#[derive(Clone, Debug)]
pub struct Unique<T>(pub Arc<T>);

impl<T> PartialEq for Unique<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Unique<T> {}

impl<T> Hash for Unique<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl Hash for Members {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.digest.hash(state);
    }
}

impl Value {
    pub const ZERO: Value = Value::Number(Number::ZERO);
    pub const ONE: Value = Value::Number(Number::ONE);

    pub fn int(value: impl TryInto<i64>) -> Value {
        Value::Number(Number::int(value))
    }

    pub fn set(all: OrderedSet<Value>) -> Value {
        let digest = all.iter().fold(0u64, |sum, member| sum.wrapping_add(all.hasher().hash_one(member)));
        let agents = all.iter().filter_map(Value::agent).sorted_unstable().collect();
        Value::Set(Arc::new(Members { digest, all, agents }))
    }

    pub fn estimate(quantity: Quantity) -> Value {
        match quantity {
            Quantity::Exact(exact) => Value::Number(Number::of(&exact)),
            _ => Value::Estimate(Unique(Arc::new(quantity))),
        }
    }

    pub fn of(constant: &Constant) -> Value {
        let end = |end: Num| end.to_i64().unwrap_or(if end.is_negative() { i64::MIN } else { i64::MAX });
        match constant {
            Constant::Truth(truth) => Value::Truth(*truth),
            Constant::Number(number) => Value::Number(Number::of(number)),
            Constant::Text(text) => Value::Text(text.clone()),
            Constant::Agent(agent) => Value::Agent(*agent),
            Constant::Group(group) => Value::Group(*group),
            Constant::Enum(symbol) => Value::Enum(*symbol),
            Constant::None => Value::None,
            Constant::Range(low, high) => Value::Range(end(low.ceil()), end(high.floor())),
            Constant::Set(members) => Value::set(members.iter().map(Value::of).collect()),
            Constant::Family(family) => Value::Family(*family),
            Constant::Process(process, indices) => Value::Process(Arc::new((*process, Value::all(indices)))),
            Constant::Table(table) => Value::Table(*table),
            Constant::Row(table, row) => Value::Row(*table, *row),
        }
    }

    pub fn all(constants: &[Constant]) -> Vec<Value> {
        constants.iter().map(Value::of).collect()
    }

    pub fn of_cell(cell: &Datum) -> Value {
        match cell {
            Datum::Number(number) => Value::Number(Number::of(number)),
            Datum::Text(text) => Value::Text(text.clone()),
        }
    }

    pub fn agent(&self) -> Option<u32> {
        if let Value::Agent(agent) = self { Some(*agent) } else { None }
    }

    pub fn is_collection(&self) -> bool {
        use Value::*;
        matches!(
            self,
            Group(_) | Table(_) | Family(_) | Everyone | Others { .. } | Crowd(_) | Range(..) | Set(_)
        )
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Value::Number(number) if number.is_zero())
    }

    /// Whether it is one known thing, and so can be a key or a member.
    pub fn is_definite(&self) -> bool {
        !matches!(
            self,
            Value::Number(Number::Near(..)) | Value::Stranger | Value::Estimate(_) | Value::Fault(_)
        )
    }
}
