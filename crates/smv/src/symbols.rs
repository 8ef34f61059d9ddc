//! The SMV variable behind each variable of the model, and behind each block's choice.

use trust2smv_ir::passes::{Item, read_blocks, variable_orders};
use trust2smv_ir::{AgentId, Block, Domain, ExprId, Model, WhenStuck};

use crate::names::{Kind, Names};

/// The module in which text stands; `None` is `main`.
pub type Place = Option<AgentId>;

pub struct Symbol {
    pub place: Place,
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
    /// The instance of each agent's module.
    pub agents: Vec<String>,
    /// `None` for a variable with one value, which NuSMV would only warn about.
    pub variables: Vec<Option<Symbol>>,
    /// `None` for a block whose choice nothing reads, or that has none.
    pub choices: Vec<Option<Choice>>,
    /// The choice of a lone block is an input, which NuSMV puts first in its order. That is ruinous for
    /// agents that move at once, so their choices are state variables that hold the last one made.
    pub choice_is_input: bool,
    pub order: Vec<Item>,
}

impl Symbols {
    pub fn new(model: &Model, asked: &[ExprId], pauses: bool) -> Symbols {
        let mut names = Names::default();
        let agents = model.agents.iter().map(|agent| names.fresh(&agent.name)).collect();
        let mut variable = |variable: &trust2smv_ir::Variable| {
            let name = names.shared(Kind::Variable, &variable.local_name);
            let values = if let Domain::Names(values) = &variable.domain { &values[..] } else { &[] };
            Symbol {
                place: variable.owner,
                name,
                constants: values.iter().map(|value| names.shared(Kind::Constant, value)).collect(),
            }
        };
        let variables =
            model.variables.iter().map(|each| (each.domain.size() > 1).then(|| variable(each))).collect();
        let choice_is_input = model.blocks.len() == 1;
        let needed = model.blocks.iter().zip(read_blocks(model, asked));
        let choices = needed
            .map(|(block, read)| {
                (read || choice_is_input).then(|| choice(model, block, pauses, &mut names))?
            })
            .collect();
        Symbols {
            names,
            agents,
            variables,
            choices,
            choice_is_input,
            order: variable_orders(model, asked).swap_remove(0),
        }
    }

    pub fn has_choice_variables(&self) -> bool {
        !self.choice_is_input && self.choices.iter().any(Option::is_some)
    }

    pub fn of_item(&self, item: Item) -> Option<&Symbol> {
        match item {
            Item::Variable(variable) => self.variables[variable.index()].as_ref(),
            Item::Choice(block) => self.choices[block.index()].as_ref().map(|choice| &choice.symbol),
        }
    }

    /// How text in `from` names something that is declared in `place`.
    pub fn path(&self, place: Place, name: &str, from: Place) -> String {
        let root = if from.is_some() { "sys." } else { "" };
        match place {
            _ if place == from => name.to_owned(),
            Some(agent) => format!("{root}{}.{name}", self.agents[agent.index()]),
            None => format!("{root}{name}"),
        }
    }

    pub fn refer(&self, symbol: &Symbol, from: Place) -> String {
        self.path(symbol.place, &symbol.name, from)
    }

    /// The choice that is made in the step under way.
    pub fn chosen(&self, choice: &Choice, from: Place) -> String {
        let path = self.refer(&choice.symbol, from);
        if self.choice_is_input { path } else { format!("next({path})") }
    }
}

fn choice(model: &Model, block: &Block, pauses: bool, names: &mut Names) -> Option<Choice> {
    let idles = pauses || block.when_stuck == WhenStuck::Stay;
    if block.commands.len() + usize::from(idles) < 2 {
        return None;
    }
    let mut used = trust2smv_ir::Set::default();
    let mut constant = |command: &trust2smv_ir::Command| {
        let text = match &command.label {
            Some(label) if block.owner.is_some() => label.action.clone(),
            Some(label) => model.describe(label, |_| true),
            None => "option".to_owned(),
        };
        if used.insert(text.clone()) { names.shared(Kind::Constant, &text) } else { names.fresh(&text) }
    };
    let mut constants: Vec<String> = model.commands_of(block).iter().map(&mut constant).collect();
    // The blank keeps these apart from every name that a source can have.
    let idle = idles.then(|| names.shared(Kind::Constant, "idle "));
    constants.extend(idle.clone());
    let name = names.shared(Kind::Variable, &format!("{} ", block.name));
    Some(Choice { symbol: Symbol { place: block.owner, name, constants }, idle })
}
