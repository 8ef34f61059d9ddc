//! The value of an expression in one state.

use super::{Exprs, Op};
use crate::{ExprId, Map, Num, VarId};

/// Nodes up to this size are cheaper to compute again than to look up.
const REMEMBER_ABOVE: u32 = 48;

/// Evaluates expressions exactly, with truth values as 0 and 1.
pub struct Evaluator<'a, Known> {
    exprs: &'a Exprs,
    known: Known,
    remembered: Map<ExprId, Num>,
}

impl<'a, Known: FnMut(ExprId, &Op) -> Option<Num>> Evaluator<'a, Known> {
    /// `known` gives the value of each variable, [`Op::Fires`] and modal node, and may give that of any other.
    pub fn new(exprs: &'a Exprs, known: Known) -> Self {
        Evaluator { exprs, known, remembered: Map::default() }
    }

    pub fn holds(&mut self, id: ExprId) -> bool {
        !self.value(id).is_zero()
    }

    pub fn value(&mut self, id: ExprId) -> Num {
        let (op, args) = self.exprs.view(id);
        if let Some(value) = (self.known)(id, op) {
            return value;
        }
        let large = self.exprs.size(id) > REMEMBER_ABOVE;
        if large && let Some(value) = self.remembered.get(&id) {
            return value.clone();
        }
        let value = match (op, args) {
            (Op::And, _) => args.iter().all(|&arg| self.holds(arg)).into(),
            (Op::Or, _) => args.iter().any(|&arg| self.holds(arg)).into(),
            (Op::Ite, &[condition, a, b]) => {
                let chosen = if self.holds(condition) { a } else { b };
                self.value(chosen)
            }
            (_, &[a]) => op.apply(&[self.value(a)]),
            (_, &[a, b]) => op.apply(&[self.value(a), self.value(b)]),
            _ => op.apply(&args.iter().map(|&arg| self.value(arg)).collect::<Vec<_>>()),
        };
        if large {
            self.remembered.insert(id, value.clone());
        }
        value
    }
}

impl Exprs {
    /// An evaluator for expressions that read `state` and nothing else.
    pub fn in_state<'a>(
        &'a self,
        state: &'a [i32],
    ) -> Evaluator<'a, impl FnMut(ExprId, &Op) -> Option<Num> + 'a> {
        Evaluator::new(self, move |_, op| match op {
            Op::Var(variable) => Some(Num::int(state[variable.index()].into())),
            _ => None,
        })
    }

    /// The value, if the variables that are `known` settle it. May miss that they do.
    pub fn partial_value(&self, id: ExprId, known: &impl Fn(VarId) -> Option<i32>) -> Option<Num> {
        // This walks the expression as a tree, which sharing can make exponentially large.
        if self.size(id) > 1 << 20 {
            return None;
        }
        match self.view(id) {
            (Op::Var(variable), _) => known(*variable).map(|value| Num::int(value.into())),
            (Op::Fires(_) | Op::Modal(_) | Op::Parameter(_), _) => None,
            (op @ (Op::And | Op::Or), args) => {
                let decisive = Num::from(*op == Op::Or);
                let mut settled = true;
                for &arg in args {
                    match self.partial_value(arg, known) {
                        Some(value) if value == decisive => return Some(value),
                        value => settled &= value.is_some(),
                    }
                }
                settled.then(|| Num::from(*op == Op::And))
            }
            (Op::Ite, &[condition, a, b]) => {
                self.partial_value(if self.partial_value(condition, known)?.is_zero() { b } else { a }, known)
            }
            (op, args) => {
                Some(op.apply(
                    &args.iter().map(|&arg| self.partial_value(arg, known)).collect::<Option<Vec<_>>>()?,
                ))
            }
        }
    }
}
