//! The moves of each local transition: the table of section "Processes and steps" in `docs/language.md`.

use itertools::Itertools;
use trust2smv_ir::{AgentId, ExprId, Label, Limit, Partners, Span};

use super::action_sets::Participation;
use super::actions::{ActionId, Instance};
use super::effects::{Update, Write};
use super::process::{Act, Factor, Transition};
use super::value::{Actors, Value};
use super::variables::Slot;
use super::{Lowered, Lowering};
use crate::tas::ast::{InteractionKind, Level};

pub struct Move {
    pub guard: ExprId,
    pub weight: ExprId,
    pub branch: u32,
    pub updates: Vec<Update>,
    pub label: Label,
    pub who: Participation,
    pub span: Span,
}

/// A move whose weight, preference and effects are still to be worked out.
pub struct Candidate<'a> {
    pub guard: ExprId,
    pub actors: Actors,
    pub instance: Option<Instance<'a>>,
    /// The receiver of a sync, and the weight of its input.
    pub input: Option<(AgentId, Vec<Factor<'a>>)>,
    writes: Vec<Write>,
    /// Whom an `obs` rates, and the position of the score.
    rating: Option<(AgentId, usize)>,
    label: Label,
    /// Its part of the local transition's weight.
    pub share: ExprId,
}

impl<'a> Candidate<'a> {
    fn new(agent: AgentId, guard: ExprId, action: String, silent: bool) -> Self {
        Candidate {
            guard,
            actors: Actors::of(agent),
            instance: None,
            input: None,
            writes: Vec::new(),
            rating: None,
            label: Label::new(agent, action, silent),
            share: ExprId::ONE,
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn moves_of(&mut self, agent: AgentId, transition: &Transition<'a>) -> Lowered<Vec<Move>> {
        let span = transition.span;
        let here = self.in_state(agent, transition.source, span)?;
        let mut candidates = self.candidates(agent, transition.act, here, span)?;
        candidates.retain(|candidate| candidate.guard != ExprId::FALSE);
        let weight = self.weigh(agent, transition, &mut candidates)?;
        self.prefer(&mut candidates)?;
        candidates.retain(|candidate| candidate.guard != ExprId::FALSE);

        let weights = self.share_out(weight, &candidates);
        let mut moves = Vec::new();
        for (mut candidate, weight) in candidates.into_iter().zip(weights) {
            candidate.writes.push(self.advance(agent, transition, ExprId::TRUE)?);
            let guard = candidate.guard;
            let updates = self.provided(guard, |this| {
                if let Some(instance) = &candidate.instance {
                    let effects = &instance.interaction.clauses.effects;
                    candidate
                        .writes
                        .extend(this.acting(candidate.actors, |this| this.writes(effects, &instance.scope))?);
                }
                this.outcome(agent, candidate.writes, candidate.rating)
            })?;
            let input = candidate.instance.and_then(|instance| instance.input);
            let who = Participation {
                act: transition.act,
                input,
                rated: candidate.rating.map(|(rated, _)| rated),
                span,
            };
            moves.push(Move {
                guard,
                weight,
                branch: transition.branch,
                updates,
                label: candidate.label,
                who,
                span,
            });
        }
        Ok(moves)
    }

    fn advance(&mut self, agent: AgentId, transition: &Transition, condition: ExprId) -> Lowered<Write> {
        let target = self.exprs().int(transition.target.into());
        self.write(Slot::Process(agent), target, condition, transition.span)
    }

    fn candidates(
        &mut self,
        agent: AgentId,
        act: Act,
        here: ExprId,
        span: Span,
    ) -> Lowered<Vec<Candidate<'a>>> {
        let mut candidates = Vec::new();
        match act {
            Act::Tau => candidates.push(Candidate::new(agent, here, "takes a silent step".to_owned(), true)),
            Act::Whitewash => {
                let mut candidate = Candidate::new(agent, here, "whitewashes its record".to_owned(), true);
                candidate.writes = self.whitewash(agent, span)?;
                candidates.push(candidate);
            }
            Act::Enter(group) | Act::Escape(group) => {
                let joins = act == Act::Enter(group);
                let allowed = if joins { ExprId::TRUE } else { self.is_member(agent, group, span)? };
                let story = format!("{} {}", if joins { "joins" } else { "leaves" }, self.group_name(group));
                let mut candidate = Candidate::new(agent, self.exprs().and([here, allowed]), story, true);
                candidate.writes.extend(self.membership_write(agent, group, joins, ExprId::TRUE, span)?);
                candidates.push(candidate);
            }
            Act::Rate(named, score) => {
                let rated = match named {
                    Some(other) => vec![other],
                    None => self
                        .neighbours(agent, span)?
                        .iter()
                        .map(|(_, other)| other.agent(span))
                        .try_collect()?,
                };
                for other in rated.into_iter().filter(|&other| self.can_meet(agent, other)).collect_vec() {
                    let lies = self
                        .misconduct
                        .get(&agent)
                        .and_then(|misconduct| misconduct.false_scores.get(&other));
                    for score in lies
                        .filter(|lies| named.is_none() && !lies.is_empty())
                        .cloned()
                        .unwrap_or([score].into())
                    {
                        candidates.push(self.rating(agent, other, score, named.is_none(), here, span)?);
                    }
                }
            }
            Act::Named(action) => {
                for instance in self.instances(agent, action, here)? {
                    let offered = self.exprs().and([here, instance.condition]);
                    let mut start = Candidate::new(agent, offered, self.show_action(action), false);
                    start.instance = Some(instance.clone());
                    match (instance.interaction.kind, instance.input) {
                        (InteractionKind::Sync(level), Some(input)) => {
                            candidates.extend(self.syncs(start, level, input, span)?)
                        }
                        (_, Some(input)) => candidates.extend(self.broadcasts(start, input, span)?),
                        (_, None) => candidates.push(self.when(start)?),
                    }
                }
            }
        }
        Ok(candidates)
    }

    fn rating(
        &mut self,
        agent: AgentId,
        other: AgentId,
        score: usize,
        uses_mark: bool,
        here: ExprId,
        span: Span,
    ) -> Lowered<Candidate<'a>> {
        let marked = if uses_mark { self.pending(agent, other, span)? } else { ExprId::TRUE };
        let meets = self.meets(agent, other, span)?;
        let story = format!("rates {} with {}", self.agent_name(other), self.score(score));
        let mut candidate = Candidate::new(agent, self.exprs().and([here, marked, meets]), story, true);
        if uses_mark {
            candidate.writes.push(self.write(
                Slot::Pending(agent, other),
                ExprId::FALSE,
                ExprId::TRUE,
                span,
            )?);
        }
        let slot = Slot::Opinion(agent, other, score);
        let (count, bound) = (self.read_slot(slot, span)?, self.bound(span)?);
        let (more, bound) = (self.exprs().sum([count, ExprId::ONE]), self.exprs().int(bound.into()));
        let saturated = self.exprs().min(more, bound);
        candidate.writes.push(self.write(slot, saturated, ExprId::TRUE, span)?);
        candidate.rating = Some((other, score));
        Ok(candidate)
    }

    fn when(&mut self, mut candidate: Candidate<'a>) -> Lowered<Candidate<'a>> {
        if let Some(Instance { interaction, scope, .. }) = &candidate.instance {
            let when = interaction.clauses.when.as_ref();
            candidate.guard =
                self.acting(candidate.actors.clone(), |this| this.and_then(candidate.guard, when, scope))?;
        }
        Ok(candidate)
    }

    /// A copy of `start` that has receivers.
    fn addressed(
        &self,
        start: &Candidate<'a>,
        guard: ExprId,
        actors: Actors,
        partners: Partners,
    ) -> Candidate<'a> {
        let mut candidate = Candidate::new(start.label.actor, guard, start.label.action.clone(), false);
        (candidate.actors, candidate.instance, candidate.label.partners) =
            (actors, start.instance.clone(), Some(partners));
        candidate
    }

    fn syncs(
        &mut self,
        start: Candidate<'a>,
        level: Level,
        input: ActionId,
        span: Span,
    ) -> Lowered<Vec<Candidate<'a>>> {
        let agent = start.label.actor;
        let mut candidates = Vec::new();
        for peer in self.within_reach(agent, self.offering(input)) {
            let meets = self.meets(agent, peer, span)?;
            let automaton = self.automata[peer.index()].clone();
            for offer in automaton.transitions.iter().flatten().filter(|offer| offer.act == Act::Named(input))
            {
                self.spend(span)?;
                let offered = self.in_state(peer, offer.source, span)?;
                let guard = self.exprs().and([start.guard, meets, offered]);
                let actors = Actors { peer: Some(Value::Agent(peer)), ..Actors::of(agent) };
                let partners = Partners {
                    action: self.show_action(input),
                    agents: vec![(peer, ExprId::TRUE)],
                    broadcast: false,
                };
                let mut candidate = self.when(self.addressed(&start, guard, actors, partners))?;
                if level != Level::Neither && candidate.guard != ExprId::FALSE {
                    let declared =
                        start.instance.as_ref().map_or(span, |instance| instance.interaction.action.span);
                    if !self.misconduct.get(&agent).is_some_and(|misconduct| misconduct.passes_every_test) {
                        let trusts =
                            self.provided(candidate.guard, |this| this.trusts(agent, peer, declared))?;
                        let passes = self.exprs().iff(trusts, ExprId::of_bool(level == Level::High));
                        candidate.guard = self.exprs().and([candidate.guard, passes]);
                    }
                    for mark in [Slot::Pending(agent, peer), Slot::Pending(peer, agent)] {
                        candidate.writes.push(self.write(mark, ExprId::TRUE, ExprId::TRUE, span)?);
                    }
                }
                candidate.writes.push(self.advance(peer, offer, ExprId::TRUE)?);
                candidate.input = Some((peer, offer.factors.clone()));
                candidates.push(candidate);
            }
        }
        Ok(candidates)
    }

    /// Receivers are not listed by their local states, which would multiply: one command covers each
    /// receiver's n-th way of receiving, in whatever state it is.
    fn broadcasts(
        &mut self,
        start: Candidate<'a>,
        input: ActionId,
        span: Span,
    ) -> Lowered<Vec<Candidate<'a>>> {
        let agent = start.label.actor;
        let mut candidates = Vec::new();
        for (inside, group) in self.groups_of(agent, span)?.iter() {
            let members = self.members(group, span)?;
            let peers: Vec<_> =
                members.iter().filter(|(_, member)| *member != Value::Agent(agent)).cloned().collect();
            let receivers: Vec<_> = peers
                .iter()
                .map(|(present, peer)| peer.agent(span).map(|peer| (peer, *present)))
                .try_collect()?;
            let anyone = self.exprs().or(receivers.iter().map(|&(_, present)| present));
            let ways: Vec<_> = receivers
                .iter()
                .map(|&(peer, present)| self.ways_to_receive(peer, present, input, span))
                .try_collect()?;
            if ways.iter().map(Vec::len).fold(1, usize::saturating_mul) > Limit::Moves.get() {
                return Err(Limit::Moves.exceeded(span, "ways to receive one broadcast"));
            }
            for chosen in ways.iter().multi_cartesian_product() {
                self.spend(span)?;
                let guard =
                    self.exprs().and(chosen.iter().map(|way| way.0).chain([start.guard, *inside, anyone]));
                let actors = Actors { peers: Some(Value::Set(peers.as_slice().into())), ..Actors::of(agent) };
                let partners =
                    Partners { action: self.show_action(input), agents: receivers.clone(), broadcast: true };
                let mut candidate = self.when(self.addressed(&start, guard, actors, partners))?;
                candidate.writes.extend(chosen.iter().flat_map(|way| way.1.iter().copied()));
                for &(peer, present) in &receivers {
                    candidate.writes.push(self.write(
                        Slot::Pending(peer, agent),
                        ExprId::TRUE,
                        present,
                        span,
                    )?);
                }
                candidates.push(candidate);
            }
        }
        Ok(candidates)
    }

    /// For each n, when `peer` lets a broadcast pass by its n-th way, and how it then advances.
    fn ways_to_receive(
        &mut self,
        peer: AgentId,
        present: ExprId,
        input: ActionId,
        span: Span,
    ) -> Lowered<Vec<(ExprId, Vec<Write>)>> {
        let mut ways: Vec<(Vec<ExprId>, Vec<Write>)> = vec![(vec![self.exprs().not(present)], Vec::new())];
        for transitions in &self.automata[peer.index()].clone().transitions {
            for (position, offer) in
                transitions.iter().filter(|offer| offer.act == Act::Named(input)).enumerate()
            {
                let offered = self.in_state(peer, offer.source, span)?;
                let receives = self.exprs().and([present, offered]);
                ways.resize_with(ways.len().max(position + 1), Default::default);
                ways[position].0.push(receives);
                ways[position].1.push(Write { exclusive: true, ..self.advance(peer, offer, receives)? });
            }
        }
        Ok(ways.into_iter().map(|(cases, writes)| (self.exprs().or(cases), writes)).collect())
    }
}
