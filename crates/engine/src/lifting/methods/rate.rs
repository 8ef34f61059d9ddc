//! The long-run gain for each step within one end component.
//!
//! Whatever values the nodes are given, it lies between the least and the most that one more step adds to them.

use trust2smv_ir::Answer;

use super::bounds::Aim;
use super::stopping::Stopping;
use super::system::{Entry, Planes, Row, System, Way, Weighed, raised};
use crate::components::Components;
use crate::lifting::algebra::Slot;
use crate::lifting::numbers::{Ends, Form, Jet};
use crate::markov::{Accelerator, Effort};

/// The share of each step that is made, so that a periodic chain settles too.
const DAMPING: f64 = 0.75;
/// How close to its limit the bound on a rest is brought.
const CLOSENESS: f64 = 0.1;

/// Its first nodes are states, and the others decisions.
#[derive(Clone)]
pub struct Recurrence {
    pub system: System,
    pub states: usize,
}

impl Recurrence {
    /// The rate, and a best row of each node in the middle of the box.
    pub fn rate(&self, forms: &[Form], aim: Aim, effort: &mut Effort) -> Answer<(Form, Vec<usize>)> {
        let (system, weighed) = (&self.system, Weighed { system: &self.system, forms });
        let (nodes, mut planes) = (0..system.nodes(), Planes::zero(system.nodes()));
        let scale = (0..system.entries.count()).map(|row| weighed.gain(row).jet.size()).fold(0.0, f64::max);
        // An error that is small beside the gains may be large beside a rare event's share.
        let is_close = |added: Ends| added.width() <= aim.tolerance * added.size() + 1e-14 * scale;
        let most = Aim::most_sweeps(system.entries.items.len());
        let best = |node, values: &[f64]| weighed.best(node, values).1;
        let (added, sweeps) = self.relax(&mut planes.values, most, effort, is_close, best)?;
        let picks: Vec<usize> = nodes.clone().map(|node| weighed.best(node, &planes.values).0).collect();
        let drives: Vec<_> = picks.iter().map(|&row| weighed.drive(row, &planes.values)).collect();
        let mut rate = Jet::level((added.low + added.high) / 2.0);
        for axis in aim.axes() {
            let is_close = |slope: Ends| is_close(slope) || slope.width() <= aim.tolerance * added.size();
            let next = |node: usize, slopes: &[f64]| weighed.mean(picks[node], drives[node][axis], slopes);
            let (slope, _) =
                self.relax(&mut planes.slopes[axis], 100 + 4 * sweeps, effort, is_close, next)?;
            rate.slopes[axis] = (slope.low + slope.high) / 2.0;
        }
        let residual = |(node, row): (usize, usize)| {
            weighed.residual(
                row,
                &planes,
                &planes.jet(node),
                &if node < self.states { rate } else { Jet::default() },
            )
        };
        let rows = nodes.flat_map(|node| system.rows.range(node).map(move |row| (node, row)));
        let residuals: Vec<Ends> = rows.map(residual).collect();
        let mut rest = [0.0; 2];
        for way in Way::BOTH {
            let next = |node, rests: &[f64]| {
                weighed.farthest(node, way, |row| weighed.lifted(row, way.of(residuals[row]), rests))
            };
            let is_close = |added: Ends| added.width() <= CLOSENESS * added.size();
            let (added, _) =
                self.relax(&mut planes.rests[way as usize], 100 + 4 * sweeps, effort, is_close, next)?;
            rest[way as usize] = raised(added.high);
        }
        Ok((Form::new(rate, Ends::new(-rest[1], rest[0]), aim.limits), picks))
    }

    /// Relative value iteration. Returns the closest ends of what one step added to the states, and the sweeps.
    fn relax(
        &self,
        values: &mut [f64],
        most: usize,
        effort: &mut Effort,
        is_close: impl Fn(Ends) -> bool,
        next: impl Fn(usize, &[f64]) -> f64,
    ) -> Answer<(Ends, usize)> {
        let (mut accelerator, mut added, mut closest) = (Accelerator::default(), Vec::new(), Ends::ALL);
        for sweep in 1..=most {
            effort.spend(self.system.entries.items.len() as u64)?;
            (self.states..values.len()).for_each(|decision| values[decision] = next(decision, values));
            added.clear();
            added.extend((0..self.states).map(|state| next(state, values) - values[state]));
            if !values.iter().chain(&added).all(|number| number.is_finite()) {
                return Ok((closest, sweep));
            }
            let ends = added.iter().fold(Ends::point(added[0]), |ends, &more| ends.hull(Ends::point(more)));
            closest = closest.meet(ends);
            if is_close(ends) {
                return Ok((closest, sweep));
            }
            values.iter_mut().zip(&added).for_each(|(value, more)| *value += DAMPING * (more - added[0]));
            accelerator.advance(&mut values[..self.states], ends.width());
        }
        Ok((closest, most))
    }

    /// The sources of rows without which the `rate` is the same. They are those that lag on the way to a hub, if
    /// each step costs the rate: a bound on that sum proves that best play keeps coming back to the hub.
    pub fn lagging(
        &self,
        (rate, picks): (&Form, &[usize]),
        forms: &[Form],
        aim: Aim,
        effort: &mut Effort,
    ) -> Answer<Vec<usize>> {
        let (given, end) = (&self.system, self.system.nodes());
        let follow = |_, entry: usize| Some(given.entries.items[entry].target as usize);
        let components = Components::in_time(end, |node| given.entries.range(picks[node]), follow)?;
        let hub = components.of.iter().position(|&component| component == 0).unwrap_or(0) as u32;
        let mut system = System::default();
        for node in 0..end {
            let shift = if node < self.states { forms.len() as Slot } else { 0 };
            for (row, position) in given.rows[node].iter().zip(given.rows.range(node)) {
                let ended = |&entry: &Entry| {
                    if entry.target == hub { Entry { target: end as u32, ..entry } } else { entry }
                };
                system.push_row(
                    Row { gain: row.gain + shift, ..*row },
                    given.entries[position].iter().map(ended),
                );
            }
            system.close_node(given.maximises[node]);
        }
        system.close_node(true);
        let forms: Vec<Form> =
            forms.iter().copied().chain(forms.iter().map(|gain| gain.minus(rate))).collect();
        let stopping = Stopping::new(&system, |node| node)?;
        let sums = stopping.solve(&forms, Aim { limits: Ends::ALL, ..aim }, effort)?;
        let is_proven = (0..end).all(|node| sums.form(node).range.size().is_finite());
        Ok(sums.lagging().filter(|_| is_proven).collect())
    }
}
