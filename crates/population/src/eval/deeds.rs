//! Whether the step under way is in a set.

use trust2smv_frontend::typed::SymbolId;

use super::evaluator::Evaluator;
use super::known::Move;
use crate::program::{Side, Steps};
use crate::stop::{Outcome, Stop};
use crate::value::Value;

#[derive(Clone, Copy, PartialEq)]
enum Who {
    Anyone,
    Agent(u32),
    Stranger,
}

/// A [`Side`] with its agent and indices worked out.
struct Pattern {
    who: Who,
    action: Option<SymbolId>,
    indices: Vec<Value>,
}

impl Evaluator<'_> {
    fn pattern(&mut self, side: &Side) -> Outcome<Pattern> {
        let agent = side.agent.map(|agent| self.whoever(agent)).transpose()?;
        let who = agent.map_or(Who::Anyone, |agent| agent.map_or(Who::Stranger, Who::Agent));
        Ok(Pattern { who, action: side.action, indices: self.keys(&side.indices)? })
    }

    /// Those that `who` may take part in. In lockstep nobody takes part in another's.
    fn moves_of(&self, who: Who) -> &[Move] {
        match who {
            Who::Agent(agent) if self.is_joint => self
                .moves
                .binary_search_by_key(&agent, |each| each.agent)
                .map_or(&[], |at| &self.moves[at..=at]),
            _ => &self.moves,
        }
    }

    pub(super) fn did(&mut self, steps: &Steps) -> Outcome<bool> {
        let (actions, mut exceptions) = (&self.program.actions, Vec::new());
        let mut is = |who: Who, agent: u32| {
            exceptions.extend((who == Who::Stranger).then_some(agent));
            who == Who::Anyone || who == Who::Agent(agent)
        };
        let fits = |pattern: &Pattern, action: Option<usize>| {
            action.map(|action| &actions[action]).is_some_and(|(name, indices)| {
                pattern.action.is_none_or(|wanted| wanted == *name)
                    && (pattern.indices.is_empty() || pattern.indices == *indices)
            })
        };
        let input = |each: &Move| each.binding.as_ref().and_then(|binding| binding.input);
        let found = match steps {
            Steps::Tau => self.is_joint || self.moves.iter().any(|each| each.action.is_none()),
            Steps::Moves(agent) => {
                let who = self.whoever(*agent)?.map_or(Who::Stranger, Who::Agent);
                self.moves_of(who).iter().any(|each| is(who, each.agent))
            }
            Steps::Side(side) => {
                let it = self.pattern(side)?;
                self.moves_of(it.who).iter().any(|each| {
                    (fits(&it, each.action) && is(it.who, each.agent))
                        || (fits(&it, input(each))
                            && each.receivers.iter().any(|receiver| is(it.who, receiver.0)))
                })
            }
            Steps::Pair(sender, receiver) => {
                let (sender, receiver) = (self.pattern(sender)?, self.pattern(receiver)?);
                if (sender.who, receiver.who) == (Who::Stranger, Who::Stranger) {
                    return Err(Stop::Varies);
                }
                self.moves
                    .iter()
                    .filter(|each| fits(&sender, each.action) && fits(&receiver, input(each)))
                    .any(|each| {
                        is(sender.who, each.agent) && each.receivers.iter().any(|it| is(receiver.who, it.0))
                    })
            }
        };
        if exceptions.is_empty() { Ok(found) } else { self.except(exceptions).map(|()| found) }
    }
}
