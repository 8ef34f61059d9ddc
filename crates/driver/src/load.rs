//! Reading a model and its imports.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use trust2smv_frontend::{File, Language, Loader, Parameters, Settings, compile, decode, did_you_mean};
use trust2smv_ir::{Diagnostic, Model, Sources};

use crate::{Error, ErrorKind, with_deep_stack};

const MAX_FILE_BYTES: u64 = 64 << 20;

/// The text of a model, not yet compiled.
#[derive(Clone, Debug)]
pub struct Input {
    name: String,
    text: String,
    pub(crate) language: Language,
}

/// A compiled model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    pub model: Model,
    pub sources: Arc<Sources>,
    /// The warnings and notes of compiling it.
    pub diagnostics: Vec<Diagnostic>,
    /// The names of the attacks and of the trust instances that it declares.
    pub attacks: Vec<String>,
    pub trusts: Vec<String>,
    /// What it was compiled from.
    pub(crate) origin: Arc<(Input, Settings)>,
}

impl Input {
    /// Imports are relative to the folder of `name`.
    pub fn text(name: &str, text: &str, language: Language) -> Input {
        Input { name: name.to_owned(), text: text.to_owned(), language }
    }

    /// Reads a file, or standard input for `-`. Without a `language`, the extension or else the text decides.
    pub fn read(path: &Path, language: Option<Language>) -> Result<Input, Error> {
        let (name, text) = match path.to_str() {
            Some("-") => ("<stdin>".to_owned(), read_text(std::io::stdin())),
            _ => (path.display().to_string(), read_file(path)),
        };
        let text =
            text.map_err(|reason| Error::new(ErrorKind::Input, format!("cannot read {name}: {reason}")))?;
        let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
        let language = match (language, extension.as_deref()) {
            (Some(language), _) => language,
            (_, Some("aut")) => {
                return Err(Error::new(
                    ErrorKind::Usage,
                    "an `.aut` file has no variables; it is for `equiv`, and for `emit --to aut` or `dot`",
                ));
            }
            (_, Some(other @ ("ccs" | "rt"))) => {
                return Err(Error::new(
                    ErrorKind::Limit,
                    format!("`.{other}` files are unsupported in this version"),
                ));
            }
            (_, extension) => Language::guess(extension, &text),
        };
        Ok(Input { name, text, language })
    }

    pub fn load(&self, settings: &Settings) -> Result<Loaded, Error> {
        self.compile(settings, Parameters::Fixed)
    }

    pub(crate) fn compile(&self, settings: &Settings, parameters: Parameters) -> Result<Loaded, Error> {
        with_deep_stack(|| {
            let file = File {
                name: self.name.clone(),
                identity: identity(Path::new(&self.name)),
                text: self.text.clone(),
            };
            let mut sources = Sources::default();
            let compiled = compile(self.language, file, (settings, parameters), &Disk, &mut sources);
            let sources = Arc::new(sources);
            let compiled = compiled.map_err(|errors| Error::diagnosed(errors, sources.clone()))?;
            Ok(Loaded {
                model: compiled.model,
                sources,
                diagnostics: compiled.diagnostics,
                attacks: compiled.attacks,
                trusts: compiled.trusts,
                origin: Arc::new((self.clone(), settings.clone())),
            })
        })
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

fn read_text(source: impl Read) -> Result<String, String> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
    }
    Ok(decode(&bytes))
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
