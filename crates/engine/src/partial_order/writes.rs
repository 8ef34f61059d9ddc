//! What a command does to one variable.

use std::rc::Rc;

use trust2smv_ir::{CommandId, ExprId, Model, VarId};

use crate::compiled::{Code, Field, Frame};

/// A variable with more values than this is taken to go both ways, wherever its new value is computed.
const MOST_TRIED: u64 = 256;

/// The ways in which a number can move, or has to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Trend {
    pub up: bool,
    pub down: bool,
}

impl Trend {
    pub const ANY: Trend = Trend { up: true, down: true };

    pub fn mirrored_unless(self, keep: bool) -> Trend {
        if keep { self } else { Trend { up: self.down, down: self.up } }
    }

    pub fn meets(self, other: Trend) -> bool {
        (self.up && other.up) || (self.down && other.down)
    }
}

pub struct Computed {
    code: Code,
    reads: Vec<VarId>,
    trend: Trend,
}

impl Computed {
    pub fn new(model: &Model, variable: VarId, value: ExprId, code: Code) -> Computed {
        let (reads, domain) = (model.exprs.support([value]), &model.variable(variable).domain);
        let mut trend = Trend::ANY;
        if reads == [variable] && domain.size() <= MOST_TRIED {
            let change = |old: i32| {
                let new = model.exprs.partial_value(value, &|_| Some(old))?.to_i64()?;
                Some(new - i64::from(old))
            };
            if let Some(changes) = domain.values().map(change).collect::<Option<Vec<_>>>() {
                trend =
                    Trend { up: changes.iter().any(|&by| by > 0), down: changes.iter().any(|&by| by < 0) };
            }
        }
        Computed { code, reads, trend }
    }
}

#[derive(Clone)]
pub enum Written {
    Constant(i32),
    Computed(Rc<Computed>),
}

#[derive(Clone)]
pub struct Write {
    pub command: CommandId,
    pub variable: VarId,
    pub field: Field,
    pub bounds: (i32, i32),
    /// The value that the guard asks of the variable.
    pub from: Option<i32>,
    pub value: Written,
}

impl Write {
    pub fn constant(&self) -> Option<i32> {
        if let Written::Constant(value) = self.value { Some(value) } else { None }
    }

    pub fn reads(&self) -> &[VarId] {
        if let Written::Computed(computed) = &self.value { &computed.reads } else { &[] }
    }

    pub fn trend(&self) -> Trend {
        match &self.value {
            &Written::Constant(value) => Trend {
                up: value > self.from.unwrap_or(self.bounds.0),
                down: value < self.from.unwrap_or(self.bounds.1),
            },
            Written::Computed(computed) => computed.trend,
        }
    }

    /// A value leaves its domain only past a model error, or where an abstraction was too generous. Clamping keeps
    /// such a step harmless.
    pub fn apply(&self, before: &mut Frame, after: &mut [u64]) {
        let value = match &self.value {
            &Written::Constant(value) => value.into(),
            Written::Computed(computed) => computed.code.value(before),
        };
        self.field.set(after, value.clamp(self.bounds.0.into(), self.bounds.1.into()));
    }
}
