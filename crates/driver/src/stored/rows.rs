//! The lines of a journal, and finding each point's among them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::values::list;
use crate::Overall;

#[derive(Serialize, Deserialize)]
pub struct Row {
    pub point: usize,
    /// The limits under which it ran, if it met one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limits: Option<String>,
    /// A [`Report`](crate::Report) or an [`Error`](crate::Error).
    pub report: Json,
    /// The stamp of its plan. It keeps two sweeps apart even where the file system has no locks.
    #[serde(default)]
    pub plan: Option<String>,
}

impl Row {
    pub fn results(&self) -> &[Json] {
        list(&self.report["results"])
    }

    fn error_kind(&self) -> Option<&str> {
        self.report["error"]["kind"].as_str()
    }

    pub fn met_a_limit(&self) -> bool {
        matches!(self.error_kind(), Some("limit" | "solver"))
            || self.results().iter().any(|result| result.get("unsupported").is_some())
    }

    pub fn overall(&self) -> Overall {
        let fails = |result: &Json| result["verdict"] == !result["expect"].as_bool().unwrap_or(true);
        if self.results().iter().any(fails) {
            Overall::Fails
        } else if self.met_a_limit() {
            Overall::NoAnswer
        } else {
            self.error_kind().map_or(Overall::Holds, |_| Overall::Wrong)
        }
    }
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

impl Index {
    /// Of the rows in `files` that are whole, and that `counts`.
    pub fn read(files: Vec<PathBuf>, points: usize, counts: impl Fn(&Row) -> bool) -> io::Result<Index> {
        let mut places: Vec<Option<Place>> = vec![None; points];
        for (path, file) in files.iter().zip(0..) {
            let mut offset = 0;
            for line in BufReader::new(File::open(path)?).split(b'\n') {
                let line = line?;
                if let Some(row) = serde_json::from_slice::<Row>(&line).ok().filter(&counts)
                    && let Some(place) = places.get_mut(row.point)
                    && place.is_none_or(|known| known.solver_failed)
                {
                    *place = Some(Place { file, offset, solver_failed: row.error_kind() == Some("solver") });
                }
                offset += line.len() as u64 + 1;
            }
        }
        Ok(Index { files, places })
    }

    pub fn missing(&self) -> usize {
        self.places.iter().filter(|place| place.is_none()).count()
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
