//! The moves that a person can choose from.

use std::ops::ControlFlow;

use trust2smv_ir::{BlockId, Choices, OrderedMap, Run, Stepper, Trace, TraceStep};

use super::run::Simulation;
use crate::Error;

/// Where agents move together in more ways than this, they choose one after the other.
const JOINT_MOVES: usize = 24;

/// A step, or one agent's part of it.
#[derive(Clone, Debug)]
pub struct Move {
    /// In the names of the source.
    pub text: String,
    choices: Choices,
}

fn deeds(step: &TraceStep) -> String {
    step.deeds.iter().map(|deed| deed.text.as_str()).collect::<Vec<_>>().join(", ")
}

impl Simulation<'_> {
    /// There is none in a deadlock.
    pub fn moves(&self) -> Result<Vec<Move>, Error> {
        self.loaded.call_within(&self.budget.clone(), Some(1), || {
            let (is_joint, mut steps) = (self.pending.len() + 1 < self.model().blocks.len(), Vec::new());
            let too_many = self.search(&mut |_, _, _| {}, &mut |choices| {
                steps.extend(choices.iter().any(Option::is_some).then(|| choices.clone()));
                if is_joint && steps.len() > JOINT_MOVES {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
            Ok(if too_many.is_some() { self.parts_of_moves() } else { self.whole_moves(steps) })
        })
    }

    /// A step that leads to a model error is not taken.
    pub fn take(&mut self, chosen: &Move) -> Result<(), Error> {
        self.pending.clone_from(&chosen.choices);
        if self.pending.len() < self.model().blocks.len() {
            Ok(())
        } else {
            self.loaded.call_within(&self.budget.clone(), Some(1), || self.advance(chosen.choices.clone()))
        }
    }

    pub(super) fn told(&self, choices: &Choices) -> (String, TraceStep) {
        let mut run = Run::at(self.run.last().clone());
        run.push(choices.clone(), Stepper::new(self.model()).apply(run.last(), choices));
        let step = Trace::of(self.model(), &run).steps.remove(0);
        (deeds(&step), step)
    }

    /// Steps with the same deeds are told apart by what they change.
    fn whole_moves(&self, steps: Vec<Choices>) -> Vec<Move> {
        let mut alike: OrderedMap<String, OrderedMap<String, Choices>> = OrderedMap::default();
        for choices in steps {
            let (text, step) = self.told(&choices);
            let changes: Vec<_> =
                step.changes.iter().map(|(name, value)| format!("{name} = {value}")).collect();
            alike.entry(text).or_default().entry(changes.join(", ")).or_insert(choices);
        }
        let mut moves = Vec::new();
        for (text, ways) in alike {
            let is_alone = ways.len() == 1;
            let told = |changes: String| {
                if is_alone || changes.is_empty() {
                    text.clone()
                } else {
                    format!("{text}, and then {changes}")
                }
            };
            moves.extend(ways.into_iter().map(|(changes, choices)| Move { text: told(changes), choices }));
        }
        moves
    }

    /// What the next block that has a choice can do.
    fn parts_of_moves(&self) -> Vec<Move> {
        let (model, state, mut choices) = (self.model(), self.run.last(), self.pending.clone());
        let stepper = Stepper::new(model);
        choices.resize(model.blocks.len(), None);
        for block in self.pending.len()..model.blocks.len() {
            let options = stepper.options(BlockId::new(block), state, &choices);
            if let [only] = options[..] {
                choices[block] = only;
                continue;
            }
            let part = |id| {
                let (command, mut during) = (model.command(id), stepper.during(state, &choices));
                let text = match &command.label {
                    Some(label) => model.describe(label, |present| during.holds(present)),
                    None => self.loaded.sources.quote(command.span),
                };
                Move { text: format!("{text}, ..."), choices: [&choices[..block], &[Some(id)]].concat() }
            };
            return options.into_iter().flatten().map(part).collect();
        }
        Vec::new()
    }
}
