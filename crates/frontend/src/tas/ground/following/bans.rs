//! Results with a `without` that bars what the rules pick.
//!
//! A follower has one branch left, which `without` would spare. So such a result is compiled apart, on a model that
//! keeps every branch that one of its measures takes, and each measure bars those of the others.

use itertools::Itertools;
use trust2smv_ir::{
    AgentId, CommandId, ExprId, Exprs, Goal, Map, Objective, OrderedMap, Property, Role, Seat, SeatBranch,
};

use super::choices::{Alternative, Choice};
use super::fitting::Rules;
use crate::tas::ground::eval::Evaluator;
use crate::tas::ground::value::Grounded;

/// What one measure bars, which may be nothing.
pub struct Ban {
    measure: ExprId,
    /// By command: where its branch is barred.
    barred: Map<usize, ExprId>,
}

/// One for each measure of `property`.
pub fn bans(exprs: &Exprs, property: &Property) -> Vec<Ban> {
    let ban = |(measure, _)| {
        let objective = exprs.as_objective(measure)?;
        let branches = objective.seats.iter().flat_map(|seat| &seat.branches);
        let barred = branches
            .filter(|branch| branch.barred != ExprId::FALSE)
            .flat_map(|branch| branch.commands.iter().map(|command| (command.index(), branch.barred)));
        Some(Ban { measure, barred: barred.collect() })
    };
    exprs.modal_nodes(property.goal.roots()).into_iter().filter_map(ban).collect()
}

/// Only measures in the initial state are blind to the further moves of the model that is compiled apart. And since
/// no agent can be barred as a whole, those of one scheduler must agree.
pub fn can_stand_apart(exprs: &Exprs, property: &Property, bans: &[Ban], is_global: bool) -> bool {
    let is_innermost = |ban: &Ban| !exprs.args(ban.measure).iter().any(|&operand| exprs.is_modal(operand));
    !matches!(property.goal, Goal::Extreme(_))
        && exprs.modal_nodes(property.goal.roots()).len() == bans.len()
        && bans.iter().all(is_innermost)
        && (!is_global || bans.iter().map(|ban| &ban.barred).all_equal())
}

impl Ban {
    /// For each alternative, where it has a move and is taken away.
    fn removed(&self, exprs: &mut Exprs, choice: &Choice) -> Vec<ExprId> {
        let barred =
            |each: &Alternative| self.barred.get(&each.commands[0]).copied().unwrap_or(ExprId::FALSE);
        let mut removed = Vec::new();
        for own in choice.alternatives.chunk_by(|a, b| a.branch.owner == b.branch.owner) {
            let free: Vec<_> = own.iter().map(|each| exprs.and_not(each.can_move, barred(each))).collect();
            let has_another = exprs.or(free);
            removed.extend(own.iter().map(|each| exprs.and([barred(each), has_another])));
        }
        removed
    }

    /// Where it takes away a branch that is `taken`.
    pub fn overrules(&self, exprs: &mut Exprs, choice: &Choice, taken: &[ExprId]) -> ExprId {
        if self.barred.is_empty() {
            return ExprId::FALSE;
        }
        let pairs = self.removed(exprs, choice).into_iter().zip(taken);
        let cases: Vec<_> = pairs.map(|(removed, &taken)| exprs.and([removed, taken])).collect();
        exprs.or(cases)
    }

    /// `taken`, but where it is overruled the first rule that fits a branch which is left; if none does, all those.
    pub fn heeded(
        &self,
        eval: &mut Evaluator,
        rules: &Rules,
        choice: &Choice,
        taken: &[ExprId],
    ) -> Grounded<Vec<ExprId>> {
        let exprs = eval.exprs();
        let overruled = self.overrules(exprs, choice, taken);
        if overruled == ExprId::FALSE {
            return Ok(taken.to_vec());
        }
        let (removed, mut rest) = (self.removed(exprs, choice), choice.clone());
        rest.here = exprs.and([choice.here, overruled]);
        for (each, &removed) in rest.alternatives.iter_mut().zip(&removed) {
            each.can_move = exprs.and_not(each.can_move, removed);
        }
        let instead = rules.decide(eval, &rest, false)?.taken;
        let exprs = eval.exprs();
        let either = |(&taken, instead, removed)| {
            let instead = exprs.and_not(instead, removed);
            exprs.ite(overruled, instead, taken)
        };
        Ok(itertools::izip!(taken, instead, removed).map(either).collect())
    }
}

/// Makes the measure of each ban bar all that is not `taken` under it, which is given by choice, ban and alternative.
pub fn reseat(eval: &mut Evaluator, bans: &[Ban], choices: &[Choice], taken: &[Vec<Vec<ExprId>>]) {
    if taken.iter().all(|by_ban| by_ban.iter().all_equal()) {
        return;
    }
    let mut replaced = Map::default();
    for (position, ban) in bans.iter().enumerate() {
        let Some(mut objective) = eval.exprs().as_objective(ban.measure) else { continue };
        for (choice, taken) in choices.iter().zip(taken) {
            for (each, &taken) in choice.alternatives.iter().zip(&taken[position]) {
                let has_move = eval.exprs().and([choice.here, each.can_move]);
                let barred = eval.exprs().and_not(has_move, taken);
                let branches = seat(eval, &mut objective, each.branch.owner).branches.iter_mut();
                let first = CommandId::new(each.commands[0]);
                branches
                    .filter(|branch| branch.commands.contains(&first))
                    .for_each(|branch| branch.barred = barred);
            }
        }
        objective.seats.sort_by_key(|seat| seat.agent);
        let model = &mut eval.out.model;
        let measure = model.exprs.objective(&objective);
        model.quotes.extend(model.quotes.get(&ban.measure).cloned().map(|quote| (measure, quote)));
        replaced.insert(ban.measure, measure);
    }
    let model = &mut eval.out.model;
    for property in &mut model.properties {
        let goal = property.goal.map(|root| Some(model.exprs.replace(root, &mut replaced, &mut |_, _| None)));
        property.goal = goal.unwrap_or(property.goal);
    }
}

/// That of `agent`, who gets a bystander's if it has none.
fn seat<'a>(eval: &Evaluator, objective: &'a mut Objective, agent: AgentId) -> &'a mut Seat {
    if let Some(position) = objective.seats.iter().position(|seat| seat.agent == agent) {
        return &mut objective.seats[position];
    }
    let mut branches: OrderedMap<_, Vec<CommandId>> = OrderedMap::default();
    for (command, step) in eval.world.steps.iter().enumerate().filter(|(_, step)| step.branch.owner == agent)
    {
        branches.entry(step.branch).or_default().push(CommandId::new(command));
    }
    let branches = branches.into_values().map(|commands| SeatBranch { commands, barred: ExprId::FALSE });
    objective.seats.push_mut(Seat { agent, role: Role::Bystander, branches: branches.collect() })
}
