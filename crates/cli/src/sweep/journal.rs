//! The finished points of a sweep, on disk. `docs/sweeps.md` describes the format.
//!
//! Each process appends to a file of its own, so shards need no lock, and a kill can tear only a last line.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use trust2smv_driver::{Error, ErrorKind};

use crate::files::{self, cannot_write};

const FORMAT: u32 = 1;
const PLAN: &str = "plan.json";

/// What the results are results of.
#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub format: u32,
    /// A digest of the model and its imports.
    pub model: String,
    /// The grid, and the flags that can change a result.
    pub question: Json,
}

#[derive(Serialize, Deserialize)]
pub struct Row {
    pub point: usize,
    /// The limits under which it ran, if it met one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limits: Option<String>,
    /// What `check --json` would print.
    pub report: Json,
}

pub struct Journal {
    pub folder: PathBuf,
    points: usize,
    own: Option<File>,
}

/// Where each point's row is.
pub struct Index {
    files: Vec<PathBuf>,
    places: Vec<Option<Place>>,
}

#[derive(Clone, Copy)]
struct Place {
    file: u32,
    offset: u64,
    solver_failed: bool,
}

impl Plan {
    pub fn new(model: String, question: Json) -> Plan {
        Plan { format: FORMAT, model, question }
    }
}

impl Journal {
    /// Goes on with the journal in `folder` if it is to be `resumed`, and else sets that aside.
    pub fn open(folder: PathBuf, plan: &Plan, points: usize, resumed: bool) -> Result<Journal, Error> {
        let journal = Journal { folder, points, own: None };
        let (folder, path) = (&journal.folder, journal.folder.join(PLAN));
        let refuse =
            |reason: &str| Err(Error::new(ErrorKind::Usage, format!("{} {reason}", folder.display())));
        let is_in_use = |mut entries: std::fs::ReadDir| {
            entries
                .any(|entry| entry.is_ok_and(|entry| !entry.file_name().to_string_lossy().starts_with('.')))
        };
        let advice = "run without --resume and --shard to start again, or name another --journal";
        let was_in_use = folder.read_dir().is_ok_and(is_in_use);
        match std::fs::read(&path).ok().and_then(|text| serde_json::from_slice::<Plan>(&text).ok()) {
            None if was_in_use => return refuse("is no journal of a sweep; name another with --journal"),
            None => {}
            Some(old) if old.format > FORMAT => return refuse("was written by a later version of trust2smv"),
            Some(_) if !resumed => journal.set_aside().map_err(|error| cannot_write(folder, error))?,
            Some(old) if old.model != plan.model => {
                return refuse(&format!(
                    "holds results of another model, or of this one before it changed; {advice}"
                ));
            }
            Some(old) if old.question != plan.question => {
                return refuse(&format!("holds results for another grid or other flags; {advice}"));
            }
            Some(_) => return Ok(journal),
        }
        std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
        files::replace(&path, |out| Ok(serde_json::to_writer_pretty(out, plan)?))?;
        Ok(journal)
    }

    /// A forgotten `--resume` must not cost the finished points, so one earlier journal is kept.
    fn set_aside(&self) -> io::Result<()> {
        let earlier = Journal { folder: self.folder.with_added_extension("old"), points: 0, own: None };
        if earlier.folder.join(PLAN).exists() {
            earlier.remove()?;
        }
        std::fs::rename(&self.folder, &earlier.folder)
    }

    /// Removes the files that a sweep writes, and the folder if it holds no others.
    pub fn remove(&self) -> io::Result<()> {
        let own =
            |name: &str| name == PLAN || ["points-", "slurm-"].iter().any(|start| name.starts_with(start));
        self.entries(own)?.into_iter().try_for_each(std::fs::remove_file)?;
        std::fs::remove_dir(&self.folder)
    }

    fn entries(&self, is_wanted: impl Fn(&str) -> bool) -> io::Result<Vec<PathBuf>> {
        let entries = self.folder.read_dir()?.collect::<io::Result<Vec<_>>>()?;
        Ok(entries
            .iter()
            .filter(|entry| entry.file_name().to_str().is_some_and(&is_wanted))
            .map(|entry| entry.path())
            .collect())
    }

    pub fn add(&mut self, row: &Row) -> Result<(), Error> {
        let mut append = || {
            let mut line = serde_json::to_vec(row)?;
            line.push(b'\n');
            let create = || {
                tempfile::Builder::new()
                    .prefix("points-")
                    .suffix(".jsonl")
                    .make_in(&self.folder, |path| File::create_new(path))
            };
            let file = match self.own.take() {
                Some(file) => file,
                None => create()?.keep().map_err(|error| error.error)?.0,
            };
            self.own.insert(file).write_all(&line)
        };
        append().map_err(|error| cannot_write(&self.folder, error))
    }

    /// A row that met a limit counts only under the same `limits`, so raising one runs that point again.
    pub fn index(&self, limits: &str) -> Result<Index, Error> {
        let read = || {
            let mut index = Index {
                files: self.entries(|name| name.starts_with("points-"))?,
                places: vec![None; self.points],
            };
            for (path, file) in index.files.iter().zip(0..) {
                let mut offset = 0;
                for line in BufReader::new(File::open(path)?).split(b'\n') {
                    let line = line?;
                    let row = serde_json::from_slice::<Row>(&line)
                        .ok()
                        .filter(|row| row.limits.as_ref().is_none_or(|old| old == limits));
                    if let Some(row) = row
                        && let Some(place) = index.places.get_mut(row.point)
                        && place.is_none_or(|known| known.solver_failed)
                    {
                        let solver_failed = row.report["error"]["kind"] == "solver";
                        *place = Some(Place { file, offset, solver_failed });
                    }
                    offset += line.len() as u64 + 1;
                }
            }
            Ok(index)
        };
        read().map_err(|error| unreadable(&self.folder, &error))
    }
}

pub fn unreadable(folder: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Input, format!("cannot read {}: {error}", folder.display()))
}

impl Index {
    pub fn missing(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.places.len()).filter(|&point| self.places[point].is_none())
    }

    /// A solver that was absent or killed says nothing about the point, so that one is tried again.
    pub fn to_run(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.places.len()).filter(|&point| self.places[point].is_none_or(|place| place.solver_failed))
    }

    /// In grid order, one at a time.
    pub fn rows(&self) -> impl Iterator<Item = io::Result<Row>> + '_ {
        let mut open: Option<(u32, BufReader<File>)> = None;
        self.places.iter().flatten().map(move |&Place { file, offset, .. }| {
            let mut reader = match open.take() {
                Some((known, reader)) if known == file => reader,
                _ => BufReader::with_capacity(1024, File::open(&self.files[file as usize])?),
            };
            let mut line = String::new();
            reader.seek(SeekFrom::Start(offset))?;
            reader.read_line(&mut line)?;
            open = Some((file, reader));
            Ok(serde_json::from_str(&line)?)
        })
    }
}
