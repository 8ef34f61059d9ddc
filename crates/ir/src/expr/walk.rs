//! Searching and rewriting the graph.

use super::{Exprs, Modal, Op};
use crate::{ExprId, Map, Set, VarId};

impl Exprs {
    /// Shows each node under `roots` to `enter` once, and looks at its operands if that returns true.
    pub fn visit(&self, roots: impl IntoIterator<Item = ExprId>, mut enter: impl FnMut(ExprId) -> bool) {
        let mut seen = Set::default();
        let mut stack: Vec<ExprId> = roots.into_iter().collect();
        stack.reverse();
        while let Some(id) = stack.pop() {
            if seen.insert(id) && enter(id) {
                stack.extend(self.args(id).iter().rev());
            }
        }
    }

    /// The outermost nodes under `roots` that are `wanted`.
    pub fn outermost(&self, roots: &[ExprId], mut wanted: impl FnMut(ExprId) -> bool) -> Vec<ExprId> {
        let mut found = Vec::new();
        self.visit(roots.iter().copied(), |id| {
            let wanted = wanted(id);
            found.extend(wanted.then_some(id));
            !wanted
        });
        found
    }

    /// The variables that `roots` read, in the order of first mention.
    pub fn support(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<VarId> {
        let mut variables = Vec::new();
        self.visit(roots, |id| {
            if let Op::Var(variable) = self.op(id) {
                variables.push(*variable);
            }
            true
        });
        variables
    }

    /// The outermost modal nodes under `roots`. A comparison of measures counts as one.
    pub fn modal_leaves(&self, roots: &[ExprId]) -> Vec<ExprId> {
        let mut found = self.outermost(roots, |id| {
            !self.is_modal(id) || matches!(self.op(id), Op::Modal(_)) || self.compares_measures(id)
        });
        found.retain(|&id| self.is_modal(id));
        found
    }

    /// Every modal node under `roots`, at any depth, with its operator.
    pub fn modal_nodes(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<(ExprId, &Modal)> {
        let mut found = Vec::new();
        self.visit(roots, |id| {
            if let Op::Modal(modal) = self.op(id) {
                found.push((id, modal));
            }
            self.is_modal(id)
        });
        found
    }

    pub fn has_trust(&self, roots: impl IntoIterator<Item = ExprId>) -> bool {
        self.modal_nodes(roots).iter().any(|(_, modal)| matches!(modal, Modal::Trust(_)))
    }

    pub fn has_measure(&self, roots: impl IntoIterator<Item = ExprId>) -> bool {
        self.modal_nodes(roots).iter().any(|(_, modal)| modal.is_numeric())
    }

    /// Rebuilds `id`, with each node for which `replacement` gives something replaced by that.
    /// `done` holds the nodes rebuilt so far, and may be shared between calls with one `replacement`.
    pub fn replace(
        &mut self,
        id: ExprId,
        done: &mut Map<ExprId, ExprId>,
        replacement: &mut impl FnMut(&mut Exprs, ExprId) -> Option<ExprId>,
    ) -> ExprId {
        if let Some(&result) = done.get(&id) {
            return result;
        }
        let result = replacement(self, id).unwrap_or_else(|| {
            let mut args = self.args(id).to_vec();
            for arg in &mut args {
                *arg = self.replace(*arg, done, replacement);
            }
            self.with_args(id, &args)
        });
        done.insert(id, result);
        result
    }

    /// The operator of `id` on other operands.
    pub fn with_args(&mut self, id: ExprId, args: &[ExprId]) -> ExprId {
        if args == self.args(id) { id } else { self.make(&self.op(id).clone(), args) }
    }

    /// `id` with one node replaced by another.
    pub fn substitute(&mut self, id: ExprId, from: ExprId, to: ExprId) -> ExprId {
        // Operands are older than their users, so a node older than `from` cannot hold it.
        self.replace(id, &mut Map::default(), &mut |_, id| {
            if id == from { Some(to) } else { (id < from).then_some(id) }
        })
    }
}
