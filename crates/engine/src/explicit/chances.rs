//! The matrix of a listed state space.

use std::ops::{ControlFlow, Range};

use trust2smv_ir::{Answer, Budget, Chance, ExprId, Model, NoAnswer, Num, OrderedSet};

use super::space::{BATCH, Space, in_chunks};
use super::store::StateId;
use crate::compiled::{Float, Frame, Program, STAYS, Worker};
use crate::markov::{Matrix, ROUNDING, Scalar};

/// What an entry takes, in the matrix and in the copies that solving it makes.
const ENTRY_BYTES: u64 = 64;
/// A solution in fractions is not tried on more states.
const MAX_EXACT_STATES: usize = 2_000_000;
/// Within this range, no product of a weight and a probability leaves the range of floats.
const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-90..=1e90;
/// In a loop of their own so many lookups overlap, where each alone would wait for memory.
pub const LOOKUPS_AT_ONCE: usize = 256;

/// Its choice, its target and its weight.
type Step<S> = (usize, StateId, S);

/// The steps of some states, before their targets are looked up.
struct Listed<S> {
    steps: Vec<Step<S>>,
    successors: Vec<u64>,
    /// Where the steps of each state end.
    ends: Vec<usize>,
}

pub struct Chances<'a> {
    pub model: &'a Model,
    pub program: &'a Program,
    pub space: &'a Space,
    pub budget: &'a Budget,
}

/// Fails unless floats can multiply the `numbers`, which are each `what`.
pub fn check_range(mut numbers: impl Iterator<Item = f64>, what: &str) -> Answer<()> {
    match numbers.all(|number| WEIGHTS.contains(&number)) {
        true => Ok(()),
        false => {
            Err(NoAnswer::Limit(format!("{what} lies outside {:e}..{:e}", WEIGHTS.start(), WEIGHTS.end())))
        }
    }
}

impl Chances<'_> {
    pub fn in_floats(&self, weights: &[Float]) -> Answer<Matrix<f64>> {
        let (mut matrix, most_steps) =
            self.matrix(|command, frame| weights[command].value(&self.program.layout, frame))?;
        matrix.error = self.error(weights, most_steps);
        check_range(matrix.numbers().copied(), "a rate or the chance of a step").map(|()| matrix)
    }

    /// The relative error of a step's share among `most_steps`.
    pub fn error(&self, weights: &[Float], most_steps: usize) -> f64 {
        let roundings = weights.iter().map(|weight| weight.roundings).max().unwrap_or(0);
        2.0 * ROUNDING
            * (self.model.blocks.len() as f64 * (f64::from(roundings) + 1.0) + most_steps as f64 + 1.0)
    }

    pub fn in_fractions(&self) -> Answer<Matrix<Num>> {
        self.allow_fractions()?;
        Ok(self.matrix(|command, frame| self.exactly(self.model.commands[command].weight, frame))?.0)
    }

    pub fn allow_fractions(&self) -> Answer<()> {
        if self.space.count() > MAX_EXACT_STATES {
            return Err(NoAnswer::Limit(format!(
                "exact fractions are not tried on more than {MAX_EXACT_STATES} states"
            )));
        }
        Ok(())
    }

    pub fn exactly(&self, number: ExprId, frame: &mut Frame) -> Num {
        self.model.exprs.as_constant(number).unwrap_or_else(|| self.program.layout.exact_value(number, frame))
    }

    /// Fails unless there is time left, and memory to solve a matrix of so many `steps`.
    pub fn afford(&self, steps: usize) -> Answer<()> {
        let states = self.space.count();
        self.budget.check()?;
        self.budget.report(|| format!("explicit: {states} states, {steps} steps"));
        let entries = (steps + states) as u64;
        if self.space.bytes() + ENTRY_BYTES * entries > self.budget.memory
            || entries > u64::from(u32::MAX / 2)
        {
            return Err(self.budget.out_of_memory("listing the chances of the steps"));
        }
        Ok(())
    }

    /// With the most steps that one state has.
    fn matrix<S: Scalar>(
        &self,
        weight: impl Fn(usize, &mut Frame) -> S + Sync,
    ) -> Answer<(Matrix<S>, usize)> {
        let (mut matrix, mut most_steps, states) = (Matrix::default(), 0, self.space.count());
        for start in (0..states).step_by(BATCH) {
            for found in in_chunks(start..states.min(start + BATCH), |chunk| self.rows(chunk, &weight)) {
                let (rows, steps) = found?;
                matrix.append(rows);
                most_steps = most_steps.max(steps);
            }
            self.afford(matrix.size())?;
        }
        Ok((matrix, most_steps))
    }

    fn rows<S: Scalar>(
        &self,
        states: Range<usize>,
        weight: &impl Fn(usize, &mut Frame) -> S,
    ) -> Answer<(Matrix<S>, usize)> {
        let (mut matrix, mut most_steps, mut listed) =
            (Matrix::default(), 0, Listed { steps: Vec::new(), successors: Vec::new(), ends: Vec::new() });
        self.program.with_worker_under(self.budget, |worker| {
            for state in states.clone() {
                self.list_steps(state, worker, weight, &mut listed);
                if listed.steps.len() >= LOOKUPS_AT_ONCE || state + 1 == states.end {
                    worker.scratch.work += listed.steps.len() as u64;
                    worker.scratch.check()?;
                    most_steps = most_steps.max(self.push_rows(&mut listed, &mut matrix));
                }
            }
            Ok((matrix, most_steps))
        })
    }

    /// Agents in lockstep draw on their own, so a step weighs the product of their moves' weights.
    fn list_steps<S: Scalar>(
        &self,
        state: usize,
        worker: &mut Worker,
        weight: &impl Fn(usize, &mut Frame) -> S,
        Listed { steps, successors, ends }: &mut Listed<S>,
    ) {
        let (mut branches, mut choices) = (Vec::new(), OrderedSet::<Vec<u32>>::default());
        let _: ControlFlow<()> =
            self.space.steps((self.model, self.program), state, worker, &mut |next, frame| {
                let Some(next) = next else { return ControlFlow::Continue(()) };
                let (mut product, is_mdp) = (S::ONE, self.model.chance == Chance::Mdp);
                branches.clear();
                for block in 0..frame.choices.len() {
                    let command = frame.choices[block];
                    if command != STAYS {
                        product = product.times(&weight(command as usize, frame));
                        branches.extend(is_mdp.then(|| self.model.commands[command as usize].branch));
                    }
                }
                let known = if is_mdp { choices.get_index_of(&branches) } else { Some(0) };
                steps.push((known.unwrap_or_else(|| choices.insert_full(branches.clone()).0), 0, product));
                successors.extend(next.iter().copied());
                ControlFlow::Continue(())
            });
        ends.push(steps.len());
    }

    /// Empties `listed`, and returns the most steps that one of its states has.
    fn push_rows<S: Scalar>(&self, listed: &mut Listed<S>, matrix: &mut Matrix<S>) -> usize {
        for (step, next) in listed.steps.iter_mut().zip(listed.successors.chunks(self.program.layout.width)) {
            step.1 = self.space.store.find(next).expect("the space holds every successor");
        }
        let (mut start, mut most_steps) = (0, 0);
        for end in listed.ends.drain(..) {
            let steps = &mut listed.steps[std::mem::replace(&mut start, end)..end];
            most_steps = most_steps.max(steps.len());
            steps.sort_by_key(|&(choice, target, _)| (choice, target));
            for row in steps.chunk_by(|a, b| a.0 == b.0) {
                let sum = |steps: &[Step<S>]| S::sum(steps.iter().map(|step| step.2.clone()));
                let total = sum(row);
                matrix.push_row(
                    row.chunk_by(|a, b| a.1 == b.1).map(|same| (same[0].1 as usize, sum(same).over(&total))),
                );
                matrix.rates.extend((self.model.chance == Chance::Ctmc).then_some(total));
            }
            matrix.close_state();
        }
        listed.steps.clear();
        listed.successors.clear();
        most_steps
    }
}
