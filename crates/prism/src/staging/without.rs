//! `without`, as guards and weights.

use itertools::Itertools;
use trust2smv_ir::{Chance, ExprId, Model, Role, Seat};

use super::guards::restrict;
use crate::amounts::weight_of;

/// Disables each barred branch of an agent that has another, wherever `in_force` holds.
pub fn take_away(model: &mut Model, seats: &[Seat], in_force: ExprId) {
    for seat in seats.iter().filter(|seat| seat.branches.iter().any(|branch| branch.barred != ExprId::FALSE))
    {
        let commands = seat.branches.iter().flat_map(|branch| branch.commands.iter().copied()).collect_vec();
        let before = weight_of(model, commands.iter().copied()).0;
        let mut free = Vec::new();
        for branch in &seat.branches {
            let moves = weight_of(model, branch.commands.iter().copied()).1;
            free.push(model.exprs.and_not(moves, branch.barred));
        }
        let has_another = model.exprs.or(free);
        let name = format!("{} has a branch that is not barred", model.agent_name(seat.agent));
        model.quotes.entry(has_another).or_insert(name);
        for branch in &seat.branches {
            let is_taken = model.exprs.and([in_force, branch.barred, has_another]);
            let is_left = model.exprs.not(is_taken);
            branch.commands.iter().for_each(|command| restrict(model, command.index(), is_left));
        }
        // The agent is drawn as often as before. For one that chooses, the draw is a step of its own.
        if seat.role == Role::Bystander && model.chance != Chance::Mdp && !model.steps_are_silent {
            let after = weight_of(model, commands.iter().copied()).0;
            let growth = model.exprs.div(before, after);
            for command in commands {
                let weight = &mut model.commands[command.index()].weight;
                *weight = model.exprs.mul(*weight, growth);
            }
        }
    }
}
