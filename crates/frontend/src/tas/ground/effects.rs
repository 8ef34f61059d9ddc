//! What a move writes: its own effects, then those of the trust model's handlers.

use trust2smv_ir::{AgentId, ExprId, Map, Op, OrderedMap, Span, VarId};

use super::eval::{Evaluator, Reach};
use super::hazards::{Cause, Hazard};
use super::scope::Scope;
use super::value::{Actors, Grounded, GroupId, Value};
use super::world::Slot;
use crate::tas::typed::faults::not_assignable;
use crate::tas::typed::{Actor, Effect, EffectKind, Expr, ExprKind, Handler};

/// One effect on one variable. Several may name the same variable.
#[derive(Clone, Copy)]
pub struct Write {
    pub update: Update,
    pub span: Span,
    /// Whether it is known never to meet another write to its variable.
    pub exclusive: bool,
}

/// `variable` becomes `value` where `when` holds.
#[derive(Clone, Copy)]
pub struct Update {
    pub variable: VarId,
    pub when: ExprId,
    pub value: ExprId,
}

/// A handler's updates and hazards, in terms of the state that it reads.
pub type Handled = (Vec<Update>, Vec<Hazard>);

pub fn write(eval: &mut Evaluator, slot: Slot, value: ExprId, when: ExprId, span: Span) -> Grounded<Write> {
    Ok(Write { update: Update { variable: eval.variable(slot)?, when, value }, span, exclusive: false })
}

/// `None` where the agent's membership is the same throughout.
pub fn membership_write(
    eval: &mut Evaluator,
    agent: AgentId,
    group: GroupId,
    joins: bool,
    when: ExprId,
    span: Span,
) -> Grounded<Option<Write>> {
    let is_mobile = eval.world.membership.is_mobile(agent, group);
    is_mobile.then(|| write(eval, Slot::Member(agent, group), ExprId::of_bool(joins), when, span)).transpose()
}

pub fn writes(eval: &mut Evaluator, effects: &[Effect], scope: &Scope) -> Grounded<Vec<Write>> {
    let mut all = Vec::new();
    for effect in effects {
        for (condition, writes) in
            eval.each(&effect.binders, scope, |eval, scope| effect_writes(eval, effect, scope))?
        {
            for mut write in writes {
                write.update.when = eval.exprs().and([condition, write.update.when]);
                all.push(write);
            }
        }
    }
    Ok(all)
}

fn effect_writes(eval: &mut Evaluator, effect: &Effect, scope: &Scope) -> Grounded<Vec<Write>> {
    let mut writes = Vec::new();
    match effect.kind {
        EffectKind::Membership(group, joins) => {
            let agent = eval.actor(Actor::Me, effect.span)?.agent(effect.span)?;
            let value = eval.eval(group, scope)?;
            let value = eval.present(value, true, group.span)?;
            for (when, value) in eval.alternatives(value) {
                writes.extend(membership_write(
                    eval,
                    agent,
                    value.group(group.span)?,
                    joins,
                    when,
                    effect.span,
                )?);
            }
        }
        EffectKind::Assign(target, expr) => {
            let (targets, value) = (targets(eval, target, scope)?, eval.eval(expr, scope)?);
            for (when, slot) in targets {
                let variable = eval.variable(slot)?;
                let stored = eval.provided(when, |eval| eval.stored(variable, &value, expr.span))?;
                writes.push(write(eval, slot, stored, when, effect.span)?);
            }
        }
    }
    Ok(writes)
}

/// The variables that the left side of `:=` can mean, each with its condition.
fn targets(eval: &mut Evaluator, target: Expr, scope: &Scope) -> Grounded<Vec<(ExprId, Slot)>> {
    let ExprKind::Variable(access) = &eval.typed[target] else {
        return Err(not_assignable(None, target.span));
    };
    let mut slots = Vec::new();
    for Reach { condition, cell, positions } in eval.reach(access, scope)? {
        if eval.typed[cell.variable()].domain.is_none() {
            return Err(not_assignable(Some(&access.field.name), access.span));
        }
        let slot = |(case, position)| (eval.exprs().and([condition, case]), Slot::Cell(cell, position));
        slots.extend(positions.into_iter().map(slot));
    }
    Ok(slots)
}

/// Erases all that anyone holds about `agent`.
pub fn whitewash(eval: &mut Evaluator, agent: AgentId, span: Span) -> Grounded<Vec<Write>> {
    let (mut slots, typed) = (Vec::new(), eval.typed);
    let scores = if typed.trust.is_some() { eval.score_list(span)?.len() } else { 0 };
    for holder in eval.world.population.agent_ids() {
        slots.extend((0..scores).map(|score| Slot::Opinion(holder, agent, score)));
        slots.push(Slot::Pending(holder, agent));
    }
    for cell in eval.cells().filter(|cell| !typed[cell.variable()].indices.is_empty()) {
        let positions = eval.shape(cell.variable())?.cells_with(&Value::Agent(agent));
        eval.out.spend_much(positions.len(), span)?;
        slots.extend(positions.into_iter().map(|position| Slot::Cell(cell, Some(position))));
    }
    let erase = |slot| {
        let variable = eval.variable(slot)?;
        let initial = eval.out.model.variable(variable).initial.filter(|_| matches!(slot, Slot::Cell(..)));
        let value = eval.out.model.constant(variable, initial.unwrap_or(0));
        write(eval, slot, value, ExprId::TRUE, span)
    };
    slots.into_iter().map(erase).collect()
}

/// One update for each variable. Writes that disagree raise a hazard.
fn resolve(eval: &mut Evaluator, writes: Vec<Write>) -> Vec<Update> {
    let mut by_variable: OrderedMap<VarId, Vec<Write>> = OrderedMap::default();
    for write in writes.into_iter().filter(|write| write.update.when != ExprId::FALSE) {
        by_variable.entry(write.update.variable).or_default().push(write);
    }
    let mut updates = Vec::new();
    for (variable, writes) in by_variable {
        let exprs = eval.exprs();
        let when = exprs.or(writes.iter().map(|write| write.update.when));
        let later_wins = |value, write: &Write| exprs.ite(write.update.when, write.update.value, value);
        let value = writes[1..].iter().fold(writes[0].update.value, later_wins);
        for write in writes[..writes.len() - 1].iter().filter(|write| !write.exclusive) {
            let differs = eval.exprs().ne(write.update.value, value);
            let overruled = eval.exprs().and([write.update.when, differs]);
            eval.out.raise(overruled, Cause::Conflict(variable), write.span, None);
        }
        updates.push(Update { variable, when, value });
    }
    updates
}

/// The updates of a move with these `writes`, after `on obs` if it is a `rating`.
pub fn outcome(
    eval: &mut Evaluator,
    agent: AgentId,
    writes: Vec<Write>,
    rating: Option<(AgentId, usize)>,
) -> Grounded<Vec<Update>> {
    let updates = resolve(eval, writes);
    let on_obs = eval.typed.trust_model().and_then(|model| model.on_obs.as_ref());
    let Some(((rated, score), handler)) = rating.zip(on_obs) else { return Ok(updates) };
    let score = Value::Number(eval.out.model.exprs.number(eval.world.opinions.score(score)));
    let handled = handle(eval, handler, &[Value::Agent(agent), Value::Agent(rated), score])?;
    Ok(followed_by(eval, updates, &handled))
}

pub fn handle(eval: &mut Evaluator, handler: &Handler, arguments: &[Value]) -> Grounded<Handled> {
    let scope = Scope::of(&handler.parameters, arguments);
    let updates =
        |eval: &mut Evaluator| writes(eval, &handler.effects, &scope).map(|writes| resolve(eval, writes));
    eval.acting(Actors::default(), |eval| eval.catch(updates))
}

/// The value of the update's variable afterwards.
pub fn result_of(eval: &mut Evaluator, update: Update) -> ExprId {
    let before = eval.out.model.read(update.variable);
    eval.exprs().ite(update.when, update.value, before)
}

/// `first`, and then a handler that reads the state so reached, as one set of updates.
pub fn followed_by(eval: &mut Evaluator, first: Vec<Update>, (later, hazards): &Handled) -> Vec<Update> {
    let after: Map<VarId, ExprId> =
        first.iter().map(|&update| (update.variable, result_of(eval, update))).collect();
    let mut done = Map::default();
    let mut shift = |eval: &mut Evaluator, id| {
        eval.exprs().replace(id, &mut done, &mut |exprs, id| match exprs.op(id) {
            Op::Var(variable) => after.get(variable).copied(),
            _ => None,
        })
    };
    for hazard in hazards {
        let (condition, value) =
            (shift(eval, hazard.condition), hazard.value.map(|value| shift(eval, value)));
        eval.out.raise(condition, hazard.cause, hazard.span, value);
    }
    let mut updates: OrderedMap<VarId, Update> =
        first.into_iter().map(|update| (update.variable, update)).collect();
    for &Update { variable, when, value } in later {
        let (mut when, mut value) = (shift(eval, when), shift(eval, value));
        if let Some(earlier) = updates.get(&variable) {
            value = eval.exprs().ite(when, value, earlier.value);
            when = eval.exprs().or([when, earlier.when]);
        }
        updates.insert(variable, Update { variable, when, value });
    }
    updates.into_values().filter(|update| update.when != ExprId::FALSE).collect()
}
