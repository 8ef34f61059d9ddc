//! Which memberships some move can change.

use std::collections::BTreeSet;

use trust2smv_ir::{Code, Diagnostic, Map, Set};

use super::eval::Evaluator;
use super::unfolding::Automaton;
use super::value::{Grounded, GroupId};
use super::world::Act;
use crate::tas::typed::{EffectKind, Expr, ExprKind, SymbolId};

pub fn find_mobility(eval: &mut Evaluator, automata: &[Automaton]) -> Grounded<()> {
    let reads_in_processes = std::mem::take(&mut eval.world.membership.early_reads);
    let (agents, groups) = (eval.world.population.agent_ids(), eval.world.population.group_ids());
    let first_members = groups.map(|group| eval.first_members(group)).collect::<Grounded<Vec<_>>>()?;
    let membership = &mut eval.world.membership;
    membership.possible_groups = vec![BTreeSet::new(); automata.len()];
    for (group, members) in first_members.iter().enumerate() {
        members.iter().for_each(|agent| _ = membership.possible_groups[agent.index()].insert(group));
        membership.possible_members.push(BTreeSet::clone(members));
    }
    let mut movers: Map<SymbolId, Vec<(Expr, bool)>> = Map::default();
    for interaction in &eval.typed.interactions {
        for effect in &interaction.effects {
            let EffectKind::Membership(group, joins) = effect.kind else { continue };
            movers.entry(interaction.action.name).or_default().push((group, joins));
        }
    }
    for (agent, automaton) in agents.zip(automata) {
        let mut changes = Vec::new();
        for transition in automaton.all() {
            match transition.act {
                Act::Enter(group) => changes.push((group, true)),
                Act::Escape(group) => changes.push((group, false)),
                Act::Named(action) => {
                    for &(target, joins) in movers.get(&eval.world.actions[action].0).into_iter().flatten() {
                        changes
                            .extend(groups_meant_by(eval, target)?.into_iter().map(|group| (group, joins)));
                    }
                }
                _ => {}
            }
        }
        changes.sort_by_key(|&(_, joins)| !joins);
        changes
            .into_iter()
            .for_each(|(group, joins)| eval.world.membership.allow_change(agent, group, joins));
    }
    let changing: Set<GroupId> = eval.world.membership.mobile.iter().map(|&(_, group)| group).collect();
    let Some(&(group, span)) = reads_in_processes.iter().find(|(group, _)| changing.contains(group)) else {
        return Ok(());
    };
    let name = eval.world.population.group_name(group);
    let title = format!("a process needs a constant here, but the members of `{name}` change");
    Err(Diagnostic::of(Code::NotConstant, title).at(span))
}

/// Every group that a `join` or `leave` may mean, judged by its text alone.
fn groups_meant_by(eval: &mut Evaluator, target: Expr) -> Grounded<Vec<GroupId>> {
    if let ExprKind::Variable(access) = &eval.typed[target]
        && let Some(variable) = access.field.local.xor(access.field.shared)
        && let Some(holdings) = eval.holdings(variable)?
    {
        return Ok(holdings.iter().filter_map(|held| held.group(target.span).ok()).collect());
    }
    let head = if let ExprKind::Member(family, _) = eval.typed[target] { family } else { target };
    let ExprKind::Family(family) = eval.typed[head] else {
        return Ok(eval.world.population.group_ids().collect());
    };
    eval.family_members(family, target.span)?.iter().map(|(_, group)| group.group(target.span)).collect()
}
