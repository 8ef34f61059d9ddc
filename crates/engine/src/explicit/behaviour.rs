//! What an observer sees of a model: its states, with the labels of the steps between them.

use std::ops::{ControlFlow, Range};

use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, Budget, CommandId, Map, Model, NoAnswer, OrderedSet, Run, State};

use super::engine::Explicit;
use super::search::Extent;
use super::space::{BATCH, in_chunks};
use crate::compiled::{Code, STAYS};
use crate::groups::Groups;
use crate::lts::{Lts, Step, TAU};
use crate::symmetry::Symmetry;

/// What a step takes here, and while it is appended.
const STEP_BYTES: u64 = 16;

/// A model with its listing.
pub struct Behaviour {
    pub lts: Lts,
    engine: Explicit,
    symmetry: Option<Symmetry>,
    /// For each command with a visible label, whether each of its receivers takes part.
    receivers: Vec<Option<Vec<Code>>>,
}

impl Behaviour {
    /// Stops after about `max_states`. The inner error is the run to a model error.
    /// The swaps of the `symmetry` must change no label.
    pub fn new(
        model: Model,
        symmetry: Option<Symmetry>,
        budget: &Budget,
        max_states: usize,
    ) -> Answer<Result<Behaviour, Run>> {
        let mut engine = Explicit::unlisted(model, budget)?;
        symmetry.iter().for_each(|symmetry| engine.use_symmetry(symmetry));
        engine.explore(Extent { steps: u64::MAX, states: max_states }, None)?;
        if let Some(state) = engine.space.fault {
            return engine.unfolded(engine.run_to_state(state)?, symmetry.as_ref()).map(Err);
        }
        if engine.space.initial_count != 1 {
            return Err(NoAnswer::Unsupported(format!(
                "a transition system has one initial state, and this model has {}",
                engine.space.initial_count
            )));
        }
        let Explicit { model, program, .. } = &mut engine;
        let receivers = model.commands.iter().map(|command| {
            let label = command.label.as_ref().filter(|label| !label.silent && !model.steps_are_silent)?;
            let agents = label.partners.iter().flat_map(|partners| &partners.agents);
            Some(agents.map(|&(_, present)| program.compile(model, present)).collect())
        });
        let (receivers, lts) = (receivers.collect(), Lts::new(Lts::silent_labels(), 0, 0, [].into_iter()));
        let mut behaviour = Behaviour { lts, engine, symmetry, receivers };
        behaviour.list_steps()?;
        Ok(Ok(behaviour))
    }

    pub fn state(&self, state: u32) -> State {
        self.engine.unpack(state as usize)
    }

    /// The run of the model that takes these steps from the start.
    pub fn run(&self, steps: &[Step]) -> Answer<Run> {
        let (mut run, mut state) = (Run::at(self.state(0)), 0);
        for step in steps {
            let mut found = None;
            self.each_step(state..state + 1, |_, target, key, choices| {
                if target == step.target
                    && found.is_none()
                    && self.label(key) == self.lts.labels[step.label as usize]
                {
                    found = Some(
                        choices
                            .iter()
                            .map(|&command| (command != STAYS).then_some(CommandId(command)))
                            .collect(),
                    );
                }
            })?;
            run.push(
                found.ok_or_else(|| NoAnswer::Internal("a listed step is no step".to_owned()))?,
                self.state(step.target),
            );
            state = step.target as usize;
        }
        self.engine.unfolded(run, self.symmetry.as_ref())
    }

    /// Shows `visit` the source, the target, the key and the choices of each step but a deadlock's stutter.
    /// The key has each visible command, followed by whether each of its receivers takes part.
    fn each_step(
        &self,
        states: Range<usize>,
        mut visit: impl FnMut(usize, u32, &[u32], &[u32]),
    ) -> Answer<()> {
        let (Explicit { model, program, space, .. }, mut key) = (&self.engine, Vec::new());
        program.with_worker(|worker| {
            for state in states {
                let outcome = program.steps(model, space.store.get(state), worker, &mut |next, frame| {
                    key.clear();
                    for block in 0..frame.choices.len() {
                        let command = frame.choices[block];
                        if let Some(Some(receivers)) = self.receivers.get(command as usize) {
                            key.push(command);
                            key.extend(receivers.iter().map(|present| u32::from(present.holds(frame))));
                        }
                    }
                    let moves = frame.choices.iter().any(|&command| command != STAYS);
                    if let Some(target) = next.filter(|_| moves).and_then(|next| space.store.find(next)) {
                        visit(state, target, &key, frame.choices);
                    }
                    checkpoint_now_and_then().map_or_else(ControlFlow::Break, ControlFlow::Continue)
                });
                outcome.break_value().map_or(Ok(()), Err)?;
            }
            Ok(())
        })
    }

    fn label(&self, key: &[u32]) -> String {
        let (model, mut key, mut deeds) = (&self.engine.model, key.iter(), Vec::new());
        while let Some(label) =
            key.next().and_then(|&command| model.commands[command as usize].label.as_ref())
        {
            let receivers = label.partners.iter().flat_map(|partners| &partners.agents);
            let mut present = receivers.map(|_| key.next() == Some(&1)).collect::<Vec<_>>().into_iter();
            deeds.push(model.describe(label, |_| present.next() == Some(true)));
        }
        if deeds.is_empty() { self.lts.labels[TAU as usize].clone() } else { deeds.join(", ") }
    }

    fn list_steps(&mut self) -> Answer<()> {
        let (expanded, states) = (self.engine.space.expanded, self.engine.space.count());
        let mut labels: Map<Vec<u32>, u32> = Map::default();
        for start in (0..expanded).step_by(BATCH) {
            let chunks = in_chunks(start..expanded.min(start + BATCH), |chunk| {
                let (mut keys, mut steps) = (OrderedSet::<Vec<u32>>::default(), Vec::new());
                self.each_step(chunk.clone(), |state, target, key, _| {
                    let label =
                        keys.get_index_of(key).unwrap_or_else(|| keys.insert_full(key.to_vec()).0) as u32;
                    steps.push((state - chunk.start, Step { label, target }));
                })?;
                Answer::Ok((keys, Groups::new(chunk.len(), steps.into_iter())))
            });
            for chunk in chunks {
                let (keys, steps) = chunk?;
                let number = |key: Vec<u32>| {
                    *labels.entry(key).or_insert_with_key(|key| {
                        let label = self.label(key);
                        self.lts.labels.insert_full(label).0 as u32
                    })
                };
                let numbers: Vec<u32> = keys.into_iter().map(number).collect();
                for steps in steps.iter() {
                    self.lts.steps.push_set(
                        steps.iter().map(|step| Step { label: numbers[step.label as usize], ..*step }),
                    );
                }
            }
            let budget = &self.engine.budget;
            budget.check()?;
            if self.engine.space.bytes() + STEP_BYTES * self.lts.size() as u64 > budget.memory
                || self.lts.size() > u32::MAX as usize / 4
            {
                return Err(budget.out_of_memory("listing the steps between the states"));
            }
        }
        (expanded..states).for_each(|_| self.lts.steps.close());
        self.lts.unexplored.push(expanded as u32..states as u32);
        Ok(())
    }
}
