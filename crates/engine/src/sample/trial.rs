//! What one run says about one measure.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Budget, Chance, Control, ExprId, Measure, Measured, Model, NoAnswer, Num};

use super::walk::{Rules, Walk};
use crate::compiled::{Code, Real};

/// A question without a horizon is given up if one run leaves it open for so many steps.
const MAX_STEPS: u64 = 1_000_000;
const STEPS_PER_CHECK: u64 = 256;

pub struct Trial {
    measure: Measure,
    horizon: Option<f64>,
    is_timed: bool,
    hold: Code,
    goal: Code,
    number: Option<Real>,
    /// Where the formula itself has no meaning.
    hazards: Vec<Code>,
    /// The variables that the conditions read.
    watched: FixedBitSet,
}

pub enum End {
    Worth(f64),
    ModelError,
    /// With its position.
    Hazard(usize),
}

impl Trial {
    pub fn new(model: &Model, rules: &mut Rules, measured: Measured, hazards: &[ExprId]) -> Trial {
        let is_number = measured.measure == Measure::Expected;
        let goal = if is_number { ExprId::FALSE } else { measured.operand };
        let horizon = measured.horizon.and_then(|horizon| model.exprs.as_number(horizon)).map(Num::to_f64);
        let mut compile = |id| rules.compiler.compile(model, &rules.layout, id);
        Trial {
            measure: measured.measure,
            horizon: horizon.or((measured.measure == Measure::Next).then_some(1.0)),
            is_timed: model.chance == Chance::Ctmc && measured.measure != Measure::Next,
            hold: compile(measured.hold),
            goal: compile(goal),
            hazards: hazards.iter().map(|&hazard| compile(hazard)).collect(),
            number: is_number.then(|| rules.compiler.real(model, &rules.layout, measured.operand).0),
            watched: model
                .exprs
                .support([&[measured.hold, goal], hazards].concat())
                .into_iter()
                .map(|variable| variable.index())
                .collect(),
        }
    }

    /// Shows `record` the walk after each step.
    pub fn run(
        &self,
        walk: &mut Walk,
        seed: u64,
        budget: &Budget,
        mut record: impl FnMut(&Walk),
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
            if steps % STEPS_PER_CHECK == 0 {
                budget.check()?;
            }
            if self.horizon.is_none() && steps == MAX_STEPS {
                return Err(NoAnswer::Limit(format!(
                    "a run left this open for {MAX_STEPS} steps; give it a bound, or use {}",
                    Control::Engine("explicit")
                )));
            }
            walk.step(&mut random);
            record(walk);
        }
        Ok(self.hazard(walk).unwrap_or_else(|| {
            End::Worth(match (self.measure, &self.number) {
                (_, Some(number)) => number.value(&mut walk.frame()),
                (Measure::TimeUntil, _) => f64::INFINITY,
                _ => self.goal.holds(&mut walk.frame()).into(),
            })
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
