//! The arena of one seating.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Chance};

use super::listing::Listing;
use super::seating::{Route, Seating};
use crate::compiled::Frame;
use crate::explicit::chances::Chances;
use crate::explicit::space::{BATCH, in_chunks};
use crate::markov::{Arena, Matrix, Scalar, Side};

struct Step<S> {
    route: Route,
    each: u32,
    target: usize,
    weight: S,
    is_taken_away: bool,
}

/// Some nodes, each with its side, and the move of each entry.
struct Nodes<S> {
    matrix: Matrix<S>,
    sides: Vec<Side>,
    moves: Vec<u32>,
}

impl<S: Scalar> Nodes<S> {
    fn new() -> Self {
        Nodes { matrix: Matrix::default(), sides: Vec::new(), moves: Vec::new() }
    }

    fn append(&mut self, mut other: Nodes<S>) {
        self.matrix.append(other.matrix);
        self.sides.append(&mut other.sides);
        self.moves.append(&mut other.moves);
    }

    /// Adds to the open row the `steps` that are left, which together have `chance`.
    fn spread(&mut self, steps: &[Step<S>], chance: &S) {
        let left = || steps.iter().filter(|step| !step.is_taken_away);
        let total = S::sum(left().map(|step| step.weight.clone()));
        left().for_each(|step| self.lead(step.each, step.target, step.weight.over(&total).times(chance)));
    }

    fn lead(&mut self, each: u32, target: usize, chance: S) {
        self.matrix.push_entry(target, chance);
        self.moves.push(each);
    }

    /// Adds a node that makes the second choice among `steps`.
    fn push_choice(&mut self, steps: &[Step<S>]) {
        for row in options(steps, |route| route.second) {
            self.spread(row, &S::ONE);
            self.matrix.close_row();
        }
        self.close(steps[0].route.side);
    }

    fn close(&mut self, side: Side) {
        self.matrix.close_state();
        self.sides.push(side);
    }
}

/// The runs of `steps` with one `choice` that have a step left.
fn options<S>(steps: &[Step<S>], choice: impl Fn(Route) -> u32) -> impl Iterator<Item = &[Step<S>]> {
    let runs = steps.chunk_by(move |a, b| choice(a.route) == choice(b.route));
    runs.filter(|run| run.iter().any(|step| !step.is_taken_away))
}

/// Some states, and the decisions within their steps.
struct Part<S> {
    states: Nodes<S>,
    decisions: Nodes<S>,
    parents: Vec<u32>,
}

impl<S: Scalar> Part<S> {
    fn new() -> Self {
        Part { states: Nodes::new(), decisions: Nodes::new(), parents: Vec::new() }
    }
}

pub struct Builder<'a> {
    pub chances: &'a Chances<'a>,
    pub listing: &'a Listing,
    pub seating: &'a Seating,
}

impl Builder<'_> {
    /// `error` is that of each chance and rate.
    pub fn arena<S: Scalar>(
        &self,
        weight: impl Fn(usize, &mut Frame) -> S + Sync,
        error: f64,
    ) -> Answer<Arena<S>> {
        let (mut whole, count) = (Part::new(), self.chances.space.count());
        for start in (0..count).step_by(BATCH) {
            for part in in_chunks(start..count.min(start + BATCH), |chunk| self.part(chunk, &weight)) {
                let Part { mut states, decisions, mut parents } = part?;
                states.matrix.shift_targets(count, whole.parents.len());
                whole.states.append(states);
                whole.decisions.append(decisions);
                whole.parents.append(&mut parents);
            }
            self.chances
                .afford(whole.states.moves.len() + whole.decisions.moves.len() + whole.parents.len())?;
        }
        let Part { states: mut nodes, decisions, parents } = whole;
        nodes.append(decisions);
        let Nodes { mut matrix, sides, moves } = nodes;
        (matrix.error, matrix.instants) = (error, parents.len());
        let opposed: FixedBitSet = (0..sides.len()).filter(|&node| sides[node] == Side::Opponents).collect();
        let fired = self.listing.fired.clone();
        Ok(Arena { matrix: Arc::new(matrix), states: count, parents, opposed, moves, fired })
    }

    fn part<S: Scalar>(
        &self,
        states: Range<usize>,
        weight: &impl Fn(usize, &mut Frame) -> S,
    ) -> Answer<Part<S>> {
        let Builder { chances: Chances { model, program, space, budget }, listing, seating } = self;
        let (mut part, mut steps, mut free) = (Part::new(), Vec::new(), Vec::new());
        program.with_worker_under(budget, |worker| {
            for state in states {
                let (frame, listed) =
                    (&mut worker.frame(model, space.store.get(state), state), &listing.steps[state]);
                if seating.bars_any() {
                    seating.find_free(listed.iter().map(|step| step.1), frame, &mut free);
                }
                steps.clear();
                for &(target, each) in listed {
                    listing.make(each, frame);
                    let weights =
                        listing.fired[each as usize].iter().map(|command| weight(command.index(), frame));
                    steps.push(Step {
                        weight: weights.reduce(|product, weight| product.times(&weight)).unwrap_or(S::ONE),
                        route: seating.routes[each as usize],
                        each,
                        target: target as usize,
                        is_taken_away: !free.is_empty() && seating.is_taken_away(each, frame, &free),
                    });
                }
                worker.scratch.work += steps.len() as u64;
                worker.scratch.check()?;
                steps.sort_by_key(|step| (step.route.first, step.route.second));
                self.push_state(&mut part, state, &steps);
            }
            Ok(part)
        })
    }

    fn push_state<S: Scalar>(&self, part: &mut Part<S>, state: usize, steps: &[Step<S>]) {
        let sum = |steps: &[Step<S>]| S::sum(steps.iter().map(|step| step.weight.clone()));
        let total = self.seating.first.is_none().then(|| sum(steps));
        part.states.matrix.rates.extend(total.clone().filter(|_| self.chances.model.chance == Chance::Ctmc));
        let firsts = || options(steps, |route| route.first);
        if let (Some(only), None) = (firsts().next(), firsts().nth(1)) {
            return part.states.push_choice(only);
        }
        for steps in firsts() {
            let chance = total.as_ref().map_or(S::ONE, |total| sum(steps).over(total));
            match options(steps, |route| route.second)
                .nth(1)
                .and_then(|row| row.iter().find(|step| !step.is_taken_away))
            {
                None => part.states.spread(steps, &chance),
                Some(step) => {
                    part.states.lead(step.each, self.chances.space.count() + part.parents.len(), chance);
                    part.parents.push(state as u32);
                    part.decisions.push_choice(steps);
                }
            }
            if total.is_none() {
                part.states.matrix.close_row();
            }
        }
        if total.is_some() {
            part.states.matrix.close_row();
        }
        part.states.close(self.seating.first.unwrap_or(Side::Players));
    }
}
