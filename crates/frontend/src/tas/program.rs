//! A model's file with all that it imports, and what the command line adds.

use trust2smv_ir::{Diagnostic, Set, Sources, Span};

use super::ast::{Declaration, Expr, Name, Question, QuestionKind};
use super::library::LIBRARY;
use super::parse;
use crate::{File, Loader, Settings, did_you_mean, formula_name};

pub struct Program {
    /// Each import is replaced by the declarations of its file.
    pub declarations: Vec<Declaration>,
    pub defines: Vec<(String, Expr)>,
    /// Questions to ask in place of the declared ones.
    pub questions: Vec<Question>,
}

struct Reader<'a> {
    loader: &'a dyn Loader,
    sources: &'a mut Sources,
    seen: Set<String>,
    declarations: Vec<Declaration>,
    errors: Vec<Diagnostic>,
}

pub fn read(
    file: File,
    settings: &Settings,
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Program, Vec<Diagnostic>> {
    let mut reader =
        Reader { loader, sources, seen: Set::default(), declarations: Vec::new(), errors: Vec::new() };
    reader.include(file);
    let defines = settings.defines.iter().filter_map(|(key, value)| reader.define(key, value)).collect();
    let questions =
        settings.formulas.iter().enumerate().filter_map(|(at, text)| reader.question(at, text)).collect();
    let Reader { declarations, errors, .. } = reader;
    if errors.is_empty() { Ok(Program { declarations, defines, questions }) } else { Err(errors) }
}

impl Reader<'_> {
    fn keep<T>(&mut self, parsed: Result<T, Vec<Diagnostic>>) -> Option<T> {
        parsed.map_err(|errors| self.errors.extend(errors)).ok()
    }

    fn include(&mut self, file: File) {
        if !self.seen.insert(file.identity) {
            return;
        }
        let id = self.sources.add(&file.name, file.text);
        let parsed = parse::declarations(id, self.sources.text(id));
        for declaration in self.keep(parsed).unwrap_or_default() {
            match declaration {
                Declaration::Import(path) => match self.find(&file.name, &path) {
                    Ok(imported) => self.include(imported),
                    Err(error) => self.errors.push(error),
                },
                other => self.declarations.push(other),
            }
        }
    }

    fn find(&self, importer: &str, path: &Name) -> Result<File, Diagnostic> {
        let stem = path.text.strip_suffix(".tas").unwrap_or(&path.text);
        let failure = |reason: &str| {
            Diagnostic::new("E0201", format!("cannot import `{stem}`: {reason}")).at(path.span)
        };
        if !stem.starts_with("std/") {
            return self.loader.load(importer, &format!("{stem}.tas")).map_err(|reason| failure(&reason));
        }
        let names = || LIBRARY.iter().map(|(name, _)| *name);
        let Some((name, text)) = LIBRARY.iter().find(|(name, _)| *name == stem) else {
            let all = || format!("the library has {}", names().collect::<Vec<_>>().join(", "));
            return Err(
                failure("it is not in the library").hint(did_you_mean(stem, names()).unwrap_or_else(all))
            );
        };
        Ok(File { name: format!("{name}.tas"), identity: name.to_string(), text: text.to_string() })
    }

    fn define(&mut self, key: &str, value: &str) -> Option<(String, Expr)> {
        let file = self.sources.add(format!("-D {key}"), value);
        let parsed = parse::expression(file, value).map_err(|mut errors| {
            for error in &mut errors {
                error.code = "E0702";
                error.title = format!("the value of `-D {key}` is no expression: {}", error.title);
                error.hint =
                    value.contains(',').then(|| "give one value, with a point for decimals: 0.5".to_owned());
            }
            errors
        });
        Some((key.to_owned(), self.keep(parsed)?))
    }

    fn question(&mut self, position: usize, text: &str) -> Option<Question> {
        let file = self.sources.add("-f", text);
        let body = self.keep(parse::question(file, text))?;
        let span = Span::new(file, 0, text.len());
        let name = Name { text: formula_name(position), span };
        Some(Question { name, kind: QuestionKind::Either, body, expect: None, span })
    }
}
