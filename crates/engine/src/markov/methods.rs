//! Which method solves what: fractions are eliminated, and for floats elimination races iteration.

use trust2smv_ir::{Answer, NoAnswer, Num};

use super::effort::Effort;
use super::elimination::{Factors, UPDATE_COST};
use super::iteration::{Intervals, Narrowing};
use super::matrix::Matrix;
use super::scalar::{PROMISED_ERROR, Scalar, Wide};
use super::steady::{Differences, Ratios, by_regeneration};
use super::system::System;

/// Past this many updates the rounding of an elimination could exceed the promised error.
const MAX_UPDATES: u64 = 1 << 30;
/// The work after which iterating on a small decision process gives way to fractions.
const MAX_WORK_IF_SMALL: u64 = 1 << 26;
const SMALL: usize = 500;

#[derive(Clone, Copy)]
pub struct Aim {
    pub maximise: bool,
    pub are_probabilities: bool,
    /// The relative error at which iteration stops.
    pub tolerance: f64,
}

/// Each method gives the relative error of its result too.
pub trait Methods: Scalar {
    fn of_num(value: &Num) -> Self;

    /// One minus it.
    fn complement(&self) -> Self;

    fn solve(system: &System<Self>, aim: Aim, effort: &mut Effort) -> Answer<(Vec<Self>, f64)>;

    /// The long-run mean of `shares` in a strongly connected matrix.
    fn long_run(matrix: &Matrix<Self>, shares: &[Self], aim: Aim, effort: &mut Effort)
    -> Answer<(Self, f64)>;
}

/// Gives up past so many updates.
type Elimination<'a, T> = dyn Fn(u64, &mut Effort) -> Answer<Option<T>> + 'a;

/// Gives both methods more work each round, since nothing tells in advance which suits a chain.
/// `None` means that `bounds` hold the answer.
fn race<T>(
    bounds: &mut impl Narrowing,
    eliminate: Option<&Elimination<T>>,
    (nodes, tolerance): (usize, f64),
    effort: &mut Effort,
) -> Answer<Option<T>> {
    let (mut work, mut is_moving) = (64 * bounds.size(), true);
    loop {
        let updates = if is_moving { work / UPDATE_COST } else { MAX_UPDATES };
        match eliminate {
            Some(eliminate) if updates <= MAX_UPDATES => {
                if let Some(result) = eliminate(updates, effort)? {
                    return Ok(Some(result));
                }
            }
            None if nodes <= SMALL && work > MAX_WORK_IF_SMALL => return Ok(None),
            _ => {}
        }
        if !is_moving {
            return Ok(None);
        }
        is_moving = bounds.narrow(tolerance, work, effort)?;
        if bounds.error() <= if is_moving { tolerance } else { PROMISED_ERROR / 16.0 } {
            return Ok(None);
        }
        effort.budget.report(|| format!("explicit: iterating, error {:.0e}", bounds.error()));
        work = work.saturating_mul(4);
    }
}

impl Methods for f64 {
    fn of_num(value: &Num) -> f64 {
        value.to_f64()
    }

    fn complement(&self) -> f64 {
        1.0 - self
    }

    fn solve(system: &System<f64>, aim: Aim, effort: &mut Effort) -> Answer<(Vec<f64>, f64)> {
        let eliminate = |max_updates, effort: &mut Effort| {
            let factors =
                Factors::new(system, |node| node, |&weight| Wide::new(weight), max_updates, effort)?;
            factors
                .map(|factors| {
                    let mut values: Vec<Wide> =
                        system.nodes.items.iter().map(|row| Wide::new(row.gain)).collect();
                    factors.solve(&mut values, effort)?;
                    Ok((values.into_iter().map(Wide::to_f64).collect(), factors.error))
                })
                .transpose()
        };
        let mut bounds = Intervals::new(system, aim.maximise, aim.are_probabilities);
        let eliminate = (!system.has_choices()).then_some(&eliminate as &Elimination<_>);
        let eliminated = race(&mut bounds, eliminate, (system.count(), aim.tolerance), effort)?;
        Ok(eliminated.unwrap_or_else(|| (bounds.values(), bounds.error())))
    }

    fn long_run(matrix: &Matrix<f64>, shares: &[f64], aim: Aim, effort: &mut Effort) -> Answer<(f64, f64)> {
        let eliminate = |max_updates, effort: &mut Effort| {
            let found = by_regeneration(matrix, shares, |&weight| Wide::new(weight), max_updates, effort)?;
            Ok(found.map(|(share, error)| (share.to_f64(), error)))
        };
        let size = (matrix.states(), aim.tolerance);
        if matrix.has_choices() {
            let mut bounds = Differences::new(matrix, shares, aim.maximise);
            race::<()>(&mut bounds, None, size, effort)?;
            return Ok(bounds.result());
        }
        let mut bounds = Ratios::new(matrix, shares);
        Ok(race(&mut bounds, Some(&eliminate), size, effort)?.unwrap_or_else(|| bounds.result()))
    }
}

impl Methods for Num {
    fn of_num(value: &Num) -> Num {
        value.clone()
    }

    fn complement(&self) -> Num {
        &Num::ONE - self
    }

    /// Policy iteration. It starts from a policy that leaves the system, and strict improvement keeps that so.
    fn solve(system: &System<Num>, aim: Aim, effort: &mut Effort) -> Answer<(Vec<Num>, f64)> {
        let mut policy = leaving_policy(system, effort)?;
        loop {
            let factors = Factors::new(system, |node| policy[node], Num::clone, u64::MAX, effort)?;
            let factors = factors.ok_or_else(|| effort.budget.out_of_memory("solving with fractions"))?;
            let mut values: Vec<Num> =
                policy.iter().map(|&row| system.nodes.items[row].gain.clone()).collect();
            factors.solve(&mut values, effort)?;
            effort.spend(system.size() * values[0].cost())?;
            let mut improved = false;
            for (node, chosen) in policy.iter_mut().enumerate() {
                let mut best = values[node].clone();
                for row in system.rows(node) {
                    let value = system.value(row, &values);
                    if value.beats(&best, aim.maximise) {
                        (best, *chosen, improved) = (value, row, true);
                    }
                }
            }
            if !improved {
                return Ok((values, 0.0));
            }
        }
    }

    fn long_run(matrix: &Matrix<Num>, shares: &[Num], _: Aim, effort: &mut Effort) -> Answer<(Num, f64)> {
        if matrix.has_choices() {
            return Err(NoAnswer::Limit("a long-run share in an `mdp` has no exact method".to_owned()));
        }
        let found = by_regeneration(matrix, shares, Num::clone, u64::MAX, effort)?;
        found
            .map(|(share, _)| (share, 0.0))
            .ok_or_else(|| effort.budget.out_of_memory("solving with fractions"))
    }
}

fn leaving_policy(system: &System<Num>, effort: &mut Effort) -> Answer<Vec<usize>> {
    let mut policy = vec![None; system.count()];
    for _ in 0..system.count() {
        effort.spend(system.size())?;
        for node in (0..system.count()).rev() {
            let leaves = |&row: &usize| {
                system.nodes.items[row].leak.is_positive()
                    || system.entries[row].iter().any(|(next, _)| policy[*next as usize].is_some())
            };
            policy[node] = policy[node].or_else(|| system.rows(node).find(leaves));
        }
        if let Some(policy) = policy.iter().copied().collect() {
            return Ok(policy);
        }
    }
    Err(NoAnswer::Internal("a set of states that must be left has no way out".to_owned()))
}
