//! Curves, numbers and verdicts over a grid.

use itertools::Itertools;
use serde_json::Value as Json;
use trust2smv_frontend::family_of;
use trust2smv_ir::{Chance, Map, OrderedMap, Shown, Value};

use super::panel::{Content, Panel};
use super::population;
use super::svg::picture;
use crate::stored::numbers::StoredNumber;
use crate::{Error, Grid, Loaded, Report, Settings, ToJson};

impl Loaded {
    /// The curves, families and histograms among the results of checking this model, as SVG. It is an error if there
    /// is none.
    pub fn plot(&self, report: &Report) -> Result<String, Error> {
        picture(&self.panels(report)?)
    }

    pub(in crate::report) fn panels(&self, report: &Report) -> Result<Vec<Panel>, Error> {
        let curves = report.outcomes.iter().filter(|outcome| matches!(outcome.value, Value::Curve(_)));
        let rows = [(0, curves.map(ToJson::to_json).collect())];
        let mut all = panels(&Grid::new(&Settings::default())?, &key_names(self), &rows);
        all.extend(population::panels(report, self.model.chance == Chance::Ctmc));
        Ok(all)
    }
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

/// About the least difference that shows in a panel of these results.
fn pixel<'a>(results: impl Iterator<Item = &'a Json>) -> f64 {
    let numbers = results.flat_map(|result| {
        StoredNumber::curve_of(result).map(|pair| pair.1).chain([StoredNumber::value_of(result)])
    });
    let known = numbers.filter_map(|number| number.known());
    known.chain([0.0]).minmax().into_option().map_or(0.0, |(low, high)| (high - low) / 1000.0)
}

/// A gain of nothing has bounds on both sides of 0, and so no known digit. It has a place all the same, if they are
/// within a `pixel` of 0.
fn placed(number: &StoredNumber, pixel: f64) -> Option<f64> {
    number.known().or(match number {
        StoredNumber::Bounded(Shown { interval: Some(ends), .. }) => {
            ends.iter().all(|end| end.abs() <= pixel).then_some(0.0)
        }
        _ => None,
    })
}

/// `rows` has each point with its results, as JSON.
pub fn draw(grid: &Grid, keys: &Map<String, String>, rows: &[(usize, Vec<Json>)]) -> Result<String, Error> {
    picture(&panels(grid, keys, rows))
}

/// The lines of a family's members share a panel. Each of the `panels` comes with the name of its result.
fn by_family<'a>(panels: impl Iterator<Item = (&'a str, Panel)>) -> Vec<Panel> {
    let mut all = OrderedMap::<&str, Panel>::default();
    for (name, mut panel) in panels {
        let (family, Content::Lines(lines)) = (family_of(name), &mut panel.content) else {
            all.insert(name, panel);
            continue;
        };
        let named = |(key, line): (String, _)| {
            ([name, &key].iter().filter(|it| !it.is_empty() && **it != family).join(", "), line)
        };
        let (own, left_out): (Vec<_>, _) =
            (lines.drain(..).map(named).collect(), std::mem::take(&mut panel.left_out));
        let shared =
            all.entry(family).or_insert(Panel { title: panel.title.replacen(name, family, 1), ..panel });
        shared.left_out += left_out;
        if let Content::Lines(lines) = &mut shared.content {
            lines.extend(own);
        }
    }
    all.into_values().collect()
}

fn panels(grid: &Grid, keys: &Map<String, String>, rows: &[(usize, Vec<Json>)]) -> Vec<Panel> {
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
    let by_name: Vec<OrderedMap<&str, &Json>> = rows
        .iter()
        .map(|row| row.1.iter().filter_map(|result| Some((result["name"].as_str()?, result))).collect())
        .collect();
    let panel = |title: &str| {
        let results = || {
            rows.iter()
                .zip(&by_name)
                .map(|(row, results)| (row.0, results.get(title).map_or(&Json::Null, |it| *it)))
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
            left_out: 0,
            content: Content::Lines(OrderedMap::default()),
        };
        let blur = pixel(results().map(|(_, result)| result));
        let mut height = |number: StoredNumber| {
            let height = placed(&number, blur);
            let exists = !matches!(number, StoredNumber::Exact(Json::Null));
            panel.left_out += usize::from(exists && height.is_none());
            height
        };
        if has("curve") {
            (panel.across, panel.columns) =
                (keys.get(title).cloned().unwrap_or("key".to_owned()), Vec::new());
            for (point, result) in results() {
                let pairs = StoredNumber::curve_of(result);
                lines.insert(
                    name(point, &varying, true),
                    pairs.map(|(key, value)| key.as_f64().zip(height(value))).collect(),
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
                    .push(height(StoredNumber::value_of(result)).map(|value| (place(point), value)));
            }
        }
        Panel { content: Content::Lines(lines), ..panel }
    };
    by_family(by_name.iter().flat_map(OrderedMap::keys).unique().map(|&name| (name, panel(name))))
}
