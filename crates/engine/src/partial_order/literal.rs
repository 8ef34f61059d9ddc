//! The conditions that connectives join, and which writes can change their truth.

use std::ops::RangeInclusive;

use trust2smv_ir::{ExprId, Exprs, Op, Set, VarId};

use super::writes::{Trend, Write};
use crate::compiled::{Code, Frame};

/// An expression, and the truth value that it is to have.
pub type Condition = (ExprId, bool);

pub fn without_negation(exprs: &Exprs, (id, truth): Condition) -> Condition {
    if let (Op::Not, &[inner]) = exprs.view(id) { (inner, !truth) } else { (id, truth) }
}

/// Whether it asks for all of its operands, or else for one. `None` for a literal.
pub fn needs_all(exprs: &Exprs, (id, truth): Condition) -> Option<bool> {
    match exprs.op(id) {
        Op::And | Op::Bool(true) => Some(truth),
        Op::Or | Op::Bool(false) => Some(!truth),
        _ => None,
    }
}

/// The parts of which `condition` needs `all`, or else one.
pub fn parts(exprs: &Exprs, condition: Condition, all: bool) -> Vec<Condition> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![condition], Set::default());
    while let Some(next) = pending.pop() {
        let next @ (id, truth) = without_negation(exprs, next);
        if !seen.insert(next) {
            continue;
        }
        if needs_all(exprs, next) == Some(all) {
            pending.extend(exprs.args(id).iter().rev().map(|&operand| (operand, truth)));
        } else {
            found.push(next);
        }
    }
    found
}

pub struct Literal {
    code: Code,
    pub truth: bool,
    /// Where it only compares one variable with a constant: the values for which the expression holds.
    pub range: Option<(VarId, RangeInclusive<i32>)>,
    /// Each variable that it reads, with the ways in which that can make it true.
    pub reads: Vec<(VarId, Trend)>,
}

impl Literal {
    pub fn new(exprs: &Exprs, (id, truth): Condition, code: Code) -> Literal {
        let variable = |id| if let Op::Var(variable) = exprs.op(id) { Some(*variable) } else { None };
        let (mut range, mut term, mut entering) = (None, id, Trend::ANY);
        match exprs.view(id) {
            (&Op::Var(flag), _) => (range, entering.down) = (Some((flag, 1..=1)), false),
            (op @ (Op::Eq | Op::Le), &[left, right]) if let Some(bound) = exprs.as_number(right) => {
                let (interval, is_equation) = (exprs.interval(left), *op == Op::Eq);
                term = left;
                entering =
                    Trend { up: is_equation && !interval.at_least(bound), down: !interval.at_most(bound) };
                let bound = bound.to_i64().and_then(|bound| i32::try_from(bound).ok());
                range =
                    variable(left).zip(bound.map(|high| if is_equation { high } else { i32::MIN }..=high));
            }
            _ => {}
        }
        let entering = entering.mirrored_unless(truth);
        let slopes = match exprs.view(term) {
            (&Op::Var(only), _) => Some(vec![(only, entering)]),
            (Op::Sum(linear), summands) => (linear.weights.iter().zip(summands))
                .map(|(weight, &summand)| {
                    Some((variable(summand)?, entering.mirrored_unless(!weight.is_negative())))
                })
                .collect(),
            _ => None,
        };
        let anyhow = || exprs.support([id]).into_iter().map(|read| (read, Trend::ANY)).collect();
        Literal { code, truth, range, reads: slopes.unwrap_or_else(anyhow) }
    }

    pub fn holds(&self, frame: &mut Frame) -> bool {
        self.code.holds(frame) == self.truth
    }

    /// Its truth where its one variable has `value`.
    pub fn at(&self, value: Option<i32>) -> Option<bool> {
        let ((_, range), value) = self.range.as_ref().zip(value)?;
        Some(range.contains(&value) == self.truth)
    }

    /// Whether `write` can help to give it the value `truth` that it lacks.
    pub fn may_turn(&self, truth: bool, write: &Write) -> bool {
        let helps = |&(read, trend): &(VarId, Trend)| {
            read == write.variable && trend.mirrored_unless(truth).meets(write.trend())
        };
        self.reads.iter().any(helps)
            && self.at(write.from) != Some(truth)
            && self.at(write.constant()) != Some(!truth)
    }

    pub fn variables(&self) -> impl Iterator<Item = VarId> + Clone {
        self.reads.iter().map(|read| read.0)
    }
}
