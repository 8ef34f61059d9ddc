//! What each command does.

mod attack;
mod emit;
mod equiv;

use trust2smv_driver::{Engine, Error, ErrorKind, Outcome, Value, find_nusmv, find_prism, find_storm};

use crate::args::{Check, Cli, Command, Emit, Target};
use crate::console::Console;
use crate::settings::unsupported;
use crate::{Status, json, text};

fn usage(message: &str) -> Error {
    Error::new(ErrorKind::Usage, message)
}

pub fn run(cli: Cli, console: &Console) -> Result<Status, Error> {
    match (cli.command, cli.model) {
        (Some(Command::Check(arguments)), _) => check(&arguments, console),
        (Some(Command::Emit(arguments)), _) => emit::run(&arguments, console),
        (Some(Command::Equiv(arguments)), _) => equiv::run(&arguments, console),
        (Some(Command::Attack(arguments)), _) => attack::run(&arguments, console),
        (Some(Command::Doctor(_)), _) => doctor(console),
        (Some(Command::Members(_)), _) => Err(unsupported("the `members` command")),
        (Some(Command::Simulate(_)), _) => Err(unsupported("the `simulate` command")),
        (Some(Command::Sweep(_)), _) => Err(unsupported("the `sweep` command")),
        (None, Some(model)) => {
            emit::run(&Emit { model, target: Target::default(), common: cli.common }, console)
        }
        (None, None) => Err(usage("give a model or a command; `trust2smv --help` lists them")),
    }
}

fn check(arguments: &Check, console: &Console) -> Result<Status, Error> {
    let Check { ref model, engine, no_traces, runs, seed, confidence, ref common } = *arguments;
    let mut options = common.options(console);
    (options.engine, options.traces) = (engine.into(), !no_traces);
    if options.engine != Engine::Sample && (runs.or(seed).is_some() || confidence.is_some()) {
        return Err(usage("--runs, --seed and --confidence are for --engine sample"));
    }
    let sampling = &mut options.sampling;
    (sampling.runs, sampling.seed) = (runs.unwrap_or(sampling.runs), seed.unwrap_or(sampling.seed));
    sampling.confidence = confidence.unwrap_or(sampling.confidence);
    let loaded = common.input(&model.path)?.load(&common.settings())?;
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
        outcomes if outcomes.iter().any(has_no_answer) => Status::NoAnswer,
        _ => Status::Holds,
    })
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
