//! Text to IR. This crate does no I/O: imports come through a [`Loader`].

mod ccs;
mod cursor;
mod decode;
mod imports;
mod ispl;
mod rt;
mod term;

mod suggest;
mod syntax;
mod tas;

pub use decode::decode;
pub use rt::{Member, Members, Reason, Role, members};
pub use suggest::did_you_mean;
use trust2smv_ir::{Annex, Code, Diagnostic, Model, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    Tas,
    /// ISPL, with or without the trust extension.
    Ispl,
    /// Credentials.
    Rt,
    /// Protocols.
    Ccs,
}

impl Language {
    /// By a file's lower-case extension, or else by its text.
    pub fn guess(extension: Option<&str>, text: &str) -> Language {
        let ends_an_agent = || {
            text.split_whitespace().zip(text.split_whitespace().skip(1)).any(|pair| pair == ("end", "Agent"))
        };
        let code = || text.lines().map(|line| line.split("//").next().unwrap_or(line));
        let is_credential = |line: &str| {
            let head = line.split_once("<-").or(line.split_once('←')).map(|(head, _)| head.trim());
            let head =
                head.map(|head| head.trim_start_matches("revocable ").trim_start_matches("possible ").trim());
            head.is_some_and(|head| head.contains('.') && !head.contains([' ', '=']))
        };
        match extension {
            Some("tas") => Language::Tas,
            Some("ispl" | "vispl") => Language::Ispl,
            Some("rt") => Language::Rt,
            Some("ccs") => Language::Ccs,
            _ if ends_an_agent() => Language::Ispl,
            _ if code().any(|line| {
                ["system", "intruder"].contains(&line.split_whitespace().next().unwrap_or(""))
            }) =>
            {
                Language::Ccs
            }
            _ if code().any(is_credential) => Language::Rt,
            _ => Language::Tas,
        }
    }
}

/// What the command line changes about a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// New values for parameters, as expressions.
    pub defines: Vec<(String, String)>,
    /// The trust instance to use, in place of the first.
    pub trust: Option<String>,
    /// The name of an attack, or what would follow its `=`.
    pub attack: Option<String>,
    /// Whether to give the system that the attack is compared with: there is no attack, but its liars trust everyone.
    pub is_control: bool,
    /// Formulas to check in place of the file's own.
    pub formulas: Vec<String>,
}

/// What becomes of a `param` that only sets weights or horizons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameters {
    /// It is replaced by its value, as every engine needs.
    Fixed,
    /// It stays a name, for PRISM text.
    Open,
}

/// A file as a [`Loader`] found it.
pub struct File {
    /// What messages call it, and what its own imports are relative to.
    pub name: String,
    /// Equal for two paths to one file.
    pub identity: String,
    pub text: String,
}

/// Finds the file that an `import` names.
pub trait Loader {
    /// `importer` is the [`File::name`] of the importing file. The error says why there is no such file.
    fn load(&self, importer: &str, path: &str) -> Result<File, String>;
}

pub struct Compiled {
    pub model: Model,
    pub annex: Annex,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
    /// The names of the attacks and of the trust instances that are declared.
    pub attacks: Vec<String>,
    pub trusts: Vec<String>,
}

/// Compiles `file`, adding all that it reads to `sources`. Needs a stack of
/// [`stack_bytes`](trust2smv_ir::stack_bytes).
pub fn compile(
    language: Language,
    file: File,
    (settings, parameters): (&Settings, Parameters),
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Compiled, Vec<Diagnostic>> {
    let compiled = match language {
        Language::Tas => tas::compile(file, settings, parameters, loader, sources),
        Language::Ispl => ispl::compile(file, settings, sources),
        Language::Rt => rt::compile(file, settings, loader, sources),
        Language::Ccs => ccs::compile(file, settings, loader, sources),
    };
    compiled.map_err(|errors| errors.into_iter().take(syntax::MAX_ERRORS).collect())
}

fn vacuous_premise(property: &str, premise: Span) -> Diagnostic {
    let title =
        format!("`{property}` holds, but this premise is never true, so its implication says nothing");
    Diagnostic::of(Code::VacuousPremise, title).at(premise)
}

/// The name of a formula that has none of its own, from its position.
fn formula_name(position: usize) -> String {
    format!("formula{}", position + 1)
}

fn too_many_values(span: Span, what: &str) -> Diagnostic {
    Diagnostic::of(Code::SizeLimit, format!("limit reached: more than {} {what}", trust2smv_ir::Domain::LARGEST))
        .at(span)
        .advise("this limit cannot be raised, since the solvers count in 32 bits; use a smaller range or a coarser step")
}
