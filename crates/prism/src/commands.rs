//! PRISM's modules, commands and actions.

use trust2smv_ir::{CommandId, ExprId, Model, VarId};

#[derive(Clone)]
pub struct Module {
    pub name: String,
    pub variables: Vec<VarId>,
    pub commands: Vec<Command>,
}

#[derive(Clone)]
pub struct Command {
    /// `None` for the step in which every module takes part.
    pub action: Option<Action>,
    pub guard: ExprId,
    pub branches: Vec<Branch>,
}

#[derive(Clone)]
pub struct Branch {
    pub chance: ExprId,
    pub updates: Vec<(VarId, ExprId)>,
    pub story: String,
    /// The commands of the source that it carries out.
    pub fired: Vec<CommandId>,
}

#[derive(Clone)]
pub struct Action {
    pub name: String,
    /// Who owns it in a game.
    pub side: Side,
    /// Whether it completes a step of the source.
    pub is_step: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Players,
    Opponents,
}

impl Command {
    pub fn certain(
        action: Option<Action>,
        guard: ExprId,
        updates: Vec<(VarId, ExprId)>,
        story: &str,
    ) -> Command {
        Command { action, guard, branches: vec![Branch::new(ExprId::ONE, updates, story)] }
    }
}

impl Branch {
    pub fn new(chance: ExprId, updates: Vec<(VarId, ExprId)>, story: &str) -> Branch {
        Branch { chance, updates, story: story.to_owned(), fired: Vec::new() }
    }
}

impl Action {
    pub fn step(name: String, side: Side) -> Action {
        Action { name, side, is_step: true }
    }

    pub fn before_step(name: &str, side: Side) -> Action {
        Action { name: name.to_owned(), side, is_step: false }
    }

    /// It is named after the first of them.
    pub fn of_moves(model: &Model, commands: &[CommandId], side: Side) -> Action {
        let label = commands.first().and_then(|&first| model.command(first).label.as_ref());
        let name = label.map(|label| format!("{} {}", model.agent_name(label.actor), label.action));
        Action::step(name.unwrap_or_else(|| "idle".to_owned()), side)
    }
}
