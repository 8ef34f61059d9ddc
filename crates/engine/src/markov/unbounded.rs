//! Questions without a horizon. Each becomes that of reaching one of two sinks, once every end component is
//! one node; the graph then tells the values 0 and 1, and the rest is solved component by component.

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::effort::Effort;
use super::matrix::{EndComponents, Matrix};
use super::methods::{Aim, Methods};
use super::scalar::ROUNDING;
use super::system::{System, Target};
use super::values::Solution;

/// The relative error that all iterated components may add up to.
pub const TOLERANCE: f64 = 1e-9;
const LOST: usize = 0;
const WON: usize = 1;

/// A matrix that every scheduler leaves, for [`LOST`] or [`WON`].
pub struct Quotient<S> {
    matrix: Matrix<S>,
    node_of: Vec<u32>,
    /// The nodes whose value is above 0, and those whose value is below 1.
    may_win: FixedBitSet,
    may_lose: FixedBitSet,
    maximise: bool,
    inherited: f64,
}

impl<S: Methods> Quotient<S> {
    /// A run ends in a state with an `outcome`. `staying` gives the worth of never leaving an end component,
    /// with its relative error.
    pub fn new(
        source: &Matrix<S>,
        outcome: impl Fn(usize) -> Option<bool>,
        mut staying: impl FnMut(&EndComponents, &[u32], &mut Effort) -> Answer<(S, f64)>,
        maximise: bool,
        effort: &mut Effort,
    ) -> Answer<Quotient<S>> {
        let ends = source.end_components(|state| outcome(state).is_none(), effort)?;
        let groups = ends.components.members();
        let leads = |state: usize| groups[ends.components.of[state] as usize][0] as usize;
        let (mut node_of, mut nodes) = (Vec::with_capacity(source.states()), 2..);
        for state in 0..source.states() {
            node_of.push(match outcome(state) {
                Some(won) => u32::from(won),
                None if leads(state) == state => nodes.next().unwrap_or(0),
                None => node_of[leads(state)],
            });
        }
        let (mut matrix, mut inherited) = (Matrix::default(), 0f64);
        matrix.error = source.error;
        matrix.close_state();
        matrix.close_state();
        for first in (0..source.states()).filter(|&state| outcome(state).is_none() && leads(state) == state) {
            let members = &groups[ends.components.of[first] as usize];
            let rows = members.iter().flat_map(|&state| source.rows(state as usize));
            for row in rows.filter(|&row| !ends.stays.contains(row)) {
                matrix.push_row(
                    source.entries(row).map(|(target, weight)| (node_of[target] as usize, weight.clone())),
                );
            }
            if ends.contains(source, first) {
                let (worth, error) = staying(&ends, members, effort)?;
                inherited = inherited.max(error);
                matrix.push_row(
                    [(LOST, worth.complement()), (WON, worth)].into_iter().filter(|entry| entry.1 != S::ZERO),
                );
            }
            matrix.close_state();
        }
        let may_win = matrix.attract([WON].into_iter(), |_| true, !maximise);
        let may_lose = matrix.attract([LOST].into_iter(), |_| true, maximise);
        Ok(Quotient { matrix, node_of, may_win, may_lose, maximise, inherited })
    }

    pub fn surely_wins(&self, state: usize) -> bool {
        !self.may_lose.contains(self.node_of[state] as usize)
    }

    pub fn solve(&self, effort: &mut Effort) -> Answer<Solution<S>> {
        let values =
            (0..self.matrix.states()).map(|node| S::of_bool(!self.may_lose.contains(node))).collect();
        let open = |node| self.may_win.contains(node) && self.may_lose.contains(node);
        let solved = solve(&self.matrix, values, open, None, self.maximise, effort)?;
        let nodes = || self.node_of.iter().map(|&node| node as usize);
        Ok(Solution {
            values: nodes().map(|node| solved.values[node].clone()).collect(),
            errors: nodes().map(|node| solved.errors[node] + self.inherited).collect(),
            infinite: FixedBitSet::new(),
        })
    }
}

/// The mean steps or time until `goal`.
pub fn time_until<S: Methods>(
    source: &Matrix<S>,
    goal: &FixedBitSet,
    maximise: bool,
    effort: &mut Effort,
) -> Answer<Solution<S>> {
    let arrival = Quotient::new(
        source,
        |state| goal.contains(state).then_some(true),
        |_, _, _| Ok((S::ZERO, 0.0)),
        !maximise,
        effort,
    )?;
    let open = |state| arrival.surely_wins(state) && !goal.contains(state);
    let mut matrix = Matrix::default();
    matrix.error = source.error;
    for state in 0..source.states() {
        for entries in source.rows(state).filter(|_| open(state)).map(|row| source.entries(row)) {
            if entries.clone().all(|(target, _)| arrival.surely_wins(target)) {
                matrix.push_row(entries.map(|(target, weight)| (target, weight.clone())));
            }
        }
        matrix.close_state();
    }
    let values = vec![S::ZERO; source.states()];
    let solved = solve(&matrix, values, open, Some(&|state| source.sojourn(state)), maximise, effort)?;
    Ok(Solution {
        infinite: (0..source.states()).filter(|&state| !arrival.surely_wins(state)).collect(),
        ..solved
    })
}

/// Fills in the `values` of the states that are `open`. Without a `cost` for each visit they are probabilities.
fn solve<S: Methods>(
    matrix: &Matrix<S>,
    mut values: Vec<S>,
    open: impl Fn(usize) -> bool,
    cost: Option<&dyn Fn(usize) -> S>,
    maximise: bool,
    effort: &mut Effort,
) -> Answer<Solution<S>> {
    let components = matrix.components(&open)?;
    let groups = components.members();
    let cyclic = groups.iter().filter(|members| members.len() > 1).count();
    let aim = Aim {
        maximise,
        are_probabilities: cost.is_none(),
        tolerance: TOLERANCE / cyclic.clamp(1, 1000) as f64,
    };
    let per_node = 2.0 * (matrix.error + (matrix.width() + 4) as f64 * ROUNDING);
    let (mut errors, mut system) = (vec![0.0; values.len()], System::default());
    let mut positions = vec![0; values.len()];
    for members in groups.iter().filter(|members| open(members[0] as usize)) {
        let states = || members.iter().map(|&state| state as usize);
        states().zip(0..).for_each(|(state, position)| positions[state] = position);
        let target = |to: usize| match components.of[to] == components.of[members[0] as usize] {
            true => Target::Node(positions[to]),
            false => Target::Known(values[to].clone()),
        };
        system.clear();
        states()
            .for_each(|state| system.push(matrix, state, cost.map_or(S::ZERO, |cost| cost(state)), target));
        let (found, error) = match members {
            [_] => (vec![S::best(system.rows(0).map(|row| system.value(row, &[])), maximise)], 0.0),
            _ => S::solve(&system, aim, effort)?,
        };
        effort.spend(system.size() * found[0].cost())?;
        let successors = states().flat_map(|state| matrix.rows(state)).flat_map(|row| matrix.entries(row));
        let inherited = successors.map(|(to, _)| errors[to]).fold(0.0, f64::max);
        for (state, value) in states().zip(found) {
            values[state] = if cost.is_none() { value.strictly_between() } else { value };
            errors[state] = inherited + error + per_node * members.len() as f64;
        }
    }
    Ok(Solution { values, errors, infinite: FixedBitSet::new() })
}
