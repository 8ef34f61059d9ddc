//! How a declared variable is stored.

use itertools::Itertools;
use trust2smv_frontend::census::{self, Holds};
use trust2smv_ir::{Num, OrderedSet};

use crate::number::Number;
use crate::state::Sheet;
use crate::value::Value;

pub struct Layout {
    pub kind: Kind,
    pub dimensions: Vec<OrderedSet<Value>>,
    /// Whether the first dimension is all agents, in their order.
    pub is_pairwise: bool,
    /// Whether every owner starts with the same value.
    pub starts_alike: bool,
    pub first: Sheet,
}

pub enum Kind {
    /// With its value for each owner, the most common of those, and the owners that have another.
    Attribute {
        values: Vec<Value>,
        usual: Value,
        exceptions: Vec<u32>,
    },
    Truth,
    /// What is stored is the number of steps from `low`, up to `last`.
    Grid {
        low: Number,
        high: Number,
        step: Number,
        last: i32,
    },
    OneOf(OrderedSet<Value>),
}

fn whole_steps(value: &Num, low: &Num, step: &Num) -> i32 {
    (value - low).divide(step).and_then(|steps| steps.floor().to_i64()).unwrap_or(0) as i32
}

impl Layout {
    pub fn new(variable: &census::Variable, agents: usize) -> Layout {
        let values = Value::all(&variable.first);
        let (kind, stored): (Kind, Vec<i32>) = match &variable.holds {
            Holds::ItsFirstValue => (attribute(values), Vec::new()),
            Holds::Truth => {
                (Kind::Truth, values.iter().map(|value| i32::from(*value == Value::Truth(true))).collect())
            }
            Holds::Grid { low, high, step } => {
                let steps = |first: &census::Constant| match first {
                    census::Constant::Number(value) => whole_steps(value, low, step),
                    _ => 0,
                };
                let (stored, last) =
                    (variable.first.iter().map(steps).collect(), whole_steps(high, low, step));
                let [low, high, step] = [low, high, step].map(Number::of);
                (Kind::Grid { low, high, step, last }, stored)
            }
            Holds::OneOf(holdings) => {
                let holdings: OrderedSet<Value> = holdings.iter().map(Value::of).collect();
                let stored =
                    values.iter().map(|value| holdings.get_index_of(value).unwrap_or(0) as i32).collect();
                (Kind::OneOf(holdings), stored)
            }
        };
        let dimensions: Vec<OrderedSet<Value>> =
            variable.dimensions.iter().map(|indices| indices.iter().map(Value::of).collect()).collect();
        let stride: usize = dimensions.iter().skip(1).map(OrderedSet::len).product();
        let is_pairwise = dimensions
            .first()
            .is_some_and(|first| first.iter().cloned().eq((0..agents as u32).map(Value::Agent)))
            && u32::try_from(stride * stored.len()).is_ok();
        let starts_alike = stored.iter().all_equal();
        let first = match dimensions[..] {
            [] => Sheet::single(stored),
            _ => Sheet::sparse(stored, stride.max(1) as u32, if is_pairwise { agents } else { 0 }),
        };
        Layout { kind, dimensions, is_pairwise, starts_alike, first }
    }

    #[inline]
    pub fn value(&self, stored: i32) -> Value {
        match &self.kind {
            Kind::Grid { low, step, .. } => {
                Value::Number(low.plus(&step.times(&Number::int(stored), true), true))
            }
            Kind::OneOf(holdings) => holdings[stored as usize].clone(),
            _ => Value::Truth(stored != 0),
        }
    }

    pub fn indices_at(&self, column: u32) -> Vec<Value> {
        let mut rest = column as usize;
        let index = |dimension: &OrderedSet<Value>| {
            let index = dimension[rest % dimension.len()].clone();
            rest /= dimension.len();
            index
        };
        self.dimensions.iter().rev().map(index).collect_vec().into_iter().rev().collect()
    }
}

fn attribute(values: Vec<Value>) -> Kind {
    // Boyer and Moore's vote finds the majority, if there is one.
    let (leader, _) = values.iter().fold((&Value::None, 0usize), |(leader, lead), value| match lead {
        0 => (value, 1),
        _ => (leader, if value == leader { lead + 1 } else { lead - 1 }),
    });
    let usual = leader.clone();
    let exceptions = values.iter().positions(|value| *value != usual).map(|owner| owner as u32).collect();
    Kind::Attribute { values, usual, exceptions }
}
