//! Writing the files that a user names.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use trust2smv_driver::{Error, ErrorKind};

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn cannot_write(target: &Path, reason: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Usage, format!("cannot write {}: {reason}", target.display()))
}

/// Fails if writing these would overwrite the `model` or each other, or is bound to fail.
pub fn check_targets(targets: &[&Path], model: &Path) -> Result<(), Error> {
    if targets.iter().any(|target| identity(target) == identity(model)) {
        return Err(Error::new(ErrorKind::Usage, "the output file is the model itself"));
    }
    if let Some(twice) = targets.iter().duplicates_by(|target| identity(target)).next() {
        return Err(cannot_write(twice, "two outputs would go there"));
    }
    targets.iter().try_for_each(|target| match (target.is_dir(), folder_of(target).is_dir()) {
        (true, _) => Err(cannot_write(target, "it is a folder")),
        (_, false) => Err(cannot_write(target, "its folder does not exist")),
        _ => Ok(()),
    })
}

/// Writes each text to its file.
pub fn save(files: &[(&Path, &String)], model: &Path) -> Result<(), Error> {
    check_targets(&files.iter().map(|file| file.0).collect_vec(), model)?;
    files.iter().try_for_each(|(target, text)| replace(target, |out| out.write_all(text.as_bytes())))
}

/// A file appears, or takes the place of an existing one, only once it is complete.
pub fn replace(target: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let fill = |file: &std::fs::File| {
        let mut out = BufWriter::new(file);
        write(&mut out).and_then(|()| out.flush())
    };
    let attempt = || {
        let existing = target.metadata().ok();
        // `/dev/stdout` may lead to a file that the shell has open.
        if existing.as_ref().is_some_and(|existing| !existing.is_file())
            || (target.starts_with("/dev") && target.is_symlink())
        {
            return fill(&std::fs::File::options().append(true).open(target)?);
        }
        let target = identity(target);
        let file =
            tempfile::Builder::new().make_in(folder_of(&target), |path| std::fs::File::create_new(path))?;
        fill(file.as_file())?;
        // Some file systems report a full disk only now.
        file.as_file().sync_data()?;
        existing
            .into_iter()
            .try_for_each(|existing| file.as_file().set_permissions(existing.permissions()))?;
        file.persist(target).map(drop).map_err(|error| error.error)
    };
    attempt().map_err(|error| cannot_write(target, error))
}
