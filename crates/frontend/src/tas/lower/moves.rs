//! The moves of each local transition: the table of section "Processes and steps" in `docs/language.md`.

use itertools::Itertools;
use trust2smv_ir::{AgentId, Chance, ExprId, Label, Num, Partners, Span};

use super::action_sets::Participation;
use super::actions::{ActionId, Instance};
use super::effects::{Update, Write};
use super::hazards::Cause;
use super::process::{Act, Factor, FactorKind, Transition};
use super::value::{Actors, Value};
use super::variables::Slot;
use super::{Lowered, Lowering};
use crate::limits;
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
struct Candidate<'a> {
    guard: ExprId,
    actors: Actors,
    instance: Option<Instance<'a>>,
    /// The receiver of a sync, and the weight of its input.
    input: Option<(AgentId, Vec<Factor<'a>>)>,
    writes: Vec<Write>,
    /// Whom an `obs` rates, and the position of the score.
    rating: Option<(AgentId, usize)>,
    label: Label,
    /// Its part of the local transition's weight.
    share: ExprId,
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
            label: Label { actor: agent, action, silent, partners: None },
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
            let who = Participation { act: transition.act, input, span };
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
                    candidates.push(self.rating(agent, other, score, named.is_none(), here, span)?);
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
                    let trusts = self.provided(candidate.guard, |this| this.trusts(agent, peer, declared))?;
                    let passes = self.exprs().iff(trusts, ExprId::of_bool(level == Level::High));
                    candidate.guard = self.exprs().and([candidate.guard, passes]);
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
            if ways.iter().map(Vec::len).fold(1, usize::saturating_mul) > limits::COMMANDS {
                return Err(limits::exceeded(span, limits::COMMANDS, "ways to receive one broadcast"));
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

    /// The product of weights, and the condition that none of them is 0.
    fn product(&mut self, agent: AgentId, factors: &[Factor<'a>]) -> Lowered<(ExprId, ExprId)> {
        let (mut product, mut positive) = (ExprId::ONE, ExprId::TRUE);
        for Factor { expr, scope, kind } in factors {
            let written = self.acting(Actors::of(agent), |this| this.number(expr, scope))?;
            let value =
                if *kind == FactorKind::Right { self.exprs().sub(ExprId::ONE, written) } else { written };
            let cause = if *kind == FactorKind::Weight { Cause::NegativeWeight } else { Cause::Probability };
            self.multiply((&mut product, &mut positive), value, cause, expr.span, written);
        }
        Ok((product, positive))
    }

    fn multiply(
        &mut self,
        (product, positive): (&mut ExprId, &mut ExprId),
        value: ExprId,
        cause: Cause,
        span: Span,
        written: ExprId,
    ) {
        let exprs = self.exprs();
        let (negative, above_zero) = (exprs.lt(value, ExprId::ZERO), exprs.lt(ExprId::ZERO, value));
        (*product, *positive) = (exprs.mul(*product, value), exprs.and([*positive, above_zero]));
        self.raise(negative, cause, span, Some(written));
    }

    /// Works out each candidate's share, rules out weight 0, and returns the local transition's weight.
    fn weigh(
        &mut self,
        agent: AgentId,
        transition: &Transition<'a>,
        candidates: &mut [Candidate<'a>],
    ) -> Lowered<ExprId> {
        let any = self.exprs().or(candidates.iter().map(|candidate| candidate.guard));
        let (weight, weighs) = self.provided(any, |this| this.product(agent, &transition.factors))?;
        for candidate in candidates {
            let (share, shares) = self.provided(candidate.guard, |this| {
                let (mut share, mut positive) = match &candidate.input {
                    Some((peer, factors)) => this.product(*peer, factors)?,
                    None => (ExprId::ONE, ExprId::TRUE),
                };
                if let Some(Instance { interaction, scope, .. }) = &candidate.instance
                    && let Some(clause) = &interaction.clauses.weight
                {
                    let value = this.acting(candidate.actors.clone(), |this| this.number(clause, scope))?;
                    this.multiply(
                        (&mut share, &mut positive),
                        value,
                        Cause::NegativeWeight,
                        clause.span,
                        value,
                    );
                }
                Ok((share, positive))
            })?;
            (candidate.share, candidate.guard) = (share, self.exprs().and([candidate.guard, weighs, shares]));
        }
        Ok(weight)
    }

    /// Disables each candidate with a `prefer` while another has a higher value.
    fn prefer(&mut self, candidates: &mut [Candidate<'a>]) -> Lowered<()> {
        let mut ranked = Vec::new();
        for (position, candidate) in candidates.iter().enumerate().filter(|(_, c)| c.guard != ExprId::FALSE) {
            let Some(Instance { interaction, scope, .. }) = &candidate.instance else { continue };
            let Some(prefer) = &interaction.clauses.prefer else { continue };
            let value = self.provided(candidate.guard, |this| {
                this.acting(candidate.actors.clone(), |this| this.number(prefer, scope))
            })?;
            ranked.push((position, candidate.guard, value, prefer.span));
        }
        for &(position, guard, value, span) in &ranked {
            let mut rivals = Vec::new();
            for &(_, rival_guard, rival_value, _) in &ranked {
                self.spend(span)?;
                let better = self.exprs().lt(value, rival_value);
                rivals.push(self.exprs().and([rival_guard, better]));
            }
            let beaten = self.exprs().or(rivals);
            candidates[position].guard = self.exprs().and_not(guard, beaten);
        }
        Ok(())
    }

    /// The weight of each move: a rule's bindings each have all of `weight`, and other moves share it.
    fn share_out(&mut self, weight: ExprId, candidates: &[Candidate<'a>]) -> Vec<ExprId> {
        if self.model.chance == Chance::None {
            return vec![ExprId::ONE; candidates.len()];
        }
        let exprs = self.exprs();
        let shares: Vec<_> =
            candidates.iter().map(|c| (Num::ONE, exprs.ite(c.guard, c.share, ExprId::ZERO))).collect();
        let total = exprs.linear(Num::ZERO, shares);
        let weight_of = |candidate: &Candidate| {
            let is_rule = candidate.instance.as_ref().is_some_and(|instance| instance.input.is_none());
            let part = match candidates {
                _ if is_rule => candidate.share,
                [_] => ExprId::ONE,
                _ => exprs.div(candidate.share, total),
            };
            exprs.mul(weight, part)
        };
        candidates.iter().map(weight_of).collect()
    }
}
