//! Where the source has no meaning. The IR's operators are total, so each partial one leaves a condition.

use trust2smv_ir::{ExprId, Span, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Division,
    NoRealValue,
    NegativeWeight,
    Probability,
    OutOfRange(VarId),
    Conflict(VarId),
    /// `none` stands for an agent or a group.
    UsesNone,
    /// An error that names values, by its position among the builder's `wordings`.
    Worded(usize),
    /// A guest's number that does not exist in every state. A comparison or a query takes this in.
    Absent,
    /// No error: the premise of an implication, which is only noted.
    Premise,
    /// No error: rounding undoes an assignment that would go on moving the variable.
    Frozen(VarId),
}

#[derive(Clone, Copy, Debug)]
pub struct Hazard {
    pub condition: ExprId,
    pub cause: Cause,
    pub span: Span,
    pub value: Option<ExprId>,
}
