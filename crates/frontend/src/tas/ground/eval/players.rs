//! `<<PLAYERS against OPPONENTS without ACTS>>`: who chooses, and among which branches.

use std::sync::Arc;

use trust2smv_ir::{
    AgentId, Chance, Code, CommandId, Diagnostic, ExprId, Map, OrderedMap, Role, Seat, SeatBranch, Span,
    Watch, WatchKind,
};

use super::evaluator::{Evaluator, Stage};
use super::measures::Game;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value, not_constant};
use crate::tas::typed::{Expr, ExprKind, Function, PathHead, Players};

impl Evaluator<'_> {
    pub fn played(&mut self, players: &Players, measure: Expr, span: Span, scope: &Scope) -> Grounded<Value> {
        let (typed, mut game) = (self.typed, || self.game(players, scope));
        let value = match &typed[measure] {
            ExprKind::Earned(earned) => game().and_then(|game| self.earned(earned, game, span, scope)),
            ExprKind::Temporal(head @ PathHead::Probability(_), path) => {
                game().and_then(|game| self.temporal(*head, path, game, span, scope))
            }
            &ExprKind::Apply(Function::Measure(measure, maximise), ref arguments) => {
                game().and_then(|game| self.measure_call((measure, maximise), arguments, game, span, scope))
            }
            _ => Err(Diagnostic::of(Code::BadPlayers, "`<<..>>` must stand directly before a measure")
                .at(measure.span)
                .advise("as in `<<Ann>> Pmax[F goal]` or `<<Ann>> total_max(profit, 10)`")),
        }?;
        self.memory.evaluated[measure.index()] = true;
        Ok(value)
    }

    fn game(&mut self, written: &Players, scope: &Scope) -> Grounded<Game> {
        let roles = self.roles(written, scope)?;
        let (barred, hazards) =
            self.catch(|this| written.without.as_ref().map(|set| this.moves_in(set, scope)).transpose())?;
        self.out.raise_later(&hazards, None);
        let mut branches: OrderedMap<AgentId, OrderedMap<_, Vec<CommandId>>> =
            roles.keys().map(|&agent| (agent, OrderedMap::default())).collect();
        for (position, step) in self.world.steps.iter().enumerate() {
            let own = branches.entry(step.branch.owner).or_default();
            own.entry(step.branch).or_default().push(CommandId::new(position));
        }
        branches.sort_keys();
        self.out.spend_much(self.world.steps.len() / 8, written.span)?;
        let mut seats = Vec::new();
        for (agent, own) in branches {
            let branch = |commands: Vec<CommandId>| {
                let moves =
                    barred.iter().flat_map(|barred| commands.iter().map(|command| barred[command.index()]));
                SeatBranch { barred: self.out.model.exprs.or(moves), commands }
            };
            let branches: Vec<_> = own.into_values().map(branch).collect();
            let role = roles.get(&agent).copied().unwrap_or(Role::Bystander);
            if role != Role::Bystander || branches.iter().any(|branch| branch.barred != ExprId::FALSE) {
                seats.push(Seat { agent, role, branches });
            }
        }
        Ok(Game { seats, names_players: !written.players.is_empty() })
    }

    fn roles(&mut self, written: &Players, scope: &Scope) -> Grounded<OrderedMap<AgentId, Role>> {
        if let (Chance::Mdp, Some(first)) = (self.out.model.chance, written.opponents.first()) {
            let title = "in an `mdp`, the scheduler and every other agent oppose the players already";
            return Err(Diagnostic::of(Code::BadPlayers, title).at(first.span).advise("leave out `against`"));
        }
        let mut roles = OrderedMap::default();
        for (side, role) in [(&written.players, Role::Player), (&written.opponents, Role::Opponent)] {
            for &named in side {
                let agents = self.constant_agents(named, scope)?;
                self.warn_unless_choosing(&agents, named.span);
                for agent in agents {
                    if *roles.entry(agent).or_insert(role) != role {
                        let title = format!("`{}` is on both sides", self.out.model.agent_name(agent));
                        return Err(Diagnostic::of(Code::BadPlayers, title).at(named.span));
                    }
                }
            }
        }
        Ok(roles)
    }

    /// The value would then be that of chance, and pass for the best that they can do.
    fn warn_unless_choosing(&mut self, agents: &[AgentId], span: Span) {
        let (mut firsts, model) = (Map::default(), &mut self.out.model);
        let mut branches =
            self.world.steps.iter().map(|step| step.branch).filter(|branch| agents.contains(&branch.owner));
        if branches
            .any(|branch| *firsts.entry((branch.owner, branch.local_state)).or_insert(branch) != branch)
        {
            return;
        }
        let title = match agents {
            [] => return,
            &[agent] => format!("`{}` has nothing to choose", model.agent_name(agent)),
            _ => "these agents have nothing to choose".to_owned(),
        };
        if !model.watches.iter().any(|watch| watch.diagnostic.title == title) {
            let warning = Diagnostic::of(Code::NothingToChoose, title).at(span).advise(
                "a player picks among the `+` branches of moves that it starts; inputs and `+[p]` stay with chance",
            );
            let (kind, conditions) = (WatchKind::IfReached, vec![ExprId::TRUE]);
            model.watches.push(Watch { kind, conditions, diagnostic: Arc::new(warning) });
        }
    }

    /// An agent, or a constant set of them.
    fn constant_agents(&mut self, named: Expr, scope: &Scope) -> Grounded<Vec<AgentId>> {
        let members = self.at_stage(Stage::Constant, |this| {
            let set = this.eval(named, scope)?.one_or_many();
            this.members(&set, named.span)
        })?;
        let agent = |(present, member): &(ExprId, Value)| match *present {
            ExprId::TRUE => member.agent(named.span),
            _ => Err(not_constant(named.span)),
        };
        members.iter().map(agent).collect()
    }
}
