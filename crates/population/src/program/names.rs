//! Values and parts of the state, as traces and messages show them.

use itertools::Itertools;
use trust2smv_frontend::typed::{Expected, SymbolKind, Type};
use trust2smv_ir::{Reading, Span};

use super::whole::Program;
use crate::state::{MARKS, MEMBERSHIP, OPINIONS, PROCESSES, Place, VARIABLES};
use crate::stop::{Outcome, Stop, unsupported};
use crate::value::Value;

impl Program<'_> {
    pub fn agent_name(&self, agent: u32) -> &str {
        &self.census.agents[agent as usize].name
    }

    pub fn show(&self, value: &Value) -> String {
        let typed = &self.census.typed;
        match value {
            Value::Truth(truth) => truth.to_string(),
            Value::Number(number) => {
                number.exact().map_or_else(|| number.to_f64().to_string(), |it| it.to_string())
            }
            Value::Agent(agent) => self.agent_name(*agent).to_owned(),
            Value::Group(group) => self.census.groups[*group as usize].name.clone(),
            Value::Enum(symbol) => typed[*symbol].name.clone(),
            Value::None => "none".to_owned(),
            Value::Text(text) => text.as_str().to_owned(),
            Value::Row(_, row) => (row + 1).to_string(),
            Value::Process(process) => self.indexed(&typed[process.0].name.text, &process.1),
            Value::Set(members) => {
                format!("{{{}}}", members.all.iter().map(|member| self.show(member)).join(","))
            }
            _ => "..".to_owned(),
        }
    }

    /// `name`, or `name[1,2]`.
    pub fn indexed(&self, name: &str, indices: &[Value]) -> String {
        if indices.is_empty() {
            name.to_owned()
        } else {
            format!("{name}[{}]", indices.iter().map(|it| self.show(it)).join(","))
        }
    }

    pub fn show_action(&self, action: usize) -> String {
        let (name, indices) = &self.actions[action];
        self.indexed(&self.census.typed[*name].name, indices)
    }

    pub fn type_of(&self, value: &Value) -> Type {
        let typed = &self.census.typed;
        match value {
            Value::Truth(_) => Type::Truth,
            Value::Number(_) | Value::Estimate(_) => Type::Number,
            Value::Agent(_) | Value::Stranger => Type::Agent,
            Value::Group(_) => Type::Group,
            Value::Enum(symbol) if let SymbolKind::EnumValue(id, _) = typed[*symbol].kind => {
                Type::Enum(typed[id].name.clone())
            }
            Value::None => Type::None,
            Value::Text(_) => Type::Text,
            Value::Row(table, _) => Type::Row(*table),
            Value::Process(_) => Type::Process,
            _ => Type::Set(None),
        }
    }

    #[cold]
    pub fn mismatch<T>(&self, value: &Value, expected: impl Into<Expected>, span: Span) -> Outcome<T> {
        match (value, expected.into()) {
            (Value::Stranger, _) => Err(Stop::Varies),
            (Value::Estimate(_), Expected::Type(Type::Number)) => {
                unsupported("use a measure where an exact number is needed")
            }
            (Value::Text(text), expected) => Err(text.mismatch(expected, span).into()),
            (_, expected) => Err(self.type_of(value).mismatch(expected, span).into()),
        }
    }

    pub fn place_name(&self, Place { sheet, row, column }: Place) -> String {
        let (census, scores) = (self.census, self.scores.len().max(1) as u32);
        let agent = |agent| self.agent_name(agent);
        match sheet {
            PROCESSES => agent(row).to_owned(),
            OPINIONS => {
                format!(
                    "opinions({}, {}, {})",
                    agent(row),
                    agent(column / scores),
                    census.scores[(column % scores) as usize]
                )
            }
            MARKS => format!("pending({}, {})", agent(row), agent(column)),
            MEMBERSHIP => format!("{} in {}", agent(row), census.groups[column as usize].name),
            _ => {
                let declared = &census.typed.variables[sheet - VARIABLES];
                let indices =
                    self.layouts[sheet - VARIABLES].as_ref().map(|layout| layout.indices_at(column));
                let owner = if declared.shared { &census.groups[row as usize].name } else { agent(row) };
                format!("{owner}.{}", self.indexed(&declared.name.text, &indices.unwrap_or_default()))
            }
        }
    }

    pub fn reading(&self, place: Place, stored: i32) -> Reading {
        let value = match place.sheet {
            PROCESSES => {
                let automaton =
                    &self.census.automata[self.census.agents[place.row as usize].automaton as usize];
                return Reading::Name(automaton.0[stored as usize].name.clone());
            }
            OPINIONS => Value::int(stored),
            MARKS | MEMBERSHIP => Value::Truth(stored != 0),
            sheet => {
                self.layouts[sheet - VARIABLES].as_ref().map_or(Value::None, |layout| layout.value(stored))
            }
        };
        match value {
            Value::Truth(truth) => Reading::Bool(truth),
            Value::Number(number) => number.exact().map_or(Reading::Undefined, Reading::Number),
            other => Reading::Name(self.show(&other)),
        }
    }
}
