//! `sweep`: every point goes to a journal as it finishes, and all output is made from that.

mod batch;
mod journal;
mod results;
mod slurm;

use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};
use trust2smv_driver::{Error, ErrorKind, Grid, Loaded, Options, Sweep};

use crate::console::Console;
use crate::{Status, args, files, json, plot};
use journal::{Index, Journal, Plan, Row};
use results::{Results, results_of};

fn digest<'a>(texts: impl Iterator<Item = &'a str>) -> String {
    let digest = texts.fold(Sha256::new(), |digest, text| {
        digest.chain_update((text.len() as u64).to_le_bytes()).chain_update(text)
    });
    format!("{:x}", digest.finalize())
}

fn plan(sweep: &Sweep, arguments: &args::Sweep, options: &Options) -> Plan {
    let axes = sweep.grid.axes().iter().map(|axis| json!({"name": axis.name, "values": axis.values}));
    let question = json!({
        "axes": axes.collect::<Json>(),
        "properties": options.properties,
        "formulas": arguments.common.formulas,
        "engine": options.engine.name(),
        "reduce": options.reduce,
        "sampling": {"runs": options.sampling.runs, "seed": options.sampling.seed, "confidence": options.sampling.confidence},
    });
    // The texts that flags add are named after those flags, and the question covers them.
    let files = sweep
        .sources
        .files()
        .enumerate()
        .filter(|(position, (name, _))| *position == 0 || !name.starts_with('-'));
    Plan::new(digest(files.map(|(_, (_, text))| text)), question)
}

/// With whether it stays once the sweep is complete.
fn journal_folder(arguments: &args::Sweep, plan: &Plan) -> (PathBuf, bool) {
    let beside = arguments
        .csv
        .as_ref()
        .filter(|csv| !csv.starts_with("/dev"))
        .map(|csv| csv.with_added_extension("points"));
    match arguments.journal.clone().or(beside) {
        Some(folder) => (folder, true),
        None => {
            let stem = arguments
                .model
                .path
                .file_stem()
                .filter(|stem| *stem != "-")
                .unwrap_or("stdin".as_ref())
                .display();
            (
                format!("{stem}-{}.points", &digest([plan.question.to_string().as_str()].into_iter())[..8])
                    .into(),
                arguments.shard.is_some(),
            )
        }
    }
}

/// The flags that decide whether a point meets a limit.
fn limits(common: &args::Common) -> String {
    let mut limits =
        json!({"timeout": common.timeout.map(|time| time.as_secs_f64()), "memory": common.memory});
    for (limit, value) in &common.limits {
        limits[limit.name()] = json!(value);
    }
    if let Some(jobs) = common.jobs {
        limits["jobs"] = json!(jobs);
    }
    if let args::EncodingName::Paper = common.trust_encoding {
        limits["trust-encoding"] = json!("paper");
    }
    limits.to_string()
}

fn met_a_limit(report: &Json) -> bool {
    ["limit", "solver"].map(Json::from).contains(&report["error"]["kind"])
        || results_of(report).iter().any(|result| result.get("unsupported").is_some())
}

pub fn run(arguments: &args::Sweep, console: &Console) -> Result<Status, Error> {
    let args::Sweep { model, common, csv, plot, shard, .. } = arguments;
    let mut options = common.options(console);
    arguments.method.apply(&mut options)?;
    let sweep = Sweep::new(common.input(&model.path)?, Grid::new(&common.settings())?, &options)?;
    if let Some(folder) = &arguments.emit {
        return batch::emit(&sweep, (folder, &arguments.to), &model.path, console);
    }
    if arguments.slurm.is_some() && model.path == Path::new("-") {
        return Err(Error::new(
            ErrorKind::Usage,
            "Slurm's tasks cannot read standard input; give the model as a file",
        ));
    }
    files::check_targets(&[csv, plot].into_iter().filter_map(Option::as_deref).collect_vec(), &model.path)?;
    let (plan, count) = (plan(&sweep, arguments, &options), sweep.grid.count());
    let ((folder, is_kept), resumed) =
        (journal_folder(arguments, &plan), arguments.resume || shard.is_some());
    let mut journal = match Journal::open(folder.clone(), &plan, count, resumed) {
        // A folder that takes no files is no reason to refuse a table.
        Err(_) if !is_kept && !folder.exists() => {
            Journal::open(std::env::temp_dir().join(folder), &plan, count, resumed)?
        }
        journal => journal?,
    };
    let limits = limits(common);
    let is_own = |point: &usize| shard.is_none_or(|(index, shards)| point % shards + 1 == index);
    let missing = journal.index(&limits)?.to_run().filter(is_own).collect_vec();
    match arguments.slurm.as_ref().filter(|_| shard.is_none() && !missing.is_empty()) {
        Some(sbatch) => slurm::submit(
            sbatch,
            (&journal.folder, arguments.journal.is_some()),
            &missing,
            count.min(arguments.tasks.into()),
            console,
        )?,
        None => check(&sweep, &missing, &mut journal, &limits, console).inspect_err(|_| {
            console.remark(&format!(
                "The finished points are in {}; --resume goes on from there.",
                journal.folder.display()
            ));
        })?,
    }
    let index = journal.index(&limits)?;
    let lacking = index.missing().count();
    let shortfall =
        format!("{lacking} of {count} points are still missing from {}", journal.folder.display());
    if lacking > 0 && shard.is_none() {
        return Err(Error::new(
            ErrorKind::Solver,
            format!("{shortfall}, where the tasks' logs are too; --resume runs them again"),
        ));
    }
    let status = report(&sweep, &index, arguments, (&journal.folder, lacking == 0), console)?;
    if lacking > 0 {
        console.remark(&shortfall);
    } else if !is_kept {
        let _ = journal.remove();
    }
    Ok(status)
}

fn check(
    sweep: &Sweep,
    points: &[usize],
    journal: &mut Journal,
    limits: &str,
    console: &Console,
) -> Result<(), Error> {
    let bar = console.bar(points.len());
    let check = |loaded: &Loaded, options: &Options| {
        Ok(json!(json::report(&loaded.check(options)?, &loaded.sources)))
    };
    sweep.run(points, check, |point, report| {
        let report = report.or_else(|error| {
            if error.kind == ErrorKind::Usage { Err(error) } else { Ok(json::error(&error)) }
        })?;
        bar.inc(1);
        journal.add(&Row { point, limits: met_a_limit(&report).then(|| limits.to_owned()), report })
    })
}

/// Prints the rows so far, and if they are all there, writes the files.
fn report(
    sweep: &Sweep,
    index: &Index,
    arguments: &args::Sweep,
    (folder, is_complete): (&Path, bool),
    console: &Console,
) -> Result<Status, Error> {
    let unreadable = |error| journal::unreadable(folder, &error);
    let results = Results::new(&sweep.grid, index).map_err(unreadable)?;
    for (warning, points) in &results.warnings {
        console.remark(&format!("at {points} of {} points: {warning}", sweep.grid.count()));
    }
    if let Some(target) = arguments.csv.as_ref().filter(|_| is_complete) {
        files::replace(target, |out| results.write_csv(out))?;
    }
    if console.json {
        console.print(|out| results.write_json(out, sweep.searches()))?;
    } else if arguments.csv.is_none() {
        console.print(|out| results.write_table(out))?;
    }
    if let Some(target) = arguments.plot.as_ref().filter(|_| is_complete) {
        let rows = index
            .rows()
            .map_ok(|row| (row.point, results_of(&row.report).to_vec()))
            .collect::<Result<Vec<_>, _>>()
            .map_err(unreadable)?;
        let keys = rows
            .iter()
            .find(|row| !row.1.is_empty())
            .and_then(|row| sweep.load(row.0).ok())
            .map(|loaded| plot::key_names(&loaded));
        let picture = plot::draw(&sweep.grid, &keys.unwrap_or_default(), &rows)?;
        files::replace(target, |out| out.write_all(picture.as_bytes()))?;
    }
    Ok(results.status)
}
