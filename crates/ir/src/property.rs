//! Questions about a model, and their answers.

use std::sync::Arc;

use crate::{Diagnostic, ExprId, Fault, Num, Quantity, Span, Trace};

#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    /// The formula as it was written.
    pub text: String,
    pub span: Span,
    pub goal: Goal,
    pub expect: Option<bool>,
    /// Where the formula itself has no meaning. These are formulas, judged in the initial states.
    pub faults: Vec<Fault>,
    /// The premise of each implication, and the warning to give if it is never true.
    pub premises: Vec<(ExprId, Arc<Diagnostic>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Does the formula hold in every initial state?
    Holds(ExprId),
    /// The value in the initial state.
    Value(ExprId),
    Extreme(Extreme),
}

/// The highest or lowest `value` over the reachable states that satisfy `filter`, for each `key`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extreme {
    pub highest: bool,
    pub value: ExprId,
    pub filter: ExprId,
    pub key: Option<ExprId>,
}

impl Goal {
    pub fn roots(&self) -> Vec<ExprId> {
        match *self {
            Goal::Holds(root) | Goal::Value(root) => vec![root],
            Goal::Extreme(extreme) => {
                [extreme.value, extreme.filter].into_iter().chain(extreme.key).collect()
            }
        }
    }

    /// The same question about other expressions; `None` if `map` gives none for one of them.
    pub fn map(self, mut map: impl FnMut(ExprId) -> Option<ExprId>) -> Option<Goal> {
        Some(match self {
            Goal::Holds(formula) => Goal::Holds(map(formula)?),
            Goal::Value(value) => Goal::Value(map(value)?),
            Goal::Extreme(Extreme { highest, value, filter, key }) => {
                let key = match key {
                    Some(key) => Some(map(key)?),
                    None => None,
                };
                Goal::Extreme(Extreme { highest, value: map(value)?, filter: map(filter)?, key })
            }
        })
    }
}

impl Property {
    /// Every expression that checking this property evaluates.
    pub fn roots(&self) -> Vec<ExprId> {
        let mut roots = self.goal.roots();
        roots.extend(self.faults.iter().map(|fault| fault.condition));
        roots.extend(self.premises.iter().map(|(premise, _)| *premise));
        roots
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Verdict(bool),
    /// `None` when `highest` or `lowest` ranges over no state, with `by` too.
    Number(Option<Quantity>),
    Curve(Curve),
    /// No answer, and why.
    Unsupported(String),
}

/// The answer to one property.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub name: String,
    pub value: Value,
    pub expect: Option<bool>,
    /// A counterexample or a witness.
    pub trace: Option<Trace>,
    /// Set if the answer comes from sampling, and so may be wrong.
    pub estimate: Option<Estimate>,
}

/// How an answer was sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The chance that the bounds of a number, or a verdict, are right.
    pub confidence: f64,
    pub runs: u64,
    pub seed: u64,
}

impl Default for Estimate {
    fn default() -> Estimate {
        Estimate { confidence: 0.99, runs: 10_000, seed: 0 }
    }
}

impl Outcome {
    /// Whether this is a verdict other than the expected one, which is `true` unless stated.
    pub fn fails(&self) -> bool {
        matches!(self.value, Value::Verdict(verdict) if verdict != self.expect.unwrap_or(true))
    }
}

/// Pairs of a key and a value, by rising key.
pub type Curve = Vec<(Num, Quantity)>;
