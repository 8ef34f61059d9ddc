//! One run of a model, made step by step on the stepper that defines its meaning.

use std::ops::ControlFlow;

use fastrand::Rng;
use trust2smv_ir::{
    BlockId, Budget, Chance, Choices, CommandId, Map, Model, NoAnswer, Run, State, Stepper, Trace, VarId,
    WhenStuck,
};

use crate::{Error, ErrorKind, Loaded};

/// Random states that are tried as a start, and initial states that one is picked from if none of those fits.
const TRIES: usize = 1000;
/// The options that the search for one step, or for a start, may look at.
const EFFORT: usize = 2_000_000;

/// A run that can be made longer, and taken back.
///
/// ```
/// use trust2smv_driver::{Budget, Input, Language, Settings};
///
/// let input = Input::text("once.tas", "rule go; agent Ann : go . 0;", Language::Tas);
/// let loaded = input.load(&Settings::default())?;
/// let mut simulation = loaded.simulate(0, &Budget::default())?;
/// assert_eq!(simulation.wander(5)?, 1);
/// assert_eq!(simulation.trace()?.steps[0].deeds[0].text, "Ann.go");
/// # Ok::<(), trust2smv_driver::Error>(())
/// ```
pub struct Simulation<'a> {
    pub(super) loaded: &'a Loaded,
    pub(super) budget: Budget,
    random: Rng,
    pub(super) run: Run,
    /// What the first blocks have chosen for the next step.
    pub(super) pending: Choices,
}

/// May drop and reorder what a block can do, given the choices before it.
type Arrange<'a> = &'a mut dyn FnMut(BlockId, &Choices, &mut Vec<Option<CommandId>>);

impl Loaded {
    /// A run without steps. The `seed` decides every random choice, the initial state included.
    pub fn simulate(&self, seed: u64, budget: &Budget) -> Result<Simulation<'_>, Error> {
        let mut simulation = Simulation {
            loaded: self,
            budget: budget.clone(),
            random: Rng::with_seed(seed),
            run: Run::default(),
            pending: Vec::new(),
        };
        simulation.restart()?;
        Ok(simulation)
    }
}

impl<'a> Simulation<'a> {
    pub(super) fn model(&self) -> &'a Model {
        &self.loaded.model
    }

    /// The run so far.
    pub fn trace(&self) -> Result<Trace, Error> {
        self.loaded.call_within(&self.budget.clone(), Some(1), || Ok(Trace::of(self.model(), &self.run)))
    }

    /// The last `steps` steps. With none, it has the current state.
    pub fn latest(&self, steps: usize) -> Result<Trace, Error> {
        let from = self.run.steps.len().saturating_sub(steps);
        let run = Run {
            states: self.run.states[from..].to_vec(),
            steps: self.run.steps[from..].to_vec(),
            loop_start: None,
        };
        self.loaded.call_within(&self.budget.clone(), Some(1), || Ok(Trace::of(self.model(), &run)))
    }

    /// The number of steps so far.
    pub fn steps(&self) -> usize {
        self.run.steps.len()
    }

    /// Starts over, from a random initial state.
    pub fn restart(&mut self) -> Result<(), Error> {
        self.loaded.call_within(&self.budget.clone(), Some(1), || {
            let start = self
                .start(Vec::new())?
                .ok_or_else(|| Error::new(ErrorKind::Model, "the model has no initial state"))?;
            (self.run, self.pending) = (Run::at(start), Vec::new());
            self.check_last_state()
        })
    }

    /// Takes back the last step, or the choices towards the next. False at the start.
    pub fn undo(&mut self) -> bool {
        !std::mem::take(&mut self.pending).is_empty()
            || (self.run.steps.pop().is_some() && self.run.states.pop().is_some())
    }

    /// Takes random steps, by their weights where they have any, and returns how many: fewer at a deadlock.
    pub fn wander(&mut self, steps: usize) -> Result<usize, Error> {
        self.loaded.call_within(&self.budget.clone(), Some(1), || {
            for taken in 0..steps {
                let (model, state, mut random) = (self.model(), self.run.last(), self.random.fork());
                let found = self.search(
                    &mut |_, choices, options| shuffle(model, (state, choices), options, &mut random),
                    &mut |choices| ControlFlow::Break(choices.clone()),
                )?;
                let Some(choices) = found.filter(|choices| choices.iter().any(Option::is_some)) else {
                    return Ok(taken);
                };
                self.advance(choices)?;
            }
            Ok(steps)
        })
    }

    pub(super) fn advance(&mut self, choices: Choices) -> Result<(), Error> {
        /// A trace takes some hundred bytes for each value that it tells.
        const BYTES_PER_VALUE: usize = 100;
        let next = Stepper::new(self.model()).apply(self.run.last(), &choices);
        let bytes = 4 * next.len() + BYTES_PER_VALUE * (4 + choices.len() + self.model().gauges.len());
        if (bytes * self.run.states.len()) as u64 > self.budget.memory {
            return Err(self.budget.out_of_memory("keeping the run").into());
        }
        self.run.push(choices, next);
        self.pending.clear();
        self.check_last_state()
    }

    /// A state with a model error has no meaning, so the run does not stay there.
    pub(super) fn check_last_state(&mut self) -> Result<(), Error> {
        let mut evaluator = self.model().exprs.in_state(self.run.last());
        let is_sound = !self.model().faults.iter().any(|fault| evaluator.holds(fault.condition));
        drop(evaluator);
        if is_sound {
            return Ok(());
        }
        let error = self.loaded.model_error(self.run.clone(), None)?;
        self.undo();
        Err(error)
    }

    /// An initial state with the `given` values.
    pub(super) fn start(&mut self, given: Vec<(VarId, i32)>) -> Result<Option<State>, Error> {
        let (model, mut found, mut effort) = (self.model(), Vec::new(), 0..EFFORT);
        for _ in 0..TRIES {
            let value = |variable: &trust2smv_ir::Variable| {
                variable.initial.unwrap_or_else(|| self.random.i32(variable.domain.values()))
            };
            let mut state: State = model.variables.iter().map(value).collect();
            given.iter().for_each(|&(variable, value)| state[variable.index()] = value);
            if Stepper::new(model).is_initial(&state) {
                return Ok(Some(state));
            }
        }
        let ended = model.initial_states(given, |state| {
            found.extend(state.filter(|state| Stepper::new(model).is_initial(state)).map(<[i32]>::to_vec));
            if found.len() < TRIES && effort.next().is_some() && self.budget.check().is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        self.budget.check()?;
        if found.is_empty() && ended.is_break() {
            return Err(too_hard("an initial state"));
        }
        Ok(self.random.choice(found))
    }

    /// Shows `found` the steps that go on from the pending choices, until it breaks.
    pub(super) fn search<T>(
        &self,
        arrange: Arrange,
        found: &mut dyn FnMut(&Choices) -> ControlFlow<T>,
    ) -> Result<Option<T>, Error> {
        let (model, state, mut choices) = (self.model(), self.run.last(), self.pending.clone());
        let (stepper, blocks): (_, Vec<_>) =
            (Stepper::new(model), (choices.len()..model.blocks.len()).map(BlockId::new).collect());
        choices.resize(model.blocks.len(), None);
        // A block that is stuck whatever the others choose would be found only after all their choices.
        let is_stuck = |&id: &BlockId| {
            let block = &model.blocks[id.index()];
            block.when_stuck == WhenStuck::NoStep
                && model
                    .commands_of(block)
                    .iter()
                    .all(|command| model.exprs.last_command(command.guard).is_none())
                && stepper.options(id, state, &choices).is_empty()
        };
        if blocks.iter().any(is_stuck) {
            return Ok(None);
        }
        let (mut effort, mut result) = (0..EFFORT, None);
        let mut bounded = |block, choices: &Choices, options: &mut Vec<_>| {
            options.retain(|_| effort.next().is_some() && self.budget.check().is_ok());
            arrange(block, choices, options);
        };
        let _ = stepper.search(&blocks, state, &mut choices, &mut bounded, &mut |choices| {
            found(choices).map_break(|value| result = Some(value))
        });
        self.budget.check()?;
        if effort.is_empty() { Err(too_hard("a step")) } else { Ok(result) }
    }
}

fn too_hard(what: &str) -> Error {
    NoAnswer::Limit(format!("{what} was not found in {EFFORT} tries; `check` can search further")).into()
}

/// Each option comes first with its chance. In an `mdp` the scheduler takes every branch alike.
fn shuffle(
    model: &Model,
    (state, choices): (&State, &Choices),
    options: &mut [Option<CommandId>],
    random: &mut Rng,
) {
    let (mut during, mut branches) = (Stepper::new(model).during(state, choices), Map::default());
    // The bits of floats from 0 up are ordered as the floats are.
    options.sort_by_cached_key(|option| {
        let Some(command) = option.map(|command| model.command(command)) else { return (0, 0) };
        let branch = if model.chance == Chance::Mdp {
            *branches.entry(command.branch).or_insert_with(|| random.u64(..))
        } else {
            0
        };
        let weight = if model.chance == Chance::None { 1.0 } else { during.value(command.weight).to_f64() };
        (branch, ((1.0 - random.f64()).ln().abs() / weight).to_bits())
    });
}
