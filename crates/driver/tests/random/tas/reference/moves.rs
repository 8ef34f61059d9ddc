//! The moves that one agent can start in a state.

use std::rc::Rc;

use num_traits::{One, Zero};

use super::declarations::Interaction;
use super::effects::{Writes, writes};
use super::evaluate::Scope;
use super::processes::{Offer, branches, resume, weight};
use super::state::{Act, Cell, Named, State, Term};
use super::system::System;
use super::tree::{Fault, Fraction, Number, Value, Word};

#[derive(Clone, Default)]
pub struct Move {
    pub agent: usize,
    /// The `+` branch of its term.
    pub branch: usize,
    /// Who does which named action, the one who starts it first. Empty if it is silent.
    pub deeds: Vec<(usize, Named)>,
    pub weight: Fraction,
    pub terms: Vec<(usize, Rc<Term>)>,
    pub writes: Writes,
    /// The arguments of `on obs`.
    pub rating: Option<[Value; 3]>,
}

/// A move that is enabled but for its weight and `prefer`.
struct Candidate<'a> {
    kind: Word,
    /// With its writes so far.
    draft: Move,
    inputs: Vec<(usize, &'a Offer)>,
    clauses: Option<(&'static Interaction, Scope<'a>)>,
}

pub struct Situation<'a> {
    scope: Scope<'a>,
    /// For each agent, each offer with its branch.
    offers: Vec<Vec<(usize, Offer)>>,
}

/// Every way to pick one item from each list.
pub fn product<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |picks, list| {
        let extended = |pick: &Vec<T>, item: &T| pick.iter().chain([item]).cloned().collect();
        picks.iter().flat_map(|pick| list.iter().map(move |item| extended(pick, item))).collect()
    })
}

impl<'a> Situation<'a> {
    pub fn new(system: &'a System, state: &'a State) -> Result<Self, Fault> {
        let (scope, mut offers) = (Scope::new(system, state), vec![Vec::new(); state.terms.len()]);
        for (agent, term) in state.terms.iter().enumerate() {
            for (branch, its_offers) in branches(system, agent, term).into_iter().enumerate() {
                for offer in its_offers {
                    offers[agent].extend(offer.is_open(&scope, agent)?.then_some((branch, offer)));
                }
            }
        }
        Ok(Situation { scope, offers })
    }

    pub fn moves(&self, agent: usize) -> Result<Vec<Move>, Fault> {
        let mut moves = Vec::new();
        for (branch, offer) in &self.offers[agent] {
            let draft =
                Move { agent, branch: *branch, terms: vec![(agent, offer.next.clone())], ..Move::default() };
            let candidates = match &offer.act {
                Act::Named(action) => self.named(&Move { deeds: vec![(agent, action.clone())], ..draft })?,
                act => self.silent(&draft, act)?,
            };
            moves.extend(self.settle(offer, candidates)?);
        }
        Ok(moves)
    }

    /// Weighs the candidates of one local transition, and completes those that are moves.
    fn settle(&self, offer: &Offer, candidates: Vec<Candidate>) -> Result<Vec<Move>, Fault> {
        let (system, mut weighed) = (self.scope.system, Vec::new());
        for candidate in candidates {
            let (whole, mut part) = (offer.weight(&self.scope, candidate.draft.agent)?, Fraction::one());
            for (receiver, input) in &candidate.inputs {
                let weight = input.weight(&self.scope, *receiver)?;
                part *=
                    if candidate.kind == "broadcast" && !weight.is_zero() { Fraction::one() } else { weight };
            }
            let mut preference = None;
            if let Some((interaction, scope)) = &candidate.clauses {
                part *= interaction
                    .weight
                    .as_ref()
                    .map_or(Ok(Fraction::one()), |tree| weight(scope.value(tree)?))?;
                preference = interaction.prefer.as_ref().map(|tree| scope.value(tree)).transpose()?;
            }
            let is_void = whole.is_zero() || part.is_zero();
            system.note_if(is_void, "weight 0");
            weighed.extend((!is_void).then_some((candidate, whole, part, preference)));
        }
        let (best, count) = (weighed.iter().filter_map(|weighed| weighed.3.clone()).max(), weighed.len());
        weighed.retain(|weighed| weighed.3.is_none() || weighed.3 == best);
        system.note_if(weighed.len() < count, "prefer");
        let total: Fraction = weighed.iter().map(|weighed| &weighed.2).sum();
        let complete = |(candidate, whole, part, _): (Candidate, Fraction, Fraction, _)| {
            let Candidate { kind, mut draft, inputs, clauses } = candidate;
            draft.weight = if kind == "rule" { whole * &part } else { whole * &part / &total };
            draft.terms.extend(inputs.iter().map(|(receiver, input)| (*receiver, input.next.clone())));
            if let Some((interaction, scope)) = clauses {
                draft.writes.extend(writes(&scope, &interaction.effects)?);
                system.note_if(!interaction.binders.each.is_empty(), "binder");
                system.note_if(!draft.deeds[0].1.1.is_empty(), "indexed action");
            }
            system.note(offer.attack.unwrap_or(kind));
            system.note_if(kind != "rule" && part < total, "shared weight");
            system.note_if(inputs.len() > 1, "several receivers");
            Ok(draft)
        };
        weighed.into_iter().map(complete).collect()
    }

    fn silent(&self, draft: &Move, act: &Act) -> Result<Vec<Candidate<'a>>, Fault> {
        let (Scope { system, state, .. }, agent) = (&self.scope, draft.agent);
        let (mut draft, mut ways) = (draft.clone(), Vec::new());
        match *act {
            Act::Membership(group, false) if !state.groups(agent).contains(&group) => {}
            Act::Membership(group, joins) => {
                draft.writes.insert(Cell::Member(agent, group), Value::Bool(joins));
                ways.push((if joins { "ent" } else { "esc" }, draft));
            }
            Act::Rate(Some(other), score) if state.neighbours(agent).contains(&other) => {
                ways.push(("obs without a mark", self.rate(draft, other, score)?));
            }
            Act::Rate(Some(_), _) => {}
            Act::RateAsRead(ref other, ref score) => match resume(&self.scope, agent, other)? {
                Value::Agent(other) if state.neighbours(agent).contains(&other) => {
                    let score = resume(&self.scope, agent, score)?.number();
                    ways.push(("obs from the state", self.rate(draft, other, score)?));
                }
                other => system.note_if(other == Value::None, "obs of none"),
            },
            Act::Rate(None, honest) => {
                let lies = system.conduct.get(&agent).map_or(&[][..], |conduct| &conduct.lies);
                for other in state.neighbours(agent) {
                    let scores: Vec<_> = lies.iter().filter(|lie| lie.1 == other).map(|lie| lie.2).collect();
                    let (mark, scores) =
                        (Cell::Pending(agent, other), if scores.is_empty() { vec![honest] } else { scores });
                    for score in scores.into_iter().filter(|_| state.get(&mark).truth()) {
                        let mut rated = self.rate(draft.clone(), other, score)?;
                        rated.writes.insert(mark.clone(), Value::Bool(false));
                        ways.push(("obs with a mark", rated));
                    }
                }
            }
            Act::Whitewash => {
                for other in 0..system.agents.len() {
                    let counts = system
                        .scores
                        .iter()
                        .map(|&score| (Cell::Opinion(other, agent, score), Value::whole(0)));
                    draft.writes.extend(counts.chain([(Cell::Pending(other, agent), Value::Bool(false))]));
                }
                let is_about = |cell: &Cell| matches!(cell, Cell::Variable(_, _, indices) if indices.contains(&Value::Agent(agent)));
                draft
                    .writes
                    .extend(system.initial.cells.clone().into_iter().filter(|(cell, _)| is_about(cell)));
                ways.push(("whitewash", draft));
            }
            _ => ways.push(("tau", draft)),
        }
        Ok(ways
            .into_iter()
            .map(|(kind, draft)| Candidate { kind, draft, inputs: Vec::new(), clauses: None })
            .collect())
    }

    fn rate(&self, mut draft: Move, other: usize, score: Number) -> Result<Move, Fault> {
        let (Scope { system, state, .. }, bound) = (&self.scope, self.scope.call("bound", &[])?.number());
        if !system.scores.contains(&score) {
            return Err("no score");
        }
        let cell = |score| Cell::Opinion(draft.agent, other, score);
        let is_full = state.get(&cell(score)).number() == bound;
        let halves = is_full && system.source.halves;
        system.note_if(is_full, if halves { "halving" } else { "count at its bound" });
        for &each in system.scores.iter().filter(|&&each| halves || each == score) {
            let count = state.get(&cell(each)).number();
            system.note_if(each != score && count > 0.into(), "halving of another score");
            let kept = if halves { (count / 2).floor() } else { count };
            draft.writes.insert(cell(each), Value::Number(bound.min(kept + i128::from(each == score))));
        }
        draft.rating = Some([Value::Agent(draft.agent), Value::Agent(other), Value::Number(score)]);
        Ok(draft)
    }

    fn named(&self, draft: &Move) -> Result<Vec<Candidate<'_>>, Fault> {
        let (Scope { system, state, .. }, (agent, action)) = (&self.scope, &draft.deeds[0]);
        let mut candidates = Vec::new();
        for interaction in
            system.source.interactions.iter().filter(|known| known.action.indexed().0 == action.0)
        {
            let others = |group| state.members(group).into_iter().filter(|member| member != agent).collect();
            let audiences: Vec<Vec<usize>> = match interaction.kind {
                "rule" => vec![Vec::new()],
                "broadcast" => state
                    .groups(*agent)
                    .into_iter()
                    .map(others)
                    .filter(|all: &Vec<_>| !all.is_empty())
                    .collect(),
                _ => state.neighbours(*agent).into_iter().map(|other| vec![other]).collect(),
            };
            for receivers in audiences {
                let peers: Vec<_> = receivers.iter().copied().map(Value::Agent).collect();
                let peer = peers.first().map(|peer| ("peer", peer.clone()));
                let actors =
                    [("self", Value::Agent(*agent)), ("peers", Value::Set(peers))].into_iter().chain(peer);
                for scope in self.scope.with(actors).each(&interaction.binders)? {
                    if scope.named(&interaction.action)? == *action {
                        candidates.extend(self.exchanges(draft.clone(), interaction, &receivers, &scope)?);
                    }
                }
            }
        }
        Ok(candidates)
    }

    /// One for each way in which the receivers offer the input.
    fn exchanges<'b>(
        &'b self,
        mut draft: Move,
        interaction: &'static Interaction,
        receivers: &[usize],
        scope: &Scope<'b>,
    ) -> Result<Vec<Candidate<'b>>, Fault> {
        let (kind, agent, mut offered) = (interaction.kind, draft.agent, Vec::new());
        let has_level = ["high sync", "low sync"].contains(&kind);
        for &receiver in receivers {
            let input = scope.named(interaction.input.as_ref().expect("an input"))?;
            let offers = self.offers[receiver].iter().map(|(_, offer)| (receiver, offer));
            offered.push(
                offers.filter(|(_, offer)| matches!(&offer.act, Act::Named(act) if *act == input)).collect(),
            );
            draft.deeds.push((receiver, input));
            let marks = [
                (has_level || kind == "broadcast").then_some(Cell::Pending(receiver, agent)),
                has_level.then_some(Cell::Pending(agent, receiver)),
            ];
            draft.writes.extend(marks.into_iter().flatten().map(|mark| (mark, Value::Bool(true))));
        }
        let ways = product(&offered);
        if ways.is_empty() || !scope.allows(interaction.when.as_ref())? {
            return Ok(Vec::new());
        }
        if has_level
            && scope.call("trusts", &[agent, receivers[0]].map(Value::Agent))?.truth()
                != (kind == "high sync")
        {
            if !scope.system.conduct.get(&agent).is_some_and(|conduct| conduct.is_on_off) {
                return Ok(Vec::new());
            }
            scope.system.note("on_off");
        }
        let candidate = |inputs| Candidate {
            kind,
            draft: draft.clone(),
            inputs,
            clauses: Some((interaction, scope.clone())),
        };
        Ok(ways.into_iter().map(candidate).collect())
    }
}
