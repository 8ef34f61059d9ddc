//! What each command does.

mod attack;
mod emit;
mod equiv;

use trust2smv_driver::ir::{Extreme, Goal, Property};
use trust2smv_driver::{
    Error, ErrorKind, Grid, Outcome, Settings, Value, find_nusmv, find_prism, find_storm,
};

use crate::args::{Check, Cli, Command, Emit, Target};
use crate::console::Console;
use crate::settings::unsupported;
use crate::{Status, files, json, plot, sweep, text};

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
        (Some(Command::Sweep(arguments)), _) => sweep::run(&arguments, console),
        (None, Some(model)) => {
            emit::run(&Emit { model, target: Target::default(), common: cli.common }, console)
        }
        (None, None) => Err(usage("give a model or a command; `trust2smv --help` lists them")),
    }
}

fn check(arguments: &Check, console: &Console) -> Result<Status, Error> {
    let Check { model, method, no_traces, plot, common } = arguments;
    let mut options = common.options(console);
    method.apply(&mut options)?;
    options.traces = !no_traces;
    let loaded = common.input(&model.path)?.load(&common.settings())?;
    let is_curve = |property: &Property| {
        matches!(property.goal, Goal::Extreme(Extreme { key: Some(_), .. }))
            && (common.properties.is_empty() || common.properties.contains(&property.name))
    };
    if plot.is_some() && !loaded.model.properties.iter().any(is_curve) {
        return Err(usage(
            "--plot draws the queries that have a `by`, and there is none; to plot against a param, use `sweep`",
        ));
    }
    files::check_targets(plot.as_deref().as_slice(), &model.path)?;
    let report = loaded.check(&options)?;
    console.diagnose(&report.diagnostics, &loaded.sources);
    if console.json {
        console.print_json(&json::report(&report, &loaded.sources))?;
    } else {
        console.print(|out| text::report(out, &report, options.engine))?;
    }
    if let Some(target) = plot {
        let results = report
            .outcomes
            .iter()
            .map(json::outcome)
            .filter(|result| result.get("curve").is_some())
            .collect();
        let picture =
            plot::draw(&Grid::new(&Settings::default())?, &plot::key_names(&loaded), &[(0, results)])?;
        files::save(&[(target, &picture)], &model.path)?;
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
