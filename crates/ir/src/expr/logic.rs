//! Constructors for the connectives.

use super::{Exprs, Op};
use crate::{ExprId, VarId};

impl Exprs {
    pub fn not(&mut self, a: ExprId) -> ExprId {
        match self.view(a) {
            (Op::Bool(value), _) => ExprId::of_bool(!value),
            (Op::Not, &[inner]) => inner,
            _ => self.intern(Op::Not, &[a]),
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.junction(Op::And, parts)
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.junction(Op::Or, parts)
    }

    pub fn and_not(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let not_b = self.not(b);
        self.and([a, not_b])
    }

    pub fn implies(&mut self, premise: ExprId, conclusion: ExprId) -> ExprId {
        let excuse = self.not(premise);
        self.or([excuse, conclusion])
    }

    pub fn iff(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            ExprId::TRUE => b,
            ExprId::FALSE => self.not(b),
            _ if a == b => ExprId::TRUE,
            _ => self.intern(Op::Iff, &[a, b]),
        }
    }

    /// Chooses between two numbers, or between two truth values.
    pub fn ite(&mut self, condition: ExprId, a: ExprId, b: ExprId) -> ExprId {
        match self.view(condition) {
            (Op::Bool(true), _) => a,
            (Op::Bool(false), _) => b,
            _ if a == b => a,
            (Op::Not, &[inner]) => self.ite(inner, b, a),
            _ if a == ExprId::TRUE => self.or([condition, b]),
            _ if b == ExprId::TRUE => self.implies(condition, a),
            _ if self.is_boolean(a) => {
                let branches = [self.and([condition, a]), self.and_not(b, condition)];
                self.or(branches)
            }
            _ => self.intern(Op::Ite, &[condition, a, b]),
        }
    }

    /// The parts of a conjunction, or the expression alone.
    pub fn conjuncts(&self, id: ExprId) -> Vec<ExprId> {
        match self.view(id) {
            (Op::And, parts) => parts.to_vec(),
            (Op::Bool(true), _) => Vec::new(),
            _ => vec![id],
        }
    }

    /// The variable and the value, if the expression says no more than that one has the other.
    pub fn as_assignment(&self, id: ExprId) -> Option<(VarId, i32)> {
        let variable = |id| if let Op::Var(variable) = self.op(id) { Some(*variable) } else { None };
        match self.view(id) {
            (Op::Var(variable), _) => Some((*variable, 1)),
            (Op::Not, &[inner]) => Some((variable(inner)?, 0)),
            (Op::Eq, &[a, b]) => Some((variable(a)?, self.as_number(b)?.to_i64()?.try_into().ok()?)),
            _ => None,
        }
    }

    fn junction(&mut self, op: Op, operands: impl IntoIterator<Item = ExprId>) -> ExprId {
        let neutral = ExprId::of_bool(op == Op::And);
        let decisive = ExprId::of_bool(op == Op::Or);
        let mut parts = Vec::new();
        for operand in operands {
            match self.view(operand) {
                _ if operand == decisive => return decisive,
                _ if operand == neutral => {}
                (inner, nested) if *inner == op => parts.extend_from_slice(nested),
                _ => parts.push(operand),
            }
        }
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => neutral,
            [only] => only,
            _ if parts.iter().any(|&part| self.is_denied_among(part, &op, &parts)) => decisive,
            _ if op == Op::And && self.assigns_twice(&parts) => decisive,
            _ => self.intern(op, &parts),
        }
    }

    /// Whether `part` is the negation of one of `parts`, or of a junction of several.
    fn is_denied_among(&self, part: ExprId, op: &Op, parts: &[ExprId]) -> bool {
        let present = |id: &ExprId| parts.binary_search(id).is_ok();
        match self.view(part) {
            (Op::Not, [inner]) => {
                present(inner) || (self.op(*inner) == op && self.args(*inner).iter().all(present))
            }
            _ => false,
        }
    }

    fn assigns_twice(&self, distinct_parts: &[ExprId]) -> bool {
        let mut assigned: Vec<VarId> = distinct_parts
            .iter()
            .filter_map(|&part| self.as_assignment(part))
            .map(|(variable, _)| variable)
            .collect();
        assigned.sort_unstable();
        assigned.windows(2).any(|pair| pair[0] == pair[1])
    }
}
