//! Reading a model and its imports.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use trust2smv_frontend::{
    File, Language, Loader, Members, Parameters, Settings, compile, decode, did_you_mean, members,
};
use trust2smv_ir::{Budget, Diagnostic, Limit, Model, Sources};

use crate::threads::{deep_thread, no_thread, with_deep_stack};
use crate::{Error, ErrorKind};

/// The text of a model, not yet compiled.
#[derive(Clone, Debug)]
pub struct Input {
    budget: Option<Budget>,
    name: String,
    text: Arc<str>,
    pub(crate) language: Language,
}

/// A compiled model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// Its intermediate representation.
    pub model: Model,
    /// The files that its spans point into.
    pub sources: Arc<Sources>,
    /// The warnings and notes of compiling it.
    pub diagnostics: Vec<Diagnostic>,
    /// The names of the attacks and of the trust instances that it declares.
    pub attacks: Vec<String>,
    /// In file order; the first is the default.
    pub trusts: Vec<String>,
    /// What it was compiled from.
    pub(crate) origin: Arc<(Input, Settings)>,
}

impl Input {
    /// Imports are relative to the folder of `name`.
    pub fn text(name: &str, text: &str, language: Language) -> Input {
        Input { name: name.to_owned(), text: text.into(), language, budget: None }
    }

    /// Reads a file, or standard input for `-`. Without a `language`, the extension or else the text decides.
    pub fn read(path: &Path, language: Option<Language>) -> Result<Input, Error> {
        let name = if path == "-" { STDIN.to_owned() } else { path.display().to_string() };
        let text = read_text_file(path)?;
        let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
        let language = match (language, extension.as_deref()) {
            (Some(language), _) => language,
            (_, Some("aut")) => {
                return Err(Error::new(
                    ErrorKind::Usage,
                    "an `.aut` file has no variables; it is for `equiv`, and for `emit --to aut` or `dot`",
                ));
            }
            (_, extension) => Language::guess(extension, &text),
        };
        Ok(Input { name, text: text.into(), language, budget: None })
    }

    /// Loading then gives up when `budget` does. Its thread runs on until it ends or meets a [`Limit`].
    pub fn within(self, budget: &Budget) -> Input {
        Input { budget: Some(budget.clone()), ..self }
    }

    /// Compiles it, with its imports.
    pub fn load(&self, settings: &Settings) -> Result<Loaded, Error> {
        self.compile(settings, Parameters::Fixed)
    }

    pub(crate) fn compile(&self, settings: &Settings, parameters: Parameters) -> Result<Loaded, Error> {
        let language = self.language;
        let (compiled, sources) = self.translate(settings, move |file, settings, sources| {
            compile(language, file, (settings, parameters), &Disk, sources)
        })?;
        Ok(Loaded {
            model: compiled.model,
            sources,
            diagnostics: compiled.diagnostics,
            attacks: compiled.attacks,
            trusts: compiled.trusts,
            origin: Arc::new((Input { budget: None, ..self.clone() }, settings.clone())),
        })
    }

    /// Who holds each role of a set of credentials at the start.
    pub fn members(&self, settings: &Settings) -> Result<(Members, Arc<Sources>), Error> {
        if self.language != Language::Rt {
            return Err(Error::new(
                ErrorKind::Usage,
                format!(
                    "`members` is for credentials, and {} is no .rt file; if it is, give --from rt",
                    self.name
                ),
            ));
        }
        self.translate(settings, |file, settings, sources| members(file, settings, &Disk, sources))
    }

    fn translate<T: Send + 'static>(
        &self,
        settings: &Settings,
        work: impl FnOnce(File, &Settings, &mut Sources) -> Result<T, Vec<Diagnostic>> + Send + 'static,
    ) -> Result<(T, Arc<Sources>), Error> {
        let file = File {
            name: self.name.clone(),
            identity: identity(Path::new(&self.name)),
            text: self.text.to_string(),
        };
        let settings = settings.clone();
        let translate = move || {
            let mut sources = Sources::default();
            let (outcome, sources) = (work(file, &settings, &mut sources), Arc::new(sources));
            Ok((outcome.map_err(|errors| Error::diagnosed(errors, sources.clone()))?, sources))
        };
        let Some(budget) = &self.budget else { return with_deep_stack(translate) };
        let (running, ended) = channel::<()>();
        let thread = deep_thread().spawn(move || {
            let _running = running;
            translate()
        });
        let thread = thread.map_err(no_thread)?;
        while ended.recv_timeout(Duration::from_millis(20)) == Err(RecvTimeoutError::Timeout) {
            budget.check()?;
        }
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Loaded {
    /// The positions of the named properties, in file order; of all, if none is named.
    pub(crate) fn select(&self, names: &[String]) -> Result<Vec<usize>, Error> {
        let known = || self.model.properties.iter().map(|property| property.name.as_str());
        if let Some(name) = names.iter().find(|name| known().all(|known| known != *name)) {
            let hint = did_you_mean(name, known())
                .unwrap_or_else(|| format!("the model has: {}", known().collect::<Vec<_>>().join(", ")));
            let error =
                Diagnostic::new("E0701", format!("-p {name}: there is no property or query of that name"))
                    .hint(hint);
            return Err(Error::diagnosed(vec![error], self.sources.clone()));
        }
        let chosen = known()
            .enumerate()
            .filter(|(_, known)| names.is_empty() || names.iter().any(|name| name == known));
        Ok(chosen.map(|(position, _)| position).collect())
    }
}

const STDIN: &str = "<stdin>";
const TOO_LONG: &str = "limit reached";

fn unreadable(name: &str, reason: &str) -> Error {
    let kind = if reason.starts_with(TOO_LONG) { ErrorKind::Limit } else { ErrorKind::Input };
    Error::new(kind, format!("cannot read {name}: {reason}"))
}

fn read_text(source: impl Read) -> Result<String, String> {
    let (mut bytes, most) = (Vec::new(), Limit::FileBytes.get());
    source.take(most as u64 + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() > most {
        return Err(format!("{TOO_LONG}: more than {most} bytes; {}", Limit::FileBytes.cure()));
    }
    Ok(decode(&bytes))
}

/// A text file in any encoding that a model may have, or standard input for `-`.
pub fn read_text_file(path: &Path) -> Result<String, Error> {
    match path.to_str() {
        Some("-") => read_text(std::io::stdin()).map_err(|reason| unreadable(STDIN, &reason)),
        _ => read_file(path).map_err(|reason| unreadable(&path.display().to_string(), &reason)),
    }
}

fn read_file(path: &Path) -> Result<String, String> {
    std::fs::File::open(path).map_err(|error| error.to_string()).and_then(read_text)
}

fn identity(path: &Path) -> String {
    path.canonicalize().unwrap_or_else(|_| path.to_owned()).display().to_string()
}

struct Disk;

impl Loader for Disk {
    fn load(&self, importer: &str, path: &str) -> Result<File, String> {
        let path: PathBuf = Path::new(importer).parent().unwrap_or(Path::new("")).join(path);
        let name = path.display().to_string();
        let text = read_file(&path).map_err(|reason| format!("{name}: {reason}"))?;
        Ok(File { name, identity: identity(&path), text })
    }
}
