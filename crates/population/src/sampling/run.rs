//! What one run says about each of several measures.

use trust2smv_frontend::typed::Type;
use trust2smv_ir::{Budget, Code, Control, Diagnostic, NoAnswer, Span};

use super::subjects::Subject;
use crate::eval::Evaluator;
use crate::moves::Walker;
use crate::program::{Id, MeasureKind, NAMED};
use crate::stop::{Outcome, Stop, past_floats};
use crate::value::Value;

/// A measure without a horizon is given up if a run leaves it open for so many steps, or so many for each agent.
const MOST_STEPS: u64 = 1_000_000;
const MOST_STEPS_EACH: u64 = 1000;
/// The square of a greater value, summed over the runs, would be no float.
const LARGEST_WORTH: f64 = 1e140;
const STEPS_PER_REPORT: u64 = 1 << 12;

/// One measure in one run.
#[derive(Clone)]
pub struct Record {
    /// What it is worth, once the run has decided that; infinite if what it waits for can no longer happen.
    pub end: Option<Result<f64, NoAnswer>>,
    /// At each of its moments so far.
    pub curve: Vec<f64>,
    /// What a reward has come to, and how much the next step counts.
    sum: f64,
    worth: f64,
}

impl Record {
    pub const NEW: Record = Record { end: None, curve: Vec::new(), sum: 0.0, worth: 1.0 };

    /// Notes the moments before `until`.
    fn fill(&mut self, subject: &Subject, until: f64, value: impl Fn(f64) -> f64) {
        let due = subject.moments[self.curve.len()..].iter().take_while(|&&at| at < until);
        self.curve.extend(due.map(|&at| value(at)));
    }
}

/// Takes `walker` on until each of the `records` that has no end has one. An error of the model is the only failure.
pub fn walk(
    walker: &mut Walker,
    subjects: &[&Subject],
    records: &mut [Record],
    (budget, name): (&Budget, &str),
) -> Outcome<()> {
    match walk_to_end(walker, subjects, records, (budget, name)) {
        Err(Stop::NoAnswer(reason)) if *reason != NoAnswer::Interrupted => {
            records
                .iter_mut()
                .for_each(|record| _ = record.end.get_or_insert_with(|| Err(NoAnswer::clone(&reason))));
            Ok(())
        }
        outcome => outcome,
    }
}

fn walk_to_end(
    walker: &mut Walker,
    subjects: &[&Subject],
    records: &mut [Record],
    (budget, name): (&Budget, &str),
) -> Outcome<()> {
    let (most_steps, mut time) = (MOST_STEPS.max(MOST_STEPS_EACH * walker.program.agents() as u64), 0.0);
    let mut open: Vec<usize> =
        (0..records.len()).filter(|&position| records[position].end.is_none()).collect();
    while let Some(&first) = open.first() {
        let stay = walker.draw_step()?;
        if walker.eval.is_deadlock {
            walker
                .warnings
                .entry((Code::Deadlock, Span::default()))
                .or_insert_with(|| (deadlock(), walker.steps));
        }
        for &position in &open {
            let (subject, record) = (subjects[position], &mut records[position]);
            let end = in_state(&mut walker.eval, subject, record, (walker.steps, time, stay));
            note(subject, record, end)?;
            if record.end.is_none() && subject.horizon.is_infinite() && walker.steps == most_steps {
                let advice = format!("give it a bound, or use {}", Control::Engine("explicit"));
                record.end = Some(Err(NoAnswer::Limit(format!(
                    "a run left this open for {most_steps} steps; {advice}"
                ))));
            }
        }
        open.retain(|&position| records[position].end.is_none());
        if open.is_empty() {
            break;
        }
        walker.reseat(&subjects[first].seats)?;
        for &position in &open {
            let (subject, record) = (subjects[position], &mut records[position]);
            let earned = value(&mut walker.eval, subject, subject.measure.on_step);
            record.sum += record.worth * earned.as_ref().map_or(0.0, |&earned| earned);
            record.worth *= subject.discount;
            note(subject, record, earned.map(|_| None))?;
        }
        open.retain(|&position| records[position].end.is_none());
        walker.make_step()?;
        time += stay;
        if walker.steps.is_multiple_of(STEPS_PER_REPORT) {
            budget.report(|| format!("sampling: {name}, and step {} of the next", walker.steps));
        }
    }
    Ok(())
}

fn deadlock() -> Diagnostic {
    Diagnostic::of(Code::Deadlock, "a deadlock is reachable; a run that gets there stays there")
}

/// What concerns one measure alone does not end the run.
fn note(subject: &Subject, record: &mut Record, end: Outcome<Option<f64>>) -> Outcome<()> {
    match end {
        Ok(None) => {}
        Ok(Some(worth)) => {
            record.fill(subject, f64::INFINITY, |_| worth);
            record.end = Some(Ok(worth));
        }
        Err(Stop::NoAnswer(reason)) if *reason != NoAnswer::Interrupted => record.end = Some(Err(*reason)),
        Err(stop) => return Err(stop),
    }
    Ok(())
}

/// True counts as 1.
fn value(eval: &mut Evaluator, subject: &Subject, id: Id) -> Outcome<f64> {
    if eval.program.constant(id).is_none() {
        (0..NAMED).for_each(|actor| *eval.slot(actor) = Value::Skip);
        subject.slots.iter().for_each(|(slot, value)| *eval.slot(*slot) = value.clone());
    }
    match eval.eval(id)? {
        Value::Truth(truth) => Ok(f64::from(u8::from(truth))),
        Value::Number(number) => {
            let is_vague =
                number.near().1 > 1e-9 * number.near().0.abs().max(1.0) || number.near().1.is_nan();
            let value = if is_vague { eval.as_exact_as_can_be(id)?.to_f64() } else { number.to_f64() };
            if value.abs() <= LARGEST_WORTH { Ok(value) } else { past_floats("the values are") }
        }
        other => eval.program.mismatch(&other, Type::Number, eval.program.spans[id]),
    }
}

fn holds(eval: &mut Evaluator, subject: &Subject, id: Id) -> Outcome<bool> {
    subject.slots.iter().for_each(|(slot, value)| *eval.slot(*slot) = value.clone());
    eval.truth(id)
}

/// Looks at a state that is reached after so many `steps`, at some `time`, and lasts for `stay`.
fn in_state(
    eval: &mut Evaluator,
    subject: &Subject,
    record: &mut Record,
    (steps, time, stay): (u64, f64, f64),
) -> Outcome<Option<f64>> {
    let (measure, leaving) = (subject.measure, time + stay);
    let is_last = leaving > subject.horizon || stay.is_infinite();
    let now = match measure.kind {
        MeasureKind::Next if steps == 0 && !is_last => return Ok(None),
        MeasureKind::Next => return Ok(Some(holds(eval, subject, measure.operand)?.into())),
        MeasureKind::Until if holds(eval, subject, measure.operand)? => return Ok(Some(1.0)),
        MeasureKind::Until if holds(eval, subject, measure.hold)? => 0.0,
        MeasureKind::Always if holds(eval, subject, measure.operand)? => 1.0,
        MeasureKind::Until | MeasureKind::Always => return Ok(Some(0.0)),
        MeasureKind::Expected
            if !is_last && subject.moments.get(record.curve.len()).is_none_or(|&at| at >= leaving) =>
        {
            return Ok(None);
        }
        MeasureKind::Expected => value(eval, subject, measure.operand)?,
        MeasureKind::TimeUntil if holds(eval, subject, measure.operand)? => return Ok(Some(time)),
        MeasureKind::TotalUntil if holds(eval, subject, measure.operand)? => return Ok(Some(record.sum)),
        MeasureKind::TimeUntil | MeasureKind::TotalUntil if is_last => return Ok(Some(f64::INFINITY)),
        MeasureKind::TimeUntil => return Ok(None),
        MeasureKind::Total | MeasureKind::TotalUntil | MeasureKind::Discounted => {
            let length = stay.min(subject.horizon - time);
            // A reward is not read in the state at its horizon.
            let rate = if length > 0.0 { value(eval, subject, measure.in_state)? } else { 0.0 };
            let (before, discount) = (record.sum, subject.discount);
            record.fill(subject, leaving, |at| before + rate * (at - time));
            record.sum += record.worth
                * rate
                * if discount < 1.0 { (1.0 - discount.powf(length)) / (1.0 - discount) } else { length };
            return Ok(is_last.then_some(record.sum));
        }
    };
    record.fill(subject, leaving, |_| now);
    Ok(is_last.then_some(now))
}
