//! Moves into blocks: one for an interleaving system, and one for each agent in lockstep.

use trust2smv_ir::{AgentId, Chance, Command, CommandId, ExprId, OrderedMap, Set, Span, VarId, WhenStuck};

use super::candidates::Mover;
use super::effects::{Handled, Update, followed_by, handle, result_of};
use super::errors::Errors;
use super::eval::Evaluator;
use super::hazards::Cause;
use super::moves::{Move, all_moves};
use super::value::Grounded;
use super::watches::watch_rounding;
use crate::tas::wording::two_writers;

pub fn build_blocks(eval: &mut Evaluator, mover: Mover, errors: &mut Errors) -> Grounded<()> {
    let ((), hazards) = eval.catch(|eval| {
        let moves = all_moves(eval, mover, errors)?;
        let handler = eval.typed.trust_model().and_then(|model| model.on_step.as_ref());
        let on_step = handler.map(|handler| handle(eval, handler, &[])).transpose()?;
        match eval.typed.lockstep {
            true => lockstep(eval, moves, on_step.zip(handler.map(|handler| handler.span))),
            false => interleave(eval, moves, on_step),
        }
    })?;
    let (frozen, errors): (Vec<_>, Vec<_>) =
        hazards.into_iter().partition(|hazard| matches!(hazard.cause, Cause::Frozen(_)));
    eval.out.model.faults = eval.faults(&errors);
    watch_rounding(eval, &frozen);
    Ok(())
}

fn command(eval: &mut Evaluator, each: Move) -> Command {
    let updates = each.updates.into_iter().map(|update| (update.variable, result_of(eval, update))).collect();
    eval.world.steps.push(each.who);
    Command {
        guard: each.guard,
        weight: each.weight,
        branch: each.branch,
        updates,
        label: Some(each.label),
        span: each.who.span,
    }
}

fn interleave(eval: &mut Evaluator, moves: Vec<Vec<Move>>, on_step: Option<Handled>) -> Grounded<()> {
    let mut commands = Vec::new();
    for mut each in moves.into_iter().flatten() {
        if let Some(handled) = &on_step {
            eval.out.spend(each.who.span)?;
            each.updates = eval.provided(each.guard, |eval| Ok(followed_by(eval, each.updates, handled)))?;
        }
        commands.push(command(eval, each));
    }
    eval.out.model.add_block("move", None, WhenStuck::Stay, commands);
    Ok(())
}

/// Only one block may write a variable. So one that several agents write gets a block that picks the
/// winner, and one that `on step` writes is left to a last block.
fn lockstep(eval: &mut Evaluator, moves: Vec<Vec<Move>>, on_step: Option<(Handled, Span)>) -> Grounded<()> {
    let aged: Set<VarId> =
        on_step.iter().flat_map(|((updates, _), _)| updates).map(|update| update.variable).collect();
    let mut writers: OrderedMap<VarId, OrderedMap<AgentId, (Update, Span)>> = OrderedMap::default();
    for (position, each) in moves.iter().flatten().enumerate() {
        let fires = eval.exprs().fires(CommandId::new(position));
        for &update in &each.updates {
            let update = Update { when: eval.exprs().and([fires, update.when]), ..update };
            let known = writers
                .entry(update.variable)
                .or_default()
                .entry(each.label.actor)
                .or_insert((update, each.who.span));
            known.0 = either(eval, known.0, update);
        }
    }
    for (agent, moves) in eval.world.population.agent_ids().zip(moves) {
        let mut commands = Vec::new();
        for mut each in moves {
            each.updates
                .retain(|update| writers[&update.variable].len() == 1 && !aged.contains(&update.variable));
            commands.push(command(eval, each));
        }
        eval.out.model.add_block("move", Some(agent), WhenStuck::Stay, commands);
    }
    let anyone_moves = eval.any_step();
    let mut updates = Vec::new();
    for (variable, writers) in writers {
        let rivals: Vec<_> = writers.into_values().collect();
        updates.push(if let [(only, _)] = rivals[..] {
            only
        } else {
            contest(eval, &rivals, !aged.contains(&variable))?
        });
    }
    let Some((handled, span)) = on_step else { return Ok(()) };
    let (mut updates, hazards) = eval.catch(|eval| Ok(followed_by(eval, updates, &handled)))?;
    for hazard in hazards {
        let in_a_step = eval.exprs().and([anyone_moves, hazard.condition]);
        let condition = match (eval.out.possible(in_a_step, hazard.span), hazard.cause) {
            (Err(_), Cause::Frozen(_)) => continue,
            (condition, _) => condition?,
        };
        let value = hazard.value.filter(|&value| eval.out.model.exprs.last_command(value).is_none());
        eval.out.raise(condition, hazard.cause, hazard.span, value);
    }
    updates.retain(|update| aged.contains(&update.variable));
    let updates = updates.into_iter().map(|update| (update.variable, result_of(eval, update))).collect();

    eval.out.model.add_block(
        "on step",
        None,
        WhenStuck::Stay,
        vec![Command::new(anyone_moves, updates, None, span)],
    );
    Ok(())
}

/// Two updates of one variable that never happen together, as one.
fn either(eval: &mut Evaluator, first: Update, second: Update) -> Update {
    let value = eval.exprs().ite(second.when, second.value, first.value);
    Update { variable: first.variable, when: eval.exprs().or([first.when, second.when]), value }
}

/// Adds the block that picks which of the `rivals` wins, and returns the resulting update.
fn contest(eval: &mut Evaluator, rivals: &[(Update, Span)], writes: bool) -> Grounded<Update> {
    let name = eval.out.model.variable(rivals[0].0.variable).name.clone();
    if eval.out.model.chance != Chance::None {
        let error = two_writers(&name).label(rivals[1].1, "one agent writes it here");
        return Err(error.label(rivals[0].1, "and another here"));
    }
    let (mut commands, mut result) = (Vec::new(), Update { when: ExprId::FALSE, ..rivals[0].0 });
    for &(update, span) in rivals {
        let wins = eval.out.model.exprs.fires(CommandId::new(eval.out.model.commands.len() + commands.len()));
        result = either(eval, result, Update { when: wins, ..update });
        commands.push(Command::new(
            update.when,
            writes.then_some((update.variable, update.value)).into_iter().collect(),
            None,
            span,
        ));
    }
    eval.out.model.add_block(&format!("writer of {name}"), None, WhenStuck::Stay, commands);
    Ok(result)
}
