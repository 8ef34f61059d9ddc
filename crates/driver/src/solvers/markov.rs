//! PRISM and Storm as sources of probabilities.

use std::path::PathBuf;
use std::process::Command;

use trust2smv_engine::{Oracle, Told};
use trust2smv_ir::{Answer, Budget, Control, ExprId, Measure, Measured, Model, NoAnswer, Quantity};
use trust2smv_prism::output::{self, Results, Unreadable};
use trust2smv_prism::{Asking, Dialect, Query};

use super::Process;
use super::locate::{Storm, locate_prism, locate_storm};
use crate::{Engine, Options};

const STORM_SCRIPT: &str = include_str!("../../scripts/storm.py");
/// By default PRISM stops when values change little, or seem steady, and can be wrong in any digit.
const PRISM_OPTIONS: &str =
    "-sparse -nossdetect -intervaliter -gs -epsilon 1e-9 -maxiters 1000000000 -javastack 256m";
const STORM_OPTIONS: &str = "--prismcompat --sound --precision 1e-9 --buildfull";
/// What a solver's result is trusted to, relatively and absolutely.
const ERRORS: (f64, f64) = (1e-6, 1e-9);

#[derive(Clone)]
pub struct MarkovSolver {
    program: PathBuf,
    kind: Kind,
    budget: Budget,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Prism,
    Storm,
    Stormpy,
}

impl MarkovSolver {
    pub fn locate(options: &Options, budget: &Budget) -> Answer<MarkovSolver> {
        let given = options.storm.clone().map(Storm::Program).or(options.python.clone().map(Storm::Python));
        let (program, kind) = match options.engine {
            Engine::Prism => (options.prism.clone().map_or_else(locate_prism, Ok)?, Kind::Prism),
            _ => match given.map_or_else(locate_storm, Ok)? {
                Storm::Program(program) => (program, Kind::Storm),
                Storm::Python(python) => (python, Kind::Stormpy),
            },
        };
        Ok(MarkovSolver { program, kind, budget: budget.clone() })
    }

    fn name(&self) -> &'static str {
        if self.kind == Kind::Prism { "PRISM" } else { "Storm" }
    }

    fn dialect(&self) -> Dialect {
        if self.kind == Kind::Prism { Dialect::Prism } else { Dialect::Storm }
    }

    fn run(&self, asking: &Asking, everywhere: bool) -> Answer<output::Output> {
        let property = |query: &Query| match everywhere && self.kind == Kind::Prism {
            true => format!("filter(printall, {});\n", query.text),
            false => format!("{};\n", query.text),
        };
        let properties: String = asking.queries.iter().map(property).collect();
        let failure =
            |error| NoAnswer::Solver(format!("cannot write the files for {}: {error}", self.name()));
        let folder = tempfile::tempdir().map_err(failure)?;
        for (name, text) in
            [("model.prism", &asking.model[..]), ("model.props", &properties), ("ask.py", STORM_SCRIPT)]
        {
            std::fs::write(folder.path().join(name), text).map_err(failure)?;
        }
        let mut command = Command::new(&self.program);
        match self.kind {
            Kind::Prism => command.args(["model.prism", "model.props"]).args(PRISM_OPTIONS.split(' ')),
            Kind::Storm => command
                .args(["--prism", "model.prism", "--prop", "model.props"])
                .args(STORM_OPTIONS.split(' ')),
            Kind::Stormpy => command.args(["ask.py", "model.prism", "model.props"]).args(
                asking.variables.iter().filter(|_| everywhere).map(|(name, value)| format!("{name}={value}")),
            ),
        };
        command.current_dir(folder.path());
        self.budget.report(|| format!("running {}", self.name()));
        let mut process = Process::start(self.name(), command)?;
        let (text, status) = process.read_to_end(&self.budget)?;
        match output::parse(&text, asking.queries.len()) {
            Ok(output) if status.success() => Ok(output),
            Err(Unreadable::Error(line)) if line.contains("non-contracting MDP") => {
                Err(NoAnswer::Unsupported(format!(
                    "PRISM has no sound method for a least time where a scheduler can loop; use {}",
                    Control::Engine("explicit")
                )))
            }
            Err(Unreadable::Error(line)) => Err(process.failure("failed", &line)),
            Err(Unreadable::Unexpected(what)) if status.success() => Err(process.failure(&what, &text)),
            _ => Err(process.failure(&format!("stopped without an answer ({status})"), &text)),
        }
    }
}

fn quantity(query: &Query, result: f64) -> Quantity {
    if result.is_infinite() {
        return Quantity::Infinite { negative: false };
    }
    let (offset, radius) = (query.offset.to_f64(), ERRORS.0 * result + ERRORS.1);
    let value = if query.negated { offset - result } else { offset + result };
    Quantity::within(value, value - radius, value + radius)
}

impl Oracle for MarkovSolver {
    fn measure(
        &mut self,
        model: &Model,
        measures: &[ExprId],
        states: usize,
        everywhere: bool,
    ) -> Answer<Vec<Told>> {
        if everywhere && self.kind == Kind::Storm {
            let reason = format!(
                "a probability within a formula or under `highest` needs Storm's result in every state, which \
                stormpy gives; set TRUST2SMV_PYTHON, or use {}",
                Control::Engine("explicit")
            );
            return Err(NoAnswer::Unsupported(reason));
        }
        let asking = trust2smv_prism::for_measures(model, measures, self.dialect())?;
        let output = self.run(&asking, everywhere)?;
        // Storm's program does not explore beyond the target of a single property.
        let stops_early = self.kind == Kind::Storm && measures.len() == 1 && output.states < states as u64;
        if output.states != states as u64 && !stops_early {
            return Err(NoAnswer::Solver(format!(
                "{} found {} states where the model has {states}",
                self.name(),
                output.states
            )));
        }
        for (&measure, results) in measures.iter().zip(&output.results) {
            let is_share = model
                .exprs
                .as_measure(measure)
                .is_some_and(|measured| !matches!(measured.measure, Measure::Expected | Measure::TimeUntil));
            if is_share
                && results
                    .by_state
                    .iter()
                    .map(|state| state.1)
                    .chain([results.initial])
                    .any(|result| result > 1.0 + ERRORS.0)
            {
                return Err(NoAnswer::Solver(format!("{} gave a probability above 1", self.name())));
            }
        }
        let told = |(query, results): (&Query, Results)| {
            let reading = |values, result| Some((asking.state(values)?, quantity(query, result)));
            match everywhere {
                true => {
                    results.by_state.iter().map(|(values, result)| reading(Some(values), *result)).collect()
                }
                false => reading(None, results.initial).map(|reading| vec![reading]),
            }
        };
        let told: Option<_> = asking.queries.iter().zip(output.results).map(told).collect();
        told.ok_or_else(|| {
            NoAnswer::Solver(format!("{} printed a state that is not one of the model", self.name()))
        })
    }

    fn refusal(&self, model: &Model, measure: ExprId) -> Option<String> {
        trust2smv_prism::refusal(model, measure, self.dialect())
    }

    fn may_refuse(&self, model: &Model, measure: ExprId) -> bool {
        let is_least_time =
            |measured: Measured| measured.measure == Measure::TimeUntil && measured.maximise == Some(false);
        self.kind == Kind::Prism && model.exprs.as_measure(measure).is_some_and(is_least_time)
    }
}
