//! `check`.

use std::path::Path;

use trust2smv_driver::ir::{Extreme, Goal, Property};
use trust2smv_driver::{Error, check_outputs, replace_file};

use crate::args::Check;
use crate::console::Console;
use crate::status::{Status, usage};
use crate::text;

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
    check_outputs(
        &[plot, page].into_iter().filter_map(Option::as_deref).collect::<Vec<&Path>>(),
        &loaded.sources,
    )?;
    let report = loaded.check(&options)?;
    if console.json {
        console.print_json(&report)?;
    } else {
        console.print(|out| text::report(out, &report, options.engine))?;
    }
    console.diagnose(&report.diagnostics, &report.sources);
    let save = |target, text: String| replace_file(target, |out| out.write_all(text.as_bytes()));
    if let Some(target) = page {
        save(target, loaded.html(&report)?)?;
    }
    if let Some(target) = plot {
        save(target, loaded.plot(&report)?)?;
    }
    Ok(report.overall().into())
}
