//! States, steps and runs, as integers and ids.

use crate::CommandId;

/// The integer of each variable.
pub type State = Vec<i32>;

/// The command that each block fires. With none at all, the step is a deadlock's stutter.
pub type Choices = Vec<Option<CommandId>>;

/// A path, or a lasso.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Run {
    /// One more than there are steps.
    pub states: Vec<State>,
    pub steps: Vec<Choices>,
    /// The position of the earlier state that the last one repeats.
    pub loop_start: Option<usize>,
}

impl Run {
    pub fn at(state: State) -> Run {
        Run { states: vec![state], steps: Vec::new(), loop_start: None }
    }

    pub fn last(&self) -> &State {
        &self.states[self.steps.len()]
    }

    pub fn push(&mut self, choices: Choices, state: State) {
        self.steps.push(choices);
        self.states.push(state);
    }

    /// Goes on with a run that starts where this one ends.
    pub fn append(&mut self, rest: Run) {
        self.loop_start = rest.loop_start.map(|start| start + self.steps.len());
        self.steps.extend(rest.steps);
        self.states.extend(rest.states.into_iter().skip(1));
    }
}
