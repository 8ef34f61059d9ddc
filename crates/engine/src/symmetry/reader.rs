//! Cutting the agents out of names.

use std::collections::BTreeSet;

use trust2smv_ir::{AgentId, Domain, Map, Model, OrderedMap, OrderedSet};

/// A name with the agents cut out of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    /// Equal for names that differ only in their agents.
    pub shape: usize,
    pub agents: Vec<AgentId>,
}

/// What in a name is taken to stand for an agent. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reading {
    Agents,
    /// The `2` of `serve[2]` or `seen[2]` stands for `B[2]`, if such names go with most members of `B`.
    Indices,
    /// So it does in the name of another agent, such as `Phone[2]`, which then goes wherever `B[2]` does.
    Companions,
}

/// The name before a pair of brackets, and a position among the indices in them.
type Stem<'a> = (&'a str, usize);

enum Token<'a> {
    Text(&'a str),
    Agent(AgentId),
    Index(Stem<'a>, &'a str),
}

#[derive(Default)]
pub struct Reader<'a> {
    /// Those that are no companions.
    agents: Map<&'a str, AgentId>,
    /// The family that the indices of a stem stand for.
    families: Map<Stem<'a>, &'a str>,
    /// With a number that keeps equal texts apart.
    shapes: OrderedSet<(String, usize)>,
}

impl<'a> Reader<'a> {
    /// `None` if the `reading` adds nothing to the one before it.
    pub fn new(model: &'a Model, reading: Reading) -> Option<Reader<'a>> {
        let agents = model.agents.iter().enumerate().map(|(id, agent)| (&*agent.name, AgentId::new(id)));
        let mut reader = Reader { agents: agents.collect(), ..Reader::default() };
        if reading == Reading::Agents {
            return Some(reader);
        }
        let agents = model.agents.iter().map(|agent| &*agent.name);
        let of_agents = Reader::default().indices(agents.clone());
        let is_family = |stem: &Stem, indices: &BTreeSet<&str>| {
            indices.len() > 1 && indices.iter().all(|index| reader.member(stem.0, index).is_some())
        };
        let family = |indices: &BTreeSet<&str>| {
            let fits = |(stem, all): &(&Stem, &BTreeSet<&str>)| {
                all.len() < 2 * indices.len() && indices.is_subset(all) && is_family(stem, all)
            };
            of_agents.iter().filter(fits).min_by_key(|(_, all)| all.len()).map(|(stem, _)| stem.0)
        };
        let values = model.variables.iter().flat_map(|variable| match &variable.domain {
            Domain::Names(names) => &names[..],
            _ => &[],
        });
        let actions = model.commands.iter().flat_map(|command| &command.label).map(|label| &label.action);
        let texts = model.variables.iter().map(|variable| &variable.name).chain(values).chain(actions);
        let mut stems = reader.indices(texts.map(String::as_str));
        stems.retain(|stem, _| !of_agents.contains_key(stem));
        stems.extend(of_agents.clone().into_iter().filter(|_| reading == Reading::Companions));
        let families = stems.iter().filter_map(|(stem, indices)| Some((*stem, family(indices)?)));
        reader.families = families.filter(|(stem, family)| stem.0 != *family).collect();
        if reading == Reading::Indices {
            return (!reader.families.is_empty()).then_some(reader);
        }
        let is_companion = |name: &&str| {
            let (stem, rest) = name.split_at(name.find('[').unwrap_or(name.len()));
            (0..rest.split(',').count()).any(|position| reader.families.contains_key(&(stem, position)))
                || reader.tokens(rest).iter().any(|token| matches!(token, Token::Agent(_)))
        };
        let companions: Vec<&str> = agents.filter(is_companion).collect();
        companions.iter().for_each(|name| _ = reader.agents.remove(name));
        (!companions.is_empty()).then_some(reader)
    }

    fn member(&self, family: &str, index: &str) -> Option<AgentId> {
        self.agents.get(&*format!("{family}[{index}]")).copied()
    }

    /// The indices that come with each stem, outside the names of the agents that it knows.
    fn indices(&self, texts: impl Iterator<Item = &'a str>) -> OrderedMap<Stem<'a>, BTreeSet<&'a str>> {
        let mut indices: OrderedMap<Stem, BTreeSet<&str>> = OrderedMap::default();
        for token in texts.flat_map(|text| self.tokens(text)) {
            if let Token::Index(stem, index) = token {
                indices.entry(stem).or_default().insert(index);
            }
        }
        indices
    }

    fn tokens<'t>(&self, text: &'t str) -> Vec<Token<'t>> {
        let (mut tokens, mut open, mut start, mut last) = (Vec::new(), Vec::<Stem>::new(), 0, "");
        while let Some(first) = text[start..].chars().next() {
            let (before, rest) = text.split_at(start);
            let word = rest.find(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).unwrap_or(rest.len());
            let ends = [word + indices_length(&rest[word..]), word].into_iter();
            let agent = ends
                .filter(|_| !before.ends_with('.'))
                .find_map(|end| Some((end, *self.agents.get(&rest[..end])?)));
            let (piece, after) = rest.split_at(agent.map_or(word, |(end, _)| end).max(first.len_utf8()));
            let is_index = first.is_ascii_digit()
                && before.trim_end().ends_with(['[', ','])
                && after.starts_with([']', ',']);
            tokens.push(match (agent, open.last()) {
                (Some((_, agent)), _) => Token::Agent(agent),
                (None, Some(&stem)) if is_index => Token::Index(stem, piece),
                _ => Token::Text(piece),
            });
            match piece {
                "[" => open.push((last, 0)),
                "," => open.last_mut().into_iter().for_each(|stem| stem.1 += 1),
                "]" => _ = open.pop(),
                _ => {}
            }
            (start, last) = (start + piece.len(), piece);
        }
        tokens
    }

    /// One name for all the `parts`. Another `copy` has another shape.
    pub fn read(&mut self, parts: &[&str], copy: usize) -> Name {
        let (mut shape, mut agents) = (String::new(), Vec::new());
        for part in parts {
            for token in self.tokens(part) {
                let (agent, text) = match token {
                    Token::Text(text) => (None, text),
                    Token::Agent(agent) => (Some(agent), ""),
                    Token::Index(stem, index) => {
                        (self.families.get(&stem).and_then(|family| self.member(family, index)), index)
                    }
                };
                shape.push_str(if agent.is_some() { "\0" } else { text });
                agents.extend(agent);
            }
            shape.push('\n');
        }
        Name { shape: self.shapes.insert_full((shape, copy)).0, agents }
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
