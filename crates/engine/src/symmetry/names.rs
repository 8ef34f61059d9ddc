//! Whom each variable, value, block and action is about, as its name says.
//!
//! That only proposes what a swap of two agents should move where. Nothing relies on it until the swap is proven.

use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{AgentId, Domain, Map, Model, OrderedSet, VarId};

use super::reader::{Name, Reader, Reading};

pub type Values = Arc<OrderedSet<Name>>;

/// Each list is in the order of the model's ids.
#[derive(Debug)]
pub struct Names {
    /// Each is about itself, or about those whose companion it is.
    pub agents: OrderedSet<Name>,
    pub variables: OrderedSet<Name>,
    /// For each variable, unless no value of it is about an agent.
    pub values: Vec<Option<Values>>,
    pub blocks: OrderedSet<Name>,
    /// For each command with a label: its actor, and what both sides call the action.
    pub actions: Vec<Option<Name>>,
    /// For each agent, the variables that are about it or can hold it.
    pub touching: Vec<Vec<VarId>>,
}

impl Names {
    /// `None` if the `reading` adds nothing to the one before it.
    pub fn of(model: &Model, reading: Reading) -> Option<Names> {
        let reader = &mut Reader::new(model, reading)?;
        let owner = |owner: Option<AgentId>| owner.map_or("", |owner| model.agent_name(owner));
        let agents = distinct(reader, model.agents.iter().map(|agent| ["", &agent.name]));
        let variables = distinct(reader, model.variables.iter().map(|each| [owner(each.owner), &each.name]));
        let blocks = distinct(reader, model.blocks.iter().map(|block| [owner(block.owner), &block.name]));
        let mut known: Map<&[String], Option<Values>> = Map::default();
        let values: Vec<_> = (model.variables.iter())
            .map(|variable| match &variable.domain {
                Domain::Names(names) => known.entry(names).or_insert_with(|| values(reader, names)).clone(),
                _ => None,
            })
            .collect();
        let actions = model.commands.iter().map(|command| {
            let label = command.label.as_ref()?;
            let heard = label.partners.as_ref().map_or("", |partners| &partners.action);
            let parts =
                [model.agent_name(label.actor), &label.action, heard, label.text.as_deref().unwrap_or("")];
            Some(reader.read(&parts, usize::from(label.silent)))
        });
        let (actions, mut touching) = (actions.collect(), vec![Vec::new(); model.agents.len()]);
        for (id, (name, values)) in model.variable_ids().zip(variables.iter().zip(&values)) {
            let names = values.iter().flat_map(|values| values.iter()).chain([name]);
            names.flat_map(|name| &name.agents).unique().for_each(|agent| touching[agent.index()].push(id));
        }
        Some(Names { agents, variables, values, blocks, actions, touching })
    }

    pub fn agents_in(&self, variable: VarId, value: i32) -> &[AgentId] {
        let name = self.values[variable.index()].as_ref().and_then(|values| values.get_index(value as usize));
        name.map_or(&[], |name| &name.agents)
    }
}

fn distinct<'t>(reader: &mut Reader, texts: impl Iterator<Item = [&'t str; 2]>) -> OrderedSet<Name> {
    let mut names = OrderedSet::default();
    for parts in texts {
        (0..).find(|&copy| names.insert(reader.read(&parts, copy)));
    }
    names
}

/// A value with no other of its shape can only go to its like, so it is known by its rank among such. That suits
/// `Wait[1]` beside another agent's `Wait[2]`, and a choice that lists every agent.
fn values(reader: &mut Reader, texts: &[String]) -> Option<Values> {
    let names = distinct(reader, texts.iter().map(|text| ["", text]));
    let (counts, mut ranks) = (names.iter().counts_by(|name| name.shape), 0..);
    let plain = |name: Name| match counts[&name.shape] {
        1 => reader.read(&[], ranks.next().unwrap_or(0)),
        _ => name,
    };
    let names: OrderedSet<Name> = names.into_iter().map(plain).collect();
    names.iter().any(|name| !name.agents.is_empty()).then(|| Arc::new(names))
}
