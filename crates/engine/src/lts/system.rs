//! A labelled transition system, and the linear passes over one.

use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, OrderedSet};

use crate::components::Components;
use crate::groups::Groups;

/// The label of a silent step.
pub const TAU: u32 = 0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    Strong,
    Branching,
    #[default]
    Weak,
    /// The same sequences of visible actions.
    Trace,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    pub label: u32,
    pub target: u32,
}

#[derive(Clone, Debug)]
pub struct Lts {
    /// [`TAU`] comes first.
    pub labels: OrderedSet<String>,
    pub initial: u32,
    /// Those of each state, sorted, each once.
    pub(crate) steps: Groups<Step>,
    /// The states whose steps were not looked at, which only a partial listing has.
    pub(crate) unexplored: Vec<std::ops::Range<u32>>,
}

impl Relation {
    /// As `--relation` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Relation::Strong => "strong",
            Relation::Branching => "branching",
            Relation::Weak => "weak",
            Relation::Trace => "trace",
        }
    }
}

impl Lts {
    /// `steps` pairs each step with the state that it leaves.
    pub fn new(
        labels: OrderedSet<String>,
        states: usize,
        initial: u32,
        steps: impl Iterator<Item = (usize, Step)> + Clone,
    ) -> Lts {
        let mut steps = Groups::new(states, steps);
        steps.make_sets();
        Lts { labels, initial, steps, unexplored: Vec::new() }
    }

    /// The labels of a system with no visible step.
    pub fn silent_labels() -> OrderedSet<String> {
        ["tau".to_owned()].into_iter().collect()
    }

    pub fn states(&self) -> usize {
        self.steps.count()
    }

    pub fn size(&self) -> usize {
        self.steps.items.len()
    }

    pub fn steps(&self, state: u32) -> &[Step] {
        &self.steps[state as usize]
    }

    pub fn is_partial(&self) -> bool {
        self.unexplored.iter().any(|states| !states.is_empty())
    }

    pub(super) fn is_explored(&self, state: u32) -> bool {
        !self.unexplored.iter().any(|states| states.contains(&state))
    }

    pub(super) fn targets(&self, state: u32, label: u32) -> impl Iterator<Item = u32> + Clone + '_ {
        let steps = self.steps(state);
        let first = if label == TAU { 0 } else { steps.partition_point(|step| step.label < label) };
        steps[first..].iter().take_while(move |step| step.label == label).map(|step| step.target)
    }

    /// What silent steps through states that are `allowed` lead to from `start`, nearest first.
    pub(super) fn closure(
        &self,
        start: impl IntoIterator<Item = u32>,
        allowed: impl Fn(u32) -> bool,
    ) -> OrderedSet<u32> {
        let (mut found, mut next): (OrderedSet<u32>, _) = (start.into_iter().collect(), 0);
        while let Some(&state) = found.get_index(next) {
            found.extend(self.targets(state, TAU).filter(|&target| allowed(target)));
            next += 1;
        }
        found
    }

    /// For each state, the steps into it, each with its source as its target. Silent ones come first.
    pub(super) fn backwards(&self) -> Answer<Groups<Step>> {
        let of_kind = |silent: bool| {
            let steps = self.steps.numbered().filter(move |(_, step)| (step.label == TAU) == silent);
            steps.map(|(source, step)| (step.target as usize, Step { target: source as u32, ..*step }))
        };
        Groups::in_time(self.states(), of_kind(true).chain(of_kind(false)))
    }

    /// Both in one, with the states of `other` after its own.
    pub(super) fn join(&self, other: &Lts) -> Answer<Lts> {
        let (mut joined, offset) = (self.clone(), self.states() as u32);
        let labels: Vec<u32> =
            other.labels.iter().map(|label| joined.labels.insert_full(label.clone()).0 as u32).collect();
        joined.steps.items.reserve_exact(other.size());
        for steps in other.steps.iter() {
            checkpoint_now_and_then()?;
            joined.steps.push_set(
                steps
                    .iter()
                    .map(|step| Step { label: labels[step.label as usize], target: step.target + offset }),
            );
        }
        joined
            .unexplored
            .extend(other.unexplored.iter().map(|states| states.start + offset..states.end + offset));
        Ok(joined)
    }

    /// A state for each class, with the steps of the `members` that stand for it.
    pub(super) fn quotient(
        &self,
        class_of: &[u32],
        members: &Groups<u32>,
        keeps_silent_loops: bool,
    ) -> Answer<Lts> {
        let mut steps = Groups::default();
        for (members, class) in members.iter().zip(0..) {
            checkpoint_now_and_then()?;
            let all = members.iter().flat_map(|&member| self.steps(member));
            let moved = all.map(|step| Step { target: class_of[step.target as usize], ..*step });
            steps.push_set(
                moved.filter(|step| keeps_silent_loops || *step != Step { label: TAU, target: class }),
            );
        }
        Ok(Lts {
            labels: self.labels.clone(),
            initial: class_of[self.initial as usize],
            steps,
            unexplored: Vec::new(),
        })
    }

    /// Each cycle of silent steps as one state, numbered so that silent steps lead downwards. With the
    /// new number of each state.
    pub(super) fn without_silent_cycles(&self) -> Answer<(Lts, Vec<u32>)> {
        let end =
            |state: usize| (self.steps.range(state).start + self.targets(state as u32, TAU).count()) as u32;
        let ends: Vec<u32> = (0..self.states()).map(end).collect();
        let edges = |state: usize| self.steps.range(state).start..ends[state] as usize;
        let components = Components::in_time(self.states(), edges, |_, edge| {
            Some(self.steps.items[edge].target as usize)
        })?;
        Ok((self.quotient(&components.of, &components.members(), false)?, components.of))
    }

    /// Without each step that another with its label and one silent step imply, which weak bisimilarity cannot
    /// miss. `None` if there is no such step. There must be no cycle of silent steps.
    pub(super) fn without_shortcuts(&self) -> Answer<Option<Lts>> {
        let (mut steps, mut implied) = (Groups::default(), Vec::new());
        for own in self.steps.iter() {
            implied.clear();
            for step in own {
                checkpoint_now_and_then()?;
                implied.extend(self.targets(step.target, TAU).map(|target| Step { target, ..*step }));
                implied.extend(self.steps(step.target).iter().take(if step.label == TAU {
                    usize::MAX
                } else {
                    0
                }));
            }
            implied.sort_unstable();
            steps.push_set(own.iter().copied().filter(|step| implied.binary_search(step).is_err()));
        }
        Ok((steps.items.len() < self.size()).then(|| Lts {
            labels: self.labels.clone(),
            initial: self.initial,
            steps,
            unexplored: Vec::new(),
        }))
    }

    /// The reachable part, numbered breadth first from 0.
    pub fn reachable(&self) -> Answer<Lts> {
        let (mut number, mut members) = (vec![u32::MAX; self.states()], Groups::default());
        number[self.initial as usize] = 0;
        members.push_set([self.initial]);
        let mut next = 0;
        while let Some(&state) = members.items.get(next) {
            checkpoint_now_and_then()?;
            for step in self.steps(state) {
                if number[step.target as usize] == u32::MAX {
                    number[step.target as usize] = members.count() as u32;
                    members.push_set([step.target]);
                }
            }
            next += 1;
        }
        self.quotient(&number, &members, true)
    }
}
