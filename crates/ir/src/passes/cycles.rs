//! Which variables can change on a cycle of the state space.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::{Command, ExprId, Model, Num, Op, VarId};

/// Larger variables are taken to return, unseen.
const MAX_VALUES: u64 = 4096;
/// Stopping early only leaves more variables in the result.
const MAX_ROUNDS: usize = 8;

/// The changes of value that one command can make to one variable, as positions in its domain. The
/// position past the last stands for "any value".
struct Changes {
    command: usize,
    edges: Vec<(u32, u32)>,
}

/// The variables that may leave a value and come back to it on a cycle. A run in which any other variable
/// changes cannot end where it began.
pub fn returning_variables(model: &Model) -> Vec<VarId> {
    let mut changes: Vec<Vec<Changes>> = model.variables.iter().map(|_| Vec::new()).collect();
    let mut returning = vec![false; model.variables.len()];
    for (position, command) in model.commands.iter().enumerate() {
        for &(variable, value) in &command.updates {
            let edges = edges(model, command, variable, value);
            changes[variable.index()].push(Changes { command: position, edges });
        }
    }
    // A command that always moves some variable onward, never to return, is on no cycle.
    let mut on_cycle = vec![true; model.commands.len()];
    for _ in 0..MAX_ROUNDS {
        let before = on_cycle.clone();
        for (variable, changes) in changes.iter().enumerate() {
            let live = || changes.iter().filter(|changes| before[changes.command]);
            let anywhere = model.variables[variable].domain.size().min(MAX_VALUES) as u32;
            let spokes = (0..anywhere).map(|value| (anywhere, value));
            let graph =
                DiGraph::<(), ()>::from_edges(live().flat_map(|c| c.edges.iter().copied()).chain(spokes));
            let mut component = vec![0; graph.node_count()];
            for (index, members) in kosaraju_scc(&graph).into_iter().enumerate() {
                members.into_iter().for_each(|member| component[member.index()] = index);
            }
            let closes = |&(from, to): &(u32, u32)| component[from as usize] == component[to as usize];
            returning[variable] = live().flat_map(|c| &c.edges).any(|edge| edge.0 != edge.1 && closes(edge));
            for changes in live().filter(|changes| !changes.edges.iter().any(closes)) {
                on_cycle[changes.command] = false;
            }
        }
        if on_cycle == before {
            break;
        }
    }
    model.variable_ids().filter(|id| returning[id.index()]).collect()
}

fn edges(model: &Model, command: &Command, variable: VarId, value: ExprId) -> Vec<(u32, u32)> {
    let domain = &model.variable(variable).domain;
    if domain.size() > MAX_VALUES {
        return vec![(0, MAX_VALUES as u32)];
    }
    let conjuncts = model.exprs.conjuncts(command.guard);
    let fixed =
        conjuncts.iter().filter_map(|&id| model.exprs.as_assignment(id)).find(|&(id, _)| id == variable);
    let low = domain.bounds().0;
    let mut edges = Vec::new();
    for from in fixed.map_or(domain.values(), |(_, value)| value..=value) {
        let known = |id| (id == variable).then_some(from);
        if model.exprs.partial_value(command.guard, &known) == Some(Num::ZERO) {
            continue;
        }
        let mut pending = vec![value];
        while let Some(id) = pending.pop() {
            let to = match (model.exprs.partial_value(id, &known), model.exprs.view(id)) {
                (None, (Op::Ite, &[_, a, b])) if model.exprs.size(id) < 1000 => {
                    pending.extend([a, b]);
                    continue;
                }
                (None, _) => domain.size() as u32,
                (Some(to), _) => match to.to_i64().and_then(|to| i32::try_from(to).ok()) {
                    Some(to) if domain.values().contains(&to) => to.abs_diff(low),
                    _ => continue,
                },
            };
            edges.push((from.abs_diff(low), to));
        }
    }
    edges
}
