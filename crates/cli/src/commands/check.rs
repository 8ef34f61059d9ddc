//! `check`.

use std::path::Path;

use trust2smv_driver::{Error, check_outputs, replace_file};

use crate::args::Check;
use crate::console::Console;
use crate::status::{Status, usage};
use crate::text;

pub fn run(arguments: &Check, console: &Console) -> Result<Status, Error> {
    let Check { model, method, no_traces, report: page, plot, listing, common } = arguments;
    let mut options = common.options(console);
    options.curves = listing.curve;
    method.apply(&mut options)?;
    options.traces = !no_traces;
    let prepared =
        common.input(&model.path)?.within(&options.budget).prepare(&common.settings(), &options)?;
    if plot.is_some() && !prepared.has_pictures(&options) {
        return Err(usage(
            "--plot draws the queries that have a `by`, families, and --curve, and there is none; to plot against a param, use `sweep`",
        ));
    }
    check_outputs(
        &[plot, page, &listing.csv].into_iter().filter_map(Option::as_deref).collect::<Vec<&Path>>(),
        prepared.sources(),
    )?;
    let mut report = prepared.check(&options)?;
    let (overall, left_out) = (report.overall(), listing.arrange(&mut report));
    if console.json {
        console.print_json(&report)?;
    } else {
        console.print(|out| text::report(out, &report, options.engine))?;
    }
    console.diagnose(&report.diagnostics, &report.sources);
    if left_out > 0 {
        console.remark(&format!("--top leaves out {left_out} more; the exit code speaks of them all"));
    }
    listing.csv.iter().try_for_each(|target| replace_file(target, |out| report.write_csv(out)))?;
    let save = |target, text: String| replace_file(target, |out| out.write_all(text.as_bytes()));
    if let Some(target) = page {
        save(target, prepared.html(&report)?)?;
    }
    if let Some(target) = plot {
        save(target, prepared.plot(&report)?)?;
    }
    Ok(overall.into())
}
