//! Whether and how an agent receives a sync or a broadcast.

use itertools::Itertools;

use super::bindings::Candidate;
use super::stages::Way;
use super::walker::Walker;
use crate::eval::Binding;
use crate::program::{Id, ME, PEER};
use crate::state::Source;
use crate::stop::Outcome;
use crate::value::Value;

impl<'a> Walker<'a> {
    /// Runs `work` with `peer` as the acting agent, for the expressions of its own process.
    fn as_peer<T>(&mut self, peer: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        let sender = std::mem::replace(self.eval.slot(ME), Value::Agent(peer));
        let result = work(self);
        *self.eval.slot(ME) = sender;
        result
    }

    /// The ways in which `peer` offers the input now.
    fn offered(&mut self, peer: u32, input: usize) -> Outcome<Vec<&'a Way<'a>>> {
        let stage = self.stage(peer);
        match self.stages.inputs[input].is_plain {
            true => self.eval.reads.note(Source::OFFERS.line(input as u32)),
            false => _ = self.eval.local_state(peer),
        }
        let own = stage
            .offers
            .binary_search_by_key(&input, |offer| offer.0)
            .map_or(&[][..], |at| &stage.offers[at].1);
        let passes = |&position: &usize| {
            let way = &stage.ways[position];
            self.as_peer(peer, |this| this.passes_guards(way)).map(|passes| passes.then_some(way)).transpose()
        };
        own.iter().filter_map(passes).collect()
    }

    /// The test of a high or a low sync, unless an attack lets `agent` off.
    pub(super) fn trust_test(&self, agent: u32, binding: &Binding) -> Option<Id> {
        let is_exempt =
            || self.program.census.conduct.get(&agent).is_some_and(|conduct| conduct.skips_trust_tests);
        self.program.interactions[binding.interaction].trust_test.filter(|_| !is_exempt())
    }

    /// What the inputs of `peer` weigh together in a sync, and its next local state by one of them. `None` if there is
    /// no such move. The binding is entered, and the `weight` clause is left to the caller.
    pub(super) fn receipt(
        &mut self,
        agent: u32,
        binding: &Binding,
        peer: u32,
    ) -> Outcome<Option<(f64, u32)>> {
        self.eval.spend(1)?;
        let Some(input) = binding.input.filter(|_| self.eval.meets(agent, peer)) else { return Ok(None) };
        let ways = self.offered(peer, input)?;
        *self.eval.slot(PEER) = Value::Agent(peer);
        if ways.is_empty()
            || !self.holds(self.program.interactions[binding.interaction].when)?
            || !self.holds(self.trust_test(agent, binding))?
        {
            return Ok(None);
        }
        let (mut total, mut target) = (0.0, None);
        for way in ways {
            let weight = self.as_peer(peer, |this| this.product(way))?;
            total += weight;
            if weight > 0.0 && (target.is_none() || self.random.f64() * total < weight) {
                target = Some(way.written.target);
            }
        }
        Ok(target.map(|target| (total, target)))
    }

    pub(super) fn add_syncs(
        &mut self,
        agent: u32,
        (position, binding): (usize, &Binding),
        peers: &[u32],
        all: &mut Vec<Candidate>,
    ) -> Outcome<()> {
        let clause = self.program.interactions[binding.interaction].weight;
        for &peer in peers {
            let Some((weight, target)) = self.receipt(agent, binding, peer)? else { continue };
            let share = weight * clause.map_or(Ok(1.0), |clause| self.weight(clause))?;
            all.extend((share > 0.0).then(|| Candidate {
                binding: position,
                receivers: vec![(peer, target)],
                share,
                multitude: 0.0,
            }));
        }
        Ok(())
    }

    /// Each way of receiving is a move of its own, so one is drawn for every receiver.
    pub(super) fn add_broadcasts(
        &mut self,
        agent: u32,
        (position, binding): (usize, &Binding),
        all: &mut Vec<Candidate>,
    ) -> Outcome<()> {
        'groups: for group in self.eval.groups_of(agent).iter().map(|entry| entry.0).collect_vec() {
            let peers = self
                .eval
                .members_of(group)
                .iter()
                .map(|entry| entry.0)
                .filter(|&peer| peer != agent)
                .collect_vec();
            self.eval.spend(peers.len())?;
            let (mut receivers, mut multitude) = (Vec::new(), 0.0);
            for peer in peers {
                let ways = self.offered(peer, binding.input.unwrap_or(0))?;
                let Some(way) = self.random.choice(&ways) else { continue 'groups };
                receivers.push((peer, way.written.target));
                multitude += (ways.len() as f64).ln();
            }
            if !receivers.is_empty() {
                let interaction = self.enter(binding, &receivers);
                all.push(Candidate {
                    binding: position,
                    receivers,
                    share: self.clause(interaction)?,
                    multitude,
                });
            }
        }
        Ok(())
    }
}
