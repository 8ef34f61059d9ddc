//! What one run says about one measure.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Budget, Chance, Control, ExprId, Measure, Measured, Model, NoAnswer, Num};

use super::rules::Rules;
use super::walk::{Walk, past_floats};
use crate::compiled::{Code, Float};

/// A question without a horizon is given up if one run leaves it open for so many steps.
const MAX_STEPS: u64 = 1_000_000;
/// The square of a greater value, summed over the runs, would be no float.
const LARGEST_WORTH: f64 = 1e140;

pub struct Trial {
    measure: Measure,
    horizon: Option<f64>,
    is_timed: bool,
    hold: Code,
    goal: Code,
    number: Option<Float>,
    /// Where the formula itself has no meaning.
    hazards: Vec<Code>,
    /// The variables that the conditions read.
    watched: FixedBitSet,
}

pub enum End {
    Worth(f64),
    /// What a time is measured until can no longer happen.
    Never,
    ModelError,
    /// With its position.
    Hazard(usize),
}

impl Trial {
    pub fn new(
        model: &Model,
        rules: &mut Rules,
        measured: Measured,
        hazards: &[ExprId],
        budget: &Budget,
    ) -> Answer<Trial> {
        let is_number = measured.measure == Measure::Expected;
        let goal = if is_number { ExprId::FALSE } else { measured.operand };
        let horizon = measured.horizon.and_then(|horizon| model.exprs.as_number(horizon)).map(Num::to_f64);
        let layout = &rules.program.layout;
        rules.program.compiler.under(budget, |compiler| Trial {
            measure: measured.measure,
            horizon: horizon.or((measured.measure == Measure::Next).then_some(1.0)),
            is_timed: model.chance == Chance::Ctmc && measured.measure != Measure::Next,
            hold: compiler.compile(model, layout, measured.hold),
            goal: compiler.compile(model, layout, goal),
            hazards: hazards.iter().map(|&hazard| compiler.compile(model, layout, hazard)).collect(),
            number: is_number.then(|| compiler.float(model, layout, measured.operand)),
            watched: model
                .exprs
                .support([&[measured.hold, goal], hazards].concat())
                .into_iter()
                .map(|variable| variable.index())
                .collect(),
        })
    }

    /// Shows `record` the walk after each step.
    pub fn run(&self, walk: &mut Walk, seed: u64, record: impl FnMut(&Walk) -> Answer<()>) -> Answer<End> {
        let end = self.walk_to_end(walk, seed, record)?;
        walk.scratch.work += 1;
        walk.scratch.check()?;
        match end {
            End::Worth(value) if value.abs() > LARGEST_WORTH => Err(past_floats("the values are")),
            end => Ok(end),
        }
    }

    fn walk_to_end(
        &self,
        walk: &mut Walk,
        seed: u64,
        mut record: impl FnMut(&Walk) -> Answer<()>,
    ) -> Answer<End> {
        let (mut random, mut time) = (fastrand::Rng::with_seed(seed), 0.0);
        for steps in 0.. {
            if walk.position.has_fault {
                return Ok(End::ModelError);
            }
            let is_news = steps == 0 || walk.changed.iter().any(|&variable| self.watched.contains(variable));
            if let Some(end) =
                (is_news && self.measure != Measure::Next).then(|| self.verdict(walk, time)).flatten()
            {
                return Ok(end);
            }
            let total = walk.total();
            time += if self.is_timed { -(1.0 - random.f64()).ln() / total } else { 1.0 };
            if total == 0.0 || self.horizon.is_some_and(|horizon| time > horizon) {
                break;
            }
            if self.horizon.is_none() && steps == MAX_STEPS {
                return Err(NoAnswer::Limit(format!(
                    "a run left this open for {MAX_STEPS} steps; give it a bound, or use {}",
                    Control::Engine("explicit")
                )));
            }
            walk.step(&mut random)?;
            record(walk)?;
        }
        Ok(self.hazard(walk).unwrap_or_else(|| match (self.measure, &self.number) {
            (_, Some(number)) => End::Worth(walk.value(number)),
            (Measure::TimeUntil, _) => End::Never,
            _ => End::Worth(self.goal.holds(&mut walk.frame()).into()),
        }))
    }

    fn hazard(&self, walk: &mut Walk) -> Option<End> {
        self.hazards.iter().position(|hazard| hazard.holds(&mut walk.frame())).map(End::Hazard)
    }

    /// The end of the run, if its present state decides that.
    fn verdict(&self, walk: &mut Walk, time: f64) -> Option<End> {
        self.hazard(walk).or_else(|| {
            let frame = &mut walk.frame();
            match (self.measure, self.goal.holds(frame)) {
                (Measure::Until, true) => Some(End::Worth(1.0)),
                (Measure::Until, false) if !self.hold.holds(frame) => Some(End::Worth(0.0)),
                (Measure::Always, false) => Some(End::Worth(0.0)),
                (Measure::TimeUntil, true) => Some(End::Worth(time)),
                _ => None,
            }
        })
    }
}
