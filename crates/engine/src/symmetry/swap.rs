//! The exchange of two agents, as a map of the model onto itself.

use itertools::Itertools;
use trust2smv_ir::{AgentId, BlockId, Choices, CommandId, Domain, Map, Model, State, VarId};

use super::names::Names;
use super::obstacle::Cause;
use super::reader::Name;

/// The maps leave out what stays in place.
#[derive(Clone, Debug)]
pub struct Swap {
    pub agents: [AgentId; 2],
    /// The agents that go along with those.
    pub(super) companions: Map<AgentId, AgentId>,
    variables: Map<VarId, VarId>,
    /// Rising, each with the value that the variable's image then has.
    values: Map<VarId, Vec<(i32, i32)>>,
    pub(super) blocks: Map<BlockId, BlockId>,
    pub(super) commands: Map<CommandId, CommandId>,
    /// A command whose image has the same guard and effect, but another chance.
    pub(super) uneven: Option<CommandId>,
}

impl Swap {
    /// It moves nothing.
    pub(super) fn none(agents: [AgentId; 2]) -> Swap {
        let (companions, variables, values, blocks, commands) = Default::default();
        Swap { agents, companions, variables, values, blocks, commands, uneven: None }
    }

    /// It moves the variables and the blocks as their names say, and no command yet.
    pub(super) fn by_names(model: &Model, names: &Names, agents: [AgentId; 2]) -> Result<Swap, Cause> {
        let mut swap = Swap::none(agents);
        for &id in agents.iter().flat_map(|agent| &names.touching[agent.index()]).unique() {
            swap.add_variable(model, names, id)?;
        }
        for (id, name) in (0..).map(AgentId).zip(&names.agents).filter(|(id, _)| !agents.contains(id)) {
            if name.agents.iter().any(|agent| agents.contains(agent)) {
                let image = names.agents.get_index_of(&swap.name(name)).ok_or(Cause::Steps)?;
                swap.companions.insert(id, AgentId::new(image));
            }
        }
        for (position, name) in names.blocks.iter().enumerate() {
            if name.agents.iter().any(|agent| agents.contains(agent)) {
                let image = names.blocks.get_index_of(&swap.name(name)).ok_or(Cause::Steps)?;
                if model.blocks[position].when_stuck != model.blocks[image].when_stuck {
                    return Err(Cause::Steps);
                }
                swap.blocks.insert(BlockId::new(position), BlockId::new(image));
            }
        }
        Ok(swap)
    }

    fn add_variable(&mut self, model: &Model, names: &Names, id: VarId) -> Result<(), Cause> {
        let image = names.variables.get_index_of(&self.name(&names.variables[id.index()]));
        let image = VarId::new(image.ok_or(Cause::Variable(id))?);
        let (from, to) = (model.variable(id), model.variable(image));
        let are_alike = match (&from.domain, &to.domain) {
            (Domain::Names(first), Domain::Names(second)) => first.len() == second.len(),
            (first, second) => first == second,
        };
        let values = match (&names.values[id.index()], &names.values[image.index()]) {
            (None, None) => Some(Vec::new()),
            (Some(from), Some(to)) => (0..)
                .zip(from.iter())
                .map(|(value, name)| Some((value, to.get_index_of(&self.name(name))? as i32)))
                .collect(),
            _ => None,
        };
        let mut values: Vec<(i32, i32)> = values.filter(|_| are_alike).ok_or(Cause::Values(id))?;
        values.retain(|(from, to)| from != to);
        self.values.extend((!values.is_empty()).then_some((id, values)));
        self.variables.extend((id != image).then_some((id, image)));
        let starts_alike = from.initial.map(|value| self.value(id, value)) == to.initial;
        if starts_alike { Ok(()) } else { Err(Cause::Start(id)) }
    }

    pub fn agent(&self, agent: AgentId) -> AgentId {
        let side = self.agents.iter().position(|&each| each == agent);
        side.map(|side| self.agents[1 - side])
            .or_else(|| self.companions.get(&agent).copied())
            .unwrap_or(agent)
    }

    pub(super) fn name(&self, name: &Name) -> Name {
        Name { shape: name.shape, agents: name.agents.iter().map(|&agent| self.agent(agent)).collect() }
    }

    pub fn variable(&self, id: VarId) -> VarId {
        self.variables.get(&id).copied().unwrap_or(id)
    }

    /// What the image of a variable holds where the variable held `value`.
    pub fn value(&self, id: VarId, value: i32) -> i32 {
        self.moved_values(id).iter().find(|moved| moved.0 == value).map_or(value, |moved| moved.1)
    }

    pub(super) fn moved_values(&self, id: VarId) -> &[(i32, i32)] {
        self.values.get(&id).map_or(&[], Vec::as_slice)
    }

    pub(super) fn moves(&self, id: VarId) -> bool {
        self.variables.contains_key(&id) || self.values.contains_key(&id)
    }

    pub fn block(&self, id: BlockId) -> BlockId {
        self.blocks.get(&id).copied().unwrap_or(id)
    }

    pub fn command(&self, id: CommandId) -> CommandId {
        self.commands.get(&id).copied().unwrap_or(id)
    }

    pub fn state(&self, state: &[i32]) -> State {
        let mut image = state.to_vec();
        for &id in self.variables.keys().chain(self.values.keys()) {
            image[self.variable(id).index()] = self.value(id, state[id.index()]);
        }
        image
    }

    pub fn choices(&self, choices: &Choices) -> Choices {
        let mut image = vec![None; choices.len()];
        for (block, choice) in choices.iter().enumerate() {
            image[self.block(BlockId::new(block)).index()] = choice.map(|command| self.command(command));
        }
        image
    }
}
