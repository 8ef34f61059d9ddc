//! What a model means: its initial states and its steps, straight from the definition.

use std::ops::ControlFlow;

use crate::{BlockId, Choices, CommandId, Evaluator, ExprId, Model, Num, Op, Run, State, WhenStuck};

/// Runs a model, slowly and plainly. Every trace is replayed on it before it is shown.
#[derive(Clone, Copy)]
pub struct Stepper<'a> {
    model: &'a Model,
}

impl<'a> Stepper<'a> {
    pub fn new(model: &'a Model) -> Self {
        Stepper { model }
    }

    /// An evaluator for expressions that read `state` and the `choices` of a step from it.
    pub fn during<'b>(
        self,
        state: &'b [i32],
        choices: &'b [Option<CommandId>],
    ) -> Evaluator<'b, impl FnMut(ExprId, &Op) -> Option<Num> + 'b>
    where
        'a: 'b,
    {
        let model: &'b Model = self.model;
        Evaluator::new(&model.exprs, move |_, op| match op {
            Op::Var(variable) => Some(Num::int(state[variable.index()].into())),
            Op::Fires(command) => Some((choices[model.block_of(*command).index()] == Some(*command)).into()),
            _ => None,
        })
    }

    pub fn is_initial(self, state: &[i32]) -> bool {
        let variables = self.model.variables.iter().zip(state);
        variables.clone().all(|(variable, value)| variable.domain.values().contains(value))
            && variables
                .clone()
                .all(|(variable, value)| variable.initial.is_none_or(|initial| initial == *value))
            && self.model.exprs.in_state(state).holds(self.model.initial)
    }

    /// What a block may do, given the `choices` of the blocks before it.
    pub fn options(
        self,
        block: BlockId,
        state: &[i32],
        choices: &[Option<CommandId>],
    ) -> Vec<Option<CommandId>> {
        let block = &self.model.blocks[block.index()];
        let mut evaluator = self.during(state, choices);
        let mut options: Vec<_> = block
            .command_ids()
            .filter(|&id| evaluator.holds(self.model.command(id).guard))
            .map(Some)
            .collect();
        if options.is_empty() && block.when_stuck == WhenStuck::Stay {
            options.push(None);
        }
        options
    }

    /// Tries the ways in which `blocks` can choose, in order, until `found` breaks; `choices` then holds
    /// that way. `arrange` may drop or reorder the options of each block.
    pub fn search(
        self,
        blocks: &[BlockId],
        state: &[i32],
        choices: &mut Choices,
        arrange: &mut impl FnMut(BlockId, &Choices, &mut Vec<Option<CommandId>>),
        found: &mut impl FnMut(&Choices) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some((&block, rest)) = blocks.split_first() else { return found(choices) };
        let mut options = self.options(block, state, choices);
        arrange(block, choices, &mut options);
        for option in options {
            choices[block.index()] = option;
            self.search(rest, state, choices, arrange, found)?;
        }
        choices[block.index()] = None;
        ControlFlow::Continue(())
    }

    fn all_blocks(self) -> Vec<BlockId> {
        (0..self.model.blocks.len()).map(BlockId::new).collect()
    }

    /// Every step from `state`, a deadlock's stutter included. Exponential in the blocks.
    pub fn steps(self, state: &[i32]) -> Vec<Choices> {
        let mut steps = Vec::new();
        let mut choices = vec![None; self.model.blocks.len()];
        let _ = self.search(&self.all_blocks(), state, &mut choices, &mut |_, _, _| {}, &mut |choices| {
            steps.push(choices.clone());
            ControlFlow::Continue(())
        });
        steps
    }

    /// Whether `choices` is one of the [`Stepper::steps`] from `state`.
    pub fn is_step(self, state: &[i32], choices: &Choices) -> bool {
        let allowed = |(block, choice): (usize, &Option<CommandId>)| match choice {
            Some(command) => {
                self.model.block_of(*command).index() == block
                    && self.during(state, choices).holds(self.model.command(*command).guard)
            }
            None => self.options(BlockId::new(block), state, choices) == [None],
        };
        choices.iter().enumerate().all(allowed)
    }

    /// The state after a step.
    pub fn apply(self, state: &[i32], choices: &[Option<CommandId>]) -> State {
        let mut next = state.to_vec();
        let mut evaluator = self.during(state, choices);
        for &command in choices.iter().flatten() {
            for &(variable, value) in &self.model.command(command).updates {
                next[variable.index()] = evaluator.value(value).to_i64().unwrap_or(0) as i32;
            }
        }
        next
    }

    /// A step from `from` to `to`, in which each block does what `known` says of it, if anything.
    pub fn find_step(
        self,
        from: &[i32],
        to: &[i32],
        known: impl Fn(BlockId) -> Option<Option<CommandId>>,
    ) -> Option<Choices> {
        let fits = |block: BlockId, option: Option<CommandId>, choices: &Choices| {
            let updates = option.map_or(&[][..], |command| &self.model.command(command).updates);
            let mut evaluator = self.during(from, choices);
            let commands = self.model.commands_of(&self.model.blocks[block.index()]);
            let mut written =
                commands.iter().flat_map(|command| &command.updates).map(|&(variable, _)| variable);
            updates
                .iter()
                .all(|&(variable, value)| evaluator.value(value) == Num::int(to[variable.index()].into()))
                && written.all(|variable| {
                    from[variable.index()] == to[variable.index()]
                        || updates.iter().any(|update| update.0 == variable)
                })
        };
        let mut choices = vec![None; self.model.blocks.len()];
        let mut arrange = |block, choices: &Choices, options: &mut Vec<Option<CommandId>>| {
            let known = known(block);
            options
                .retain(|&option| known.is_none_or(|known| known == option) && fits(block, option, choices));
        };
        let _ = self
            .search(&self.all_blocks(), from, &mut choices, &mut arrange, &mut |_| ControlFlow::Break(()));
        (self.is_step(from, &choices) && self.apply(from, &choices) == to).then_some(choices)
    }

    /// Whether `run` is a path of the model, with its loop closed. It may start anywhere.
    pub fn replays(self, run: &Run) -> bool {
        let follows = |(position, choices): (usize, &Choices)| {
            let state = &run.states[position];
            self.is_step(state, choices) && self.apply(state, choices) == run.states[position + 1]
        };
        run.steps.iter().enumerate().all(follows)
            && run.loop_start.is_none_or(|start| start < run.steps.len() && run.states[start] == *run.last())
    }
}
