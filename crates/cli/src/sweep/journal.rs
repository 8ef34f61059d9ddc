//! Which journal the flags of a sweep mean.

use std::path::{Path, PathBuf};

use serde_json::json;
use trust2smv_driver::{Error, Journal, JournalMode, Sweep};

use crate::args;

/// The CSV, unless it goes to a device.
pub fn csv_file(arguments: &args::Sweep) -> Option<&Path> {
    arguments.csv.as_deref().filter(|csv| !csv.starts_with("/dev"))
}

/// With whether it stays once the sweep is complete.
pub fn open<'a>(sweep: &'a Sweep, arguments: &args::Sweep) -> Result<(Journal<'a>, bool), Error> {
    let open = |folder: &Path| open_in(folder, sweep, arguments);
    let beside_csv = csv_file(arguments).map(|csv| csv.with_added_extension("points"));
    if let Some(folder) = arguments.journal.clone().or(beside_csv) {
        return Ok((open(&folder)?, true));
    }
    let stem = arguments.model.path.file_stem().filter(|stem| *stem != "-").unwrap_or("stdin".as_ref());
    let folder = PathBuf::from(format!("{}-{}.points", stem.display(), sweep.fingerprint()));
    if arguments.shard.is_some() {
        return Ok((open(&folder)?, true));
    }
    // A folder that takes no files, or that another sweep is using, is no reason to refuse a table.
    let spare = std::env::temp_dir().join(&folder);
    let journal = match open(&folder) {
        Err(_) if !arguments.resume && arguments.slurm.is_none() => {
            open(&spare).or_else(|_| open(&spare.with_added_extension(std::process::id().to_string())))
        }
        Err(_) if !folder.exists() => open(&spare),
        journal => journal,
    };
    Ok((journal?, false))
}

fn open_in<'a>(folder: &Path, sweep: &'a Sweep, arguments: &args::Sweep) -> Result<Journal<'a>, Error> {
    let open = |mode| sweep.journal(folder, mode, &limits(&arguments.common));
    match (arguments.shard.is_some(), arguments.slurm.is_some(), arguments.resume) {
        (true, _, _) | (_, true, true) => open(JournalMode::Shared),
        (_, true, false) => open(JournalMode::Fresh).map(drop).and_then(|()| open(JournalMode::Shared)),
        (_, _, true) => open(JournalMode::Resume),
        (_, _, false) => open(JournalMode::Fresh),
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
