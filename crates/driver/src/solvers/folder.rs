//! A solver's input files, which last as long as it runs.

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use trust2smv_ir::{Answer, NoAnswer};

pub const STORM_SCRIPT: (&str, &str) = ("ask.py", include_str!("../../scripts/storm.py"));

pub struct Folder(TempDir);

impl Folder {
    /// Each file is a name and a text.
    pub fn with(files: &[(&str, &str)]) -> Answer<Folder> {
        let failure =
            |error| NoAnswer::Solver(format!("cannot write a solver's input to a temporary folder: {error}"));
        let folder = tempfile::Builder::new().prefix("trust2smv-").tempdir().map_err(failure)?;
        for (name, text) in files {
            std::fs::write(folder.path().join(name), text).map_err(failure)?;
        }
        Ok(Folder(folder))
    }

    /// Runs `program` on the named files, in this folder if it can.
    pub fn command(&self, program: &Path, files: &[&str]) -> Command {
        let absolute = |path: PathBuf| std::path::absolute(&path).unwrap_or(path);
        let is_batch = program.file_name().is_some_and(|name| name.eq_ignore_ascii_case("prism.bat"));
        let home = program.parent().filter(|home| !home.as_os_str().is_empty());
        // A bare name is for the search of PATH.
        let mut command = Command::new(home.map_or(program.to_owned(), |_| absolute(program.to_owned())));
        match home.filter(|_| is_batch) {
            // The stock `prism.bat` looks for PRISM in `..`.
            Some(home) => {
                command.current_dir(home).args(files.iter().map(|name| absolute(self.0.path().join(name))))
            }
            None => command.current_dir(self.0.path()).args(files),
        };
        command
    }
}
