//! How trust moves along a trace.

use trust2smv_ir::{Gauge, OrderedMap, Reading, Set, Trace};

use super::panel::{Content, Panel};
use super::svg::picture;
use crate::Error;

/// The trust values along a trace: the first few of those that move, or if none does of all.
pub fn chart(trace: &Trace) -> Result<Option<String>, Error> {
    const MOST_LINES: usize = 12;
    let number = |reading: &Reading| match reading {
        Reading::Number(value) => Some(value.to_f64()),
        Reading::Bool(value) => Some(f64::from(*value)),
        _ => None,
    };
    let is_trust = |name: &str| !name.starts_with(Gauge::DEF);
    let moved: Set<&str> = trace
        .steps
        .iter()
        .flat_map(|step| &step.gauges)
        .map(|gauge| gauge.0.as_str())
        .filter(|name| is_trust(name))
        .collect();
    let line = |(name, first): &(String, Reading)| {
        let later = trace.steps.iter().scan(first, |value, step| {
            *value = step.gauges.iter().find(|gauge| gauge.0 == *name).map_or(*value, |gauge| &gauge.2);
            Some(*value)
        });
        let points = [first]
            .into_iter()
            .chain(later)
            .enumerate()
            .map(|(step, value)| Some((step as f64, number(value)?)));
        (name.clone(), points.collect())
    };
    let shown = trace
        .initial_gauges
        .iter()
        .filter(|(name, _)| (moved.is_empty() && is_trust(name)) || moved.contains(name.as_str()));
    let lines: OrderedMap<_, _> = shown.take(MOST_LINES).map(line).collect();
    let panel = (!lines.is_empty()).then(|| Panel {
        title: "trust".to_owned(),
        across: "step".to_owned(),
        columns: Vec::new(),
        left_out: 0,
        content: Content::Lines(lines),
    });
    panel.map(|panel| picture(&[panel])).transpose()
}
