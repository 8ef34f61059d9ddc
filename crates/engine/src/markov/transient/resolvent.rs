//! Solving `(I - γQ) x = b`, component by component. The caller checks the residual, so nothing here has to
//! be exact.

use std::ops::Range;

use trust2smv_ir::Answer;

use super::generator::Generator;
use crate::markov::effort::Effort;
use crate::markov::elimination::Factors;
use crate::markov::system::{System, Target};

/// The updates that factorising a component may take, for each of its entries.
const UPDATES_PER_ENTRY: u64 = 150;
const MAX_ROUNDS: usize = 1000;

pub struct Resolvent<'a> {
    pub generator: &'a Generator,
    pub gamma: f64,
    /// The components of more than one node.
    cycles: Vec<Cycle>,
}

struct Cycle {
    nodes: Range<usize>,
    system: System<f64>,
    factors: Option<Factors<f64>>,
    fills_in: bool,
}

impl<'a> Resolvent<'a> {
    pub fn new(generator: &'a Generator) -> Self {
        let starts = [0].into_iter().chain(generator.component_ends.iter().copied());
        let ranges = starts.zip(&generator.component_ends).map(|(start, &end)| start..end);
        let cycle = |nodes| Cycle { nodes, system: System::default(), factors: None, fills_in: false };
        Resolvent {
            generator,
            gamma: 0.0,
            cycles: ranges.filter(|nodes| nodes.len() > 1).map(cycle).collect(),
        }
    }

    pub fn prepare(&mut self, gamma: f64, effort: &mut Effort) -> Answer<()> {
        self.gamma = gamma;
        for Cycle { nodes, system, factors, fills_in } in &mut self.cycles {
            let target = |to| {
                if nodes.contains(&to) { Target::Node((to - nodes.start) as u32) } else { Target::Known(0.0) }
            };
            system.clear();
            nodes.clone().for_each(|node| system.push(&self.generator.rates, node, 0.0, target));
            for row in &mut system.nodes.items {
                (row.leak, row.total) = (row.leak + 1.0 / gamma, row.total + 1.0 / gamma);
            }
            if !*fills_in {
                *factors = Factors::new(
                    system,
                    |node| node,
                    |&rate| rate,
                    UPDATES_PER_ENTRY * system.size(),
                    effort,
                )?;
                *fills_in = factors.is_none();
            }
        }
        Ok(())
    }

    pub fn apply(&self, given: &[f64], solution: &mut [f64], effort: &mut Effort) -> Answer<()> {
        let (count, pace) = (self.generator.exits.len(), 1.0 / self.gamma);
        solution[count..].copy_from_slice(&given[count..]);
        let gain = |node: usize, solution: &[f64]| {
            self.generator
                .rates
                .entries(node)
                .fold(pace * given[node], |sum, (target, rate)| sum + rate * solution[target])
        };
        let mut done = 0;
        for cycle in self.cycles.iter().map(Some).chain([None]) {
            for node in done..cycle.map_or(count, |cycle| cycle.nodes.start) {
                solution[node] = gain(node, solution) / (pace + self.generator.exits[node]);
            }
            let Some(Cycle { nodes, system, factors, .. }) = cycle else { break };
            solution[nodes.clone()].fill(0.0);
            let mut values: Vec<f64> = nodes.clone().map(|node| gain(node, solution)).collect();
            match factors {
                Some(factors) => factors.solve(&mut values, effort)?,
                None => values = iterate(system, &values, effort)?,
            }
            solution[nodes.clone()].copy_from_slice(&values);
            done = nodes.end;
        }
        effort.spend(self.generator.size())
    }
}

/// One Gauss-Seidel sweep forwards and one backwards.
fn relax(system: &System<f64>, gains: Option<&[f64]>, values: &mut [f64]) {
    for node in (0..system.count()).chain((0..system.count()).rev()) {
        values[node] = system.mean(node, &gains.map_or(0.0, |gains| gains[node]), values);
    }
}

/// BiCGSTAB (van der Vorst 1992) on the fixed point of [`relax`].
fn iterate(system: &System<f64>, gains: &[f64], effort: &mut Effort) -> Answer<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let add = |sum: &mut [f64], factor: f64, terms: &[f64]| {
        sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term)
    };
    let apply = |values: &[f64]| {
        let mut relaxed = values.to_vec();
        relax(system, None, &mut relaxed);
        relaxed.iter_mut().zip(values).for_each(|(relaxed, value)| *relaxed = value - *relaxed);
        relaxed
    };
    let (mut solution, mut residual) = (vec![0.0; gains.len()], vec![0.0; gains.len()]);
    relax(system, Some(gains), &mut residual);
    let (shadow, mut direction) = (residual.clone(), residual.clone());
    let mut overlap = dot(&shadow, &residual);
    // Later terms of the series are tiny, and need few digits of their own.
    let small_enough = (1e-28 * overlap).max(1e-34 * gains.len() as f64);
    for _ in 0..MAX_ROUNDS {
        if dot(&residual, &residual) <= small_enough {
            break;
        }
        effort.spend(4 * system.size())?;
        let image = apply(&direction);
        let alpha = overlap / dot(&shadow, &image);
        if !alpha.is_finite() {
            break;
        }
        add(&mut solution, alpha, &direction);
        add(&mut residual, -alpha, &image);
        let turned = apply(&residual);
        let omega = dot(&turned, &residual) / dot(&turned, &turned);
        if !omega.is_normal() {
            break;
        }
        add(&mut solution, omega, &residual);
        add(&mut residual, -omega, &turned);
        let previous = std::mem::replace(&mut overlap, dot(&shadow, &residual));
        let beta = overlap / previous * alpha / omega;
        add(&mut direction, -omega, &image);
        direction
            .iter_mut()
            .zip(&residual)
            .for_each(|(direction, residual)| *direction = residual + beta * *direction);
    }
    relax(system, Some(gains), &mut solution);
    Ok(solution)
}
