//! Whom each variable, value, block and action is about, as its name says.
//!
//! That only proposes what a swap of two agents should move where. Nothing relies on it until the swap is proven.

use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{AgentId, Domain, Map, Model, OrderedSet, VarId};

/// A name with the agents cut out of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    /// Equal for names that differ only in their agents.
    pub shape: usize,
    pub agents: Vec<AgentId>,
}

pub type Values = Arc<OrderedSet<Name>>;

/// Each list is in the order of the model's ids.
#[derive(Debug)]
pub struct Names {
    pub variables: OrderedSet<Name>,
    /// For each variable, unless no value of it is about an agent.
    pub values: Vec<Option<Values>>,
    pub blocks: OrderedSet<Name>,
    /// For each command with a label: its actor, and what both sides call the action.
    pub actions: Vec<Option<Name>>,
    /// For each agent, the variables that are about it or can hold it.
    pub touching: Vec<Vec<VarId>>,
}

struct Reader<'a> {
    agents: Map<&'a str, AgentId>,
    /// With a number that keeps equal texts apart.
    shapes: OrderedSet<(String, usize)>,
}

impl Name {
    pub fn map(&self, rename: impl Fn(AgentId) -> AgentId) -> Name {
        Name { shape: self.shape, agents: self.agents.iter().copied().map(rename).collect() }
    }
}

impl Names {
    pub fn of(model: &Model) -> Names {
        let agents = model.agents.iter().enumerate().map(|(id, agent)| (&*agent.name, AgentId::new(id)));
        let mut reader = Reader { agents: agents.collect(), shapes: OrderedSet::default() };
        let variables = reader.distinct(model.variables.iter().map(|each| (each.owner, &*each.name)));
        let blocks = reader.distinct(model.blocks.iter().map(|block| (block.owner, &*block.name)));
        let mut known: Map<&[String], Option<Values>> = Map::default();
        let values: Vec<_> = (model.variables.iter())
            .map(|variable| match &variable.domain {
                Domain::Names(names) => known.entry(names).or_insert_with(|| reader.values(names)).clone(),
                _ => None,
            })
            .collect();
        let actions = model.commands.iter().map(|command| {
            let label = command.label.as_ref()?;
            let heard = label.partners.as_ref().map_or("", |partners| &partners.action);
            let text = format!("{} {heard} {}", label.action, label.text.as_deref().unwrap_or(""));
            Some(reader.read(Some(label.actor), &text, usize::from(label.silent)))
        });
        let (actions, mut touching) = (actions.collect(), vec![Vec::new(); model.agents.len()]);
        for (id, (name, values)) in model.variable_ids().zip(variables.iter().zip(&values)) {
            let names = values.iter().flat_map(|values| values.iter()).chain([name]);
            names.flat_map(|name| &name.agents).unique().for_each(|agent| touching[agent.index()].push(id));
        }
        Names { variables, values, blocks, actions, touching }
    }

    pub fn agents_in(&self, variable: VarId, value: i32) -> &[AgentId] {
        let name = self.values[variable.index()].as_ref().and_then(|values| values.get_index(value as usize));
        name.map_or(&[], |name| &name.agents)
    }
}

impl Reader<'_> {
    fn read(&mut self, owner: Option<AgentId>, mut text: &str, copy: usize) -> Name {
        let (mut shape, mut agents) = (String::from(if owner.is_some() { "\0" } else { "" }), Vec::new());
        agents.extend(owner);
        while let Some(first) = text.chars().next() {
            let word = text.find(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).unwrap_or(text.len());
            let ends = [word + indices_length(&text[word..]), word].into_iter();
            let agent = ends
                .filter(|_| !shape.ends_with('.'))
                .find_map(|end| Some((end, *self.agents.get(&text[..end])?)));
            let end = agent.map_or(word, |(end, _)| end).max(first.len_utf8());
            shape.push_str(if agent.is_some() { "\0" } else { &text[..end] });
            agents.extend(agent.map(|(_, agent)| agent));
            text = &text[end..];
        }
        Name { shape: self.shapes.insert_full((shape, copy)).0, agents }
    }

    fn distinct<'t>(&mut self, texts: impl Iterator<Item = (Option<AgentId>, &'t str)>) -> OrderedSet<Name> {
        let (mut names, mut copies) = (OrderedSet::default(), Map::default());
        for (owner, text) in texts {
            let copy = copies.entry((owner, text)).and_modify(|copy| *copy += 1).or_insert(0);
            names.insert(self.read(owner, text, *copy));
        }
        names
    }

    /// A value with no other of its shape can only go to its like, so it is known by its rank among such. That
    /// suits `Wait[1]` beside another agent's `Wait[2]`, and a choice that lists every agent.
    fn values(&mut self, texts: &[String]) -> Option<Values> {
        let names = self.distinct(texts.iter().map(|text| (None, &**text)));
        let (counts, mut ranks) = (names.iter().counts_by(|name| name.shape), 0..);
        let plain = |name: Name| match counts[&name.shape] {
            1 => self.read(None, "\u{1}", ranks.next().unwrap_or(0)),
            _ => name,
        };
        let names: OrderedSet<Name> = names.into_iter().map(plain).collect();
        names.iter().any(|name| !name.agents.is_empty()).then(|| Arc::new(names))
    }
}

/// The length of the brackets that `text` starts with, or 0.
fn indices_length(text: &str) -> usize {
    let mut depth = 0;
    let closes = |c: char| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0
    };
    if text.starts_with('[') { text.find(closes).map_or(0, |end| end + 1) } else { 0 }
}
