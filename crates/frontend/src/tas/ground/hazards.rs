//! Where the source has no meaning. The IR's operators are total, so each partial one leaves a condition here.

use std::sync::Arc;

use trust2smv_ir::{Code, Diagnostic, Domain, ExprId, Fault, Num, OrderedMap, Span, VarId};

use super::value::Value;
use super::{Lowered, Lowering};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Division,
    NoRealValue,
    NegativeWeight,
    Probability,
    OutOfRange(VarId),
    Conflict(VarId),
    /// The weight of someone who is no member. A comparison or a query takes this in.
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

impl Lowering<'_> {
    pub(super) fn raise(&mut self, condition: ExprId, cause: Cause, span: Span, value: Option<ExprId>) {
        let condition = self.closed(condition);
        if condition != ExprId::FALSE || cause == Cause::Premise {
            self.hazards.push(Hazard { condition, cause, span, value });
        }
    }

    /// Runs `work`, and returns the hazards that it raised in place of passing them on.
    pub(super) fn catch<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<(T, Vec<Hazard>)> {
        let mark = self.hazards.len();
        let outcome = work(self);
        let hazards = self.hazards.split_off(mark);
        Ok((outcome?, self.merged(hazards)))
    }

    /// Runs `work`, whose result is needed only where `condition` holds.
    pub(super) fn provided<T>(
        &mut self,
        condition: ExprId,
        work: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let (result, hazards) = self.catch(work)?;
        self.raise_where(condition, &hazards);
        Ok(result)
    }

    pub(super) fn raise_where(&mut self, condition: ExprId, hazards: &[Hazard]) {
        self.raise_mapped(hazards, |this, hazard| this.exprs().and([condition, hazard]));
    }

    /// Raises `hazards` again, with `map` applied to the condition of each error.
    pub(super) fn raise_mapped(
        &mut self,
        hazards: &[Hazard],
        mut map: impl FnMut(&mut Self, ExprId) -> ExprId,
    ) {
        for hazard in hazards {
            let condition =
                if hazard.cause == Cause::Premise { hazard.condition } else { map(self, hazard.condition) };
            self.raise(condition, hazard.cause, hazard.span, hazard.value);
        }
    }

    /// Runs `work`, and tells where its result needs a weight that does not exist.
    pub(super) fn with_absence<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<(T, ExprId)> {
        let (result, hazards) = self.catch(work)?;
        let (absences, others): (Vec<_>, Vec<_>) =
            hazards.into_iter().partition(|hazard| hazard.cause == Cause::Absent);
        let absent = self.exprs().or(absences.iter().map(|hazard| hazard.condition));
        let present = self.exprs().not(absent);
        self.raise_where(present, &others);
        Ok((result, absent))
    }

    /// A comparison with a weight that does not exist is false, and arithmetic on one has no value either.
    pub(super) fn false_if_absent(
        &mut self,
        work: impl FnOnce(&mut Self) -> Lowered<Value>,
    ) -> Lowered<Value> {
        let (value, hazards) = self.catch(work)?;
        let Value::Bool(truth) = value else {
            self.hazards.extend(hazards);
            return Ok(value);
        };
        let ((), absent) = self.with_absence(|this| {
            this.hazards.extend(hazards);
            Ok(())
        })?;
        Ok(Value::Bool(self.exprs().and_not(truth, absent)))
    }

    /// One hazard for each place and cause, so that shared definitions do not multiply them.
    fn merged(&mut self, hazards: Vec<Hazard>) -> Vec<Hazard> {
        if hazards.len() < 2 {
            return hazards;
        }
        let mut sites: OrderedMap<_, Vec<ExprId>> = OrderedMap::default();
        for hazard in hazards {
            sites.entry((hazard.cause, hazard.span, hazard.value)).or_default().push(hazard.condition);
        }
        let merge = |((cause, span, value), conditions)| Hazard {
            condition: self.exprs().or(conditions),
            cause,
            span,
            value,
        };
        sites.into_iter().map(merge).collect()
    }

    pub(super) fn faults(&self, hazards: &[Hazard]) -> Vec<Fault> {
        let errors = hazards.iter().filter(|hazard| hazard.cause != Cause::Premise);
        let fault = |hazard: &Hazard| Fault {
            condition: hazard.condition,
            value: hazard.value,
            diagnostic: Arc::new(self.describe_hazard(hazard)),
        };
        errors.map(fault).collect()
    }

    pub(super) fn describe_hazard(&self, hazard: &Hazard) -> Diagnostic {
        let name = |variable| &self.model.variable(variable).name;
        let diagnostic = match hazard.cause {
            Cause::Division => Diagnostic::of(Code::DivisionByZero, "division by zero")
                .advise("test the divisor first; `and`, `or`, `->` and `?:` evaluate only what they need"),
            Cause::NoRealValue => Diagnostic::of(
                Code::NoRealValue,
                format!("this has no real value of at most {} binary digits", Num::max_bits()),
            ),
            Cause::NegativeWeight => Diagnostic::of(Code::BadWeight, "a weight is negative")
                .advise("guard the move with `when`, or keep the weight at 0 or above with `max`"),
            Cause::Probability => {
                Diagnostic::of(Code::BadWeight, "a probability lies outside 0..1, so a weight is negative")
                    .advise("keep it in range with `min` and `max`")
            }
            Cause::OutOfRange(variable) => {
                let range = self.declared_range(variable);
                Diagnostic::of(
                    Code::OutOfRange,
                    format!("the value for `{}` lies outside its range {range}", name(variable)),
                )
                .advise("guard the move with `when`, use `min` or `max`, or widen the range")
            }
            Cause::Conflict(variable) if self.model.variable(variable).domain == Domain::Bool => {
                Diagnostic::of(
                    Code::ConflictingEffects,
                    format!("one move makes `{}` both true and false", name(variable)),
                )
            }
            Cause::Conflict(variable) => Diagnostic::of(
                Code::ConflictingEffects,
                format!("one move gives `{}` two different values", name(variable)),
            ),
            Cause::Absent => {
                Diagnostic::of(Code::WeightOfNoMember, "this is the weight of someone who is no member")
                    .advise("test the membership first, with `in`")
            }
            Cause::Premise => return crate::vacuous_premise("the property", hazard.span),
            Cause::Frozen(variable) => {
                let title = format!(
                    "rounding undoes this change of `{}`, so it stops short of where the formula leads",
                    name(variable)
                );
                Diagnostic::of(Code::FrozenDecay, title)
                    .advise("a change of less than half a step is lost; give the variable a finer `step`")
            }
        };
        diagnostic.at(hazard.span)
    }
}
