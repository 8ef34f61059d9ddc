//! Grounded constants and automata in the form that a census keeps.

use trust2smv_ir::{AgentId, ExprId, Span};

use super::eval::{Evaluator, position_of};
use super::readings::Reading;
use super::scope::Scope;
use super::unfolding::{Automaton, Transition};
use super::value::{Grounded, Value, not_constant};
use super::world::Act;
use crate::tas::census::{self, Closure, Constant};
use crate::tas::typed::Expr;

pub fn constant(eval: &Evaluator, value: &Value, span: Span) -> Grounded<Constant> {
    let number = |id| eval.fixed_number(&Value::Number(id), span);
    Ok(match value {
        Value::Bool(id) => {
            Constant::Truth(eval.out.model.exprs.as_bool(*id).ok_or_else(|| not_constant(span))?)
        }
        Value::Number(id) => Constant::Number(number(*id)?),
        Value::Text(text) => Constant::Text(text.clone()),
        Value::Agent(agent) => Constant::Agent(agent.0),
        Value::Group(group) => Constant::Group(*group as u32),
        Value::Enum(_, symbol) => Constant::Enum(*symbol),
        Value::None => Constant::None,
        Value::Range(low, high) => Constant::Range(number(*low)?, number(*high)?),
        Value::Set(members) if members.iter().all(|(present, _)| *present == ExprId::TRUE) => {
            Constant::Set(constants(eval, members.iter().map(|(_, member)| member), span)?.into())
        }
        Value::Family(family) => Constant::Family(*family),
        Value::Process(process, indices) => {
            Constant::Process(*process, constants(eval, indices.iter(), span)?)
        }
        Value::Table(table) => Constant::Table(*table),
        Value::Row(table, row) => Constant::Row(*table, *row),
        Value::Set(_) | Value::Either(..) | Value::Cases(_) | Value::Foreign(_) => {
            return Err(not_constant(span));
        }
    })
}

pub fn constants<'a>(
    eval: &Evaluator,
    values: impl IntoIterator<Item = &'a Value>,
    span: Span,
) -> Grounded<Vec<Constant>> {
    values.into_iter().map(|value| constant(eval, value, span)).collect()
}

/// Without the names that it does not use, so that alike agents get equal automata.
fn closure(eval: &Evaluator, expr: Expr, scope: &Scope) -> Grounded<Closure> {
    let used = scope.values().filter(|&(symbol, _)| eval.typed.mentions(expr, symbol));
    let scope = used.map(|(symbol, value)| Ok((symbol, constant(eval, value, expr.span)?)));
    Ok(Closure { expr, scope: scope.collect::<Grounded<_>>()? })
}

fn transition(eval: &Evaluator, from: &Transition) -> Grounded<census::Transition> {
    let read = |Reading { expr, scope }: &Reading| closure(eval, *expr, scope);
    let act = match from.act {
        Act::Tau => census::Act::Tau,
        Act::Named(action) => census::Act::Named(action),
        Act::Enter(group) => census::Act::Enter(group as u32),
        Act::Escape(group) => census::Act::Escape(group as u32),
        Act::Rate(rated, score) => census::Act::Rate(rated.map(|agent| agent.0), score),
        Act::RateAsRead(_) => {
            census::Act::RateAsRead(Box::new([read(&from.arguments[0])?, read(&from.arguments[1])?]))
        }
        Act::Whitewash => census::Act::Whitewash,
    };
    let factors =
        from.factors.iter().map(|factor| Ok((factor.kind, closure(eval, factor.expr, &factor.scope)?)));
    Ok(census::Transition {
        act,
        guards: from.guards.iter().map(read).collect::<Grounded<_>>()?,
        factors: factors.collect::<Grounded<_>>()?,
        target: from.target as u32,
        branch: from.local_branch,
        span: from.span,
    })
}

/// `spelt` has each name of a local state that the model writes in quotes.
pub fn automaton(
    eval: &Evaluator,
    agent: AgentId,
    unfolded: Automaton,
    spelt: &[(&str, Span)],
) -> Grounded<census::Automaton> {
    let known = &eval.world.local_states[agent.index()];
    let mut states = Vec::new();
    for (position, (name, transitions)) in known.names.iter().zip(unfolded.0).enumerate() {
        states.push(census::LocalState {
            name: name.clone(),
            process: None,
            spelt_at: Vec::new(),
            transitions: transitions.iter().map(|each| transition(eval, each)).collect::<Grounded<_>>()?,
            branch_names: known.branch_names.get(position).cloned().unwrap_or_default(),
        });
    }
    for (process, &state) in &known.named {
        states[state as usize].process = Some(constant(eval, process, Span::default())?);
    }
    for &(name, span) in spelt {
        position_of(name, &known.names)
            .into_iter()
            .for_each(|state| states[state as usize].spelt_at.push(span));
    }
    Ok(census::Automaton(states))
}
