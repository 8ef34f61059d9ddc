//! The moves of each agent, with their guards, weights and updates.

use trust2smv_ir::{AgentId, Branch, ExprId, Label, Limit};

use super::candidates::{Mover, advance};
use super::effects::{Update, outcome, writes};
use super::errors::Errors;
use super::eval::Evaluator;
use super::unfolding::Transition;
use super::value::Grounded;
use super::weights::{prefer, share_out, weigh};
use super::world::Participation;

pub struct Move {
    pub guard: ExprId,
    pub weight: ExprId,
    pub branch: u32,
    pub updates: Vec<Update>,
    pub label: Label,
    pub who: Participation,
}

/// The moves of each agent.
pub fn all_moves(eval: &mut Evaluator, mut mover: Mover, errors: &mut Errors) -> Grounded<Vec<Vec<Move>>> {
    let (mut all, mut count, mut branches) = (Vec::new(), 0, 0);
    for (agent, automaton) in eval.world.population.agent_ids().zip(mover.automata) {
        let mut moves = Vec::new();
        for transition in automaton.all() {
            match moves_of(eval, &mut mover, agent, transition) {
                Err(error) if error.is_limit() => return Err(error),
                found => moves.extend(errors.attempt(found).into_iter().flatten()),
            }
            if count + moves.len() > Limit::Moves.get() {
                return Err(Limit::Moves.exceeded(transition.span, "distinct moves"));
            }
        }
        moves.iter_mut().for_each(|each: &mut Move| each.branch += branches);
        branches = moves.last().map_or(branches, |last| last.branch + 1);
        count += moves.len();
        all.push(moves);
    }
    Ok(all)
}

fn moves_of(
    eval: &mut Evaluator,
    mover: &mut Mover,
    agent: AgentId,
    transition: &Transition,
) -> Grounded<Vec<Move>> {
    let span = transition.span;
    let here = transition.offered(eval, agent)?;
    let mut candidates = mover.candidates(eval, agent, transition, here)?;
    candidates.retain(|candidate| candidate.guard != ExprId::FALSE);
    let weight = weigh(eval, agent, transition, &mut candidates)?;
    prefer(eval, &mut candidates)?;
    candidates.retain(|candidate| candidate.guard != ExprId::FALSE);

    let weights = share_out(eval, weight, &candidates);
    let mut moves = Vec::new();
    for (mut candidate, weight) in candidates.into_iter().zip(weights) {
        candidate.writes.push(advance(eval, agent, transition, ExprId::TRUE)?);
        let guard = candidate.guard;
        let updates = eval.provided(guard, |eval| {
            if let Some(instance) = &candidate.instance {
                let effects = &instance.interaction.effects;
                candidate
                    .writes
                    .extend(eval.acting(candidate.actors, |eval| writes(eval, effects, &instance.scope))?);
            }
            outcome(eval, agent, candidate.writes, candidate.rating)
        })?;
        let input = candidate.instance.and_then(|instance| instance.input);
        let who = Participation {
            branch: Branch::new(agent, transition.source as u32, transition.local_branch),
            act: transition.act,
            input,
            rated: candidate.rating.map(|(rated, _)| rated),
            span,
        };
        moves.push(Move { guard, weight, branch: transition.branch, updates, label: candidate.label, who });
    }
    Ok(moves)
}
