//! What tells two agents apart.

use trust2smv_ir::{AgentId, CommandId, Model, VarId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The other agent has no such variable.
    Variable(VarId),
    Values(VarId),
    Start(VarId),
    Starts,
    Steps,
    Step(CommandId),
    Weight(CommandId),
    /// An observer sees who takes this step.
    Label(CommandId),
    /// Rules pick this step by a name that its image lacks.
    Choice(CommandId),
    /// No count of agents says what this variable does, which is about two of them.
    Pair(VarId),
    Fault,
    Warning,
    Fairness,
    /// With the name of the property.
    Property(String),
    Trust(String),
}

#[derive(Clone, Debug)]
pub struct Obstacle {
    pub agents: [AgentId; 2],
    pub cause: Cause,
}

impl Obstacle {
    pub fn describe(&self, model: &Model) -> String {
        let step = |id: &CommandId| match &model.command(*id).label {
            Some(label) => format!("step `{}`", model.describe(label, |_| true)),
            None => format!("`{}`", model.blocks[model.block_of(*id).index()].name),
        };
        let variable = |id: &VarId| {
            let variable = model.variable(*id);
            match variable.owner.map(|owner| model.agent_name(owner)) {
                Some(owner) if owner == variable.name => format!("the process of {owner}"),
                _ => format!("`{}`", variable.name),
            }
        };
        let [first, second] = self.agents.map(|agent| model.agent_name(agent));
        let what = match &self.cause {
            Cause::Variable(id) => {
                format!("{}, whose counterpart never changes or is never read,", variable(id))
            }
            Cause::Values(id) => variable(id),
            Cause::Start(id) => format!("the first value of {}", variable(id)),
            Cause::Starts => "the condition on initial states".to_owned(),
            Cause::Steps => "the number of their steps".to_owned(),
            Cause::Step(id) => format!("the {}", step(id)),
            Cause::Weight(id) => format!("the chance of the {}", step(id)),
            Cause::Label(id) => format!("the visible {}", step(id)),
            Cause::Choice(id) => format!("a rule that picks the {}", step(id)),
            Cause::Pair(id) => format!("a rule that reads {}", variable(id)),
            Cause::Fault => "a possible model error".to_owned(),
            Cause::Warning => "the search for warnings".to_owned(),
            Cause::Fairness => "fairness for an agent of its own".to_owned(),
            Cause::Property(name) => format!("`{name}`"),
            Cause::Trust(name) => format!("the trust operator in `{name}`, which counts every other state,"),
        };
        format!("{what} tells {first} from {second}")
    }
}
