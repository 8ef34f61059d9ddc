//! Runs of the counted model as runs of the source, in which real members make the moves.

use std::ops::ControlFlow;

use itertools::Itertools;
use trust2smv_ir::{
    Answer, BlockId, Choices, CommandId, ExprId, Map, Model, NoAnswer, Run, State, Stepper, platform,
};

use super::census::Census;
use super::lockstep::Lockstep;
use super::splits::Flow;
use super::translator::Cell;

/// The most steps spent on repeating a loop until each member is back where it was.
const MAX_UNROLLED: usize = 2_000;

/// What a joint step says of the members.
pub struct Joint {
    /// Of each agent that stands apart, in the source and in the counted model.
    apart: Vec<(BlockId, BlockId)>,
    kinds: Map<CommandId, usize>,
    flows: Vec<Flow>,
}

impl From<Lockstep> for Joint {
    fn from(lockstep: Lockstep) -> Joint {
        let mut kinds = Map::default();
        for repertoire in &lockstep.repertoires {
            let commands = repertoire.commands.iter().flat_map(|own| own.iter().zip(&repertoire.kinds));
            kinds.extend(commands.filter_map(|(&command, &kind)| Some((command, kind?))));
        }
        Joint { apart: lockstep.blocks, kinds, flows: lockstep.flows }
    }
}

/// The way back to the source.
pub struct Origins {
    pub census: Census,
    /// Each condition on steps that a question reads, in the source and in the counted model.
    pub tests: Vec<(ExprId, ExprId)>,
    /// `None` for an interleaving model.
    pub joint: Option<Joint>,
}

pub struct Lifter<'a> {
    pub source: &'a Model,
    pub counted: &'a Model,
    pub origins: &'a Origins,
}

impl Lifter<'_> {
    /// From `start`, or else from the initial state. A loop that does not close in time is left open.
    pub fn run(&self, run: &Run, start: Option<&State>) -> Answer<Run> {
        let fault = || NoAnswer::Internal("a run of the counters is no run of the agents".to_owned());
        let mut lifted =
            Run::at(start.cloned().or_else(|| self.source.sole_initial_state()).ok_or_else(fault)?);
        let advance = |lifted: &mut Run, position: usize| {
            platform::checkpoint()?;
            let choices = self.step(lifted.last(), run, position).ok_or_else(fault)?;
            let next = Stepper::new(self.source).apply(lifted.last(), &choices);
            lifted.push(choices, next);
            Ok::<_, NoAnswer>(())
        };
        let cycle = run.loop_start.unwrap_or(run.steps.len())..run.steps.len();
        (0..cycle.start).try_for_each(|position| advance(&mut lifted, position))?;
        let mut rounds: Map<State, usize> = Map::default();
        while !cycle.is_empty()
            && lifted.loop_start.is_none()
            && lifted.steps.len() < cycle.end + MAX_UNROLLED
        {
            rounds.insert(lifted.last().clone(), lifted.steps.len());
            cycle.clone().try_for_each(|position| advance(&mut lifted, position))?;
            lifted.loop_start = rounds.get(lifted.last()).copied();
        }
        Ok(lifted)
    }

    /// A step from `state` that changes the counters, and passes the tests, as a step of `run` does.
    fn step(&self, state: &[i32], run: &Run, position: usize) -> Option<Choices> {
        let (stepper, given) = (Stepper::new(self.source), &run.steps[position]);
        let mut counted = Stepper::new(self.counted).during(&run.states[position], given);
        let passed = self.origins.tests.iter().map(|test| counted.holds(test.1)).collect_vec();
        let fits = |choices: &Choices| {
            let mut during = stepper.during(state, choices);
            self.origins.tests.iter().zip(&passed).all(|(test, &passed)| during.holds(test.0) == passed)
                && self.origins.census.take(&stepper.apply(state, choices)).as_ref()
                    == Some(&run.states[position + 1])
        };
        let Some(joint) = &self.origins.joint else {
            let action = |model: &Model, command: Option<CommandId>| {
                Some(model.command(command?).label.as_ref()?.action.clone())
            };
            let steps = stepper.steps(state).into_iter();
            return steps
                .sorted_by_key(|step| action(self.source, step[0]) != action(self.counted, given[0]))
                .find(fits);
        };
        let mut choices = vec![None; self.source.blocks.len()];
        for &(block, copy) in &joint.apart {
            let (first, copied) = (&self.source.blocks[block.index()], &self.counted.blocks[copy.index()]);
            let original =
                |id: CommandId| CommandId::new(id.index() - copied.commands.start + first.commands.start);
            choices[block.index()] = given[copy.index()].map(original);
        }
        let mut wanted = Map::<_, i64>::default();
        for Flow { crowd, from, to, count } in &joint.flows {
            *wanted.entry((*crowd, *from, *to)).or_default() += counted.value(*count).to_i64()?;
        }
        let followers = self
            .source
            .blocks
            .iter()
            .positions(|block| block.owner.is_none())
            .map(BlockId::new)
            .collect_vec();
        self.move_members(joint, (state, &followers), wanted, &mut choices)?;
        let mut found = |choices: &Choices| {
            if fits(choices) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        stepper.search(&followers, state, &mut choices, &mut |_, _, _| {}, &mut found).break_value()?;
        Some(choices)
    }

    /// Gives each member a move that some are still `wanted` to make.
    fn move_members(
        &self,
        joint: &Joint,
        (state, followers): (&[i32], &[BlockId]),
        mut wanted: Map<(usize, Cell, usize), i64>,
        choices: &mut Choices,
    ) -> Option<()> {
        let (stepper, members) = (Stepper::new(self.source), self.origins.census.members());
        let blocks = self.source.blocks.iter().enumerate();
        let blocks = blocks.filter_map(|(block, each)| Some((block, *members.get(&each.owner?)?)));
        let options = |(block, member)| (block, member, stepper.options(BlockId::new(block), state, choices));
        let movers = blocks.map(options).collect_vec();
        // `on step` asks whether anyone moves, so all have a move from the start.
        movers.iter().for_each(|(block, _, options)| choices[*block] = options[0]);
        for (block, member, options) in movers {
            let crowd = &self.origins.census.crowds[member.crowd];
            for option in options {
                choices[block] = option;
                let _ = stepper
                    .search(followers, state, choices, &mut |_, _, _| {}, &mut |_| ControlFlow::Break(()));
                let fired = option.and_then(|command| joint.kinds.get(&command).copied());
                let from = Cell { state: crowd.state_of(member.rank, state)?, fired };
                let to = crowd.state_of(member.rank, &stepper.apply(state, choices))?;
                if let Some(left @ 1..) = wanted.get_mut(&(member.crowd, from, to)) {
                    *left -= 1;
                    break;
                }
            }
        }
        Some(())
    }
}
