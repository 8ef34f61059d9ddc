//! `sweep --emit`: a solver's file for each point, and a manifest.

use std::path::Path;

use serde_json::{Value as Json, json};
use trust2smv_driver::{Error, ErrorKind, Loaded, Options, Sweep};

use super::results::settings;
use crate::console::Console;
use crate::files::{self, cannot_write};
use crate::{Status, json};

const MANIFEST_FORMAT: u32 = 1;

pub fn emit(
    sweep: &Sweep,
    (folder, format): (&Path, &str),
    model: &Path,
    console: &Console,
) -> Result<Status, Error> {
    std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
    let points: Vec<usize> = (0..sweep.grid.count()).collect();
    let (mut entries, mut status, bar) =
        (vec![Json::Null; points.len()], Status::Holds, console.bar(points.len()));
    let compile = |loaded: &Loaded, options: &Options| {
        let emitted = if format == "smv" { loaded.to_smv(options)? } else { loaded.to_prism(options)? };
        Ok((json::notes(&emitted.diagnostics, &loaded.sources), emitted))
    };
    sweep.run(&points, compile, |point, emitted| {
        let entry = &mut entries[point];
        *entry = json!({"point": point, "settings": settings(&sweep.grid, point).collect::<Json>()});
        match emitted {
            Ok((notes, emitted)) => {
                for (key, extension, text) in
                    [("file", format, Some(emitted.text)), ("properties", "props", emitted.properties)]
                {
                    let Some(text) = text else { continue };
                    let name = format!(
                        "point-{point:0digits$}.{extension}",
                        digits = (points.len() - 1).to_string().len()
                    );
                    files::save(&[(&folder.join(&name), &text)], model)?;
                    entry[key] = name.into();
                }
                entry["notes"] = notes;
            }
            Err(error) => {
                status = if error.kind == ErrorKind::Limit && status != Status::Wrong {
                    Status::NoAnswer
                } else {
                    Status::Wrong
                };
                entry["error"] = json::error(&error)["error"].take();
            }
        }
        bar.inc(1);
        Ok(())
    })?;
    drop(bar);
    let failed = entries.iter().filter(|entry| entry.get("error").is_some()).count();
    let (manifest, target) = (
        json!({"format": MANIFEST_FORMAT, "language": format, "points": entries}),
        folder.join("manifest.json"),
    );
    files::save(&[(&target, &format!("{manifest:#}\n"))], model)?;
    let written = points.len() - failed;
    if console.json {
        console.print_json(&json!({"schema": json::SCHEMA, "manifest": target.display().to_string(), "written": written, "failed": failed}))?;
    } else {
        console.print(|out| {
            writeln!(
                out,
                "{written} of {} points were written; {} lists them all",
                points.len(),
                target.display()
            )
        })?;
    }
    Ok(status)
}
