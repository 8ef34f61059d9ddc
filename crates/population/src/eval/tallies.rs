//! Keeping a sum over many agents up to date, where a step changes the terms of a few.

use itertools::Itertools;

use super::evaluator::Evaluator;
use super::known::{Key, Known, Tally};
use crate::number::Number;
use crate::program::{Aggregate, Gather};
use crate::stop::{Outcome, Stop};
use crate::value::Value;

/// Each has a term for every agent.
const MOST_TALLIES: usize = 64;

impl Evaluator<'_> {
    /// `None` where that does not pay.
    pub(super) fn tallied(&mut self, aggregate: Aggregate, key: Key) -> Outcome<Option<Value>> {
        if self.is_exact() || !matches!(aggregate.gather, Gather::Sum | Gather::Any | Gather::All) {
            return Ok(None);
        }
        let is_full = self.memo.tallies.len() >= MOST_TALLIES;
        // It is out of its place meanwhile, and stays out unless all goes well.
        let outcome = match self.memo.tallies.get_mut(&key).map(Option::take) {
            None if !is_full => {
                self.memo.tallies.insert(key, None);
                self.new_tally(aggregate)
            }
            Some(Some(known)) => self.caught_up(aggregate, known),
            _ => Ok(None),
        };
        let known = match outcome {
            Ok(Some(known)) => known,
            Ok(None) | Err(Stop::Unsure | Stop::Error(_)) => return Ok(None),
            Err(stop) => return Err(stop),
        };
        self.reads.merge(&known.reads);
        self.reads.whole |= known.value.own;
        let value = match aggregate.gather {
            Gather::Sum => Value::Number(known.value.total.clone()),
            gather => Value::Truth(known.value.total.is_zero() == (gather == Gather::All)),
        };
        self.memo.tallies.insert(key, Some(known));
        Ok(Some(value))
    }

    fn new_tally(&mut self, aggregate: Aggregate) -> Outcome<Option<Known<Tally>>> {
        let members = self.tracking(|this| {
            let set = this.eval(aggregate.set)?;
            let is_large = this.headcount(&set).is_some_and(|size| size > this.program.few);
            is_large.then(|| this.list((&set, aggregate.set))).transpose()
        })?;
        let Known { value: Some(members), reads, since } = members else { return Ok(None) };
        let tally = Tally { terms: vec![None; self.program.agents()], total: Number::ZERO, own: 0 };
        let agents = members.iter().filter_map(|member| member.agent());
        self.recount(aggregate, Known { value: tally, reads, since }, agents)
    }

    /// Gives up for good if something that many terms read has changed.
    fn caught_up(&mut self, aggregate: Aggregate, known: Known<Tally>) -> Outcome<Option<Known<Tally>>> {
        if !self.state.is_unchanged(&known.reads, known.since) {
            return Ok(None);
        }
        let Some(changes) = self.state.changes(known.since) else { return self.new_tally(aggregate) };
        let Tally { terms, own, .. } = &known.value;
        let lines = changes.iter().filter(|line| own & line.source().bit() != 0).map(|line| line.index());
        let agents =
            lines.filter(|&agent| matches!(terms.get(agent as usize), Some(Some(_)))).sorted_unstable();
        self.recount(aggregate, known, agents.dedup())
    }

    fn recount(
        &mut self,
        aggregate: Aggregate,
        mut known: Known<Tally>,
        agents: impl Iterator<Item = u32>,
    ) -> Outcome<Option<Known<Tally>>> {
        for agent in agents {
            self.spend(1)?;
            let Known { value, reads, .. } = self.with(aggregate.slot, Value::Agent(agent), |this| {
                this.tracking(|this| this.eval(aggregate.term))
            })?;
            let term = match (aggregate.gather, value) {
                (_, Value::Skip) => Number::ZERO,
                (Gather::Sum, Value::Number(number)) => number,
                (Gather::Any | Gather::All, Value::Truth(truth)) => {
                    Number::int(truth == (aggregate.gather == Gather::Any))
                }
                _ => return Ok(None),
            };
            let (tally, shared) = (&mut known.value, &mut known.reads);
            let before = tally.terms[agent as usize].replace(term.clone()).unwrap_or(Number::ZERO);
            tally.total = tally.total.plus(&term.plus(&before.negated(), false), false);
            shared.whole |= reads.whole;
            for &line in reads.lines() {
                if line.index() == agent { tally.own |= line.source().bit() } else { shared.note(line) }
            }
        }
        Ok(Some(Known { since: self.state.clock, ..known }))
    }
}
