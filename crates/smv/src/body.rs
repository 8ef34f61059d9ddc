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

/// A piece of the transition relation's text.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Piece {
    /// Whose constraints follow.
    Title {
        title: String,
    },
    Rule {
        comment: String,
        text: String,
    },
    /// One of the options holds.
    Choice {
        options: Vec<Line>,
    },
    /// Each arm has its condition as the name.
    Update {
        variable: String,
        arms: Vec<Line>,
    },
    /// Within one constraint, the end of a bracket and the start of the next.
    Bracket {},
}

impl Piece {
    pub fn rule(remark: &str, text: String) -> Piece {
        Piece::Rule { comment: comment(remark), text }
    }
}

#[derive(Default, Serialize)]
pub struct Body {
    pub inputs: Vec<Line>,
    pub variables: Vec<Line>,
    /// Helper variables that are cheapest after all others.
    #[serde(skip)]
    pub last_variables: Vec<Line>,
    /// Each input that only holds a place in the order, as the name, with the variable that it holds it for.
    pub places: Vec<Line>,
    pub defines: Vec<Line>,
    pub initial: Vec<String>,
    pub fairness: Vec<String>,
    pub justice: Vec<Line>,
    /// The inputs and variables, in the order that suits NuSMV's diagrams.
    #[serde(skip)]
    pub order: Vec<String>,
    /// The constraints on each agent's steps, and on those of no agent.
    #[serde(skip)]
    pub sections: OrderedMap<Option<AgentId>, Vec<Piece>>,
}

impl Body {
    pub fn of(&mut self, owner: Option<AgentId>) -> &mut Vec<Piece> {
        self.sections.entry(owner).or_default()
    }

    pub fn declare(&mut self, name: &str, kind: &str, remark: &str) {
        self.variables.push(Line::new(name, kind.to_owned(), remark));
    }

    pub fn rule(&mut self, remark: &str, text: String) {
        self.of(None).push(Piece::rule(remark, text));
    }
}
