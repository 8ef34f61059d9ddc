//! The last phases: what traces show, the order of the variables, and what unrolling would lose.

use trust2smv_ir::passes::{Selection, Slice, fold_constants};
use trust2smv_ir::{AgentFamily, Annex, Gauge, Model, Span, VarId, Variable};

use super::eval::Evaluator;
use super::world::{Slot, World};
use crate::tas::typed::{FamilyId, Typed};

/// Traces show the trust of each pair that a guard or a property asks about, or where one rates the other.
pub fn add_gauges(eval: &mut Evaluator) {
    let mut pairs = std::mem::take(&mut eval.world.opinions.asked);
    let written = eval.out.model.commands.iter().flat_map(|command| &command.updates);
    pairs.extend(written.filter_map(|&(variable, _)| match eval.world.variables.slot(variable)? {
        Slot::Opinion(i, j, _) => Some((i, j)),
        _ => None,
    }));
    pairs.sort_unstable();
    for (i, j) in pairs {
        // Nothing depends on a gauge, so one that cannot be worked out is only left out.
        let Ok((value, hazards)) = eval.catch(|eval| eval.trust_value(i, j, Span::default())) else {
            continue;
        };
        let (undefined, model) = (eval.out.undefined(&hazards), &mut eval.out.model);
        let name = format!("trust({}, {})", model.agent_name(i), model.agent_name(j));
        model.gauges.push(Gauge { name, value, undefined });
    }
}

/// Sorts the variables by owner, and drops the marks, counts and pairs that were named but never change.
pub fn finish(eval: Evaluator, annex: &mut Annex) -> Model {
    let Evaluator { typed, world, out, memory, .. } = eval;
    let (variables, shown) = variables_in_order(typed, &world, &out.model);
    let (mut model, defs) = memory.shown.carry(out.model, |model| {
        let sorted = Slice::new(&model, &Selection { variables, ..Selection::all(&model) });
        let Slice { model, commands, .. } =
            sorted.then(fold_constants(&sorted.model, |id| shown[id.index()]));
        annex.branches =
            commands.iter().map(|source| Some(world.steps.get(source.index())?.branch)).collect();
        model
    });
    annex.defs = defs.into_iter().filter(|(_, def)| model.exprs.as_constant(def.value).is_none()).collect();
    if typed.names_branches {
        let name = |&branch| (branch, world.branch_name(branch).to_owned());
        annex.branch_names = world.steps.iter().map(|step| &step.branch).map(name).collect();
    }
    annex.families = agent_families(typed, &world);
    model.gauges.retain(|gauge| model.exprs.as_constant(gauge.value).is_none());
    model
}

/// The variables by owner, the file's before the trust model's, and for each whether traces show it even if it
/// never changes.
fn variables_in_order(typed: &Typed, world: &World, model: &Model) -> (Vec<VarId>, Vec<bool>) {
    let mut slots: Vec<_> =
        world.variables.slots.iter().map(|(&slot, &id)| (model.variable(id), slot, id)).collect();
    slots.sort_by_key(|&(variable, slot, _)| {
        let comes_later = match slot {
            Slot::Cell(cell, _) => typed[cell.variable()].model.is_some(),
            _ => matches!(slot, Slot::Pending(..) | Slot::Opinion(..)),
        };
        (variable.owner.is_none(), variable.owner, comes_later, slot)
    });
    let shown = |(variable, slot, id): (&Variable, Slot, VarId)| match slot {
        Slot::Process(_) | Slot::Cell(_, None) => (id, true),
        Slot::Opinion(..) => (id, variable.initial != Some(0)),
        _ => (id, false),
    };
    slots.into_iter().map(shown).unzip()
}

fn agent_families(typed: &Typed, World { population, .. }: &World) -> Vec<AgentFamily> {
    let describe = |id: FamilyId| {
        let (name, first) = (&typed[id].name, population.first_ids[&id]);
        AgentFamily::new(name.text.clone(), name.span, first..first + population.listed[&id].members.len())
    };
    typed.family_ids().filter(|&id| typed[id].has_agents()).map(describe).collect()
}
