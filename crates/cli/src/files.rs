//! Writing the files that a user names.

use std::io::Write;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use trust2smv_driver::{Error, ErrorKind};

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// Writes each text to its file, unless that would overwrite the `model` or another of them.
pub fn save(files: &[(&Path, &String)], model: &Path) -> Result<(), Error> {
    let usage = |message| Error::new(ErrorKind::Usage, message);
    let targets = files.iter().map(|(target, _)| identity(target));
    if targets.clone().contains(&identity(model)) {
        return Err(usage("the output file is the model itself".to_owned()));
    }
    if let Some(twice) = targets.duplicates().next() {
        return Err(usage(format!("two outputs would go to {}", twice.display())));
    }
    let write = |&(target, text): &(&Path, &String)| {
        replace(target, text).map_err(|error| usage(format!("cannot write {}: {error}", target.display())))
    };
    files.iter().try_for_each(write)
}

/// An existing file is replaced only by a complete one.
fn replace(target: &Path, text: &str) -> std::io::Result<()> {
    // `/dev/stdout` may lead to a file that the shell has open.
    if target.starts_with("/dev") && target.is_symlink() {
        return std::fs::File::options().append(true).open(target)?.write_all(text.as_bytes());
    }
    let Some(existing) = target.metadata().ok().filter(|existing| existing.is_file()) else {
        return std::fs::write(target, text);
    };
    let target = target.canonicalize()?;
    let mut file = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(Path::new(".")))?;
    file.write_all(text.as_bytes())?;
    file.as_file().set_permissions(existing.permissions())?;
    file.persist(target).map(drop).map_err(|error| error.error)
}
