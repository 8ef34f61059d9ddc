//! A solver's file for each point of a sweep, and a manifest that lists them.

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};
use serde_json::{Value as Json, json};

use super::file::{cannot_write, check_outputs, replace_file};
use super::results::notes;
use super::values::{JSON_SCHEMA, ToJson};
use crate::{Error, ErrorKind, Grid, Loaded, Options, Overall, Sweep};

const FORMAT: u32 = 1;

/// The solver that a [`Batch`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BatchFormat {
    /// NuSMV.
    Smv,
    /// PRISM or Storm. Each point has a file of properties too.
    Prism,
}

/// What [`Sweep::write_batch`] wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    /// The file that lists every point.
    pub manifest: PathBuf,
    /// How many points have their files.
    pub written: usize,
    /// How many have an error instead.
    pub failed: usize,
    /// [`Overall::Holds`] if none has.
    pub overall: Overall,
}

impl Serialize for Batch {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (manifest, Batch { written, failed, .. }) = (self.manifest.display().to_string(), self);
        json!({"schema": JSON_SCHEMA, "manifest": manifest, "written": written, "failed": failed})
            .serialize(serializer)
    }
}

/// A point's number, and the value of each axis there.
pub fn point_entry(grid: &Grid, point: usize) -> Json {
    let settings = grid.axes().iter().zip(grid.coordinates(point)).map(|(axis, value)| {
        (
            &axis.name,
            axis.number(value).map_or_else(|| axis.values[value].as_str().into(), |number| number.to_json()),
        )
    });
    json!({"point": point, "settings": settings.collect::<Json>()})
}

impl Sweep {
    /// Checks nothing, but compiles each point into `folder`, and then tells `finished`.
    pub fn write_batch(
        &self,
        folder: &Path,
        format: BatchFormat,
        mut finished: impl FnMut(usize) + Send,
    ) -> Result<Batch, Error> {
        std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
        let save = |name: &str, text: &str| {
            let target = folder.join(name);
            check_outputs(&[&target], &self.sources)?;
            replace_file(&target, |out| out.write_all(text.as_bytes())).map(|()| target)
        };
        let language = if format == BatchFormat::Smv { "smv" } else { "prism" };
        let compile = |loaded: &Loaded, options: &Options| {
            let emitted = if format == BatchFormat::Smv {
                loaded.to_smv(options)?
            } else {
                loaded.to_prism(options)?
            };
            Ok((notes(&emitted.diagnostics, &loaded.sources), emitted))
        };
        let points: Vec<usize> = (0..self.grid.count()).collect();
        let digits = (points.len() - 1).to_string().len();
        let (mut entries, mut failed, mut overall) = (vec![Json::Null; points.len()], 0, Overall::Holds);
        self.run(&points, compile, |point, emitted| {
            let mut entry = point_entry(&self.grid, point);
            match emitted {
                Ok((notes, emitted)) => {
                    for (key, extension, text) in
                        [("file", language, Some(emitted.text)), ("properties", "props", emitted.properties)]
                    {
                        let Some(text) = text else { continue };
                        let name = format!("point-{point:0digits$}.{extension}");
                        save(&name, &text)?;
                        entry[key] = name.into();
                    }
                    entry["notes"] = notes;
                }
                Err(error) => {
                    failed += 1;
                    overall = overall.max(if error.kind == ErrorKind::Limit {
                        Overall::NoAnswer
                    } else {
                        Overall::Wrong
                    });
                    entry["error"] = json!(error)["error"].take();
                }
            }
            entries[point] = entry;
            finished(point);
            Ok(())
        })?;
        let mut manifest = json!({"format": FORMAT, "language": language, "points": entries});
        self.strategy().into_iter().for_each(|strategy| manifest["follow"] = strategy.source.as_str().into());
        Ok(Batch {
            manifest: save("manifest.json", &format!("{manifest:#}\n"))?,
            written: points.len() - failed,
            failed,
            overall,
        })
    }
}
