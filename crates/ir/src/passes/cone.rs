//! The cone of influence: the variables that can affect an answer.

use super::Selection;
use crate::{ExprId, Map, Model, Op, Set, VarId};

/// Selects every block and property, and the variables on which a guard, a fault, a property or one of
/// `extra_roots` can depend; and a weight, if a property measures or the result must be `weighted`.
pub fn cone(model: &Model, extra_roots: &[ExprId], weighted: bool) -> Selection {
    let mut selection = Selection::all(model);
    let mut roots: Vec<ExprId> = model.formulas().collect();
    // Whether two states differ, which trust operators ask, depends on every variable.
    if model.exprs.has_trust(roots.iter().copied()) {
        return selection;
    }
    if weighted || model.exprs.has_measure(roots.iter().copied()) {
        roots.extend(model.commands.iter().map(|command| command.weight));
    }
    roots.extend(model.commands.iter().map(|command| command.guard));
    roots.extend(model.faults.iter().map(|fault| fault.condition));
    roots.push(model.initial);
    roots.extend(extra_roots);

    let mut written: Map<VarId, Vec<ExprId>> = Map::default();
    for &(variable, value) in model.commands.iter().flat_map(|command| &command.updates) {
        written.entry(variable).or_default().push(value);
    }
    let (mut seen, mut needed) = (Set::default(), Set::default());
    while let Some(id) = roots.pop() {
        if !seen.insert(id) {
            continue;
        }
        roots.extend(model.exprs.args(id));
        if let Op::Var(variable) = model.exprs.op(id) {
            needed.insert(*variable);
            roots.extend(written.remove(variable).unwrap_or_default());
        }
    }
    selection.variables.retain(|variable| needed.contains(variable));
    selection
}
