//! The run that listing would find: the shortest, and of those the first in the order in which commands are tried.
//!
//! It is an iterative deepening over real states, which remembers how far each is from the goal at least.

use std::rc::Rc;

use trust2smv_ir::{Answer, NoAnswer};

use super::abstraction::Abstraction;
use super::circuit::{GOAL, Node};
use super::landmarks::{self, Landmark};
use super::stubborn;
use super::walker::Walker;
use crate::explicit::Store;

/// The search recurses once for each step.
const MOST_STEPS: usize = 2000;
/// What it costs to follow a step to a state that is known.
const LOOKUP: usize = 40;

struct Prospect {
    /// The goal is at least so many steps away. It holds here if this is 0.
    least: usize,
    landmarks: Rc<[Landmark]>,
    steps: Rc<[Node]>,
}

pub struct Shortest<'a, 'b> {
    at: &'a mut Walker<'b>,
    real: Abstraction<'b>,
    states: Store,
    prospects: Vec<Prospect>,
    /// What the prospects take.
    bytes: usize,
}

impl<'a, 'b> Shortest<'a, 'b> {
    pub fn new(at: &'a mut Walker<'b>) -> Answer<Shortest<'a, 'b>> {
        let (start, real) = (at.start, Abstraction::none(at.circuit, at.start.len()));
        let mut search =
            Shortest { at, real, states: Store::new(start.len()), prospects: Vec::new(), bytes: 0 };
        search.add(start.to_vec(), Vec::new())?;
        Ok(search)
    }

    /// No run is shorter.
    pub fn least(&self) -> usize {
        self.prospects[0].least
    }

    /// The run, if one has at most `most` steps. Of two commands, the one of lower `rank` is tried first.
    pub fn run(&mut self, most: usize, rank: impl Fn(Node) -> usize) -> Answer<Option<Vec<Node>>> {
        while self.least() <= most {
            let length = self.least();
            if length > MOST_STEPS {
                return Err(NoAnswer::Limit(format!("a run has more than {MOST_STEPS} steps")));
            }
            if self.is_within(0, length)? {
                return self.first_run(length, rank).map(Some);
            }
        }
        Ok(None)
    }

    fn first_run(&mut self, length: usize, rank: impl Fn(Node) -> usize) -> Answer<Vec<Node>> {
        let (mut run, mut state) = (Vec::new(), 0);
        'run: for left in (0..length).rev() {
            self.at.enter(&self.real, &mut self.states.get(state).to_vec())?;
            let mut enabled = self.at.enabled.clone();
            enabled.sort_by_key(|&step| rank(step));
            for step in enabled {
                if let Some(next) = self.arrives(state, step, left)? {
                    run.push(step);
                    state = next;
                    continue 'run;
                }
            }
            return Err(NoAnswer::Internal("a shortest run cannot be found again".to_owned()));
        }
        Ok(run)
    }

    fn is_within(&mut self, state: usize, most: usize) -> Answer<bool> {
        let Prospect { least, steps, .. } = &self.prospects[state];
        if *least == 0 || *least > most {
            return Ok(*least == 0);
        }
        for &step in Rc::clone(steps).iter() {
            if self.arrives(state, step, most - 1)?.is_some() {
                return Ok(true);
            }
        }
        self.prospects[state].least = most + 1;
        Ok(false)
    }

    /// The state after `step`, if the goal is at most `most` steps from there.
    fn arrives(&mut self, state: usize, step: Node, most: usize) -> Answer<Option<usize>> {
        let landmarks = Rc::clone(&self.prospects[state].landmarks);
        self.at.meter.spend(LOOKUP + 4 * landmarks.len())?;
        let ahead = || landmarks.iter().filter(|landmark| landmark.binary_search(&step).is_err());
        if ahead().count() > most {
            return Ok(None);
        }
        let words = self.at.after(&self.real, self.states.get(state), step);
        let next = match self.states.find(&words) {
            Some(known) => known as usize,
            None => self.add(words, ahead().cloned().collect())?,
        };
        Ok(self.is_within(next, most)?.then_some(next))
    }

    fn add(&mut self, mut words: Vec<u64>, mut landmarks: Vec<Landmark>) -> Answer<usize> {
        self.at.enter(&self.real, &mut words)?;
        let (mut least, mut steps) = (if self.at.holds(GOAL) { 0 } else { usize::MAX }, Vec::new());
        if least > 0 && self.at.look_ahead() {
            steps = stubborn::toward_goal(self.at, &self.real)?;
            self.bytes += size_of::<Node>() * (steps.len() + landmarks::complete(self.at, &mut landmarks)?);
            least = landmarks.len().max(1);
        }
        self.bytes += 2 * size_of::<Prospect>() + size_of_val(&landmarks[..]);
        self.states.insert(&words);
        self.prospects.push(Prospect { least, landmarks: landmarks.into(), steps: steps.into() });
        self.at.meter.visit(2 * self.states.bytes() + self.bytes as u64)?;
        Ok(self.prospects.len() - 1)
    }
}
