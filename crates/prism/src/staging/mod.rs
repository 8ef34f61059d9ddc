//! A model as one [`View`] sees it. Where sides choose, a step of the source becomes a fixed number of steps of
//! the text, and only the last of them changes the source's variables.

mod guards;
mod picks;
mod turns;
mod without;

use itertools::Itertools;
use trust2smv_ir::{Answer, Chance, Domain, ExprId, Map, Model, Num, Role, Span, VarId, Variable};

use crate::commands::{Action, Branch, Command, Module, Side};
use crate::view::View;

pub struct Staging {
    pub view: View,
    /// Of the source.
    pub chance: Chance,
    /// The steps of the text for one of the source.
    pub stride: i64,
    /// Holds before the first of those.
    pub between_steps: ExprId,
    /// Holds before the last.
    pub stepping: ExprId,
    /// The mean time that a step of the source takes, if the text counts steps.
    pub sojourn: ExprId,
    /// The added variables that are 0 in the states that stand for those of the source.
    pub at_rest: Vec<VarId>,
    /// For each discount of the view, where play has ended.
    pub ended: Vec<ExprId>,
    /// For each condition that the view watches, where it held in an earlier state of the source.
    pub has_held: Map<ExprId, ExprId>,
    pub added: Vec<Module>,
    /// In an interleaving model with players, the action of each [`trust2smv_ir::Command::branch`].
    pub actions: Map<u32, Action>,
    /// Who owns the states between steps.
    opener: Side,
}

impl Staging {
    /// Rewrites `model`. Its commands keep their ids.
    pub fn new(model: &mut Model, view: View) -> Answer<Staging> {
        let mut staging = Staging {
            view: view.clone(),
            chance: model.chance,
            stride: 1,
            between_steps: ExprId::TRUE,
            stepping: ExprId::TRUE,
            sojourn: ExprId::ONE,
            at_rest: Vec::new(),
            ended: Vec::new(),
            has_held: Map::default(),
            added: Vec::new(),
            actions: Map::default(),
            opener: Side::Players,
        };
        let roaming = view.roams.then(|| staging.add_resting(model, "roaming", Domain::Bool, 1));
        let in_force = roaming.map_or(ExprId::TRUE, |roaming| model.has_value(roaming, 0));
        let source = model.commands.clone();
        without::take_away(model, &view.seats, in_force);
        if view.records_picks {
            staging.record_picks(model);
        } else if view.has(Role::Player) {
            staging.take_turns(model, source)?;
        }
        roaming.into_iter().for_each(|roaming| staging.let_play_begin(model, roaming));
        view.discounts.iter().for_each(|factor| staging.discount(model, factor));
        view.watched.iter().for_each(|&condition| staging.watch(model, condition));
        Ok(staging)
    }

    pub fn is_game(&self) -> bool {
        self.view.is_game(self.chance)
    }

    /// What to call the players, and their opponents.
    pub fn sides(&self, model: &Model) -> [String; 2] {
        let of = |role, otherwise: &str| {
            let seats = self.view.seats.iter().filter(|seat| seat.role == role);
            match seats.map(|seat| model.agent_name(seat.agent)).collect_vec() {
                names if (1..=3).contains(&names.len()) => names.join(" and "),
                _ => otherwise.to_owned(),
            }
        };
        let opponents = if self.chance == Chance::Mdp { "scheduler" } else { "opponents" };
        [of(Role::Player, "players"), of(Role::Opponent, opponents)]
    }

    /// It has the value 0 in the states that stand for those of the source.
    fn add_resting(&mut self, model: &mut Model, name: &str, domain: Domain, initial: i32) -> VarId {
        let variable = add_variable(model, name, domain, initial);
        self.at_rest.push(variable);
        variable
    }

    fn add_module(&mut self, name: &str, variable: VarId, commands: Vec<Command>) {
        self.added.push(Module { name: name.to_owned(), variables: vec![variable], commands });
    }

    fn let_play_begin(&mut self, model: &mut Model, roaming: VarId) {
        let is_roaming = model.read(roaming);
        let guard = model.exprs.and([is_roaming, self.between_steps]);
        let action = Some(Action::before_step("begin", self.opener));
        let begin =
            Command::certain(action, guard, vec![(roaming, ExprId::FALSE)], "`without` holds from now on");
        self.add_module("prelude", roaming, vec![begin]);
    }

    /// Step t counts with the chance that play has not ended by then. Nothing else reads that, so other measures
    /// keep their values.
    fn discount(&mut self, model: &mut Model, factor: &Num) {
        let ended = self.add_resting(model, &format!("ended {factor}"), Domain::Bool, 0);
        let outcomes = [
            (factor.clone(), Vec::new(), "the next step counts if this one does"),
            (&Num::ONE - factor, vec![(ended, ExprId::TRUE)], "no later step counts"),
        ];
        let branches =
            outcomes.map(|(chance, updates, story)| Branch::new(model.exprs.number(chance), updates, story));
        let toss = Command { action: None, guard: ExprId::TRUE, branches: branches.into() };
        self.add_module("discount", ended, vec![toss]);
        self.ended.push(model.read(ended));
    }

    fn watch(&mut self, model: &mut Model, condition: ExprId) {
        let seen = add_variable(model, "seen", Domain::Bool, 0);
        let before = model.read(seen);
        let updates = vec![(seen, model.exprs.or([before, condition]))];
        self.add_module(
            "watch",
            seen,
            vec![Command::certain(None, ExprId::TRUE, updates, "whether it has held")],
        );
        self.has_held.insert(condition, before);
    }
}

fn add_variable(model: &mut Model, name: &str, domain: Domain, initial: i32) -> VarId {
    let (name, local_name) = (name.to_owned(), name.to_owned());
    model.add_variable(Variable {
        name,
        local_name,
        owner: None,
        domain,
        initial: Some(initial),
        span: Span::default(),
    })
}

fn side_of(role: Role) -> Side {
    if role == Role::Player { Side::Players } else { Side::Opponents }
}
