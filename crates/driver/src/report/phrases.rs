//! Results in words, as the command line and the HTML page give them.

use itertools::Itertools;
use trust2smv_ir::{BigUint, Estimate, Outcome, Value};

use crate::stored::numbers::to_standard_error;
use crate::{Report, Sample};

/// A value without any reason. An estimate needs [`brief_result`].
pub fn brief(value: &Value) -> String {
    in_brief(value, false)
}

/// The same for a result, which may be an estimate.
pub fn brief_result(outcome: &Outcome) -> String {
    in_brief(&outcome.value, outcome.estimate.is_some())
}

fn in_brief(value: &Value, is_estimate: bool) -> String {
    match value {
        Value::Verdict(verdict) => verdict.to_string(),
        Value::Number(value) => {
            value.as_ref().map_or("no value".to_owned(), |value| value.shown(is_estimate).text)
        }
        Value::Curve(curve) => curve
            .iter()
            .map(|(key, value)| format!("{}: {}", key.rounded(), value.shown(is_estimate).text))
            .join(", "),
        Value::Unsupported(_) => "no answer".to_owned(),
    }
}

/// A value, with what was expected, why there is none, or how it was estimated.
pub fn result(outcome: &Outcome) -> String {
    sampled_result(outcome, None)
}

/// The same, with the standard error of its `sample`.
pub fn sampled_result(outcome: &Outcome, sample: Option<&Sample>) -> String {
    let text = match (&outcome.value, outcome.expect) {
        (Value::Verdict(verdict), Some(expect)) if outcome.fails() => {
            format!("{verdict}, but expected {expect}")
        }
        (Value::Verdict(verdict), Some(_)) => format!("{verdict}, as expected"),
        (Value::Unsupported(reason), _) => format!("unsupported: {reason}"),
        (Value::Number(Some(value)), _) if let Some(sample) = sample => {
            to_standard_error(value.shown(true), sample.standard_error).text
        }
        _ => brief_result(outcome),
    };
    let Some(Estimate { confidence, runs, .. }) = outcome.estimate else { return text };
    let range = if let Value::Number(Some(value)) = &outcome.value { value.shown(true).range } else { None };
    let range = range.map_or(String::new(), |range| format!("{range}, "));
    let error =
        sample.map_or(String::new(), |it| format!(", standard error {}", short(it.standard_error, 2)));
    format!("{text} (estimate: {range}confidence {confidence}, {runs} runs{error})")
}

/// With so many significant digits.
pub fn short(number: f64, digits: usize) -> String {
    let rounded: f64 = format!("{number:.*e}", digits.saturating_sub(1)).parse().unwrap_or(number);
    if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// Such as `Counterexample to safe`.
pub fn trace_title(outcome: &Outcome) -> String {
    format!(
        "{} {}",
        if outcome.value == Value::Verdict(true) { "Witness for" } else { "Counterexample to" },
        outcome.name
    )
}

/// Such as `, 50 states`, to follow the name of the engine. It is empty where they were not counted.
pub fn states(report: &Report) -> String {
    let count = |count: &BigUint| {
        format!(
            ", {count} state{}{}",
            if count.bits() == 1 { "" } else { "s" },
            if report.reduced { " after reduction" } else { "" }
        )
    };
    report.states.as_ref().map_or(String::new(), count)
}
