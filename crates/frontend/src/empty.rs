//! An input with nothing in it, as a failed command in a pipe leaves one.

use trust2smv_ir::{Code, Diagnostic};

use crate::compiled::Compiled;
use crate::ispl;
use crate::language::Language;
use crate::loader::File;
use crate::tas::syntax::lexer;

/// Says so, if the file has nothing but blanks and comments.
pub fn emptiness(language: Language, file: &File) -> Option<String> {
    let is_empty = match language {
        Language::Ispl => ispl::has_no_token(&file.text),
        _ => lexer::tokens(0, &file.text).next().is_none(),
    };
    let has_comments = || file.text.contains(['/', '-', '−']);
    is_empty
        .then(|| format!("{} {}", file.name, if has_comments() { "holds only comments" } else { "is empty" }))
}

/// Adds a warning to the result for an empty file, or where its language refuses one, a hint to the error.
pub fn tell(emptiness: String, compiled: &mut Result<Compiled, Vec<Diagnostic>>) {
    match compiled {
        Ok(compiled) => compiled.diagnostics.push(
            Diagnostic::of(Code::EmptyInput, format!("{emptiness}, so there is no model"))
                .advise("check the path, or the command that should have written it"),
        ),
        Err(errors) => errors.iter_mut().for_each(|error| error.hint = Some(emptiness.clone())),
    }
}
