//! Whether a run that an engine shows is one of the model, and a lasso fair.

use std::collections::BTreeMap;

use super::formulas::Judge;
use super::linear::{Linear, Link};
use super::moves::Move;
use super::state::{Cell, Named, State, Term};
use super::system::System;
use super::tree::{Tree, Value};

/// Names and their values, with no spaces.
pub type Facts = BTreeMap<String, String>;

pub struct Run {
    /// The facts after each number of steps.
    pub states: Vec<Facts>,
    /// For each move of each step: its agent, and unless it is silent its action and receivers.
    pub steps: Vec<Vec<Vec<String>>>,
    pub loop_start: Option<usize>,
}

fn name(system: &System, (name, indices): &Named) -> String {
    let indices: Vec<_> = indices.iter().map(|index| show(system, index)).collect();
    if indices.is_empty() { (*name).to_owned() } else { format!("{name}[{}]", indices.join(",")) }
}

fn show(system: &System, value: &Value) -> String {
    match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Agent(agent) => name(system, &system.agents[*agent]),
        Value::Group(group) => name(system, &system.groups[*group]),
        Value::Enum(word) => (*word).to_owned(),
        Value::None => "none".to_owned(),
        _ => value.real().to_string(),
    }
}

fn facts(system: &System, state: &State) -> Facts {
    let agent = |agent: &usize| name(system, &system.agents[*agent]);
    let fact = |(cell, value)| {
        let key = match cell {
            &Cell::Member(ref i, group) => format!("{}in{}", agent(i), name(system, &system.groups[group])),
            Cell::Opinion(i, j, score) => format!("opinions({},{},{score})", agent(i), agent(j)),
            Cell::Pending(i, j) => format!("pending({},{})", agent(i), agent(j)),
            Cell::Variable(owner, word, at) => {
                format!("{}.{}", show(system, owner), name(system, &(word, at.clone())))
            }
        };
        (key, show(system, value))
    };
    let named = state.terms.iter().enumerate().filter_map(|(position, term)| match &**term {
        Term::Call(process) => Some((agent(&position), name(system, process))),
        _ => None,
    });
    state.cells.iter().map(fact).chain(named).collect()
}

/// A run may leave out what is still as in the `initial` state. The interpreter has no name for some local states.
fn fits(shown: &Facts, actual: &Facts, initial: &Facts) -> bool {
    let is_blank = |value: &str| ["false", "0"].contains(&value) || value.contains(['.', '+', '(']);
    shown.iter().all(|(key, value)| actual.get(key).map_or(is_blank(value), |actual| actual == value))
        && actual
            .keys()
            .chain(initial.keys())
            .all(|key| shown.contains_key(key) || actual.get(key) == initial.get(key))
}

fn told(system: &System, made: &Move) -> Vec<String> {
    let agent = |agent: usize| name(system, &system.agents[agent]);
    let action = made.deeds.first().map(|deed| name(system, &deed.1));
    let receivers = made.deeds.iter().skip(1).map(|deed| agent(deed.0));
    [agent(made.agent)].into_iter().chain(action).chain(receivers).collect()
}

/// Says what is wrong with the run that is shown for `formula`.
pub fn judge_run(judge: &Judge, formula: &'static Tree, run: &Run) -> Result<(), String> {
    let (system, space, count) = (judge.system, judge.space, judge.space.states.len());
    let initial = facts(system, &space.states[0]);
    let is_at = |position: usize, state: usize| {
        fits(&run.states[position], &facts(system, &space.states[state]), &initial)
    };
    // The nodes are pairs of a position in the run and a state.
    let (mut nodes, mut links, mut furthest) = (vec![(0, 0)], Vec::new(), 0);
    nodes.retain(|_| is_at(0, 0));
    for from in (0..).take(count * run.states.len()) {
        let Some(&(position, state)) = nodes.get(from) else { break };
        for (step, made) in space.steps[state].iter().enumerate() {
            let moves: Vec<_> = made.moves.iter().map(|made| told(system, made)).collect();
            if run.steps.get(position) == Some(&moves) && is_at(position + 1, made.target) {
                furthest = furthest.max(position + 1);
                let back = run.loop_start.filter(|_| position + 1 == run.steps.len());
                let node = (back.unwrap_or(position + 1), made.target);
                let to = nodes.iter().position(|known| *known == node).unwrap_or(nodes.len());
                nodes.extend((to == nodes.len()).then_some(node));
                links.push(Link { from, to, state, step });
            }
        }
    }
    if nodes.is_empty() || furthest < run.steps.len() {
        return Err(format!("the model follows only {furthest} of its steps"));
    }
    let none = &Vec::new();
    let claim = match formula {
        Tree::Form("LTL", inner) => Some(judge.refutation(&inner[0], none)),
        Tree::Temporal(path) => judge.endless_evidence(path, none),
        _ => None,
    };
    // Otherwise the run can only be about a subformula.
    let claim = claim.filter(|claim| judge.is_possible(claim)[0]);
    let is_possible = |linear: &Linear| linear.is_possible(nodes.len(), &links, &judge.fairness())[0];
    match run.loop_start {
        Some(_) if !is_possible(&Linear::default()) => Err("the lasso is no fair path".to_owned()),
        Some(_) if claim.is_some_and(|claim| !is_possible(&claim)) => {
            Err("the lasso shows nothing".to_owned())
        }
        _ => Ok(()),
    }
}
