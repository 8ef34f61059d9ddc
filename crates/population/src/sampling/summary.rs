//! What the runs so far come to, for one measure.

use trust2smv_ir::{Answer, Moments, NoAnswer, Quantity};

use super::histogram::histogram;
use super::run::Record;
use super::subjects::Subject;
use crate::program::MeasureKind;
use crate::results::{Moment, Sample};

pub struct Summary<'a> {
    pub subject: Subject<'a>,
    pub runs: u64,
    /// Set once no further run can change the answer.
    pub end: Option<Answer<Quantity>>,
    moments: Moments,
    curve: Vec<Moments>,
    /// What each run ended with, for a histogram.
    values: Option<Vec<f64>>,
}

impl<'a> Summary<'a> {
    pub fn new(subject: Subject<'a>, has_histogram: bool) -> Summary<'a> {
        let (curve, values) = (vec![Moments::default(); subject.moments.len()], has_histogram.then(Vec::new));
        Summary { subject, runs: 0, end: None, moments: Moments::default(), curve, values }
    }

    pub fn add(&mut self, record: Record) {
        match record.end {
            _ if self.end.is_some() => return,
            Some(Ok(worth)) if worth.is_finite() => {
                self.moments = self.moments.merge(Moments::of(worth));
                self.curve
                    .iter_mut()
                    .zip(record.curve)
                    .for_each(|(all, value)| *all = all.merge(Moments::of(value)));
                self.values.iter_mut().for_each(|values| values.push(worth));
            }
            Some(Ok(_)) if self.subject.measure.kind == MeasureKind::TimeUntil => {
                self.end = Some(Ok(Quantity::Infinite { negative: false }))
            }
            Some(Ok(_)) => {
                let reason =
                    "a run ended without reaching the goal of `total_until`, so the sum has no value";
                self.end = Some(Err(NoAnswer::Unsupported(reason.to_owned())));
            }
            Some(Err(reason)) => self.end = Some(Err(reason)),
            None => return,
        }
        self.runs += 1;
    }

    /// It misses the true value with a chance of at most `risk`.
    pub fn interval(&self, risk: f64) -> Answer<Quantity> {
        self.end.clone().unwrap_or_else(|| Ok(self.interval_at(self.moments, self.subject.horizon, risk)))
    }

    fn interval_at(&self, moments: Moments, horizon: f64, risk: f64) -> Quantity {
        let Subject { measure, amounts, discount, .. } = self.subject;
        let Some((low, high)) = amounts else { return moments.normal(risk) };
        let (counted, cut_off) = match measure.kind {
            MeasureKind::Expected => (1.0, 0.0),
            MeasureKind::Total => (horizon, 0.0),
            MeasureKind::Discounted => {
                ((1.0 - discount.powf(horizon)) / (1.0 - discount), discount.powf(horizon) / (1.0 - discount))
            }
            _ => return moments.chernoff((0.0, 1.0), risk),
        };
        // Adding up in floats may leave a sum just outside its range, where all runs are at an end of it.
        let widened = |end: f64, side: f64| end * counted + side * 1e-9 * (end * counted).abs();
        let [least, mean, greatest] = moments.bounded((widened(low, -1.0), widened(high, 1.0)), risk).ends();
        Quantity::within(
            mean + cut_off * low.midpoint(high),
            least + cut_off * low,
            greatest + cut_off * high,
        )
    }

    /// `None` if the runs gave no mean.
    pub fn sample(&self, name: &str, risk: f64) -> Option<Sample> {
        let moment = |(&moments, &at): (&Moments, &f64)| {
            let [low, mean, high] = self.interval_at(moments, at, risk).ends();
            let plain = |end: f64| if end.is_normal() { end } else { 0.0 };
            Moment { at, mean, interval: [plain(low), plain(high)], standard_error: moments.standard_error() }
        };
        self.end.is_none().then(|| Sample {
            name: name.to_owned(),
            standard_error: self.moments.standard_error(),
            over_time: self.curve.iter().zip(&self.subject.moments).map(moment).collect(),
            histogram: self.values.as_deref().map(histogram).unwrap_or_default(),
        })
    }
}
