//! Results as a picture: a panel for each, one below the other.

mod render;

use itertools::Itertools;
use serde_json::Value as Json;
use trust2smv_driver::ir::{Map, OrderedMap, Set};
use trust2smv_driver::{Error, ErrorKind, Grid, Loaded, Outcome, Reading, Settings, Trace, Value};

struct Panel {
    title: String,
    across: String,
    /// What the positions 0, 1, ... across stand for, unless they are numbers.
    columns: Vec<String>,
    content: Content,
}

enum Content {
    /// Each line has its name, and `None` where it has a gap.
    Lines(OrderedMap<String, Vec<Option<(f64, f64)>>>),
    /// With what the rows differ in, and each row's name and verdicts.
    Verdicts(String, OrderedMap<String, Vec<Option<bool>>>),
}

/// For each query that has a `by`, what follows that.
pub fn key_names(loaded: &Loaded) -> Map<String, String> {
    let key = |text: &str| Some(text.rsplit_once(" by ")?.1.to_owned());
    loaded
        .model
        .properties
        .iter()
        .filter_map(|property| Some((property.name.clone(), key(&property.text)?)))
        .collect()
}

/// Those of these results that are curves.
pub fn curves(loaded: &Loaded, outcomes: &[Outcome]) -> Result<String, Error> {
    let results = outcomes
        .iter()
        .filter(|outcome| matches!(outcome.value, Value::Curve(_)))
        .map(crate::json::outcome)
        .collect();
    draw(&Grid::new(&Settings::default())?, &key_names(loaded), &[(0, results)])
}

/// The trust values along a trace: the first few of those that move, or if none does of all.
pub fn trust(trace: &Trace) -> Result<Option<String>, Error> {
    const MOST_LINES: usize = 12;
    let number = |reading: &Reading| match reading {
        Reading::Number(value) => Some(value.to_f64()),
        Reading::Bool(value) => Some(f64::from(*value)),
        _ => None,
    };
    let moved: Set<&str> =
        trace.steps.iter().flat_map(|step| &step.gauges).map(|gauge| gauge.0.as_str()).collect();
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
    let shown =
        trace.initial_gauges.iter().filter(|(name, _)| moved.is_empty() || moved.contains(name.as_str()));
    let lines: OrderedMap<_, _> = shown.take(MOST_LINES).map(line).collect();
    let panel = (!lines.is_empty()).then(|| Panel {
        title: "trust".to_owned(),
        across: "step".to_owned(),
        columns: Vec::new(),
        content: Content::Lines(lines),
    });
    panel.map(|panel| picture(&[panel])).transpose()
}

fn picture(panels: &[Panel]) -> Result<String, Error> {
    let failure = |reason| Error::new(ErrorKind::Limit, format!("cannot draw the plot: {reason}"));
    if panels.is_empty() {
        Err(failure("there is no result".to_owned()))
    } else {
        render::svg(panels).map_err(|error| failure(error.to_string()))
    }
}

/// `rows` has each point with its results, as `check --json` gives them.
pub fn draw(grid: &Grid, keys: &Map<String, String>, rows: &[(usize, Vec<Json>)]) -> Result<String, Error> {
    let axes = grid.axes();
    let varying = (0..axes.len()).filter(|&axis| axes[axis].values.len() > 1).collect_vec();
    let is_numeric =
        |axis: usize| (0..axes[axis].values.len()).all(|value| axes[axis].number(value).is_some());
    let across = varying
        .iter()
        .copied()
        .min_by_key(|&axis| (!is_numeric(axis), std::cmp::Reverse(axes[axis].values.len())));
    let others = varying.iter().copied().filter(|&axis| Some(axis) != across).collect_vec();
    let name = |point: usize, shown: &[usize], with_names: bool| {
        let coordinates = grid.coordinates(point);
        let part = |&axis: &usize| match &axes[axis].values[coordinates[axis]] {
            value if with_names => format!("{} = {value}", axes[axis].name),
            value => value.clone(),
        };
        shown.iter().map(part).join(", ")
    };
    let panel = |(position, first): (usize, &Json)| {
        let title = first["name"].as_str().unwrap_or_default().to_owned();
        let results = || {
            rows.iter().map(move |(point, results)| (*point, results.get(position).unwrap_or(&Json::Null)))
        };
        let has = |key| results().any(|(_, result)| result.get(key).is_some());
        let is_estimate = if has("estimate") { " (estimates)" } else { "" };
        let (columns, mut lines) = (
            across.map_or(vec![String::new()], |axis| axes[axis].values.clone()),
            OrderedMap::<_, Vec<_>>::default(),
        );
        let mut panel = Panel {
            title: format!("{title}{is_estimate}"),
            across: across.map_or(String::new(), |axis| axes[axis].name.clone()),
            columns,
            content: Content::Lines(OrderedMap::default()),
        };
        if has("curve") {
            (panel.across, panel.columns) =
                (keys.get(&title).cloned().unwrap_or("key".to_owned()), Vec::new());
            for (point, result) in results() {
                let pairs = result["curve"].as_array().into_iter().flatten();
                lines.insert(
                    name(point, &varying, true),
                    pairs.map(|pair| pair[0].as_f64().zip(pair[1].as_f64())).collect(),
                );
            }
        } else if has("verdict") {
            let mut verdicts = OrderedMap::<_, Vec<_>>::default();
            results().for_each(|(point, result)| {
                verdicts.entry(name(point, &others, false)).or_default().push(result["verdict"].as_bool())
            });
            panel.content =
                Content::Verdicts(others.iter().map(|&axis| &axes[axis].name).join(", "), verdicts);
            return panel;
        } else {
            let numeric = across.filter(|&axis| is_numeric(axis));
            panel.columns.retain(|_| numeric.is_none());
            let place = |point| {
                let value = across.map_or(0, |axis| grid.coordinates(point)[axis]);
                numeric
                    .and_then(|axis| axes[axis].number(value))
                    .map_or(value as f64, |number| number.to_f64())
            };
            for (point, result) in results().sorted_by(|a, b| place(a.0).total_cmp(&place(b.0))) {
                lines
                    .entry(name(point, &others, true))
                    .or_default()
                    .push(result["value"].as_f64().map(|value| (place(point), value)));
            }
        }
        Panel { content: Content::Lines(lines), ..panel }
    };
    let first = rows.iter().map(|row| &row.1[..]).find(|results| !results.is_empty()).unwrap_or_default();
    picture(&first.iter().enumerate().map(panel).collect_vec())
}
