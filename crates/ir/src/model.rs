//! Variables, blocks and commands.

use std::ops::Range;
use std::sync::Arc;

use crate::{
    AgentId, BlockId, CommandId, Domain, ExprId, Exprs, Fault, Map, Observer, Property, Run, Span, Trace,
    VarId, Watch,
};

/// A finite transition system, with the questions asked about it.
///
/// In a step each block, in order, fires one enabled command. Guards and updates read the state before the
/// step, and may ask which commands of *earlier* blocks fire. Only one block writes any variable.
#[derive(Clone, Debug)]
pub struct Model {
    pub exprs: Exprs,
    pub agents: Arc<[Agent]>,
    pub variables: Vec<Variable>,
    /// Empty, unless the model was compiled for a solver that runs experiments of its own.
    pub parameters: Vec<Parameter>,
    pub blocks: Vec<Block>,
    /// Grouped by block, in the order of the blocks.
    pub commands: Vec<Command>,
    /// What an initial state satisfies besides [`Variable::initial`].
    pub initial: ExprId,
    /// A fair path meets each of these infinitely often. They are evaluated without fairness.
    /// An entry may be a [`StepFairness`](crate::StepFairness) instead.
    pub fairness: Vec<ExprId>,
    pub on_deadlock: OnDeadlock,
    /// Whether runs are meant to end, so that a deadlock needs no warning.
    pub deadlock_is_usual: bool,
    pub chance: Chance,
    /// Whether an observer sees `tau` for every step, as in lockstep.
    pub steps_are_silent: bool,
    /// Model errors: none of these may hold in a reachable state.
    pub faults: Vec<Fault>,
    pub watches: Vec<Watch>,
    pub gauges: Vec<Gauge>,
    pub properties: Vec<Property>,
    /// What the source calls an expression, for reports and for names in emitted text.
    pub quotes: Map<ExprId, String>,
    /// These two speak of this model's own commands and variables, so a slice has neither.
    pub narrator: Option<Arc<dyn Narrator>>,
    pub observer: Option<Arc<dyn Observer>>,
}

/// Tells runs in the manner of its language.
pub trait Narrator: std::fmt::Debug + Send + Sync {
    /// Rewrites `trace`, which tells `run` of `model` by its labels.
    fn retell(&self, model: &Model, run: &Run, trace: &mut Trace);
}

#[derive(Clone, Debug)]
pub struct Agent {
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// As traces show it, such as `Ann.debt[Bob]`.
    pub name: String,
    /// The name within its owner, such as `debt[Bob]`.
    pub local_name: String,
    pub owner: Option<AgentId>,
    pub domain: Domain,
    /// `None` leaves the initial value to [`Model::initial`].
    pub initial: Option<i32>,
    pub span: Span,
}

/// A constant that only weights and horizons read, so that any other value leaves the model valid.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    /// It may read earlier parameters.
    pub value: ExprId,
}

#[derive(Clone, Debug)]
pub struct Block {
    /// What the block chooses, such as `move` or `action`.
    pub name: String,
    pub owner: Option<AgentId>,
    /// Positions in [`Model::commands`].
    pub commands: Range<usize>,
    pub when_stuck: WhenStuck,
}

impl Block {
    pub fn command_ids(&self) -> impl DoubleEndedIterator<Item = CommandId> + Clone + use<> {
        self.commands.clone().map(CommandId::new)
    }
}

/// What it means that a block has no enabled command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WhenStuck {
    /// Its variables keep their values, and the other blocks go on.
    Stay,
    /// The choices of the earlier blocks lead to no step.
    NoStep,
    /// The front end knows that this cannot happen.
    Never,
}

#[derive(Clone, Debug)]
pub struct Command {
    pub guard: ExprId,
    /// Positive wherever the guard holds: a rate, or a share of probability.
    pub weight: ExprId,
    /// Under [`Chance::Mdp`] a scheduler picks a branch of the block, and chance picks among its commands.
    pub branch: u32,
    /// Each value lies in its variable's domain wherever the guard holds and no fault does.
    pub updates: Vec<(VarId, ExprId)>,
    /// `None` for a command that only carries out what others chose.
    pub label: Option<Label>,
    pub span: Span,
}

impl Command {
    pub fn new(guard: ExprId, updates: Vec<(VarId, ExprId)>, label: Option<Label>, span: Span) -> Command {
        Command { guard, weight: ExprId::ONE, branch: 0, updates, label, span }
    }
}

/// Who does what in a command.
#[derive(Clone, Debug)]
pub struct Label {
    pub actor: AgentId,
    /// The action's name, or for a silent step what happens, such as `joins Club`.
    pub action: String,
    pub silent: bool,
    pub partners: Option<Partners>,
    /// The whole label, in a language that does not write it from these parts.
    pub text: Option<Arc<str>>,
}

impl Label {
    pub fn new(actor: AgentId, action: String, silent: bool) -> Label {
        Label { actor, action, silent, partners: None, text: None }
    }
}

/// The receiving side of an action.
#[derive(Clone, Debug)]
pub struct Partners {
    pub action: String,
    /// Each takes part if its condition holds before the step.
    pub agents: Vec<(AgentId, ExprId)>,
    pub broadcast: bool,
}

/// What a deadlock is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnDeadlock {
    /// Every block stays, so the state repeats forever, by a step in which no command fires.
    Stutter,
    /// There is no step, because of [`WhenStuck::NoStep`]. The path ends.
    Stop,
}

/// How weights are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chance {
    None,
    Dtmc,
    Mdp,
    Ctmc,
}

/// A derived value that traces show beside the variables, such as `trust(Ann, Bob)`.
#[derive(Clone, Debug)]
pub struct Gauge {
    pub name: String,
    pub value: ExprId,
    pub undefined: ExprId,
}

impl Gauge {
    /// How the name starts where the value is that of a `def`, and not a trust or a weight.
    pub const DEF: &str = "def ";
}

impl Model {
    pub fn new(on_deadlock: OnDeadlock) -> Model {
        Model {
            exprs: Exprs::new(),
            agents: Arc::new([]),
            variables: Vec::new(),
            parameters: Vec::new(),
            blocks: Vec::new(),
            commands: Vec::new(),
            initial: ExprId::TRUE,
            fairness: Vec::new(),
            on_deadlock,
            deadlock_is_usual: false,
            chance: Chance::None,
            steps_are_silent: false,
            faults: Vec::new(),
            watches: Vec::new(),
            gauges: Vec::new(),
            properties: Vec::new(),
            quotes: Map::default(),
            narrator: None,
            observer: None,
        }
    }

    pub fn add_variable(&mut self, variable: Variable) -> VarId {
        self.variables.push(variable);
        VarId::new(self.variables.len() - 1)
    }

    pub fn add_block(
        &mut self,
        name: &str,
        owner: Option<AgentId>,
        when_stuck: WhenStuck,
        commands: Vec<Command>,
    ) {
        let start = self.commands.len();
        self.commands.extend(commands);
        self.blocks.push(Block {
            name: name.to_owned(),
            owner,
            commands: start..self.commands.len(),
            when_stuck,
        });
    }

    pub fn variable(&self, id: VarId) -> &Variable {
        &self.variables[id.index()]
    }

    pub fn variable_ids(&self) -> impl DoubleEndedIterator<Item = VarId> + Clone + use<> {
        (0..self.variables.len()).map(VarId::new)
    }

    pub fn command(&self, id: CommandId) -> &Command {
        &self.commands[id.index()]
    }

    pub fn block_of(&self, command: CommandId) -> BlockId {
        BlockId::new(self.blocks.partition_point(|block| block.commands.end <= command.index()))
    }

    pub fn commands_of(&self, block: &Block) -> &[Command] {
        &self.commands[block.commands.clone()]
    }

    pub fn agent_name(&self, id: AgentId) -> &str {
        &self.agents[id.index()].name
    }

    /// The expression that reads a variable's integer, or its truth value.
    pub fn read(&mut self, id: VarId) -> ExprId {
        let domain = &self.variables[id.index()].domain;
        self.exprs.variable(id, domain.bounds(), *domain == Domain::Bool)
    }

    /// The constant that stands for one value of a variable.
    pub fn constant(&mut self, id: VarId, value: i32) -> ExprId {
        match self.variable(id).domain {
            Domain::Bool => ExprId::of_bool(value != 0),
            _ => self.exprs.int(value.into()),
        }
    }

    pub fn has_value(&mut self, id: VarId, value: i32) -> ExprId {
        let (variable, value) = (self.read(id), self.constant(id, value));
        self.exprs.eq(variable, value)
    }

    /// The predicate that holds in `state` alone.
    pub fn is_state(&mut self, state: &[i32]) -> ExprId {
        let parts: Vec<_> = self.variable_ids().map(|id| self.has_value(id, state[id.index()])).collect();
        self.exprs.and(parts)
    }

    /// The initial state, if the variables' initial values fix it.
    pub fn sole_initial_state(&self) -> Option<Vec<i32>> {
        let fixed = self.variables.iter().map(|variable| variable.initial).collect::<Option<_>>();
        fixed.filter(|_| self.initial == ExprId::TRUE)
    }

    /// Holds where a model error occurs.
    pub fn any_fault(&mut self) -> ExprId {
        self.exprs.or(self.faults.iter().map(|fault| fault.condition))
    }

    /// Every expression of the properties, and the fairness conditions.
    pub fn formulas(&self) -> impl Iterator<Item = ExprId> + '_ {
        self.properties.iter().flat_map(|property| property.roots()).chain(self.fairness.iter().copied())
    }

    /// Holds in the states that formulas range over: with fairness, those that start a fair path.
    pub fn fair_states(&mut self) -> ExprId {
        if self.state_fairness().next().is_none() {
            return ExprId::TRUE;
        }
        self.exprs.modal(crate::Modal::Keep(None), &[ExprId::TRUE])
    }
}

impl Command {
    /// The guard, then each value that is written.
    pub fn reads(&self) -> impl Iterator<Item = ExprId> + '_ {
        std::iter::once(self.guard).chain(self.updates.iter().map(|&(_, value)| value))
    }
}
