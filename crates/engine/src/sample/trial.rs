//! What one run says about one measure.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{
    Answer, Budget, Chance, Control, ExprId, Measure, Measured, Model, NoAnswer, Num, Reward, Seat,
};

use super::earnings::Earnings;
use super::rules::Rules;
use super::seating::Seating;
use super::walk::{Walk, past_floats};
use crate::compiled::{Code, Float};

/// A question without a horizon is given up if one run leaves it open for so many steps.
const MAX_STEPS: u64 = 1_000_000;
/// The square of a greater value, summed over the runs, would be no float.
const LARGEST_WORTH: f64 = 1e140;

/// A measure that runs can estimate.
pub struct Question {
    /// With a reward, [`Measure::TimeUntil`] if its sum ends at a goal, else [`Measure::Expected`].
    pub measured: Measured,
    pub earned: Option<(Reward, Earnings)>,
    pub seats: Vec<Seat>,
}

/// A [`Reward`], compiled.
struct Pay {
    in_state: Float,
    on_step: Float,
    discount: f64,
}

pub struct Trial {
    measure: Measure,
    horizon: Option<f64>,
    is_timed: bool,
    hold: Code,
    goal: Code,
    number: Option<Float>,
    pay: Option<Pay>,
    seating: Seating,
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

impl Pay {
    /// What so many steps, or so much time, count for together, if the first counts for 1.
    fn weight_of(&self, length: f64) -> f64 {
        if self.discount < 1.0 { (1.0 - self.discount.powf(length)) / (1.0 - self.discount) } else { length }
    }
}

impl Trial {
    pub fn new(
        model: &Model,
        rules: &mut Rules,
        &Question { measured, earned, ref seats }: &Question,
        hazards: &[ExprId],
        budget: &Budget,
    ) -> Answer<Trial> {
        let is_number = measured.measure == Measure::Expected;
        let goal = if is_number { ExprId::FALSE } else { measured.operand };
        let horizon = measured.horizon.and_then(|horizon| model.exprs.as_number(horizon)).map(Num::to_f64);
        let horizon = earned.map_or(horizon, |(_, earnings)| earnings.horizon);
        let layout = &rules.program.layout;
        rules.program.compiler.under(budget, |compiler| Trial {
            measure: measured.measure,
            horizon: horizon.or((measured.measure == Measure::Next).then_some(1.0)),
            is_timed: model.chance == Chance::Ctmc && measured.measure != Measure::Next,
            hold: compiler.compile(model, layout, measured.hold),
            goal: compiler.compile(model, layout, goal),
            hazards: hazards.iter().map(|&hazard| compiler.compile(model, layout, hazard)).collect(),
            number: is_number.then(|| compiler.float(model, layout, measured.operand)),
            pay: earned.map(|(reward, Earnings { discount, .. })| Pay {
                in_state: compiler.float(model, layout, reward.in_state),
                on_step: compiler.float(model, layout, reward.on_step),
                discount,
            }),
            seating: Seating::new(model, seats, compiler, layout),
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
        // What a reward has come to, and how much the next step counts.
        let (mut sum, mut worth) = (0.0, 1.0);
        for steps in 0.. {
            if walk.position.has_fault {
                return Ok(End::ModelError);
            }
            let is_news = steps == 0 || walk.changed.iter().any(|&variable| self.watched.contains(variable));
            let so_far = if self.pay.is_some() { sum } else { time };
            if let Some(end) =
                (is_news && self.measure != Measure::Next).then(|| self.verdict(walk, so_far)).flatten()
            {
                return Ok(end);
            }
            let total = walk.total();
            let stay = if self.is_timed { -(1.0 - random.f64()).ln() / total } else { 1.0 };
            if total == 0.0 || self.horizon.is_some_and(|horizon| time + stay > horizon) {
                if let Some((pay, horizon)) = self.pay.as_ref().zip(self.horizon) {
                    sum += worth * pay.weight_of(horizon - time) * walk.value(&pay.in_state);
                }
                break;
            }
            time += stay;
            if self.horizon.is_none() && steps == MAX_STEPS {
                return Err(NoAnswer::Limit(format!(
                    "a run left this open for {MAX_STEPS} steps; give it a bound, or use {}",
                    Control::Engine("explicit")
                )));
            }
            let in_state = self.pay.as_ref().map_or(0.0, |pay| stay * walk.value(&pay.in_state));
            let on_step = walk.step(&mut random, &self.seating, self.pay.as_ref().map(|pay| &pay.on_step))?;
            sum += worth * (in_state + on_step);
            worth *= self.pay.as_ref().map_or(1.0, |pay| pay.discount);
            record(walk)?;
        }
        Ok(self.hazard(walk).unwrap_or_else(|| match (self.measure, &self.number) {
            (Measure::Expected, _) if self.pay.is_some() => End::Worth(sum),
            (_, Some(number)) => End::Worth(walk.value(number)),
            (Measure::TimeUntil, _) => End::Never,
            _ => End::Worth(self.goal.holds(&mut walk.frame()).into()),
        }))
    }

    fn hazard(&self, walk: &mut Walk) -> Option<End> {
        self.hazards.iter().position(|hazard| hazard.holds(&mut walk.frame())).map(End::Hazard)
    }

    /// The end of the run, if its present state decides that.
    fn verdict(&self, walk: &mut Walk, so_far: f64) -> Option<End> {
        self.hazard(walk).or_else(|| {
            let frame = &mut walk.frame();
            match (self.measure, self.goal.holds(frame)) {
                (Measure::Until, true) => Some(End::Worth(1.0)),
                (Measure::Until, false) if !self.hold.holds(frame) => Some(End::Worth(0.0)),
                (Measure::Always, false) => Some(End::Worth(0.0)),
                (Measure::TimeUntil, true) => Some(End::Worth(so_far)),
                _ => None,
            }
        })
    }
}
