//! A model as PRISM modules. A module writes only its own variables, so an interleaving system is one
//! module, and in lockstep each agent is one that takes part in every step.

use itertools::Itertools;
use trust2smv_ir::passes::read_blocks;
use trust2smv_ir::{
    Answer, Block, CommandId, Control, ExprId, Map, Model, NoAnswer, OnDeadlock, Op, Set, VarId,
};

use crate::arithmetic::Arithmetic;
use crate::commands::{Branch, Command, Module};
use crate::draws::{Draw, Outcome, draws};

/// The most outcomes of one module that stands for several agents.
const MAX_JOINT_OUTCOMES: usize = 20_000;

pub struct Modules {
    pub modules: Vec<Module>,
    /// The divisors that are positive wherever they matter.
    pub totals: Set<ExprId>,
}

/// Blocks that must share a module, and the updates of `on step` that ask what they chose.
#[derive(Default)]
struct Team {
    blocks: Vec<usize>,
    afterwards: Vec<(VarId, ExprId)>,
}

impl Modules {
    /// With `stutters`, a deadlock's step is written out, and not left to the solver. The `added` modules come last.
    pub fn new(
        model: &mut Model,
        arithmetic: &mut Arithmetic,
        stutters: bool,
        added: &[Module],
    ) -> Answer<Modules> {
        let read = read_blocks(model, &[]);
        let is_contested = |(block, is_read): (&Block, bool)| match is_follower(model, block) {
            true => is_read,
            false => model
                .commands_of(block)
                .iter()
                .any(|command| model.exprs.last_command(command.guard).is_some()),
        };
        if model.on_deadlock == OnDeadlock::Stop
            || model.sole_initial_state().is_none()
            || model.blocks.iter().zip(read).any(is_contested)
        {
            let reason = format!(
                "PRISM text is for `.tas` models in which no two agents write one variable in one step; use {}",
                Control::Output("smv")
            );
            return Err(NoAnswer::Unsupported(reason));
        }
        for position in 0..model.commands.len() {
            let trust2smv_ir::Command { guard, weight, .. } = model.commands[position];
            model.commands[position].guard = arithmetic.convert(model, guard)?;
            model.commands[position].weight = arithmetic.convert(model, weight)?;
        }
        let mut built = Modules { modules: Vec::new(), totals: Set::default() };
        let teams = teams(model);
        for team in &teams {
            let mut joint = vec![Draw::certain(ExprId::TRUE, Vec::new())];
            for block in team.blocks.iter().map(|&block| model.blocks[block].clone()).collect_vec() {
                let mut own = draws(model, &block, &mut built.totals);
                if stutters || model.blocks.len() > 1 {
                    let moves = model.exprs.or(own.iter().map(|draw| draw.guard));
                    own.push(Draw::certain(model.exprs.not(moves), Vec::new()));
                }
                joint = product(model, &joint, &own, team.blocks.len() > 1)?;
            }
            let commands = joint
                .into_iter()
                .map(|draw| command(model, draw, team, arithmetic))
                .collect::<Answer<Vec<_>>>()?;
            let written =
                commands.iter().flat_map(|command| &command.branches).flat_map(|branch| &branch.updates);
            let owners = team
                .blocks
                .iter()
                .filter_map(|&block| model.blocks[block].owner)
                .map(|agent| model.agent_name(agent));
            let name = match owners.collect_vec() {
                _ if team.blocks.is_empty() => "on step".to_owned(),
                owners if owners.is_empty() => "agents".to_owned(),
                owners => owners.join(" "),
            };
            built.modules.push(Module {
                name,
                variables: written.map(|update| update.0).sorted().dedup().collect(),
                commands,
            });
        }
        built.modules.retain(|module| !module.commands.is_empty());
        if built.modules.is_empty() {
            let idle = command(model, Draw::certain(ExprId::TRUE, Vec::new()), &Team::default(), arithmetic)?;
            built.modules.push(Module {
                name: "agents".to_owned(),
                variables: Vec::new(),
                commands: vec![idle],
            });
        }
        for mut module in added.iter().cloned() {
            for command in &mut module.commands {
                let updates = command.branches.iter_mut().flat_map(|branch| &mut branch.updates);
                for part in updates.map(|update| &mut update.1).chain([&mut command.guard]) {
                    *part = arithmetic.convert(model, *part)?;
                }
            }
            built.modules.push(module);
        }
        let placed: Set<VarId> =
            built.modules.iter().flat_map(|module| module.variables.iter().copied()).collect();
        let first = &mut built.modules[0].variables;
        first.extend(
            model.variable_ids().filter(|id| !placed.contains(id) && model.variable(*id).domain.size() > 1),
        );
        first.sort_unstable();
        Ok(built)
    }

    pub fn roots(&self) -> impl Iterator<Item = ExprId> + '_ {
        self.modules.iter().flat_map(|module| &module.commands).flat_map(|command| {
            let branches = command.branches.iter();
            branches
                .flat_map(|branch| branch.updates.iter().map(|update| update.1).chain([branch.chance]))
                .chain([command.guard])
        })
    }
}

/// Whether a block only carries out what others chose.
fn is_follower(model: &Model, block: &Block) -> bool {
    matches!(model.commands_of(block), [only] if only.label.is_none())
}

fn teams(model: &mut Model) -> Vec<Team> {
    let moves = (0..model.commands.len())
        .map(CommandId::new)
        .filter(|&id| model.command(id).label.is_some())
        .collect_vec();
    let (fired, enabled): (Vec<_>, Vec<_>) =
        moves.into_iter().map(|id| (model.exprs.fires(id), model.command(id).guard)).unzip();
    // Whether anyone moves is known before the step, so asking that ties no agents together.
    let (someone_moves, someone_can) = (model.exprs.or(fired), model.exprs.or(enabled));
    let (followers, movers): (Vec<usize>, Vec<usize>) =
        (0..model.blocks.len()).partition(|&block| is_follower(model, &model.blocks[block]));
    let mut teams: Vec<Team> =
        movers.into_iter().map(|block| Team { blocks: vec![block], afterwards: Vec::new() }).collect();
    let mut unattached = Team::default();
    for follower in followers {
        let command = model.commands[model.blocks[follower].commands.start].clone();
        for (variable, value) in command.updates {
            let (kept, mut asked) = (model.read(variable), Set::default());
            let value = model.exprs.ite(
                if command.guard == someone_moves { someone_can } else { command.guard },
                value,
                kept,
            );
            model.exprs.visit([value], |id| {
                if let Op::Fires(command) = model.exprs.op(id) {
                    asked.insert(model.block_of(*command).index());
                }
                model.exprs.last_command(id).is_some()
            });
            let joined = teams
                .extract_if(.., |team| team.blocks.iter().any(|block| asked.contains(block)))
                .reduce(|mut all, team| {
                    all.blocks.extend(team.blocks);
                    all.afterwards.extend(team.afterwards);
                    all
                });
            match joined {
                Some(mut team) => {
                    team.afterwards.push((variable, value));
                    teams.push(team);
                }
                None => unattached.afterwards.push((variable, value)),
            }
        }
    }
    teams.sort_by_key(|team| team.blocks[0]);
    teams.extend((!unattached.afterwards.is_empty()).then_some(unattached));
    teams
}

/// Both draw at once, each on its own.
fn product(model: &mut Model, first: &[Draw], second: &[Draw], is_limited: bool) -> Answer<Vec<Draw>> {
    let outcomes = |draws: &[Draw]| draws.iter().map(|draw| draw.outcomes.len()).sum::<usize>();
    if is_limited && outcomes(first) * outcomes(second) > MAX_JOINT_OUTCOMES {
        return Err(NoAnswer::Limit(format!(
            "`on step` ties so many agents' moves together that one PRISM module would have more than \
             {MAX_JOINT_OUTCOMES} outcomes; use {}",
            Control::Engine("explicit")
        )));
    }
    let mut joint = Vec::new();
    for (a, b) in first.iter().cartesian_product(second) {
        let both = |(a, b): (&Outcome, &Outcome)| Outcome {
            chance: model.exprs.mul(a.chance, b.chance),
            commands: [&a.commands[..], &b.commands].concat(),
        };
        let outcomes = a.outcomes.iter().cartesian_product(&b.outcomes).map(both).collect();
        joint.push(Draw { guard: model.exprs.and([a.guard, b.guard]), outcomes });
    }
    joint.retain(|draw| draw.guard != ExprId::FALSE);
    Ok(joint)
}

fn command(model: &mut Model, draw: Draw, team: &Team, arithmetic: &mut Arithmetic) -> Answer<Command> {
    let mut branches = Vec::new();
    for Outcome { chance, commands } in draw.outcomes {
        let own = commands.iter().flat_map(|&id| &model.command(id).updates);
        let (mut updates, mut done) = (Vec::new(), Map::default());
        for (variable, value) in own.chain(&team.afterwards).copied().collect_vec() {
            let value = model.exprs.replace(value, &mut done, &mut |exprs, id| match exprs.op(id) {
                Op::Fires(command) => Some(ExprId::of_bool(commands.contains(command))),
                _ => exprs.last_command(id).is_none().then_some(id),
            });
            if value != model.read(variable) && model.variable(variable).domain.size() > 1 {
                updates.push((variable, arithmetic.update(model, variable, value)?));
            }
        }
        branches.push(Branch { chance, updates, story: story(model, &commands, team), fired: commands });
    }
    Ok(Command { action: None, guard: draw.guard, branches })
}

fn story(model: &Model, commands: &[CommandId], team: &Team) -> String {
    let labels = commands.iter().filter_map(|&id| model.command(id).label.as_ref());
    match labels.map(|label| model.describe(label, |_| true)).join(", ") {
        story if !story.is_empty() => story,
        _ if team.blocks.is_empty() && !team.afterwards.is_empty() => "on step".to_owned(),
        _ => "no move".to_owned(),
    }
}
