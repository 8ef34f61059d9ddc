//! Replaying a run of a slice on the whole model.

use std::ops::ControlFlow;

use super::{Parts, Slice};
use crate::{BlockId, Choices, CommandId, Map, Model, Op, Run, Set, State, Stepper, VarId};

/// The most steps spent on repeating a loop until the rest of the state repeats too.
const MAX_UNROLLED: usize = 10_000;

/// Turns runs of slices into runs of their source.
pub struct Lifter<'a> {
    source: &'a Model,
    parts: Parts,
    /// Whether any guard asks about each command. Bystanders prefer the others, which keeps traces quiet.
    reacted_to: Vec<bool>,
    overlooked: Set<VarId>,
}

impl<'a> Lifter<'a> {
    pub fn new(source: &'a Model) -> Self {
        let mut reacted_to = vec![false; source.commands.len()];
        source.exprs.visit(source.commands.iter().map(|command| command.guard), |id| {
            if let Op::Fires(command) = source.exprs.op(id) {
                reacted_to[command.index()] = true;
            }
            source.exprs.last_command(id).is_some()
        });
        Lifter { source, parts: Parts::of(source), reacted_to, overlooked: Set::default() }
    }

    /// Lets a slice differ from the source in these variables, since it stores one value for several.
    #[doc(hidden)]
    pub fn overlook(&mut self, variables: &[VarId]) {
        self.overlooked.extend(variables);
    }

    /// The run of the source that makes the same choices, from `start` or else from an initial state.
    /// Blocks outside the slice do whatever they can. `None` if the run does not replay.
    pub fn run(&self, slice: &Slice, run: &Run, start: Option<&State>) -> Option<Run> {
        let start = start.cloned().or_else(|| self.initial_state(slice, &run.states[0]))?;
        let mut lifted = Run::at(start);
        let mut inside = vec![false; self.source.blocks.len()];
        slice.blocks.iter().for_each(|block| inside[block.index()] = true);
        let advance = |lifted: &mut Run, position: usize| {
            let choices = self.step(slice, &inside, lifted.last(), &run.steps[position])?;
            let next = Stepper::new(self.source).apply(lifted.last(), &choices);
            let mut values = slice.variables.iter().zip(&run.states[position + 1]);
            let agrees = values.all(|(id, value)| next[id.index()] == *value || self.overlooked.contains(id));
            agrees.then(|| lifted.push(choices, next))
        };
        let cycle = run.loop_start.unwrap_or(run.steps.len())..run.steps.len();
        (0..cycle.start).try_for_each(|position| advance(&mut lifted, position))?;
        let mut rounds: Map<State, usize> = Map::default();
        while !cycle.is_empty() && (rounds.is_empty() || lifted.steps.len() < cycle.end + MAX_UNROLLED) {
            rounds.insert(lifted.last().clone(), lifted.steps.len());
            cycle.clone().try_for_each(|position| advance(&mut lifted, position))?;
            lifted.loop_start = rounds.get(lifted.last()).copied();
            if lifted.loop_start.is_some() {
                break;
            }
        }
        Some(lifted)
    }

    fn initial_state(&self, slice: &Slice, state: &State) -> Option<State> {
        let given = slice.variables.iter().copied().zip(state.iter().copied());
        let first = |state: Option<&[i32]>| {
            state.map_or(ControlFlow::Continue(()), |s| ControlFlow::Break(s.to_vec()))
        };
        let state = self.source.initial_states(given, first).break_value()?;
        Stepper::new(self.source).is_initial(&state).then_some(state)
    }

    fn step(&self, slice: &Slice, inside: &[bool], state: &State, given: &Choices) -> Option<Choices> {
        let mut wanted = vec![None; inside.len()];
        for (block, choice) in slice.blocks.iter().zip(given) {
            wanted[block.index()] = choice.map(|command| slice.commands[command.index()]);
        }
        let mut arrange = |block: BlockId, _: &Choices, options: &mut Vec<Option<CommandId>>| {
            options.retain(|option| !inside[block.index()] || *option == wanted[block.index()]);
            options.sort_by_key(|option| option.map(|command| self.reacted_to[command.index()]));
        };
        let mut choices = vec![None; inside.len()];
        // Part by part, so that a dead end in one never backtracks through another.
        for part in &self.parts.parts {
            let stepper = Stepper::new(self.source);
            let found = stepper
                .search(&part.blocks, state, &mut choices, &mut arrange, &mut |_| ControlFlow::Break(()));
            found.break_value()?;
        }
        Some(choices)
    }
}
