//! Finding the file that an `import` names, in the library or through the loader.

use trust2smv_ir::{Code, Diagnostic};

use crate::syntax::Name;
use crate::{File, Loader, did_you_mean};

/// The files of one language.
#[derive(Clone, Copy)]
pub struct Shelf {
    pub extension: &'static str,
    /// Each path under `std/`, with its text.
    pub library: &'static [(&'static str, &'static str)],
}

impl Shelf {
    pub fn find(self, loader: &dyn Loader, importer: &str, path: &Name) -> Result<File, Diagnostic> {
        let Shelf { extension, library } = self;
        let stem = match path.text.rsplit_once('.') {
            Some((stem, given)) if given.eq_ignore_ascii_case(extension) => stem,
            _ => &path.text,
        };
        let failure = |reason: &str| {
            Diagnostic::of(Code::ImportNotFound, format!("cannot import `{stem}`: {reason}")).at(path.span)
        };
        if !stem.starts_with("std/") {
            let name = if stem == path.text { &format!("{stem}.{extension}") } else { &path.text };
            return loader.load(importer, name).map_err(|reason| failure(&reason));
        }
        let names = || library.iter().map(|(name, _)| *name);
        let Some((name, text)) = library.iter().find(|(name, _)| *name == stem) else {
            let all = || match library {
                [] => format!("the library has no .{extension} files"),
                _ => format!("the library has {}", names().collect::<Vec<_>>().join(", ")),
            };
            return Err(
                failure("it is not in the library").hint(did_you_mean(stem, names()).unwrap_or_else(all))
            );
        };
        Ok(File { name: format!("{name}.{extension}"), identity: name.to_string(), text: text.to_string() })
    }
}
