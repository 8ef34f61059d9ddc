//! The rows of a sweep as a table, as CSV and as JSON. None holds more than one point in memory.

use std::io::{Result, Write};

use itertools::Itertools;
use serde_json::{Value as Json, json};
use trust2smv_driver::Grid;
use trust2smv_driver::ir::OrderedMap;

use super::journal::{Index, Row};
use crate::{Status, json};

const MAX_WARNINGS: usize = 20;

pub struct Results<'a> {
    grid: &'a Grid,
    index: &'a Index,
    names: Vec<String>,
    has_curves: bool,
    has_notes: bool,
    /// Each with the number of points that have it.
    pub warnings: OrderedMap<String, usize>,
    pub status: Status,
}

pub fn results_of(report: &Json) -> &[Json] {
    list(&report["results"])
}

fn list(value: &Json) -> &[Json] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Why a point lacks a result, or that it has only estimates.
fn note(report: &Json) -> String {
    let results = results_of(report);
    let lacking = results.iter().filter_map(|result| {
        Some(format!("{}: {}", result["name"].as_str()?, result["unsupported"].as_str()?))
    });
    let estimate = results.iter().find_map(|result| result.get("estimate"));
    let estimated = estimate.map(|estimate| format!("estimates from {} runs", estimate["runs"]));
    let note = report["error"]["message"]
        .as_str()
        .map(String::from)
        .into_iter()
        .chain(lacking)
        .chain(estimated)
        .join("; ");
    note.split_whitespace().join(" ")
}

/// The value of each axis at a point.
pub fn settings(grid: &Grid, point: usize) -> impl Iterator<Item = (&String, Json)> {
    grid.axes().iter().zip(grid.coordinates(point)).map(|(axis, value)| {
        (
            &axis.name,
            axis.number(value)
                .map_or_else(|| axis.values[value].as_str().into(), |number| json::number(&number)),
        )
    })
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
fn inert(text: &str) -> String {
    format!(
        "{}{text}",
        if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
            "'"
        } else {
            ""
        }
    )
}

impl<'a> Results<'a> {
    pub fn new(grid: &'a Grid, index: &'a Index) -> Result<Self> {
        let (names, warnings) = Default::default();
        let mut all = Results {
            grid,
            index,
            names,
            has_curves: false,
            has_notes: false,
            warnings,
            status: Status::Holds,
        };
        let (mut is_wrong, mut fails, mut is_open) = (false, false, false);
        for row in index.rows() {
            let report = row?.report;
            let results = results_of(&report);
            if all.names.is_empty() {
                all.names =
                    results.iter().filter_map(|result| result["name"].as_str()).map(String::from).collect();
            }
            all.has_curves |= results.iter().any(|result| result.get("curve").is_some());
            all.has_notes |= !note(&report).is_empty();
            for warning in list(&report["notes"]).iter().filter_map(Json::as_str) {
                if all.warnings.len() < MAX_WARNINGS || all.warnings.contains_key(warning) {
                    *all.warnings.entry(warning.to_owned()).or_default() += 1;
                }
            }
            is_wrong |=
                report["error"]["kind"].as_str().is_some_and(|kind| !["limit", "solver"].contains(&kind));
            fails |= results.iter().any(|result| {
                result["verdict"]
                    .as_bool()
                    .is_some_and(|verdict| verdict != result["expect"].as_bool().unwrap_or(true))
            });
            is_open |= super::met_a_limit(&report);
        }
        let statuses = [(is_wrong, Status::Wrong), (fails, Status::Fails), (is_open, Status::NoAnswer)];
        all.status = statuses.into_iter().find(|status| status.0).map_or(Status::Holds, |status| status.1);
        Ok(all)
    }

    /// Shows `write` the header, and then a line for each point, or for each key of its curves.
    fn each_line(&self, mut write: impl FnMut(Vec<Json>) -> Result<()>) -> Result<()> {
        let axes = self.grid.axes().iter().map(|axis| axis.name.as_str());
        let names = axes.chain(self.has_curves.then_some("key")).chain(self.names.iter().map(String::as_str));
        write(names.chain(self.has_notes.then_some("note")).map(Json::from).collect())?;
        for row in self.index.rows() {
            let Row { point, report, .. } = row?;
            let results = results_of(&report);
            let curves: Vec<OrderedMap<&Json, &Json>> = results
                .iter()
                .map(|result| list(&result["curve"]).iter().map(|pair| (&pair[0], &pair[1])).collect())
                .collect();
            let order = |key: &Json| key.as_f64().unwrap_or(f64::INFINITY);
            let mut keys = curves
                .iter()
                .flat_map(|curve| curve.keys().copied())
                .sorted_by(|a, b| order(a).total_cmp(&order(b)))
                .dedup()
                .collect_vec();
            keys.extend(keys.is_empty().then_some(&Json::Null));
            for key in keys {
                let value = |position: usize| {
                    let result = results.get(position)?;
                    result
                        .get("verdict")
                        .or(result.get("value"))
                        .or(curves[position].get(key).copied())
                        .cloned()
                };
                let cells = settings(self.grid, point)
                    .map(|setting| setting.1)
                    .chain(self.has_curves.then(|| key.clone()));
                let cells =
                    cells.chain((0..self.names.len()).map(|position| value(position).unwrap_or_default()));
                write(cells.chain(self.has_notes.then(|| note(&report).into())).collect())?;
            }
        }
        Ok(())
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        let cell = |value: Json| match value {
            Json::Null => String::new(),
            Json::String(text) => inert(&text),
            other => other.to_string(),
        };
        self.each_line(|cells| Ok(writer.write_record(cells.into_iter().map(cell))?))?;
        writer.flush()
    }

    pub fn write_table(&self, out: &mut dyn Write) -> Result<()> {
        let cell = |value: Json| match value {
            Json::Null => "-".to_owned(),
            Json::String(text) => text,
            Json::Number(number) if number.is_f64() => {
                let short: f64 = format!("{:.6e}", number.as_f64().unwrap_or(0.0)).parse().unwrap_or(0.0);
                Json::from(short).to_string()
            }
            other => other.to_string(),
        };
        let mut widths: Vec<usize> = Vec::new();
        self.each_line(|cells| {
            widths.resize(cells.len(), 0);
            widths
                .iter_mut()
                .zip(cells)
                .for_each(|(width, value)| *width = cell(value).chars().count().max(*width));
            Ok(())
        })?;
        self.each_line(|cells| {
            let line = cells
                .into_iter()
                .zip(&widths)
                .map(|(value, &width)| format!("{:width$}", cell(value), width = width.min(200)))
                .join("  ");
            writeln!(out, "{}", line.trim_end())
        })
    }

    pub fn write_json(&self, out: &mut dyn Write, searches: usize) -> Result<()> {
        write!(out, "{{\"schema\":{},\"state_spaces\":{searches},\"points\":[", json::SCHEMA)?;
        for (position, row) in self.index.rows().enumerate() {
            let Row { point, report, .. } = row?;
            let mut object =
                json!({"point": point, "settings": settings(self.grid, point).collect::<Json>()});
            report
                .as_object()
                .into_iter()
                .flatten()
                .filter(|(key, _)| *key != "schema")
                .for_each(|(key, value)| object[key] = value.clone());
            write!(out, "{}{object}", if position > 0 { "," } else { "" })?;
        }
        writeln!(out, "]}}")
    }
}
