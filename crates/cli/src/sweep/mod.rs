//! `sweep`: every point goes to a journal as it finishes, and all output is made from that.

mod journal;
mod slurm;

use std::path::Path;

use itertools::Itertools;
use trust2smv_driver::{
    BatchFormat, Error, ErrorKind, Grid, Journal, OutputClaim, Sweep, SweepResults, check_outputs,
    replace_file,
};

use crate::args;
use crate::console::Console;
use crate::status::{Status, usage};

pub fn run(arguments: &args::Sweep, console: &Console) -> Result<Status, Error> {
    let args::Sweep { model, common, csv, plot, shard, .. } = arguments;
    let mut options = common.options(console);
    arguments.method.apply(&mut options)?;
    let sweep = Sweep::new(common.input(&model.path)?, Grid::new(&common.settings())?, &options)?;
    console.diagnose(sweep.grid.warnings(), &sweep.sources);
    if let Some(folder) = &arguments.emit {
        return emit(&sweep, folder, &arguments.to, console);
    }
    if arguments.slurm.is_some() && model.path == Path::new("-") {
        return Err(usage("Slurm's tasks cannot read standard input; give the model as a file"));
    }
    check_outputs(&[csv, plot].into_iter().filter_map(Option::as_deref).collect_vec(), &sweep.sources)?;
    // The shards of one sweep all name its file.
    let _claim =
        journal::csv_file(arguments).filter(|_| shard.is_none()).map(OutputClaim::new).transpose()?;
    let (mut journal, is_kept) = journal::open(&sweep, arguments)?;
    let count = sweep.grid.count();
    let is_own = |point: &usize| shard.is_none_or(|(index, shards)| point % shards + 1 == index);
    let missing = journal.points_to_run()?.into_iter().filter(is_own).collect_vec();
    match arguments.slurm.as_ref().filter(|_| shard.is_none() && !missing.is_empty()) {
        Some(sbatch) => slurm::submit(
            sbatch,
            (journal.folder(), arguments.journal.is_some()),
            &missing,
            count.min(arguments.tasks.into()),
            console,
        )?,
        None => check(&mut journal, &missing, console)?,
    }
    let results = journal.results()?;
    let shortfall = format!(
        "{} of {count} points are still missing from {}",
        results.missing,
        journal.folder().display()
    );
    if results.missing > 0 && shard.is_none() {
        return Err(Error::new(
            ErrorKind::Solver,
            format!("{shortfall}, where the tasks' logs are too; --resume runs them again"),
        ));
    }
    report(&results, count, arguments, console)?;
    let status = results.overall.into();
    if results.missing > 0 {
        console.remark(&shortfall);
    } else if !is_kept {
        let _ = journal.remove();
    }
    Ok(status)
}

fn check(journal: &mut Journal, points: &[usize], console: &Console) -> Result<(), Error> {
    let bar = console.bar(points.len());
    let ended = journal.run(points, |_| bar.inc(1));
    drop(bar);
    ended.inspect_err(|_| {
        let folder = journal.folder().display();
        console.remark(&format!("The finished points are in {folder}; --resume goes on from there."));
    })
}

/// Prints the rows so far, and if they are all there, writes the files.
fn report(
    results: &SweepResults,
    count: usize,
    arguments: &args::Sweep,
    console: &Console,
) -> Result<(), Error> {
    if let Some(target) = arguments.csv.as_ref().filter(|_| results.missing == 0) {
        replace_file(target, |out| results.write_csv(out))?;
    }
    if console.json {
        console.print(|out| results.write_json(out))?;
    } else if arguments.csv.is_none() {
        console.print(|out| results.write_table(out))?;
    }
    for (warning, points) in &results.warnings {
        console.remark(&format!("at {points} of {count} points: {warning}"));
    }
    if let Some(target) = arguments.plot.as_ref().filter(|_| results.missing == 0) {
        let picture = results.plot()?;
        replace_file(target, |out| out.write_all(picture.as_bytes()))?;
    }
    Ok(())
}

fn emit(sweep: &Sweep, folder: &Path, format: &str, console: &Console) -> Result<Status, Error> {
    let (count, format) =
        (sweep.grid.count(), if format == "smv" { BatchFormat::Smv } else { BatchFormat::Prism });
    let bar = console.bar(count);
    let batch = sweep.write_batch(folder, format, |_| bar.inc(1))?;
    drop(bar);
    if console.json {
        console.print_json(&batch)?;
    } else {
        let (written, manifest) = (batch.written, batch.manifest.display());
        console.print(|out| {
            writeln!(out, "{written} of {count} points were written; {manifest} lists them all")
        })?;
    }
    Ok(batch.overall.into())
}
