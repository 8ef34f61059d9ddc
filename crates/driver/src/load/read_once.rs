//! Keeping a model's imports while it is compiled many times.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use trust2smv_ir::Limit;

use super::files::Files;
use super::input::Input;

type Remembered<T> = Mutex<HashMap<PathBuf, T>>;

struct ReadOnce {
    files: Arc<dyn Files>,
    contents: Remembered<Result<Arc<[u8]>, Arc<io::Error>>>,
    identities: Remembered<PathBuf>,
}

impl Input {
    /// Every load then sees each import as the first did, whatever becomes of its file.
    pub(crate) fn reading_once(self) -> Input {
        let files =
            ReadOnce { files: self.files.clone(), contents: Mutex::default(), identities: Mutex::default() };
        self.with_files(Arc::new(files))
    }
}

fn recall<T: Clone>(known: &Remembered<T>, path: &Path, find: impl FnOnce() -> T) -> T {
    known.lock().unwrap_or_else(PoisonError::into_inner).entry(path.to_owned()).or_insert_with(find).clone()
}

impl ReadOnce {
    fn kept<'a>(
        &self,
        path: &Path,
        limit: Limit,
        open: impl FnOnce() -> io::Result<Box<dyn Read + 'a>>,
    ) -> io::Result<Box<dyn Read>> {
        let read = || {
            // One byte past the limit lets the reader see that it was passed.
            let mut bytes = Vec::new();
            open()?.take(limit.get() as u64 + 1).read_to_end(&mut bytes)?;
            Ok(bytes.into())
        };
        let bytes =
            recall(&self.contents, path, read).map_err(|error| io::Error::new(error.kind(), error))?;
        Ok(Box::new(Cursor::new(bytes)))
    }
}

impl Files for ReadOnce {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        self.kept(path, Limit::FileBytes, || self.files.open(path))
    }

    fn open_table(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        self.kept(path, Limit::TableBytes, || self.files.open_table(path))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        recall(&self.identities, path, || self.files.identity(path))
    }
}
