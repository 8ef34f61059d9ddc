//! The sum of the gains until a node without rows, component by component.
//!
//! A bound on the rests is accepted if one more step *strictly* lowers it in every node. No finite solution of the
//! equations can then exceed it: where it did so most, that step would have to lower the excess too.

use std::cmp::Reverse;

use trust2smv_ir::Answer;

use super::bounds::{Aim, Wanted};
use super::elimination::Factors;
use super::iteration::Part;
use super::system::{Entry, Planes, System, TINY, Way, Weighed, raised};
use crate::components::Components;
use crate::lifting::numbers::{Ends, Form, Jet};
use crate::markov::Effort;

/// What each step adds to the rests to make the bound strict, as a share of the mean residual,
const MARGIN: f64 = 0.02;
/// and at least of the greatest rest.
const LEAST_MARGIN: f64 = 1e-6;
/// The same where elimination helps.
const FINEST_MARGIN: f64 = 1e-13;
/// Far above [`TINY`], or the residual of a node that is worth 0 would count as large.
const LEAST_SCALE: f64 = 1e-200;
/// Elimination is tried after so many sweeps, or almost at once on so few nodes.
const SLOW: usize = 200;
const FEW_NODES: usize = 32;

pub struct Stopping {
    /// With each component together, after those that it leads to.
    system: System,
    parts: Vec<Part>,
    /// Of each node that was given.
    positions: Vec<u32>,
}

pub struct Sums<'a> {
    weighed: Weighed<'a>,
    positions: &'a [u32],
    aim: Aim,
    planes: Planes,
    /// For each row.
    residuals: Vec<Ends>,
    /// For each node, the size of the numbers that matter to it.
    scales: Vec<f64>,
}

/// What finding the planes of a part has shown.
struct Experience {
    sweeps: usize,
    /// The mean size of the best rows' residuals, by the scales.
    residual: f64,
    factors: Option<Factors>,
}

impl Stopping {
    /// Within a component, values flow from the nodes of a higher `rank` to those of a lower one.
    pub fn new<K: Ord>(given: &System, rank: impl Fn(usize) -> K) -> Answer<Stopping> {
        let follow = |_, entry: usize| Some(given.entries.items[entry].target as usize);
        let components = Components::in_time(given.nodes(), |node| given.span(node..node + 1), follow)?;
        let (mut members, mut parts) = (components.members(), Vec::<Part>::new());
        for (group, &is_cyclic) in components.cyclic.iter().enumerate() {
            let nodes = members.range(group);
            members.items[nodes.clone()].sort_unstable_by_key(|&node| Reverse(rank(node as usize)));
            match parts.last_mut() {
                _ if given.rows[members.items[nodes.start] as usize].is_empty() => {}
                Some(last) if !is_cyclic && !last.is_cyclic && last.nodes.end == nodes.start => {
                    last.nodes.end = nodes.end;
                }
                _ => parts.push(Part { nodes, is_cyclic, work: 0 }),
            }
        }
        let (mut positions, mut system) = (vec![0; given.nodes()], System::default());
        members.items.iter().zip(0..).for_each(|(&node, position)| positions[node as usize] = position);
        for node in members.items.iter().map(|&node| node as usize) {
            for row in given.rows.range(node) {
                let moved = |entry: &Entry| Entry { target: positions[entry.target as usize], ..*entry };
                system.push_row(given.rows.items[row], given.entries[row].iter().map(moved));
            }
            system.close_node(given.maximises[node]);
        }
        parts.iter_mut().for_each(|part| part.work = system.span(part.nodes.clone()).len());
        Ok(Stopping { system, parts, positions })
    }

    pub fn solve<'a>(&'a self, forms: &'a [Form], aim: Aim, effort: &mut Effort) -> Answer<Sums<'a>> {
        let Stopping { system, parts, positions } = self;
        let mut sums = Sums {
            weighed: Weighed { system, forms },
            positions,
            aim,
            planes: Planes::zero(system.nodes()),
            residuals: vec![Ends::ZERO; system.entries.count()],
            scales: vec![0.0; system.nodes()],
        };
        for part in parts {
            let experience = sums.find_planes(part, effort)?;
            for way in Way::BOTH.into_iter().filter(|_| aim.wanted != Wanted::Plane) {
                sums.bound_rests(part, way, &experience, effort)?;
            }
        }
        Ok(sums)
    }
}

impl Sums<'_> {
    pub fn form(&self, node: usize) -> Form {
        self.planes.form(self.positions[node] as usize, self.aim.limits)
    }

    /// The sources of the rows that are never best.
    pub fn lagging(&self) -> impl Iterator<Item = usize> {
        let rows = &self.weighed.system.rows;
        let choices = (0..rows.count()).filter(|&node| rows[node].len() > 1);
        choices
            .flat_map(|node| rows.range(node).map(move |row| (node, row)))
            .filter(|&(node, row)| {
                self.weighed.lags((node, row), self.residuals[row], self.planes.rest(node), &self.planes)
            })
            .filter_map(|(_, row)| Some(rows.items[row].source? as usize))
    }

    fn find_planes(&mut self, part: &Part, effort: &mut Effort) -> Answer<Experience> {
        let Sums { weighed, aim, planes, residuals, scales, .. } = self;
        let (nodes, system, most) = (part.nodes.clone(), weighed.system, Aim::most_sweeps(part.work));
        // Where gains and losses may cancel, a value is no guide to the size of its error.
        if part.is_cyclic && aim.limits.low < 0.0 {
            let gains = system.rows.span(nodes.clone()).map(|row| weighed.gain(row).jet);
            let exits = system.entries.items[system.span(nodes.clone())].iter();
            let sizes =
                gains.chain(exits.map(|entry| planes.jet(entry.target as usize))).map(|jet| jet.size());
            scales[nodes.clone()].fill(sizes.fold(0.0, f64::max));
        }
        let allowed = |node: usize, value: f64| aim.tolerance * (scales[node] + value.abs());
        let best = |node, values: &[f64]| weighed.best(node, values).1;
        let (is_small, values) = (part.is_cyclic && nodes.len() <= FEW_NODES, &mut planes.values);
        let mut sweeps = part.settle(values, if is_small { 4 } else { SLOW }, effort, allowed, best)?;
        let mut factors = None;
        if is_small || sweeps.is_none() {
            factors = Factors::improving(*weighed, part, values);
            sweeps = part.settle(values, most, effort, allowed, best)?;
            sweeps = sweeps.map(|sweeps| if factors.is_some() { sweeps } else { sweeps + SLOW });
        }
        let sweeps = sweeps.unwrap_or(most);
        nodes.clone().for_each(|node| scales[node] += planes.values[node].abs() + LEAST_SCALE);
        let picks = nodes.clone().map(|node| weighed.best(node, &planes.values).0);
        let picks: Vec<_> = picks.map(|row| (row, weighed.drive(row, &planes.values))).collect();
        for axis in aim.axes() {
            let allowed = |node: usize, value: f64| aim.tolerance * (scales[node] + value.abs());
            let next = |node: usize, slopes: &[f64]| {
                let (row, drive) = &picks[node - nodes.start];
                weighed.mean(*row, drive[axis], slopes)
            };
            factors.iter().for_each(|factors| factors.restart(&mut planes.slopes[axis], next));
            part.settle(&mut planes.slopes[axis], 100 + 4 * sweeps, effort, allowed, next)?;
        }
        effort.spend(8 * part.work as u64)?;
        let mut sizes = Vec::with_capacity(nodes.len());
        for (node, &(pick, _)) in nodes.clone().zip(&picks) {
            let own = planes.jet(node);
            for row in system.rows.range(node) {
                residuals[row] = weighed.residual(row, planes, &own, &Jet::default());
            }
            sizes.push(Some(residuals[pick].size()).filter(|size| size.is_finite()).unwrap_or(0.0));
        }
        let mut scales = scales[nodes.clone()].to_vec();
        // Where that can be had, the mean is by the visits: a rare node may have by far the greatest residual.
        factors
            .iter()
            .for_each(|factors| [&mut sizes, &mut scales].into_iter().for_each(|all| factors.sum_up(all)));
        let shares = sizes.iter().zip(&scales).map(|(size, scale)| size / scale);
        Ok(Experience { sweeps, residual: shares.sum::<f64>() / nodes.len() as f64, factors })
    }

    fn bound_rests(
        &mut self,
        part: &Part,
        way: Way,
        Experience { sweeps, residual, factors }: &Experience,
        effort: &mut Effort,
    ) -> Answer<()> {
        let Sums { weighed, aim, planes, residuals, scales, .. } = self;
        let nodes = part.nodes.clone();
        let cap =
            |node| raised(way.of(aim.limits) + way.of(planes.jet(node).range().negated())).min(f64::INFINITY);
        let caps: Vec<f64> = nodes.clone().map(cap).collect();
        let (cap, rests) = (|node: usize| caps[node - nodes.start], &mut planes.rests[way as usize]);
        let step = |node, rests: &[f64]| {
            weighed.farthest(node, way, |row| weighed.lifted(row, way.of(residuals[row]), rests))
        };
        effort.spend(part.work as u64)?;
        nodes.clone().for_each(|node| rests[node] = step(node, rests).min(cap(node)));
        if !part.is_cyclic {
            return Ok(());
        }
        let greatest = nodes.clone().map(|node| rests[node].abs() / scales[node]).fold(0.0, f64::max);
        let margin =
            (MARGIN * residual).max(if factors.is_some() { FINEST_MARGIN } else { LEAST_MARGIN } * greatest);
        for patience in [0.5, 0.05].into_iter().filter(|_| margin.is_finite()) {
            let allowed = |node: usize, _| patience * margin * scales[node] + TINY;
            let next =
                |node, rests: &[f64]| (step(node, rests) + margin * scales[node] + 8.0 * TINY).min(cap(node));
            factors.iter().for_each(|factors| factors.approach(rests, allowed, next));
            let is_settled = part.settle(rests, 200 + 10 * sweeps, effort, allowed, next)?.is_some();
            if nodes.clone().all(|node| rests[node] >= cap(node) || step(node, rests) < rests[node]) {
                return Ok(());
            }
            if !is_settled {
                break;
            }
        }
        rests[nodes.clone()].copy_from_slice(&caps);
        Ok(())
    }
}
