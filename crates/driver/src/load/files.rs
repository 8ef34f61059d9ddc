//! The one way in which the library reads a file.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use trust2smv_frontend::{File, Loader, decode, plain_line_breaks};
use trust2smv_ir::Limit;

use crate::error::{Error, ErrorKind};

pub const STDIN: &str = "<stdin>";

/// Where models and their imports come from. A map from paths to texts is one.
pub trait Files: Send + Sync {
    /// The bytes of a file. The library reads no more of them than [`Limit::FileBytes`] allows.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>>;

    /// The same for a table, of which it reads no more than [`Limit::TableBytes`] allows.
    fn open_table(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        self.open(path)
    }

    /// The same for two paths to one file, so that it is imported once.
    fn identity(&self, path: &Path) -> PathBuf {
        without_dots(path)
    }
}

/// The file system.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Disk;

/// No files at all: a model can import only from `std/`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct NoFiles;

impl Files for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(std::fs::File::open(path)?))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

impl Files for NoFiles {
    fn open(&self, _: &Path) -> io::Result<Box<dyn Read + '_>> {
        Err(io::Error::new(io::ErrorKind::PermissionDenied, "this host gives no files"))
    }
}

impl Files for HashMap<PathBuf, String> {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        let text = self.get(path).or_else(|| self.get(&without_dots(path)));
        Ok(Box::new(text.ok_or(io::ErrorKind::NotFound)?.as_bytes()))
    }
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            part => plain.push(part),
        }
    }
    plain
}

fn text_of(source: impl Read) -> io::Result<String> {
    text_within(source, Limit::FileBytes)
}

fn text_within(source: impl Read, limit: Limit) -> io::Result<String> {
    let (mut bytes, most) = (Vec::new(), limit.get());
    source.take(most as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > most {
        let reason = format!("limit reached: more than {most} bytes; {}", limit.cure());
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, reason));
    }
    Ok(decode(&bytes))
}

fn unreadable(name: &str, reason: io::Error) -> Error {
    let kind = if reason.kind() == io::ErrorKind::FileTooLarge { ErrorKind::Limit } else { ErrorKind::Input };
    Error::new(kind, format!("cannot read {name}: {reason}"))
}

pub fn read_text(files: &dyn Files, path: &Path) -> Result<String, Error> {
    files.open(path).and_then(text_of).map_err(|reason| unreadable(&path.display().to_string(), reason))
}

/// A text file on the [`Disk`] in any encoding that a model may have, or standard input for `-`.
pub fn read_text_file(path: &Path) -> Result<String, Error> {
    match path.to_str() {
        Some("-") => text_of(io::stdin()).map_err(|reason| unreadable(STDIN, reason)),
        _ => read_text(&Disk, path),
    }
}

/// The host's files, as the front ends ask for them.
pub struct Imports<'a>(pub &'a dyn Files);

impl Imports<'_> {
    pub fn file(&self, name: String, text: &str) -> File {
        let text = plain_line_breaks(text).into_owned();
        File { identity: self.0.identity(Path::new(&name)).display().to_string(), name, text }
    }
}

fn beside(importer: &str, path: &str) -> PathBuf {
    Path::new(importer).parent().unwrap_or(Path::new("")).join(path)
}

impl Loader for Imports<'_> {
    fn load(&self, importer: &str, path: &str) -> Result<File, String> {
        let path = beside(importer, path);
        let name = path.display().to_string();
        let text = self.0.open(&path).and_then(text_of).map_err(|reason| format!("{name}: {reason}"))?;
        Ok(self.file(name, &text))
    }

    fn load_table(&self, importer: &str, path: &str) -> io::Result<File> {
        let path = beside(importer, path);
        let (name, text) = (
            path.display().to_string(),
            self.0.open_table(&path).and_then(|it| text_within(it, Limit::TableBytes)),
        );
        let text = text.map_err(|reason| io::Error::new(reason.kind(), format!("{name}: {reason}")))?;
        Ok(File { text, identity: name.clone(), name })
    }
}
