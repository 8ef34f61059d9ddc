//! `check`.

use std::path::Path;

use trust2smv_driver::ir::{Extreme, Goal, Property};
use trust2smv_driver::{Error, Outcome, Value};

use super::usage;
use crate::args::Check;
use crate::console::Console;
use crate::{Status, files, json, plot, report, text};

pub fn run(arguments: &Check, console: &Console) -> Result<Status, Error> {
    let Check { model, method, no_traces, report: page, plot, common } = arguments;
    let mut options = common.options(console);
    method.apply(&mut options)?;
    options.traces = !no_traces;
    let loaded = common.input(&model.path)?.within(&options.budget).load(&common.settings())?;
    let is_curve = |property: &Property| {
        matches!(property.goal, Goal::Extreme(Extreme { key: Some(_), .. }))
            && (common.properties.is_empty() || common.properties.contains(&property.name))
    };
    if plot.is_some() && !loaded.model.properties.iter().any(is_curve) {
        return Err(usage(
            "--plot draws the queries that have a `by`, and there is none; to plot against a param, use `sweep`",
        ));
    }
    files::check_targets(
        &[plot, page].into_iter().filter_map(Option::as_deref).collect::<Vec<&Path>>(),
        &model.path,
    )?;
    let report = loaded.check(&options)?;
    console.diagnose(&report.diagnostics, &loaded.sources);
    if console.json {
        console.print_json(&json::report(&report, &loaded.sources))?;
    } else {
        console.print(|out| text::report(out, &report, options.engine))?;
    }
    if let Some(target) = page {
        files::save(&[(target, &report::page(&loaded, &report, common)?)], &model.path)?;
    }
    if let Some(target) = plot {
        files::save(&[(target, &plot::curves(&loaded, &report.outcomes)?)], &model.path)?;
    }
    let has_no_answer = |outcome: &Outcome| matches!(outcome.value, Value::Unsupported(_));
    Ok(match &report.outcomes {
        outcomes if outcomes.iter().any(Outcome::fails) => Status::Fails,
        outcomes if outcomes.iter().any(has_no_answer) => Status::NoAnswer,
        _ => Status::Holds,
    })
}
