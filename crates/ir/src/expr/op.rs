//! The operators, and what the arithmetic ones compute.

use std::sync::Arc;

use crate::{CommandId, ExprId, Num, VarId};

/// Where an arithmetic operator has no value it gives 0, and a [`Fault`](crate::Fault) covers that state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Bool(bool),
    Number(Num),
    Var(VarId),
    /// An entry of [`Model::parameters`](crate::Model::parameters), whose value is left open.
    Parameter(usize),
    /// Whether a command fires in the step under way.
    Fires(CommandId),
    Not,
    And,
    Or,
    Iff,
    /// `[condition, then, else]`, on numbers.
    Ite,
    Eq,
    Le,
    Sum(Arc<Linear>),
    Mul,
    Div,
    /// The floor of one integer over another.
    Quotient,
    /// The remainder with the sign of the divisor.
    Mod,
    Pow,
    /// Whether [`Op::Pow`] has no value on these operands.
    NoPower,
    Min,
    Max,
    Abs,
    Floor,
    Sqrt,
    Exp,
    Log,
    /// A list, as an operand of a [`Modal`]: what an agent sees, or the commands that a team controls.
    Tuple,
    Modal(Modal),
}

/// `constant` plus each operand times its weight.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    pub constant: Num,
    pub weights: Vec<Num>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Exists,
    All,
}

/// An operator that looks beyond one state. Each is listed with its operands; a `u64` bounds the steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Modal {
    /// `[f]`.
    Next(Quantifier),
    /// `[f, g]`.
    Until(Quantifier, Option<u64>),
    /// `[f]`.
    Always(Quantifier, Option<u64>),
    /// `[f, steps, g]` or `[f, steps, last step, g]`: TTL's untils. The steps are conditions on
    /// [`Op::Fires`] and the state before.
    ActionUntil(Quantifier),

    /// `[keep, last]`: some path takes `keep` steps and then one `last` step. Each operand is judged in
    /// the state that the step enters, and may hold [`Modal::Entered`]. With [`Modal::Keep`] this is all
    /// that an engine needs for the four operators above: see [`Exprs::existential`](crate::Exprs::existential).
    Reach(Option<u64>),
    /// `[keep]`: some path takes only `keep` steps, forever or up to the bound.
    Keep(Option<u64>),
    /// `[steps]`: the step just taken is one of these.
    Entered,

    /// `[condition, content, vision]`: TCTL's `Tp` and `Tc`. The vision is a tuple.
    Trust(Arc<Trust>),
    /// `[f, view]`: `f` holds in every state that agrees with this one on the tuple.
    Knows,
    /// `[f, view, ...]`: the same along any chain of those views.
    CommonKnowledge,

    /// `[team, f]`: ATL's next. The team is a tuple of the commands that it controls.
    EnforceNext,
    /// `[team, f, g]`.
    EnforceUntil,
    /// `[team, f]`.
    EnforceAlways,

    /// `[path formula]`: CTL*'s quantifier over infinite paths.
    Path(Quantifier),
    /// `[path formula]`: the same as `Path(All)`, for a formula that was written as LTL.
    Ltl,
    /// `[f]`, within a path formula.
    PathNext,
    /// `[f, g]`, within a path formula.
    PathUntil,

    /// A number. In an `mdp`, the flag says whether the scheduler makes it highest or lowest.
    Measure(Measure, Option<bool>),
}

/// What a [`Modal::Measure`] measures, with its operands. A horizon is in steps, or in a `ctmc` in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    /// `[f]`: the probability of `f` after the next move.
    Next,
    /// `[f, g]` or `[f, g, horizon]`: the probability that `f` holds until `g` does.
    Until,
    /// `[f]` or `[f, horizon]`: the probability that `f` holds throughout.
    Always,
    /// `[f]`: the long-run share of `f`.
    Steady,
    /// `[number, horizon]`: its mean at the horizon.
    Expected,
    /// `[f]`: the mean steps or time until `f` holds; infinite unless it almost surely will.
    TimeUntil,
}

/// A [`Modal::Measure`] node, taken apart.
#[derive(Clone, Copy, Debug)]
pub struct Measured {
    pub measure: Measure,
    pub maximise: Option<bool>,
    /// The left side of an until, else true.
    pub hold: ExprId,
    /// The right side of an until, or the only operand.
    pub operand: ExprId,
    pub horizon: Option<ExprId>,
}

impl Measured {
    pub(crate) fn of(measure: Measure, maximise: Option<bool>, operands: &[ExprId]) -> Measured {
        let (hold, rest) =
            if measure == Measure::Until { (operands[0], &operands[1..]) } else { (ExprId::TRUE, operands) };
        Measured { measure, maximise, hold, operand: rest[0], horizon: rest.get(1).copied() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TrustKind {
    Preconditional,
    Conditional,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Trust {
    pub kind: TrustKind,
    pub truster: String,
    pub trustee: String,
    /// Whether a state that can be reached again counts as accessible from itself. The definition says no;
    /// saying yes gives a lower bound on a slice, where the rest of the system may have moved meanwhile.
    pub revisit: bool,
}

impl Modal {
    /// What users call the operator.
    pub fn name(&self) -> &'static str {
        match self {
            Modal::Next(_) | Modal::Until(..) | Modal::Always(..) | Modal::Reach(_) | Modal::Keep(_) => "CTL",
            Modal::ActionUntil(_) | Modal::Entered => "action untils",
            Modal::Trust(_) => "trust operators (Tp, Tc)",
            Modal::Knows | Modal::CommonKnowledge => "knowledge operators (K, GK, GCK, DK, O)",
            Modal::EnforceNext | Modal::EnforceUntil | Modal::EnforceAlways => "ATL",
            Modal::Path(_) => "CTL*",
            Modal::Ltl | Modal::PathNext | Modal::PathUntil => "LTL",
            Modal::Measure(..) => "probabilities",
        }
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self, Modal::Measure(..))
    }
}

impl Op {
    /// For every operator but [`Op::Var`], whose type is its domain's.
    pub(super) fn is_boolean(&self) -> bool {
        match self {
            Op::Modal(modal) => !modal.is_numeric(),
            Op::Bool(_)
            | Op::Fires(_)
            | Op::Not
            | Op::And
            | Op::Or
            | Op::Iff
            | Op::Eq
            | Op::Le
            | Op::NoPower => true,
            _ => false,
        }
    }

    /// The value on these operands, with truth values as 0 and 1. Leaves and modal operators have none
    /// here, and give 0.
    pub fn apply(&self, values: &[Num]) -> Num {
        let value = match (self, values) {
            (Op::Bool(value), _) => Some((*value).into()),
            (Op::Number(value), _) => Some(value.clone()),
            (Op::Not, [a]) => Some(a.is_zero().into()),
            (Op::And, _) => Some((!values.iter().any(Num::is_zero)).into()),
            (Op::Or, _) => Some((!values.iter().all(Num::is_zero)).into()),
            (Op::Iff | Op::Eq, [a, b]) => Some((a == b).into()),
            (Op::Le, [a, b]) => Some((a <= b).into()),
            (Op::Ite, [condition, a, b]) => Some(if condition.is_zero() { b } else { a }.clone()),
            (Op::Sum(linear), _) => Some(
                (linear.weights.iter().zip(values))
                    .fold(linear.constant.clone(), |sum, (w, v)| &sum + &(w * v)),
            ),
            (Op::Mul, [a, b]) => Some(a * b),
            (Op::Div, [a, b]) => a.divide(b),
            (Op::Quotient, [a, b]) => a.divide(b).map(|ratio| ratio.floor()),
            (Op::Mod, [a, b]) => a.modulo(b),
            (Op::Pow, [a, b]) => a.pow(b),
            (Op::NoPower, [a, b]) => Some(a.pow(b).is_none().into()),
            (Op::Min, [a, b]) => Some(a.min(b).clone()),
            (Op::Max, [a, b]) => Some(a.max(b).clone()),
            (Op::Abs, [a]) => Some(a.abs()),
            (Op::Floor, [a]) => Some(a.floor()),
            (Op::Sqrt, [a]) => a.sqrt(),
            (Op::Exp, [a]) => a.exp(),
            (Op::Log, [a]) => a.log(),
            _ => None,
        };
        value.unwrap_or(Num::ZERO)
    }
}
