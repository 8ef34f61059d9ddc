//! Moves into blocks: one for an interleaving system, and one for each agent in lockstep.

use super::hazards::Cause;
use trust2smv_ir::passes::some_step;
use trust2smv_ir::{
    AgentId, Chance, Code, Command, CommandId, Diagnostic, ExprId, Limit, OrderedMap, Set, Span, VarId,
    WhenStuck,
};

use super::effects::{Handled, Update};
use super::moves::Move;
use super::{Lowered, Lowering};

impl Lowering<'_> {
    pub(super) fn build_blocks(&mut self) -> Lowered<()> {
        let ((), hazards) = self.catch(|this| {
            let moves = this.all_moves()?;
            let on_step = this.handler("step", &[])?;
            if this.tables.lockstep { this.lockstep(moves, on_step) } else { this.interleave(moves, on_step) }
        })?;
        let (frozen, errors): (Vec<_>, Vec<_>) =
            hazards.into_iter().partition(|hazard| matches!(hazard.cause, Cause::Frozen(_)));
        self.model.faults = self.faults(&errors);
        self.watch_rounding(&frozen);
        Ok(())
    }

    /// The moves of each agent.
    fn all_moves(&mut self) -> Lowered<Vec<Vec<Move>>> {
        let (mut all, mut count, mut branches) = (Vec::new(), 0, 0);
        for agent in self.agent_ids() {
            let mut moves = Vec::new();
            for transition in self.automata[agent.index()].clone().transitions.iter().flatten() {
                let found = self.moves_of(agent, transition);
                let found = if found.as_ref().is_err_and(|error| error.is_limit()) {
                    Some(found?)
                } else {
                    self.attempt(found)
                };
                moves.extend(found.into_iter().flatten());
                if count + moves.len() > Limit::Moves.get() {
                    return Err(Limit::Moves.exceeded(transition.span, "distinct moves"));
                }
            }
            moves.iter_mut().for_each(|each: &mut Move| each.branch += branches);
            branches = moves.last().map_or(branches, |last| last.branch + 1);
            count += moves.len();
            all.push(moves);
        }
        Ok(all)
    }

    fn command(&mut self, each: Move) -> Command {
        let updates =
            each.updates.into_iter().map(|update| (update.variable, self.result_of(update))).collect();
        self.participation.push(each.who);
        Command {
            guard: each.guard,
            weight: each.weight,
            branch: each.branch,
            updates,
            label: Some(each.label),
            span: each.span,
        }
    }

    fn interleave(&mut self, moves: Vec<Vec<Move>>, on_step: Option<Handled>) -> Lowered<()> {
        let mut commands = Vec::new();
        for mut each in moves.into_iter().flatten() {
            if let Some(handled) = &on_step {
                self.spend(each.span)?;
                each.updates =
                    self.provided(each.guard, |this| Ok(this.followed_by(each.updates, handled)))?;
            }
            commands.push(self.command(each));
        }
        self.model.add_block("move", None, WhenStuck::Stay, commands);
        Ok(())
    }

    /// Only one block may write a variable. So one that several agents write gets a block that picks the
    /// winner, and one that `on step` writes is left to a last block.
    fn lockstep(&mut self, moves: Vec<Vec<Move>>, on_step: Option<Handled>) -> Lowered<()> {
        let aged: Set<VarId> =
            on_step.iter().flat_map(|(updates, _)| updates).map(|update| update.variable).collect();
        let mut writers: OrderedMap<VarId, OrderedMap<AgentId, (Update, Span)>> = OrderedMap::default();
        for (position, each) in moves.iter().flatten().enumerate() {
            let fires = self.exprs().fires(CommandId::new(position));
            for &update in &each.updates {
                let update = Update { when: self.exprs().and([fires, update.when]), ..update };
                let known = writers
                    .entry(update.variable)
                    .or_default()
                    .entry(each.label.actor)
                    .or_insert((update, each.span));
                known.0 = self.either(known.0, update);
            }
        }
        for (agent, moves) in self.agent_ids().zip(moves) {
            let mut commands = Vec::new();
            for mut each in moves {
                each.updates.retain(|update| {
                    writers[&update.variable].len() == 1 && !aged.contains(&update.variable)
                });
                commands.push(self.command(each));
            }
            self.model.add_block("move", Some(agent), WhenStuck::Stay, commands);
        }
        let anyone_moves = self.any_step();
        let mut updates = Vec::new();
        for (variable, writers) in writers {
            let rivals: Vec<_> = writers.into_values().collect();
            updates.push(if let [(only, _)] = rivals[..] {
                only
            } else {
                self.contest(&rivals, !aged.contains(&variable))?
            });
        }
        let Some(handled) = on_step else { return Ok(()) };
        let (mut updates, hazards) = self.catch(|this| Ok(this.followed_by(updates, &handled)))?;
        for hazard in hazards {
            let in_a_step = self.exprs().and([anyone_moves, hazard.condition]);
            let condition = match (self.possible(in_a_step, hazard.span), hazard.cause) {
                (Err(_), Cause::Frozen(_)) => continue,
                (condition, _) => condition?,
            };
            let value = hazard.value.filter(|&value| self.model.exprs.last_command(value).is_none());
            self.raise(condition, hazard.cause, hazard.span, value);
        }
        updates.retain(|update| aged.contains(&update.variable));
        let updates = updates.into_iter().map(|update| (update.variable, self.result_of(update))).collect();
        let span = self
            .tables
            .model()
            .and_then(|model| model.handlers.get("step"))
            .map_or(Span::default(), |handler| handler.0);
        self.model.add_block(
            "on step",
            None,
            WhenStuck::Stay,
            vec![Command::new(anyone_moves, updates, None, span)],
        );
        Ok(())
    }

    /// Two updates of one variable that never happen together, as one.
    fn either(&mut self, first: Update, second: Update) -> Update {
        let value = self.exprs().ite(second.when, second.value, first.value);
        Update { variable: first.variable, when: self.exprs().or([first.when, second.when]), value }
    }

    /// Adds the block that picks which of the `rivals` wins, and returns the resulting update.
    fn contest(&mut self, rivals: &[(Update, Span)], writes: bool) -> Lowered<Update> {
        let name = self.model.variable(rivals[0].0.variable).name.clone();
        if self.model.chance != Chance::None {
            let error =
                Diagnostic::of(Code::TwoWriters, format!("two agents may write `{name}` in one step"));
            let error =
                error.label(rivals[1].1, "one agent writes it here").label(rivals[0].1, "and another here");
            return Err(error.advise(
                "with `dtmc` or `mdp`, nothing says who would win; give each agent its own variable",
            ));
        }
        let (mut commands, mut result) = (Vec::new(), Update { when: ExprId::FALSE, ..rivals[0].0 });
        for &(update, span) in rivals {
            let wins = self.model.exprs.fires(CommandId::new(self.model.commands.len() + commands.len()));
            result = self.either(result, Update { when: wins, ..update });
            commands.push(Command::new(
                update.when,
                writes.then_some((update.variable, update.value)).into_iter().collect(),
                None,
                span,
            ));
        }
        self.model.add_block(&format!("writer of {name}"), None, WhenStuck::Stay, commands);
        Ok(result)
    }

    /// Holds where some step meets `condition`.
    pub(super) fn possible(&mut self, condition: ExprId, span: Span) -> Lowered<ExprId> {
        some_step(&mut self.model, condition).ok_or_else(|| {
            Diagnostic::of(Code::SizeLimit, "limit reached: this depends on too many combinations of moves")
                .at(span)
        })
    }
}
