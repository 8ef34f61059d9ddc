//! Reading and compiling a model with its imports.

mod apart;
mod files;
mod input;
mod read_once;

pub use files::{Disk, Files, NoFiles, read_text_file};
pub(crate) use files::{STDIN, read_text};
pub use input::{Input, Loaded};
