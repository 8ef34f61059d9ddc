//! Keeping two processes from writing to one place. The system lifts a lock when its holder ends, however it ends.

use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::file::{cannot_write, folder_of, identity};
use crate::Error;

/// Another process holds the lock.
pub struct Busy;

/// A lock on a file that is there only to be locked.
#[derive(Debug)]
pub struct Lock {
    /// `None` where no lock can be had, as on some network file systems. That is no reason to refuse the work.
    file: Option<File>,
    /// Only a sole holder can remove the file.
    to_remove: Option<PathBuf>,
}

impl Lock {
    pub fn exclusive(path: PathBuf) -> Result<Lock, Busy> {
        let file = acquire(&path, File::try_lock)?;
        Ok(Lock { file, to_remove: Some(path) })
    }

    pub fn shared(path: &Path) -> Result<Lock, Busy> {
        Ok(Lock { file: acquire(path, File::try_lock_shared)?, to_remove: None })
    }
}

fn acquire(path: &Path, lock: fn(&File) -> Result<(), TryLockError>) -> Result<Option<File>, Busy> {
    const TRIES: usize = 3;
    for _ in 0..TRIES {
        let Ok(file) = File::options().read(true).write(true).create(true).truncate(false).open(path) else {
            break;
        };
        match lock(&file) {
            // Its last holder removed it after we had opened it.
            Ok(()) if file.metadata().is_ok_and(|about| about.len() > 0) => {}
            Ok(()) | Err(TryLockError::Error(_)) => return Ok(Some(file)),
            Err(TryLockError::WouldBlock) => return Err(Busy),
        }
    }
    Ok(None)
}

impl Drop for Lock {
    fn drop(&mut self) {
        let Some(file) = &mut self.file else { return };
        if self.to_remove.as_ref().is_some_and(|path| std::fs::remove_file(path).is_ok()) {
            let _ = file.write_all(b"removed");
        }
        // Closing is not enough while a child process that is being started holds a copy.
        let _ = file.unlock();
    }
}

/// The sole right to write a file, until this is dropped. A hidden file beside it holds the lock.
#[derive(Debug)]
pub struct OutputClaim {
    _lock: Lock,
}

impl OutputClaim {
    /// Fails at once if another claim on `target` is held, by any process.
    pub fn new(target: &Path) -> Result<OutputClaim, Error> {
        let real = identity(target);
        let name = format!(".{}.lock", real.file_name().unwrap_or_default().display());
        let busy = |Busy| {
            cannot_write(target, "another sweep is running for it; wait for that, or name another file")
        };
        Ok(OutputClaim { _lock: Lock::exclusive(folder_of(&real).join(name)).map_err(busy)? })
    }
}
