//! Writing a file so that a failure loses nothing.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use trust2smv_ir::Sources;

use crate::load::STDIN;
use crate::{Error, ErrorKind};

/// Equal for two paths to one file, whether or not that exists yet.
pub fn identity(path: &Path) -> PathBuf {
    let in_real_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn cannot_write(target: &Path, reason: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Usage, format!("cannot write {}: {reason}", target.display()))
}

/// Fills `target` through `write`. It appears, or takes the place of an existing file, only once it is complete.
pub fn replace_file(
    target: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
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

/// Fails if writing the `targets` would overwrite one of the `inputs` or each other, or is bound to fail.
pub fn check_outputs(targets: &[&Path], inputs: &Sources) -> Result<(), Error> {
    // The shell may have opened a file as standard input.
    let inputs =
        || inputs.files().map(|(name, _)| Path::new(if name == STDIN { "/dev/stdin" } else { name }));
    for (position, target) in targets.iter().enumerate() {
        let is_same = |other: &&Path| identity(other) == identity(target);
        let reason = match target.is_file().then(|| inputs().position(|input| is_same(&input))).flatten() {
            Some(0) => "the output file is the model itself",
            Some(_) => "the model imports it, or follows it",
            None if targets[..position].iter().any(is_same) => "two outputs would go there",
            None if target.is_dir() => "it is a folder",
            None if !folder_of(target).is_dir() => "its folder does not exist",
            None => continue,
        };
        return Err(cannot_write(target, reason));
    }
    Ok(())
}
