//! Reading and compiling a model with its imports.

mod files;
mod input;
mod read_once;

pub(crate) use files::STDIN;
pub use files::{Disk, Files, NoFiles, read_text_file};
pub use input::{Input, Loaded};
