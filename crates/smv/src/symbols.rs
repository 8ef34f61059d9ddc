//! The SMV variable behind each variable of the model, and behind each block's choice.

use trust2smv_ir::passes::{Item, read_blocks};
use trust2smv_ir::{AgentId, Block, Command, Domain, ExprId, Model, Set, Variable, WhenStuck};

use crate::names::{Kind, Names};
use crate::shape::Shape;
use crate::state_names::state_words;

pub struct Symbol {
    /// Such as `Ann.at`.
    pub name: String,
    /// The constants of an enumeration.
    pub constants: Vec<String>,
}

/// A variable whose constants are a block's commands, in order, and then perhaps one for none of them.
pub struct Choice {
    pub symbol: Symbol,
    pub idle: Option<String>,
}

pub struct Symbols {
    pub names: Names,
    /// What each property is called.
    pub properties: Vec<String>,
    /// `None` for a variable with one value, which NuSMV would only warn about.
    pub variables: Vec<Option<Symbol>>,
    /// `None` for a block whose choice nothing reads, or that has none.
    pub choices: Vec<Option<Choice>>,
}

struct Namer<'a> {
    model: &'a Model,
    names: Names,
    agents: Vec<String>,
    paths: Set<String>,
}

impl Symbols {
    pub fn new(model: &Model, asked: &[ExprId], shape: &Shape, pauses: bool) -> Symbols {
        let mut names = Names::default();
        // These come first, since a verdict is known by its name. An agent's variable may have the same.
        let properties = names.distinct(Kind::Local, model.properties.iter().map(|each| each.name.clone()));
        let agents = names.distinct(Kind::Global, model.agents.iter().map(|agent| agent.name.clone()));
        let mut namer = Namer { model, names, paths: agents.iter().cloned().collect(), agents };
        let mut variables: Vec<_> = model
            .variables
            .iter()
            .map(|each| (each.domain.size() > 1).then(|| namer.variable(each)))
            .collect();
        let needed = model.blocks.iter().zip(read_blocks(model, asked));
        let choices = needed
            .map(|(block, read)| (read || model.blocks.len() == 1).then(|| namer.choice(block, pauses))?)
            .collect();

        // NuSMV cannot be made to put a `boolean` before an input, but an enumeration it can.
        for item in &shape.order[..shape.placed] {
            if let Item::Variable(id) = item
                && let (Some(symbol), Domain::Bool) =
                    (&mut variables[id.index()], &model.variable(*id).domain)
            {
                symbol.constants =
                    ["false", "true"].map(|word| namer.names.shared(Kind::Constant, word)).into();
            }
        }
        Symbols { names: namer.names, properties, variables, choices }
    }
}

impl Namer<'_> {
    fn path(&mut self, owner: Option<AgentId>, local: &str) -> String {
        let is_word =
            |text: &str| text.chars().all(|letter| letter.is_alphanumeric() || "_[]".contains(letter));
        let (root, local) = match (owner, local.split_once('.')) {
            (Some(agent), _) => (self.agents[agent.index()].clone(), local),
            (None, Some((group, local))) if is_word(group) => (self.names.shared(Kind::Global, group), local),
            (None, _) => return self.names.fresh(local),
        };
        let path = format!("{root}.{}", self.names.shared(Kind::Local, local));
        if self.paths.insert(path.clone()) { path } else { format!("{root}.{}", self.names.fresh(local)) }
    }

    fn variable(&mut self, variable: &Variable) -> Symbol {
        let name = self.path(variable.owner, &variable.local_name);
        let values = if let Domain::Names(values) = &variable.domain { &values[..] } else { &[] };
        Symbol { name, constants: self.names.distinct(Kind::Constant, state_words(values)) }
    }

    fn choice(&mut self, block: &Block, pauses: bool) -> Option<Choice> {
        let idles = pauses || block.when_stuck == WhenStuck::Stay;
        if block.commands.len() + usize::from(idles) < 2 {
            return None;
        }
        let word = |command: &Command| match &command.label {
            Some(label) if block.owner.is_some() => label.action.clone(),
            Some(label) => self.model.describe(label, |_| true),
            None => "option".to_owned(),
        };
        let words = self.model.commands_of(block).iter().map(word).chain(idles.then(|| "idle".to_owned()));
        let constants = self.names.distinct(Kind::Constant, words);
        let idle = constants.last().filter(|_| idles).cloned();
        Some(Choice { symbol: Symbol { name: self.path(block.owner, &block.name), constants }, idle })
    }
}
