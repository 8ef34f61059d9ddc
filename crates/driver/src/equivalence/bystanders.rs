//! Leaving out the silent steps on which no visible step depends. No relation but the strong one can miss them.

use itertools::Itertools;
use trust2smv_ir::passes::{Selection, Slice};
use trust2smv_ir::{Command, ExprId, Model, Op, Reduction, ReductionKind, Set, VarId};

pub fn is_visible(model: &Model, command: &Command) -> bool {
    !model.steps_are_silent && command.label.as_ref().is_some_and(|label| !label.silent)
}

/// Where each step is one command. The result is branching bisimilar to `slice`, and has the same model errors.
pub fn leave_out(slice: &mut Slice) -> Option<Reduction> {
    let model = &mut slice.model;
    if model.blocks.len() != 1 || model.sole_initial_state().is_none() {
        return None;
    }
    let (is_needed, variables) = needed(model);
    let idle = model.commands.iter().zip(&is_needed).filter(|(_, is_needed)| !**is_needed);
    let actors = idle.filter_map(|(command, _)| Some(command.label.as_ref()?.actor)).sorted().dedup();
    let whose = match actors.map(|actor| model.agent_name(actor)).collect_vec()[..] {
        [] => return None,
        [only] => only.to_owned(),
        [first, second] => format!("{first} and {second}"),
        [first, ref rest @ ..] => format!("{first} and {} other agents", rest.len()),
    };
    for (command, _) in model.commands.iter_mut().zip(is_needed).filter(|(_, is_needed)| !is_needed) {
        command.guard = ExprId::FALSE;
    }
    *slice = slice.narrow(&Selection { variables, ..Selection::all(&slice.model) });
    let text = format!("silent steps of {whose} are left out, since nothing visible depends on them");
    Some(Reduction::used(ReductionKind::DeadValues, text))
}

/// The updates, without those that store the value which the guard asks for.
fn changes(model: &Model, command: &Command) -> impl Iterator<Item = (VarId, ExprId)> {
    let conjuncts = model.exprs.conjuncts(command.guard).into_iter();
    let asked = conjuncts.filter_map(|id| model.exprs.as_assignment(id)).collect_vec();
    command.updates.iter().copied().filter(move |&(id, value)| {
        let stored = model.exprs.as_constant(value).and_then(|value| i32::try_from(value.to_i64()?).ok());
        !stored.is_some_and(|stored| asked.contains(&(id, stored)))
    })
}

/// Whether each command is visible or writes a needed variable; and those, which such commands and faults read.
fn needed(model: &Model) -> (Vec<bool>, Vec<VarId>) {
    let mut writes = vec![Vec::new(); model.variables.len()];
    let mut roots = model.faults.iter().map(|fault| fault.condition).collect_vec();
    let mut is_needed = model.commands.iter().map(|command| is_visible(model, command)).collect_vec();
    for (position, command) in model.commands.iter().enumerate() {
        changes(model, command).for_each(|(id, value)| writes[id.index()].push((position, value)));
        if is_needed[position] {
            let partners =
                command.label.iter().flat_map(|label| &label.partners).flat_map(|side| &side.agents);
            roots.extend(partners.map(|&(_, takes_part)| takes_part).chain([command.guard]));
        }
    }
    let (mut seen, mut variables) = (Set::default(), Vec::new());
    while let Some(id) = roots.pop() {
        if !seen.insert(id) {
            continue;
        }
        roots.extend(model.exprs.args(id));
        if let &Op::Var(variable) = model.exprs.op(id) {
            variables.push(variable);
            for &(position, value) in &writes[variable.index()] {
                is_needed[position] = true;
                roots.extend([model.commands[position].guard, value]);
            }
        }
    }
    variables.sort_unstable();
    (is_needed, variables)
}
