//! Working out an expression once for almost all agents.
//!
//! The stranger has no opinions, marks or cells out of the ordinary, and is nobody who is named. Whatever reads the
//! state about it notes the agents for whom that is untrue. For everyone else the expression takes the very same
//! path, and so has the same value.

use trust2smv_frontend::typed::Operator;

use super::evaluator::Evaluator;
use crate::program::Id;
use crate::state::{Place, Source};
use crate::stop::{Outcome, Stop};
use crate::value::Value;

impl Evaluator<'_> {
    /// The value of `id` with almost any agent in `slot`, and in rising order the others, unless those are more than
    /// about `most`.
    pub fn usual(&mut self, id: Id, slot: usize, most: usize) -> Outcome<Option<(Value, Vec<u32>)>> {
        if self.program.facts[id].has_measure {
            return Ok(None);
        }
        let outer = self.exceptions.replace((Vec::new(), most.saturating_mul(4)));
        let outcome = self.with(slot, Value::Stranger, |this| this.eval(id));
        let (mut exceptions, _) = std::mem::replace(&mut self.exceptions, outer).unwrap_or_default();
        match outcome {
            Ok(Value::Stranger) | Err(Stop::Varies | Stop::Error(_) | Stop::Unsure) => Ok(None),
            Ok(value) => {
                exceptions.sort_unstable();
                exceptions.dedup();
                Ok(Some((value, exceptions)))
            }
            Err(stop) => Err(stop),
        }
    }

    pub(super) fn except<I: IntoIterator<Item = u32, IntoIter: ExactSizeIterator>>(
        &mut self,
        agents: I,
    ) -> Outcome<()> {
        note(&mut self.exceptions, agents.into_iter())
    }

    /// Whether a slot that `id` reads holds the stranger.
    pub(super) fn sees_stranger(&mut self, id: Id) -> bool {
        let mut slots = self.program.facts[id].each_slot();
        self.exceptions.is_some() && slots.any(|slot| matches!(self.slot(slot), Value::Stranger))
    }

    /// A product with a factor 0 is 0 for the stranger, whatever the other factor is.
    pub(super) fn sparse_product(&mut self, a: Id, b: Id, id: Id) -> Outcome<Value> {
        let left = match self.eval(a) {
            Ok(left) if left.is_zero() && self.program.facts[b].size > 1 => return Ok(Value::ZERO),
            Err(Stop::Varies) if self.eval(b)?.is_zero() => return Ok(Value::ZERO),
            left => left?,
        };
        let right = self.eval(b)?;
        self.binary(Operator::Times, [(&left, a), (&right, b)], id)
    }

    /// The entry that a `holder` has about the agent `concerned`, at the offset `inner`. `None` is the stranger.
    #[inline]
    pub(super) fn pair(
        &mut self,
        sheet: usize,
        holder: Option<u32>,
        concerned: Option<u32>,
        inner: u32,
    ) -> Outcome<i32> {
        let whole = &self.state.sheets[sheet];
        let (entries, line, usual) = match (holder, concerned) {
            (Some(row), Some(concerned)) => {
                self.reads.note(Source::of(sheet, false).line(row));
                return Ok(self.state.get(Place { sheet, row, column: concerned * whole.stride + inner }));
            }
            (Some(row), None) => {
                (&whole.rows[row as usize], Source::of(sheet, false).line(row), whole.plain[row as usize])
            }
            (None, Some(it)) => {
                (&whole.mirror[it as usize], Source::of(sheet, true).line(it), whole.plain[0])
            }
            (None, None) => return Err(Stop::Varies),
        };
        self.reads.note(line);
        note(&mut self.exceptions, whole.concerned(entries)).map(|()| usual)
    }
}

pub(super) fn note(
    exceptions: &mut Option<(Vec<u32>, usize)>,
    agents: impl ExactSizeIterator<Item = u32>,
) -> Outcome<()> {
    let (noted, room) = exceptions.as_mut().ok_or(Stop::Varies)?;
    *room = room.checked_sub(agents.len()).ok_or(Stop::Varies)?;
    noted.extend(agents);
    Ok(())
}

/// Whether the stranger is among the `members`, which are in rising order: as most agents are.
pub(super) fn is_among<T>(
    exceptions: &mut Option<(Vec<u32>, usize)>,
    members: &[T],
    agent: fn(&T) -> u32,
    all: usize,
) -> Outcome<bool> {
    if 2 * members.len() <= all {
        return note(exceptions, members.iter().map(agent)).map(|()| false);
    }
    let mut stretches = vec![(0, all as u32, members)];
    while let Some((from, to, members)) = stretches.pop() {
        match members.split_at(members.len() / 2) {
            _ if members.len() == (to - from) as usize => {}
            (below, [middle, above @ ..]) => {
                stretches.extend([(from, agent(middle), below), (agent(middle) + 1, to, above)])
            }
            _ => note(exceptions, from..to)?,
        }
    }
    Ok(true)
}
