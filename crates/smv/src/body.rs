//! The declarations and constraints of `main`, as the template takes them.

use serde::Serialize;
use trust2smv_ir::{AgentId, OrderedMap, comment};

#[derive(Serialize)]
pub struct Line {
    pub name: String,
    pub text: String,
    comment: String,
}

impl Line {
    pub fn new(name: &str, text: String, remark: &str) -> Line {
        Line { name: name.to_owned(), text, comment: comment(remark) }
    }
}

#[derive(Serialize)]
pub struct Update {
    pub variable: String,
    /// Each condition, as the name, with its value.
    pub arms: Vec<Line>,
}

/// The constraints on one agent's steps, or on those of no agent.
#[derive(Default, Serialize)]
pub struct Section {
    pub title: String,
    rules: Vec<Line>,
    /// Of each list, one holds.
    pub choices: Vec<Vec<Line>>,
    pub updates: Vec<Update>,
}

impl Section {
    pub fn rule(&mut self, remark: &str, text: String) {
        self.rules.push(Line::new("", text, remark));
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty() && self.choices.is_empty() && self.updates.is_empty()
    }
}

#[derive(Default, Serialize)]
pub struct Body {
    pub inputs: Vec<Line>,
    pub variables: Vec<Line>,
    /// Each input that only holds a place in the order, as the name, with the variable that it holds it for.
    pub places: Vec<Line>,
    pub defines: Vec<Line>,
    pub initial: Vec<String>,
    pub fairness: Vec<String>,
    /// The inputs and variables, in the order that suits NuSMV's diagrams.
    #[serde(skip)]
    pub order: Vec<String>,
    #[serde(skip)]
    pub sections: OrderedMap<Option<AgentId>, Section>,
}

impl Body {
    pub fn of(&mut self, owner: Option<AgentId>) -> &mut Section {
        self.sections.entry(owner).or_default()
    }

    pub fn declare(&mut self, name: &str, kind: &str, remark: &str) {
        self.variables.push(Line::new(name, kind.to_owned(), remark));
    }

    pub fn rule(&mut self, remark: &str, text: String) {
        self.of(None).rule(remark, text);
    }
}
