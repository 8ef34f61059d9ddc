//! Players in an interleaving model: one step says whose turn it is, and in the next that agent moves.

use itertools::Itertools;
use trust2smv_ir::{
    AgentId, Answer, Chance, Command, CommandId, Control, Domain, ExprId, Label, Model, NoAnswer, Num, Role,
    Span, VarId,
};

use super::guards::restrict;
use super::{Staging, side_of};
use crate::amounts::weight_of;
use crate::commands::{Action, Side};
use crate::rewards::RANGE_WORK;
use crate::view::Clock;

/// An agent that chooses, or all the others.
struct Party {
    name: String,
    commands: Vec<CommandId>,
}

impl Staging {
    /// `source` holds the commands as they were before `without`, which has no bearing on whose turn it is.
    pub(super) fn take_turns(&mut self, model: &mut Model, mut source: Vec<Command>) -> Answer<()> {
        let is_scheduled = self.chance == Chance::Mdp;
        let parties = self.parties(model);
        std::mem::swap(&mut model.commands, &mut source);
        let mut shares =
            parties.iter().map(|party| weight_of(model, party.commands.iter().copied())).collect_vec();
        model.commands = source;
        let idle = self.time_steps(model, &shares)?;
        shares.push(idle);

        let names = parties.iter().map(|party| party.name.clone()).chain(["nobody".to_owned()]).collect_vec();
        let values = ["open".to_owned()].into_iter().chain(names.iter().cloned()).collect();
        let turn = self.add_resting(model, "turn", Domain::Names(values), 0);
        (self.stride, self.between_steps) = (2, model.has_value(turn, 0));
        self.stepping = model.exprs.not(self.between_steps);
        self.opener = if is_scheduled { Side::Opponents } else { Side::Players };
        for (party, value) in parties.iter().zip(1..) {
            let has_turn = model.has_value(turn, value);
            for command in &party.commands {
                restrict(model, command.index(), has_turn);
                model.commands[command.index()].updates.push((turn, ExprId::ZERO));
            }
        }
        let mut branch = self.add_action(Action::step("idle".to_owned(), Side::Opponents));
        let is_nobody_s = model.has_value(turn, names.len() as i32);
        add_command(model, (is_nobody_s, ExprId::ONE, branch), (turn, 0), "no move");
        for ((name, (weight, moves)), value) in names.iter().zip(shares).zip(1..) {
            if is_scheduled || value == 1 {
                let action = if is_scheduled { format!("schedule {name}") } else { "draw".to_owned() };
                branch = self.add_action(Action::before_step(&action, self.opener));
            }
            let guard = model.exprs.and([self.between_steps, moves]);
            add_command(model, (guard, weight, branch), (turn, value), &format!("the turn of {name}"));
        }
        model.chance = Chance::Mdp;
        Ok(())
    }

    /// Also gives each command the branch, and each branch the action, that it has in the text.
    fn parties(&mut self, model: &mut Model) -> Vec<Party> {
        let (mut parties, mut is_seated) = (Vec::new(), vec![false; model.commands.len()]);
        for seat in self.view.seats.clone().into_iter().filter(|seat| seat.role != Role::Bystander) {
            let commands =
                seat.branches.iter().flat_map(|branch| branch.commands.iter().copied()).collect_vec();
            commands.iter().for_each(|command| is_seated[command.index()] = true);
            parties.push(Party { name: model.agent_name(seat.agent).to_owned(), commands });
            for branch in &seat.branches {
                let action = Action::of_moves(model, &branch.commands, side_of(seat.role));
                self.add_branch(model, &branch.commands, action);
            }
        }
        let others = (0..model.commands.len()).filter(|&id| !is_seated[id]).map(CommandId::new).collect_vec();
        if self.chance == Chance::Mdp {
            let branches = others.iter().copied().into_group_map_by(|&id| model.command(id).branch);
            for (_, commands) in branches.into_iter().sorted() {
                let action = Action::of_moves(model, &commands, Side::Opponents);
                self.add_branch(model, &commands, action);
            }
        } else {
            self.add_branch(model, &others, Action::step("by chance".to_owned(), Side::Opponents));
        }
        parties.extend((!others.is_empty()).then(|| Party { name: "others".to_owned(), commands: others }));
        parties
    }

    fn add_action(&mut self, action: Action) -> u32 {
        let branch = self.actions.len() as u32;
        self.actions.insert(branch, action);
        branch
    }

    fn add_branch(&mut self, model: &mut Model, commands: &[CommandId], action: Action) {
        let branch = self.add_action(action);
        commands.iter().for_each(|command| model.commands[command.index()].branch = branch);
    }

    /// Sets the time that a step takes. Returns the weight of a step in which nobody moves, and where there is one.
    fn time_steps(&mut self, model: &mut Model, shares: &[(ExprId, ExprId)]) -> Answer<(ExprId, ExprId)> {
        let exprs = &mut model.exprs;
        let (total, moves) =
            (exprs.sum(shares.iter().map(|share| share.0)), exprs.or(shares.iter().map(|share| share.1)));
        if self.view.clock != Some(Clock::Ticks) {
            if self.chance == Chance::Ctmc {
                let time = exprs.div(ExprId::ONE, total);
                self.sojourn = exprs.ite(moves, time, ExprId::ONE);
            }
            return Ok((ExprId::ONE, exprs.not(moves)));
        }
        let Some(fastest) = exprs.range(total, RANGE_WORK).high else {
            return Err(NoAnswer::Unsupported(format!(
                "a long-run value with players in a `ctmc` needs a bound on the rates, and none is known; use {}",
                Control::Engine("explicit")
            )));
        };
        // A little more, so that rounding never makes the rest negative.
        let ticks = exprs.number(&if fastest.is_positive() { fastest } else { Num::ONE } * &Num::ratio(5, 4));
        self.sojourn = exprs.div(ExprId::ONE, ticks);
        Ok((exprs.sub(ticks, total), ExprId::TRUE))
    }
}

fn add_command(model: &mut Model, when: (ExprId, ExprId, u32), (turn, value): (VarId, i32), story: &str) {
    let (guard, weight, branch) = when;
    let label = Label { text: Some(story.into()), ..Label::new(AgentId::new(0), String::new(), true) };
    let updates = vec![(turn, model.constant(turn, value))];
    if guard != ExprId::FALSE {
        model.commands.push(Command {
            weight,
            branch,
            ..Command::new(guard, updates, Some(label), Span::default())
        });
        model.blocks[0].commands.end += 1;
    }
}
