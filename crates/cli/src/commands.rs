//! What each command does.

use std::path::Path;

use trust2smv_driver::{
    Engine, Error, ErrorKind, Input, Language, Loaded, Options, Outcome, Settings, TrustEncoding, Value,
    find_nusmv, find_prism, find_storm,
};

use crate::args::{Check, Cli, Command, Common, Emit, EncodingName, EngineName, Format, LanguageName};
use crate::console::Console;
use crate::{Status, files, json, resources, text};

fn unsupported(what: &str) -> Error {
    Error::new(ErrorKind::Limit, format!("{what} is unsupported in this version"))
}

pub fn run(cli: Cli, console: &Console) -> Result<Status, Error> {
    match (cli.command, cli.model) {
        (Some(Command::Check(arguments)), _) => check(&arguments, console),
        (Some(Command::Emit(arguments)), _) => emit(&arguments, console),
        (Some(Command::Doctor(_)), _) => doctor(console),
        (Some(Command::Attack(_)), _) => Err(unsupported("the `attack` command")),
        (Some(Command::Equiv(_)), _) => Err(unsupported("the `equiv` command")),
        (Some(Command::Members(_)), _) => Err(unsupported("the `members` command")),
        (Some(Command::Simulate(_)), _) => Err(unsupported("the `simulate` command")),
        (Some(Command::Sweep(_)), _) => Err(unsupported("the `sweep` command")),
        (None, Some(model)) => {
            let (output, props, undefined) = Default::default();
            emit(&Emit { model, to: Format::Smv, output, props, undefined, common: cli.common }, console)
        }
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
        EngineName::Prism => Engine::Prism,
        EngineName::Storm => Engine::Storm,
        EngineName::Sample => Engine::Sample,
    };
    let Check { runs, seed, confidence, .. } = *arguments;
    if options.engine != Engine::Sample && (runs.or(seed).is_some() || confidence.is_some()) {
        return Err(Error::new(ErrorKind::Usage, "--runs, --seed and --confidence are for --engine sample"));
    }
    let sampling = &mut options.sampling;
    (sampling.runs, sampling.seed) = (runs.unwrap_or(sampling.runs), seed.unwrap_or(sampling.seed));
    sampling.confidence = confidence.unwrap_or(sampling.confidence);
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

fn emit(arguments: &Emit, console: &Console) -> Result<Status, Error> {
    let Emit { model, to, output, props, undefined, common } = arguments;
    if *to != Format::Prism && (props.is_some() || !undefined.is_empty()) {
        return Err(Error::new(ErrorKind::Usage, "--props and --undefined are for --to prism"));
    }
    let (loaded, mut options) = load(&model.path, common, console)?;
    options.undefined = undefined.clone();
    let (format, mut emitted) = match to {
        Format::Smv => ("smv", loaded.to_smv(&options)?),
        Format::Prism => ("prism", loaded.to_prism(&options)?),
        _ => return Err(unsupported("that format")),
    };
    if *to == Format::Prism && props.is_none() && !console.json {
        emitted.diagnostics.retain(|diagnostic| diagnostic.code != "W0106");
    }
    console.diagnose(&emitted.diagnostics, &loaded.sources);
    let target = output.as_deref().filter(|target| target.as_os_str() != "-");
    let files = [target.zip(Some(&emitted.text)), props.as_deref().zip(emitted.properties.as_ref())];
    files::save(&files.into_iter().flatten().collect::<Vec<_>>(), &model.path)?;
    match (console.json, target) {
        (true, _) => console.print_json(&json::emitted(&emitted, format, target, &loaded.sources))?,
        (false, None) => console.print(|out| out.write_all(emitted.text.as_bytes()))?,
        (false, Some(_)) => {}
    }
    Ok(Status::Holds)
}

fn doctor(console: &Console) -> Result<Status, Error> {
    let solvers = [("NuSMV", find_nusmv()), ("PRISM", find_prism()), ("Storm", find_storm())];
    if console.json {
        console.print_json(&json::doctor(&solvers))?;
    } else {
        console.print(|out| text::doctor(out, &solvers))?;
    }
    Ok(Status::Holds)
}
