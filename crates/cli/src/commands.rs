//! What each command does.

use std::io::Write;
use std::path::Path;

use trust2smv_driver::{
    Engine, Error, ErrorKind, Input, Language, Loaded, Options, Outcome, Settings, TrustEncoding, Value,
    find_nusmv,
};

use crate::args::{Check, Cli, Command, Common, EncodingName, EngineName, Format, LanguageName};
use crate::console::Console;
use crate::{Status, json, resources, text};

fn unsupported(what: &str) -> Error {
    Error::new(ErrorKind::Limit, format!("{what} is unsupported in this version"))
}

pub fn run(cli: Cli, console: &Console) -> Result<Status, Error> {
    match (cli.command, cli.model) {
        (Some(Command::Check(arguments)), _) => check(&arguments, console),
        (Some(Command::Emit(arguments)), _) if arguments.to != Format::Smv => {
            Err(unsupported("any format but `smv`"))
        }
        (Some(Command::Emit(arguments)), _) if arguments.props.is_some() => {
            Err(Error::new(ErrorKind::Usage, "--props is for PRISM; SMV text holds its own properties"))
        }
        (Some(Command::Emit(arguments)), _) => {
            emit(&arguments.model.path, &arguments.common, arguments.output.as_deref(), console)
        }
        (Some(Command::Doctor(_)), _) => doctor(console),
        (Some(Command::Attack(_)), _) => Err(unsupported("the `attack` command")),
        (Some(Command::Equiv(_)), _) => Err(unsupported("the `equiv` command")),
        (Some(Command::Members(_)), _) => Err(unsupported("the `members` command")),
        (Some(Command::Simulate(_)), _) => Err(unsupported("the `simulate` command")),
        (Some(Command::Sweep(_)), _) => Err(unsupported("the `sweep` command")),
        (None, Some(model)) => emit(&model.path, &cli.common, None, console),
        (None, None) => {
            Err(Error::new(ErrorKind::Usage, "give a model or a command; `trust2smv --help` lists them"))
        }
    }
}

fn load(path: &Path, common: &Common, console: &Console) -> Result<(Loaded, Options), Error> {
    let mut options = Options::default();
    options.budget = resources::budget(common, console);
    options.properties = common.properties.clone();
    options.reduce = !common.no_reduce;
    options.threads = common.jobs.map(usize::from);
    options.trust_encoding = match common.trust_encoding {
        EncodingName::Symbolic => TrustEncoding::Symbolic,
        EncodingName::Paper => TrustEncoding::Paper,
    };
    let language = common.from.map(|name| match name {
        LanguageName::Tas => Ok(Language::Tas),
        LanguageName::Ispl | LanguageName::Vispl => Ok(Language::Ispl),
        LanguageName::Ccs | LanguageName::Rt => Err(unsupported("that language")),
    });
    let mut settings = Settings::default();
    (settings.defines, settings.formulas) = (common.defines.clone(), common.formulas.clone());
    (settings.trust, settings.attack) = (common.trust.clone(), common.attack.clone());
    Ok((Input::read(path, language.transpose()?)?.load(&settings)?, options))
}

fn check(arguments: &Check, console: &Console) -> Result<Status, Error> {
    let (loaded, mut options) = load(&arguments.model.path, &arguments.common, console)?;
    options.traces = !arguments.no_traces;
    options.engine = match arguments.engine {
        EngineName::Auto => Engine::Auto,
        EngineName::Explicit => Engine::Explicit,
        EngineName::Symbolic => Engine::Symbolic,
        EngineName::Nusmv => Engine::NuSmv,
        EngineName::Prism | EngineName::Storm => return Err(unsupported("that engine")),
    };
    let report = loaded.check(&options)?;
    console.diagnose(&report.diagnostics, &loaded.sources);
    if console.json {
        console.print_json(&json::report(&report, &loaded.sources))?;
    } else {
        console.print(|out| text::report(out, &report, options.engine))?;
    }
    let has_no_answer = |outcome: &Outcome| matches!(outcome.value, Value::Unsupported(_));
    Ok(match &report.outcomes {
        outcomes if outcomes.iter().any(Outcome::fails) => Status::Fails,
        outcomes if outcomes.iter().any(has_no_answer) || arguments.common.attack.is_some() => {
            Status::NoAnswer
        }
        _ => Status::Holds,
    })
}

fn emit(path: &Path, common: &Common, target: Option<&Path>, console: &Console) -> Result<Status, Error> {
    let (loaded, options) = load(path, common, console)?;
    let emitted = loaded.to_smv(&options)?;
    console.diagnose(&emitted.diagnostics, &loaded.sources);
    let target = target.filter(|target| target.as_os_str() != "-");
    if let Some(target) = target {
        if target.canonicalize().is_ok_and(|target| path.canonicalize().is_ok_and(|path| path == target)) {
            return Err(Error::new(ErrorKind::Usage, "the output file is the model itself"));
        }
        let written = replace(target, &emitted.text);
        written.map_err(|error| {
            Error::new(ErrorKind::Usage, format!("cannot write {}: {error}", target.display()))
        })?;
    }
    match (console.json, target) {
        (true, _) => console.print_json(&json::emitted(&emitted, target, &loaded.sources))?,
        (false, None) => console.print(|out| out.write_all(emitted.text.as_bytes()))?,
        (false, Some(_)) => {}
    }
    Ok(Status::Holds)
}

/// An existing file is replaced only by a complete one.
fn replace(target: &Path, text: &str) -> std::io::Result<()> {
    let Some(existing) = target.metadata().ok().filter(|existing| existing.is_file()) else {
        return std::fs::write(target, text);
    };
    let target = target.canonicalize()?;
    let mut file = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(Path::new(".")))?;
    file.write_all(text.as_bytes())?;
    file.as_file().set_permissions(existing.permissions())?;
    file.persist(target).map(drop).map_err(|error| error.error)
}

fn doctor(console: &Console) -> Result<Status, Error> {
    let nusmv = find_nusmv();
    if console.json {
        console.print_json(&json::doctor(&nusmv))?;
    } else {
        console.print(|out| text::doctor(out, &nusmv))?;
    }
    Ok(Status::Holds)
}
