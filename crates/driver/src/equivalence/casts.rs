//! Looking for a difference among a few agents, while the others make no visible step.
//!
//! To forbid the same labels on both sides keeps related systems related. So a difference that remains is one
//! between the whole systems, and its runs and its formula, which use no forbidden label, are right for them.

use std::cmp::Reverse;

use itertools::Itertools;
use trust2smv_ir::{AgentId, Command, ExprId, Label, Model, Set};

use super::bystanders::is_visible;
use super::unshared::unshared;
use crate::{Language, Loaded};

/// How many of each family play, one try after the other. As many of its attackers play too.
const SIZES: [usize; 4] = [1, 2, 4, 8];

/// The names of the agents that may make visible steps.
pub type Cast<'a> = Set<&'a str>;

/// Those whom the text of a label is sure to name.
fn named(label: &Label) -> impl Iterator<Item = AgentId> {
    let partners = label.partners.iter().filter(|side| !side.broadcast).flat_map(|side| &side.agents);
    partners.map(|&(agent, _)| agent).chain([label.actor])
}

/// Ever larger ones, short of everybody. Agents come first if they take part in many of the commands in which the
/// `slices` of the two `systems` differ.
pub fn casts<'a>(systems: [&'a Loaded; 2], slices: [&Model; 2]) -> Vec<Cast<'a>> {
    let are_agents = systems.iter().all(|loaded| loaded.origin.0.language == Language::Tas);
    let Some(commands) = are_agents.then(|| unshared(slices)).flatten() else { return Vec::new() };
    let parts = systems.iter().zip(&commands).flat_map(|(loaded, commands)| {
        let labels = commands.iter().filter_map(|command| command.label.as_ref());
        labels.flat_map(named).map(|agent| loaded.model.agent_name(agent))
    });
    let parts = parts.counts();
    let attackers: Cast = systems
        .iter()
        .flat_map(|loaded| loaded.annex.attackers.iter().map(|(_, agent)| loaded.model.agent_name(*agent)))
        .collect();
    let mut ranks: Vec<Vec<&str>> = Vec::new();
    for loaded in systems {
        for family in &loaded.annex.families {
            let names = loaded.model.agents[family.members.clone()].iter().map(|agent| agent.name.as_str());
            let names = names.sorted_by_key(|name| Reverse(parts.get(name)));
            ranks.extend(<[_; 2]>::from(names.partition::<Vec<_>, _>(|name| attackers.contains(name))));
        }
    }
    let sizes = SIZES.into_iter().filter(|&size| ranks.iter().any(|names| names.len() > size));
    sizes.map(|size| ranks.iter().flat_map(|names| names.iter().take(size)).copied().collect()).collect()
}

/// Disables each visible command whose label names an agent outside the `cast`.
pub fn confine(model: &mut Model, cast: &Cast) {
    let is_barred = |command: &Command| {
        is_visible(model, command)
            && command.label.iter().flat_map(named).any(|agent| !cast.contains(model.agent_name(agent)))
    };
    for position in model.commands.iter().positions(is_barred).collect_vec() {
        model.commands[position].guard = ExprId::FALSE;
    }
}
