//! Partial-order reduction for LTL and CTL without a next step, done on the model itself (after Kurshan et al.).
//!
//! A place of a process is *urgent* if its commands commute with those of all others and no formula sees them. While a
//! process can leave such a place, it alone moves. Every run then has a counterpart that differs only in how long each
//! situation lasts, and deadlocks, model errors and warnings stay reachable.

use std::cmp::Reverse;

use itertools::Itertools;
use trust2smv_ir::{
    Answer, Budget, CommandId, ExprId, Goal, Map, Modal, Model, OnDeadlock, Property, Set, VarId,
};

use super::bystanders::{Bystanders, Place, places};
use super::meter::Meter;
use crate::components::Components;
use crate::groups::Groups;

/// The work that the analysis may take: about a second's worth.
const ANALYSIS: u64 = 1 << 28;

/// The commands of one place, each with the value that it leads to.
type Departures = Vec<(CommandId, i32)>;

/// Whether commands fire one at a time, and nothing that is asked counts steps or depends on their order, as
/// fairness, probabilities and knowledge do.
fn is_blind_to_order(model: &Model) -> bool {
    let is_blind = |(_, operator): &(ExprId, &Modal)| {
        matches!(
            operator,
            Modal::Until(_, None) | Modal::Always(_, None) | Modal::Path(_) | Modal::Ltl | Modal::PathUntil
        )
    };
    model.blocks.len() == 1
        && model.on_deadlock == OnDeadlock::Stutter
        && model.fairness.is_empty()
        && model.formulas().all(|root| model.exprs.last_command(root).is_none())
        && model.exprs.modal_nodes(model.formulas()).iter().all(is_blind)
}

/// Whether it only asks about paths from the start, so that it cannot tell when a choice was made.
fn is_linear(model: &Model, property: &Property) -> bool {
    let exprs = &model.exprs;
    let is_flat = |leaf: ExprId| {
        let inner = exprs.modal_nodes(exprs.args(leaf).iter().copied());
        inner.iter().all(|(_, operator)| **operator == Modal::PathUntil)
    };
    let extreme = matches!(property.goal, Goal::Extreme(_)).then(|| property.goal.roots());
    let mut anywhere = property.premises.iter().map(|premise| premise.0).chain(extreme.unwrap_or_default());
    anywhere.all(|id| !exprs.is_modal(id)) && exprs.modal_leaves(&property.roots()).into_iter().all(is_flat)
}

/// The model with stronger guards, and the number of its urgent commands. `None` if it has none.
pub fn prioritise(model: &Model, budget: &Budget) -> Answer<Option<(Model, usize)>> {
    if !is_blind_to_order(model) {
        return Ok(None);
    }
    let urgent = match urgent_commands(model, Meter::new(budget, ANALYSIS)) {
        Ok(urgent) if !urgent.is_empty() => urgent,
        // A model that is too large for the analysis is left as it is.
        _ => return budget.check().map(|()| None),
    };
    let (mut reduced, mut earlier) = (model.clone(), ExprId::FALSE);
    let mut yields_to: Map<CommandId, ExprId> = Map::default();
    for commands in urgent {
        yields_to.extend(commands.iter().map(|&command| (command, earlier)));
        let can_go = reduced.exprs.or(commands.iter().map(|&command| model.command(command).guard));
        earlier = reduced.exprs.or([earlier, can_go]);
    }
    let Model { exprs, commands, .. } = &mut reduced;
    for (id, command) in (0..).map(CommandId).zip(commands) {
        command.guard = exprs.and_not(command.guard, yields_to.get(&id).copied().unwrap_or(earlier));
    }
    Ok(Some((reduced, yields_to.len())))
}

/// By process.
fn urgent_commands(model: &Model, meter: Meter) -> Answer<Vec<Vec<CommandId>>> {
    let mut others = Bystanders::new(model, meter)?;
    let may_choose = model.properties.iter().all(|property| is_linear(model, property));
    let mut by_place: Vec<Map<i32, Vec<CommandId>>> = vec![Map::default(); model.variables.len()];
    for (id, command) in (0..).map(CommandId).zip(&model.commands) {
        for (variable, value) in places(model, (command.guard, true)) {
            by_place[variable.index()].entry(value).or_default().push(id);
        }
    }
    // An urgent command moves no other process, so that a cycle of such commands would be one of a single process.
    let (mut found, mut processes, mut written) = (Vec::new(), Set::default(), Set::default());
    for process in model.variable_ids().sorted_by_key(|&id| Reverse(by_place[id.index()].len())) {
        if written.contains(&process) || !others.is_own(process, process) {
            continue;
        }
        let mut candidates = Vec::new();
        for (&value, commands) in by_place[process.index()].iter().sorted() {
            let mut writes = commands.iter().flat_map(|command| &others.system.writes[command.index()]);
            if (may_choose || commands.len() == 1) && !writes.any(|write| processes.contains(&write.variable))
            {
                candidates
                    .extend(departures(&mut others, (process, value), commands)?.map(|own| (value, own)));
            }
        }
        let commands = without_cycles(&candidates)?;
        let writes = commands.iter().flat_map(|command| &others.system.writes[command.index()]);
        written.extend(writes.map(|write| write.variable));
        if !commands.is_empty() {
            processes.insert(process);
            found.push(commands);
        }
    }
    Ok(found)
}

/// `None` unless the place could be urgent.
fn departures(others: &mut Bystanders, place: Place, commands: &[CommandId]) -> Answer<Option<Departures>> {
    let (process, mut found): (VarId, _) = (place.0, Vec::new());
    for &command in commands {
        let own = others.system.writes[command.index()].iter().find(|write| write.variable == process);
        let Some(target) = own.and_then(|write| write.constant()) else { return Ok(None) };
        if others.is_awaited(place)
            || !others.overlook(process, command)?
            || others.can_change(process, command, commands.len() > 1)?
        {
            return Ok(None);
        }
        found.push((command, target));
    }
    Ok(Some(found))
}

/// On a cycle of urgent places the others would never move. Each cycle has a step down, whose place is left out.
fn without_cycles(candidates: &[(i32, Departures)]) -> Answer<Vec<CommandId>> {
    let position = |value: i32| candidates.binary_search_by_key(&value, |candidate| candidate.0).ok();
    let moves =
        candidates.iter().enumerate().flat_map(|(from, (_, own))| own.iter().map(move |own| (from, own.1)));
    let edges = Groups::new(candidates.len(), moves);
    let parts = Components::in_time(
        candidates.len(),
        |from| edges.range(from),
        |_, edge| position(edges.items[edge]),
    )?;
    let closes =
        |from: usize, to: i32| position(to).is_some_and(|to| to <= from && parts.of[to] == parts.of[from]);
    let kept =
        candidates.iter().enumerate().filter(|(from, (_, own))| !own.iter().any(|own| closes(*from, own.1)));
    Ok(kept.flat_map(|(_, (_, own))| own.iter().map(|own| own.0)).collect())
}
