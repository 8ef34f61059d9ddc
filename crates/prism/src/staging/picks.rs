//! Choices in lockstep: each side writes down its branches in a step of its own, and then every agent draws.

use itertools::Itertools;
use trust2smv_ir::{AgentId, Block, Chance, CommandId, Domain, ExprId, Model, Role};

use super::guards::restrict;
use super::{Staging, side_of};
use crate::amounts::weight_of;
use crate::commands::{Action, Command, Side};

impl Staging {
    pub(super) fn record_picks(&mut self, model: &mut Model) {
        let sides = self.sides(model);
        let actions = match self.is_game() {
            true => [Side::Players, Side::Opponents]
                .map(|side| Action::before_step(&format!("pick {}", sides[side as usize]), side))
                .to_vec(),
            false => vec![Action::before_step("pick", Side::Players)],
        };
        let last = actions.len() as i32;
        let stage = self.add_resting(model, "stage", Domain::Range { low: 0, high: last }, 0);
        self.stride = i64::from(last) + 1;
        (self.between_steps, self.stepping) = (model.has_value(stage, 0), model.has_value(stage, last));
        let advance = |(action, value): (Option<Action>, i32)| {
            let story = action.as_ref().map_or("every agent draws", |_| "a side picks its branches");
            let next = model.constant(stage, (value + 1) % (last + 1));
            Command::certain(action, model.has_value(stage, value), vec![(stage, next)], story)
        };
        let commands = actions.iter().cloned().map(Some).chain([None]).zip(0..).map(advance).collect();
        self.add_module("stages", stage, commands);
        for block in model.blocks.clone() {
            if let Some((agent, side, branches)) =
                self.choice(model, &block).filter(|choice| choice.2.len() > 1)
            {
                let action = &actions[(side as usize).min(actions.len() - 1)];
                self.add_picker(model, agent, action, &branches);
            }
        }
        model.commands.iter_mut().for_each(|command| command.branch = 0);
        model.chance = Chance::Mdp;
    }

    /// The agent of a block, who chooses for it, and among which branches.
    fn choice(&self, model: &Model, block: &Block) -> Option<(AgentId, Side, Vec<Vec<CommandId>>)> {
        let agent = block.owner?;
        match self.view.seats.iter().find(|seat| seat.agent == agent && seat.role != Role::Bystander) {
            Some(seat) => {
                let branches = seat.branches.iter().map(|branch| branch.commands.clone());
                Some((agent, side_of(seat.role), branches.filter(|branch| !branch.is_empty()).collect()))
            }
            None if self.chance == Chance::Mdp => {
                let branches = block.command_ids().into_group_map_by(|&id| model.command(id).branch);
                Some((agent, Side::Opponents, branches.into_values().sorted().collect()))
            }
            None => None,
        }
    }

    fn add_picker(
        &mut self,
        model: &mut Model,
        agent: AgentId,
        action: &Action,
        branches: &[Vec<CommandId>],
    ) {
        let names =
            branches.iter().map(|branch| Action::of_moves(model, branch, action.side).name).collect_vec();
        let values = ["open".to_owned()].into_iter().chain(names.iter().cloned()).collect();
        let agent = model.agent_name(agent).to_owned();
        let pick = self.add_resting(model, &format!("{agent} pick"), Domain::Names(values), 0);
        let mut commands = Vec::new();
        for ((branch, name), value) in branches.iter().zip(&names).zip(1..) {
            let moves = weight_of(model, branch.iter().copied()).1;
            let updates = vec![(pick, model.constant(pick, value))];
            commands.push(Command::certain(Some(action.clone()), moves, updates, name));
            let is_picked = model.has_value(pick, value);
            branch.iter().for_each(|command| restrict(model, command.index(), is_picked));
        }
        let moves = model.exprs.or(commands.iter().map(|command| command.guard));
        commands.push(Command::certain(Some(action.clone()), model.exprs.not(moves), Vec::new(), "no move"));
        commands.push(Command::certain(
            None,
            ExprId::TRUE,
            vec![(pick, ExprId::ZERO)],
            "the pick is used up",
        ));
        commands.retain(|command| command.guard != ExprId::FALSE);
        self.add_module(&format!("{agent} picks"), pick, commands);
    }
}
