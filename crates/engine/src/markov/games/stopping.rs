//! The sum of the gains in a game that every way of playing ends, or that is discounted. It is solved component
//! by component.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Num};

use super::board::{Board, Gains, Signed, Worth};
use super::equations::Equations;
use crate::markov::effort::Effort;
use crate::markov::scalar::TINY;

/// The error, relative to the greatest value, that a first attempt allows each component.
const TOLERANCE: f64 = 1e-10;

/// How a kind of number solves a component. `picks` come in as a guess.
pub trait Summing: Signed {
    fn solve_component(
        equations: &Equations<Self>,
        picks: &mut [usize],
        aim: (f64, Option<f64>),
        effort: &mut Effort,
    ) -> Answer<(Vec<Self>, Vec<f64>)>;
}

impl Summing for f64 {
    fn solve_component(
        equations: &Equations<f64>,
        picks: &mut [usize],
        aim: (f64, Option<f64>),
        effort: &mut Effort,
    ) -> Answer<(Vec<f64>, Vec<f64>)> {
        equations.solve(picks, aim, effort)
    }
}

impl Summing for Num {
    fn solve_component(
        equations: &Equations<Num>,
        picks: &mut [usize],
        _: (f64, Option<f64>),
        effort: &mut Effort,
    ) -> Answer<(Vec<Num>, Vec<f64>)> {
        Ok((equations.solve_exactly(picks, effort)?, vec![0.0; picks.len()]))
    }
}

pub struct Stopping<'a, S> {
    board: &'a Board<'a, S>,
    gains: &'a Gains<S>,
    /// What entering a state multiplies by, and one minus that.
    discount: Option<(S, S)>,
    /// At 0 it goes as far as floats can.
    tolerance: f64,
}

impl<'a, S: Summing> Stopping<'a, S> {
    pub fn new(board: &'a Board<'a, S>, gains: &'a Gains<S>, discount: Option<&Num>, thorough: bool) -> Self {
        let discount = discount.map(|factor| (S::of_num(factor), S::of_num(&(&Num::ONE - factor))));
        Stopping { board, gains, discount, tolerance: if thorough { 0.0 } else { TOLERANCE } }
    }

    /// For when any proven error will do.
    pub fn roughly(self) -> Self {
        Stopping { tolerance: f64::INFINITY, ..self }
    }

    /// Takes from `open` the nodes that are worth 0 because one side can avoid every amount. The others that
    /// are not open must be worth 0.
    pub fn settle_zeros(&self, open: &mut FixedBitSet, picks: &mut [u32]) {
        let Some(is_gain) = self.gains.sole_sign() else { return };
        let (matrix, avoids) = (self.board.matrix, |node| self.board.maximises(node) != is_gain);
        let earns = |row: usize| self.gains.amounts[row] != S::ZERO;
        let earning = (0..matrix.row_count()).filter(|&row| earns(row)).map(|row| row as u32);
        let earners = matrix.force([], earning, |node, _| open.contains(node), avoids, |_, _| {});
        for node in open.difference(&earners) {
            let is_idle =
                |&row: &usize| !earns(row) && matrix.entries(row).all(|(to, _)| !earners.contains(to));
            picks[node] = matrix.rows(node).find(is_idle).map_or(picks[node], |row| row as u32);
        }
        open.intersect_with(&earners);
    }

    /// Fills in the nodes that are `open`.
    pub fn solve(&self, worth: &mut Worth<S>, open: &FixedBitSet, effort: &mut Effort) -> Answer<()> {
        let matrix = self.board.matrix;
        let components = matrix.components(|node| open.contains(node))?;
        let mut groups = components.members();
        let (mut equations, mut positions) = (Equations::new(self.board.slack), vec![0; matrix.states()]);
        // Within two nodes a step is complete, and discounted.
        let visits = self.discount.as_ref().map(|(_, rest)| 2.01 / rest.to_float());
        for group in 0..groups.count() {
            let range = groups.range(group);
            let members = &mut groups.items[range];
            let first = members[0] as usize;
            if !open.contains(first) {
                continue;
            }
            self.board.sort_for_sweeps(members);
            let nodes = || members.iter().map(|&node| node as usize);
            nodes().zip(0..).for_each(|(node, position)| positions[node] = position);
            let position = |node: usize| (components.of[node] as usize == group).then(|| positions[node]);
            let successors =
                || nodes().flat_map(|node| matrix.rows(node)).flat_map(|row| matrix.entries(row));
            let exits = || successors().map(|(to, _)| to).filter(|&to| position(to).is_none());
            if let Some(value) = self.shared_value(nodes(), exits().map(|to| &worth.values[to])) {
                let error = exits().map(|to| worth.errors[to]).fold(0.0, f64::max);
                nodes().for_each(|node| (worth.values[node], worth.errors[node]) = (value.clone(), error));
                continue;
            }
            equations.restart(matrix, members);
            let mut inherited = 0.0;
            for node in nodes() {
                inherited =
                    self.push(&mut equations, node, position, (worth, members.len() == 1)).max(inherited);
                effort.spend(8 * equations.gains.last().map_or(1, S::cost))?;
            }
            if let [_] = members {
                let (pick, value, error) = equations.solve_alone();
                worth.picks[first] = (matrix.rows(first).start + pick) as u32;
                (worth.values[first], worth.errors[first]) = (value, error);
                continue;
            }
            let starts = |position: usize| {
                (equations.matrix.rows(position).start, matrix.rows(members[position] as usize).start)
            };
            let guess = |(position, node): (usize, usize)| {
                starts(position).0 + worth.picks[node] as usize - starts(position).1
            };
            let mut picks: Vec<usize> = nodes().enumerate().map(guess).collect();
            let aim = (self.tolerance, visits);
            let (values, errors) = S::solve_component(&equations, &mut picks, aim, effort)?;
            for ((position, node), value) in nodes().enumerate().zip(values) {
                worth.picks[node] = (picks[position] - starts(position).0 + starts(position).1) as u32;
                (worth.values[node], worth.errors[node]) = (value, errors[position] + inherited);
            }
        }
        Ok(())
    }

    /// The value of all of `nodes`, if they earn nothing and all their exits are worth the same.
    fn shared_value<'v>(
        &self,
        nodes: impl Iterator<Item = usize>,
        mut exits: impl Iterator<Item = &'v S>,
    ) -> Option<S>
    where
        S: 'v,
    {
        let mut rows = nodes.flat_map(|node| self.board.matrix.rows(node));
        if self.gains.doubt > 0.0 || rows.any(|row| self.gains.amounts[row] != S::ZERO) {
            return None;
        }
        let value = if self.discount.is_some() { S::ZERO } else { exits.next()?.clone() };
        exits.all(|other| *other == value).then_some(value)
    }

    /// Adds the rows of `node`, solved for its own value. Those of a sole node inherit the errors of its exits.
    /// Returns the greatest of those errors.
    fn push(
        &self,
        equations: &mut Equations<S>,
        node: usize,
        position: impl Fn(usize) -> Option<u32>,
        (known, is_sole): (&Worth<S>, bool),
    ) -> f64 {
        let (matrix, own, mut inherited) = (self.board.matrix, &mut equations.matrix, 0.0);
        for row in matrix.rows(node) {
            let (mut gain, mut leak, mut inside) = (self.gains.amounts[row].clone(), S::ZERO, S::ZERO);
            let (mut bulk, mut doubt) = (gain.bulk(), self.gains.error_of(row));
            for (to, weight) in matrix.entries(row) {
                let weight = match &self.discount {
                    Some((factor, rest)) if to < self.board.states() => {
                        leak = leak.plus(&weight.times(rest));
                        weight.times(factor)
                    }
                    _ => weight.clone(),
                };
                match position(to) {
                    Some(_) if to == node => {}
                    Some(other) => {
                        inside = inside.plus(&weight);
                        own.push_entry(other as usize, weight);
                    }
                    None => {
                        let onward = weight.times(&known.values[to]);
                        bulk += onward.bulk();
                        inherited = known.errors[to].max(inherited);
                        doubt += if is_sole { weight.bulk() * known.errors[to] } else { 0.0 };
                        (gain, leak) = (gain.plus(&onward), leak.plus(&weight));
                    }
                }
            }
            let scale = S::ONE.over(&leak.plus(&inside));
            own.close_scaled_row(&scale);
            equations.leaks.push(leak.times(&scale));
            equations.gains.push(gain.times(&scale));
            let doubt = (doubt + self.board.slack * bulk) * scale.bulk();
            equations.doubts.push(if doubt + bulk > 0.0 { doubt.max(TINY) } else { 0.0 });
        }
        own.close_state();
        equations.maximises.push(self.board.maximises(node));
        inherited
    }
}
