//! Variables that nothing changes become constants.

use super::{Selection, Slice};
use crate::{Map, Model, Num, VarId};

/// One constant can disable a command and so make another. A chain longer than this is left as variables,
/// which is correct and keeps the pass linear.
const MAX_ROUNDS: usize = 6;

/// Reads each variable that keeps its initial value as that value, and drops the commands that this
/// disables. The states stay the same. Such a variable goes, unless its source is one to `keep`.
pub fn fold_constants(model: &Model, keep: impl Fn(VarId) -> bool) -> Slice {
    let round = |model: &Model, source_of: &dyn Fn(VarId) -> VarId| {
        let mut selection = Selection { constants: constants(model), ..Selection::all(model) };
        selection.variables.retain(|id| !selection.constants.contains_key(id) || keep(source_of(*id)));
        selection
    };
    let mut selection = round(model, &|id| id);
    let mut slice = Slice::new(model, &selection);
    for _ in 1..MAX_ROUNDS {
        let kept = selection.variables.iter().filter(|id| selection.constants.contains_key(id)).count();
        selection = round(&slice.model, &|id| slice.variables[id.index()]);
        if selection.constants.len() == kept {
            break;
        }
        slice = slice.narrow(&selection);
    }
    slice
}

fn constants(model: &Model) -> Map<VarId, i32> {
    let mut constants: Map<_, _> =
        model.variable_ids().filter_map(|id| Some((id, model.variable(id).initial?))).collect();
    for &(variable, value) in model.commands.iter().flat_map(|command| &command.updates) {
        let Some(&initial) = constants.get(&variable) else { continue };
        let written = model.exprs.partial_value(value, &|read| (read == variable).then_some(initial));
        if written != Some(Num::int(initial.into())) {
            constants.remove(&variable);
        }
    }
    constants
}
