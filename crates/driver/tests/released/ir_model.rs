//! The model.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{ControlFlow, Range, RangeInclusive};
use std::sync::Arc;

use trust2smv_driver::ir::{
    Agent, AgentId, Block, BlockId, Chance, Command, CommandId, Diagnostic, Domain, ExprId, Exprs, Fault,
    Gauge, Identifiers, Label, Map, Model, Narrator, Num, Observer, OnDeadlock, Parameter, Partners,
    Property, Reading, Span, VarId, Variable, Watch, WatchKind, WhenStuck, comment,
};

use crate::pins::{Plain, same};

fn agent() {
    implements!(Agent: Plain + Clone + Debug);
    let _ = |it: Agent| Agent { name: same::<String>(it.name), span: same::<Span>(it.span) };
}

fn agent_id() {
    implements!(AgentId: Plain + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash);
    let _ = |AgentId(index)| AgentId(same::<u32>(index));
    const fn calls_new(index: usize) -> AgentId {
        AgentId::new(index)
    }
    const fn calls_index(this: AgentId) -> usize {
        AgentId::index(this)
    }
}

fn block() {
    implements!(Block: Plain + Clone + Debug);
    let _ = |it: Block| Block {
        name: same::<String>(it.name),
        owner: same::<Option<AgentId>>(it.owner),
        commands: same::<Range<usize>>(it.commands),
        when_stuck: same::<WhenStuck>(it.when_stuck),
    };
    fn calls_command_ids(this: &Block) -> impl DoubleEndedIterator<Item = CommandId> + Clone + use<> {
        Block::command_ids(this)
    }
}

fn block_id() {
    implements!(BlockId: Plain + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash);
    let _ = |BlockId(index)| BlockId(same::<u32>(index));
    const fn calls_new(index: usize) -> BlockId {
        BlockId::new(index)
    }
    const fn calls_index(this: BlockId) -> usize {
        BlockId::index(this)
    }
}

fn chance() {
    implements!(Chance: Plain + Clone + Copy + Debug + PartialEq + Eq);
    in_order!(Chance: None Dtmc Mdp Ctmc);
}

fn command() {
    implements!(Command: Plain + Clone + Debug);
    let _ = |it: Command| Command {
        guard: same::<ExprId>(it.guard),
        weight: same::<ExprId>(it.weight),
        branch: same::<u32>(it.branch),
        updates: same::<Vec<(VarId, ExprId)>>(it.updates),
        label: same::<Option<Label>>(it.label),
        span: same::<Span>(it.span),
    };
    let _: fn(ExprId, Vec<(VarId, ExprId)>, Option<Label>, Span) -> Command = Command::new;
    fn calls_reads(this: &Command) -> impl Iterator<Item = ExprId> + '_ {
        Command::reads(this)
    }
}

fn command_id() {
    implements!(CommandId: Plain + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash);
    let _ = |CommandId(index)| CommandId(same::<u32>(index));
    const fn calls_new(index: usize) -> CommandId {
        CommandId::new(index)
    }
    const fn calls_index(this: CommandId) -> usize {
        CommandId::index(this)
    }
}

fn domain() {
    implements!(Domain: Plain + Clone + Debug + PartialEq + Eq + Hash);
    let _ = |it: Domain| match it {
        Domain::Range { low, high } => Domain::Range { low: same::<i32>(low), high: same::<i32>(high) },
        Domain::Grid { low, step, count } => {
            Domain::Grid { low: same::<Num>(low), step: same::<Num>(step), count: same::<u32>(count) }
        }
        Domain::Names(a) => Domain::Names(same::<Arc<[String]>>(a)),
        Domain::Bool => it,
    };
    const _: i64 = Domain::LARGEST;
    let _: fn(&Domain) -> (i32, i32) = Domain::bounds;
    let _: fn(&Domain) -> RangeInclusive<i32> = Domain::values;
    let _: fn(&Domain) -> u64 = Domain::size;
    let _: fn(&Domain) -> u32 = Domain::bits;
    let _: fn(&Domain, i32) -> Reading = Domain::reading;
}

fn expr_id() {
    implements!(ExprId: Plain + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash);
    let _ = |ExprId(index)| ExprId(same::<u32>(index));
    const fn calls_new(index: usize) -> ExprId {
        ExprId::new(index)
    }
    const fn calls_index(this: ExprId) -> usize {
        ExprId::index(this)
    }
    const _: ExprId = ExprId::FALSE;
    const _: ExprId = ExprId::TRUE;
    const _: ExprId = ExprId::ZERO;
    const _: ExprId = ExprId::ONE;
    const fn calls_of_bool(value: bool) -> ExprId {
        ExprId::of_bool(value)
    }
}

fn fault() {
    implements!(Fault: Plain + Clone + Debug);
    let _ = |it: Fault| Fault {
        condition: same::<ExprId>(it.condition),
        diagnostic: same::<Arc<Diagnostic>>(it.diagnostic),
        value: same::<Option<ExprId>>(it.value),
    };
}

fn gauge() {
    implements!(Gauge: Plain + Clone + Debug);
    let _ = |it: Gauge| Gauge {
        name: same::<String>(it.name),
        value: same::<ExprId>(it.value),
        undefined: same::<ExprId>(it.undefined),
    };
}

fn identifiers() {
    implements!(Identifiers: Plain);
    let _: fn(&str) -> Identifiers = Identifiers::reserving;
    let _: fn(&mut Identifiers, &str) -> String = Identifiers::fresh;
}

fn label() {
    implements!(Label: Plain + Clone + Debug);
    let _ = |it: Label| Label {
        actor: same::<AgentId>(it.actor),
        action: same::<String>(it.action),
        silent: same::<bool>(it.silent),
        partners: same::<Option<Partners>>(it.partners),
        text: same::<Option<Arc<str>>>(it.text),
    };
    let _: fn(AgentId, String, bool) -> Label = Label::new;
}

fn model() {
    implements!(Model: Send + Sync + Unpin + Clone + Debug);
    let _ = |it: Model| Model {
        exprs: same::<Exprs>(it.exprs),
        agents: same::<Arc<[Agent]>>(it.agents),
        variables: same::<Vec<Variable>>(it.variables),
        parameters: same::<Vec<Parameter>>(it.parameters),
        blocks: same::<Vec<Block>>(it.blocks),
        commands: same::<Vec<Command>>(it.commands),
        initial: same::<ExprId>(it.initial),
        fairness: same::<Vec<ExprId>>(it.fairness),
        on_deadlock: same::<OnDeadlock>(it.on_deadlock),
        deadlock_is_usual: same::<bool>(it.deadlock_is_usual),
        chance: same::<Chance>(it.chance),
        steps_are_silent: same::<bool>(it.steps_are_silent),
        faults: same::<Vec<Fault>>(it.faults),
        watches: same::<Vec<Watch>>(it.watches),
        gauges: same::<Vec<Gauge>>(it.gauges),
        properties: same::<Vec<Property>>(it.properties),
        quotes: same::<Map<ExprId, String>>(it.quotes),
        narrator: same::<Option<Arc<dyn Narrator>>>(it.narrator),
        observer: same::<Option<Arc<dyn Observer>>>(it.observer),
    };
    fn calls_initial_states<B>(
        this: &Model,
        given: impl IntoIterator<Item = (VarId, i32)>,
        visit: impl FnMut(Option<&[i32]>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        Model::initial_states(this, given, visit)
    }
    let _: fn(OnDeadlock) -> Model = Model::new;
    let _: fn(&mut Model, Variable) -> VarId = Model::add_variable;
    let _: fn(&mut Model, &str, Option<AgentId>, WhenStuck, Vec<Command>) = Model::add_block;
    let _: fn(&Model, VarId) -> &Variable = Model::variable;
    fn calls_variable_ids(this: &Model) -> impl DoubleEndedIterator<Item = VarId> + Clone + use<> {
        Model::variable_ids(this)
    }
    let _: fn(&Model, CommandId) -> &Command = Model::command;
    let _: fn(&Model, CommandId) -> BlockId = Model::block_of;
    let _: for<'s> fn(&'s Model, &Block) -> &'s [Command] = Model::commands_of;
    let _: fn(&Model, AgentId) -> &str = Model::agent_name;
    let _: fn(&mut Model, VarId) -> ExprId = Model::read;
    let _: fn(&mut Model, VarId, i32) -> ExprId = Model::constant;
    let _: fn(&mut Model, VarId, i32) -> ExprId = Model::has_value;
    let _: fn(&mut Model, &[i32]) -> ExprId = Model::is_state;
    let _: fn(&Model) -> Option<Vec<i32>> = Model::sole_initial_state;
    let _: fn(&mut Model) -> ExprId = Model::any_fault;
    fn calls_formulas(this: &Model) -> impl Iterator<Item = ExprId> + '_ {
        Model::formulas(this)
    }
    let _: fn(&mut Model) -> ExprId = Model::fair_states;
    let _: fn(&Model, ExprId, &[i32]) -> Reading = Model::reading;
    fn calls_describe(this: &Model, label: &Label, takes_part: impl FnMut(ExprId) -> bool) -> String {
        Model::describe(this, label, takes_part)
    }
}

fn on_deadlock() {
    implements!(OnDeadlock: Plain + Clone + Copy + Debug + PartialEq + Eq);
    in_order!(OnDeadlock: Stutter Stop);
}

fn parameter() {
    implements!(Parameter: Plain + Clone + Debug);
    let _ = |it: Parameter| Parameter { name: same::<String>(it.name), value: same::<ExprId>(it.value) };
}

fn partners() {
    implements!(Partners: Plain + Clone + Debug);
    let _ = |it: Partners| Partners {
        action: same::<String>(it.action),
        agents: same::<Vec<(AgentId, ExprId)>>(it.agents),
        broadcast: same::<bool>(it.broadcast),
    };
}

fn var_id() {
    implements!(VarId: Plain + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash);
    let _ = |VarId(index)| VarId(same::<u32>(index));
    const fn calls_new(index: usize) -> VarId {
        VarId::new(index)
    }
    const fn calls_index(this: VarId) -> usize {
        VarId::index(this)
    }
}

fn variable() {
    implements!(Variable: Plain + Clone + Debug);
    let _ = |it: Variable| Variable {
        name: same::<String>(it.name),
        local_name: same::<String>(it.local_name),
        owner: same::<Option<AgentId>>(it.owner),
        domain: same::<Domain>(it.domain),
        initial: same::<Option<i32>>(it.initial),
        span: same::<Span>(it.span),
    };
}

fn watch() {
    implements!(Watch: Plain + Clone + Debug);
    let _ = |it: Watch| Watch {
        kind: same::<WatchKind>(it.kind),
        conditions: same::<Vec<ExprId>>(it.conditions),
        diagnostic: same::<Arc<Diagnostic>>(it.diagnostic),
    };
}

fn watch_kind() {
    implements!(WatchKind: Plain + Clone + Copy + Debug + PartialEq + Eq);
    in_order!(WatchKind: IfReached ShowIfReached IfNeverReached);
}

fn when_stuck() {
    implements!(WhenStuck: Plain + Clone + Copy + Debug + PartialEq + Eq + Hash);
    in_order!(WhenStuck: Stay NoStep Never);
}

fn functions_and_aliases() {
    let _: fn(&str) -> String = comment;
}
