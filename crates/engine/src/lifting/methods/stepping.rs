//! Measures with a horizon, by backward induction. In a `ctmc` the number of steps is Poisson.

use std::array::from_fn;

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::bounds::{Aim, Bounds, Wanted};
use super::system::{Planes, System, Way, Weighed};
use super::writer::Writer;
use crate::lifting::algebra::Slot;
use crate::lifting::numbers::{Ends, Form, Jet};
use crate::lifting::play::Span;
use crate::markov::{Effort, poisson};

/// The most steps times entries for one box.
const MOST_WORK: f64 = 4e9;
/// The most bits for the rows that are dropped at each step.
const MOST_DROPPED: u64 = 1 << 28;
/// Numbers of jumps are left out whose chance is far below this. Together they have less than [`TAIL`].
const LEAST_CHANCE: f64 = 1e-30;
const TAIL: f64 = 1e-24;

pub struct Stepping {
    /// With the nodes and the rows of the play. A node without rows keeps its value.
    system: System,
    /// What each state is worth with no step left.
    last: Vec<Slot>,
    parents: Vec<u32>,
    asked: Vec<usize>,
    /// So many of the first states hold all that lie within 0, 1, .. steps of those. The last is for any more.
    within: Vec<usize>,
    rows: usize,
}

impl Stepping {
    pub fn new(writer: &mut Writer, asked: &[usize]) -> Stepping {
        let (play, mut system) = (writer.play, System::default());
        let course = &play.course;
        let mut farthest = vec![0; course.states];
        for node in 0..course.nodes() {
            for row in play.rows(node) {
                writer.take(row);
                if let Span::Time(time) = play.span {
                    writer.uniformise(node, time);
                }
                let (far, targets) = (&mut farthest[course.state_of(node)], writer.entries.iter());
                *far = targets.map(|entry| course.state_of(entry.0) + 1).fold(*far, usize::max);
                writer.write(&mut system, row);
            }
            system.close_node(play.maximising.contains(node));
        }
        let (mut within, mut seen) = (vec![asked.iter().max().map_or(0, |last| last + 1)], 0);
        while let Some(&near) = within.last().filter(|&&near| near > seen) {
            within.push(
                farthest[std::mem::replace(&mut seen, near)..near].iter().copied().fold(near, usize::max),
            );
        }
        let last =
            |state: usize| writer.tape.slot(writer.terms, play.settled[state].unwrap_or(play.last[state]));
        let (last, parents) = ((0..course.states).map(last).collect(), course.parents.clone());
        Stepping { system, last, parents, asked: asked.to_vec(), within, rows: play.gains.len() }
    }

    pub fn after_steps(&self, steps: u64, forms: &[Form], aim: Aim, effort: &mut Effort) -> Answer<Bounds> {
        if steps as f64 * self.system.entries.items.len() as f64 > MOST_WORK {
            return Ok(self.too_far(aim));
        }
        let (mut induction, mut dropped) = (Induction::new(self, forms, aim), Vec::new());
        let prunes =
            aim.wanted == Wanted::Pruning && steps.saturating_mul(self.rows as u64 + 256) <= MOST_DROPPED;
        for later in (0..steps).rev() {
            let dropped = prunes.then(|| dropped.push_mut(FixedBitSet::with_capacity(self.rows)));
            induction.step(later, dropped, effort)?;
        }
        let forms = self.asked.iter().map(|&state| induction.planes.form(state, aim.limits)).collect();
        Ok(Bounds { forms, dropped, trouble: None })
    }

    /// After a number of steps whose mean is `jumps`.
    pub fn after_time(&self, jumps: f64, forms: &[Form], aim: Aim, effort: &mut Effort) -> Answer<Bounds> {
        if jumps * (self.system.entries.items.len() as f64).max(16.0) > MOST_WORK {
            return Ok(self.too_far(aim));
        }
        let (first, chances) = poisson(jumps, LEAST_CHANCE)?;
        let (mut induction, steps) = (Induction::new(self, forms, aim), first + chances.len());
        let greatest = |slots: &mut dyn Iterator<Item = Slot>| {
            slots.map(|slot| forms[slot as usize].range.size()).fold(0.0, f64::max)
        };
        let gain = greatest(&mut self.system.rows.items.iter().map(|row| row.gain));
        let tail = TAIL * (greatest(&mut self.last.iter().copied()) + gain * (steps + 1) as f64);
        let mut sums = vec![Form::level(0.0, Ends::within(tail)); self.asked.len()];
        let error = Ends::point(1.0).plus(Ends::within(8.0 * f64::EPSILON * (steps + 4) as f64));
        for step in 0..steps {
            if let Some(&chance) = step.checked_sub(first).map(|position| &chances[position]) {
                let chance = Form::level(chance, error.times(Ends::point(chance)));
                for (sum, &state) in sums.iter_mut().zip(&self.asked) {
                    *sum = sum.plus(&induction.planes.form(state, aim.limits).times(&chance));
                }
            }
            induction.step((steps - step - 1) as u64, None, effort)?;
        }
        Ok(Bounds { forms: sums.iter().map(|sum| sum.inside(aim.limits)).collect(), ..Bounds::default() })
    }

    fn too_far(&self, aim: Aim) -> Bounds {
        let forms = vec![Form::level(0.0, aim.limits); self.asked.len()];
        let trouble = Some("a bound spans too many steps to be followed for a box of parameters");
        Bounds { forms, dropped: Vec::new(), trouble }
    }
}

struct Induction<'a> {
    stepping: &'a Stepping,
    weighed: Weighed<'a>,
    aim: Aim,
    planes: Planes,
    next: Planes,
    /// Of the rows of one node.
    residuals: Vec<Ends>,
}

impl<'a> Induction<'a> {
    fn new(stepping: &'a Stepping, forms: &'a [Form], aim: Aim) -> Self {
        let mut planes = Planes::zero(stepping.system.nodes());
        for (state, form) in stepping.last.iter().map(|&slot| forms[slot as usize]).enumerate() {
            let form =
                if aim.axes().next().is_some() { form } else { Form::level(form.jet.value, form.range) };
            planes.set(state, form.jet, form.rest);
        }
        let weighed = Weighed { system: &stepping.system, forms };
        Induction { stepping, weighed, aim, next: planes.clone(), planes, residuals: Vec::new() }
    }

    /// Adds a step, for the states that matter if so many are added `later`.
    fn step(&mut self, later: u64, mut dropped: Option<&mut FixedBitSet>, effort: &mut Effort) -> Answer<()> {
        let Stepping { system, last, parents, within, .. } = self.stepping;
        let states = within[later.min(within.len() as u64 - 1) as usize];
        let decisions =
            last.len()..last.len() + parents.partition_point(|&parent| (parent as usize) < states);
        effort.spend(8 * (system.span(0..states).len() + system.span(decisions.clone()).len()) as u64 + 8)?;
        for node in decisions.chain(0..states).filter(|&node| !system.rows[node].is_empty()) {
            let (jet, rest) = self.certain(node).map_or_else(
                || self.bounded(node, dropped.as_deref_mut()),
                |value| (Jet::level(value), Ends::ZERO),
            );
            if node < states { &mut self.next } else { &mut self.planes }.set(node, jet, rest);
        }
        std::mem::swap(&mut self.planes, &mut self.next);
        Ok(())
    }

    /// The value of a node that gains nothing, and all of whose targets have exactly the same.
    #[inline]
    fn certain(&self, node: usize) -> Option<f64> {
        let (system, planes) = (self.weighed.system, &self.planes);
        let mut targets =
            system.entries.items[system.span(node..node + 1)].iter().map(|entry| entry.target as usize);
        let value = planes.values[targets.clone().next()?];
        let is_same = targets.all(|to| planes.rest(to) == Ends::ZERO && planes.jet(to) == Jet::level(value));
        (is_same && system.rows.range(node).all(|row| self.weighed.gain(row).range == Ends::ZERO))
            .then_some(value)
    }

    #[inline]
    fn bounded(&mut self, node: usize, dropped: Option<&mut FixedBitSet>) -> (Jet, Ends) {
        let Induction { weighed, aim, planes, residuals, .. } = self;
        let ((pick, value), rows) = (weighed.best(node, &planes.values), weighed.system.rows.range(node));
        let drive = weighed.drive(pick, &planes.values);
        let slope = |axis: usize| {
            if aim.sloped[axis] { weighed.mean(pick, drive[axis], &planes.slopes[axis]) } else { 0.0 }
        };
        let jet = Jet { value, slopes: from_fn(slope) };
        residuals.clear();
        residuals.extend(rows.clone().map(|row| weighed.residual(row, planes, &jet, &Jet::default())));
        let residual = |row: usize| residuals[row - rows.start];
        let [up, down] = Way::BOTH.map(|way| {
            weighed.farthest(node, way, |row| {
                weighed.lifted(row, way.of(residual(row)), &planes.rests[way as usize])
            })
        });
        let rest = Ends::new(-down, up);
        if let Some(dropped) = dropped.filter(|_| rows.len() > 1) {
            let lagging = rows.clone().filter(|&row| weighed.lags((node, row), residual(row), rest, planes));
            dropped.extend(lagging.filter_map(|row| Some(weighed.system.rows.items[row].source? as usize)));
        }
        (jet, rest)
    }
}
