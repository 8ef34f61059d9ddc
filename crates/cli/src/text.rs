//! Results, for people.

use std::io::Result;

use codespan_reporting::term::termcolor::{Color, ColorSpec, WriteColor};
use itertools::Itertools;
use trust2smv_driver::{Engine, Error, Estimate, Outcome, Quantity, Relation, Report, Size, Solver, Value};

use crate::story;

pub fn coloured(out: &mut dyn WriteColor, colour: Color, text: &str) -> Result<()> {
    out.set_color(ColorSpec::new().set_fg(Some(colour)).set_bold(true))?;
    write!(out, "{text}")?;
    out.reset()
}

/// The traces come first, so that the verdicts are what stays on the screen.
pub fn report(out: &mut dyn WriteColor, report: &Report, asked_for: Engine) -> Result<()> {
    for outcome in &report.outcomes {
        let Some(trace) = &outcome.trace else { continue };
        coloured(out, Color::Cyan, &format!("{}:\n", trace_title(outcome)))?;
        story::write(out, trace)?;
        writeln!(out)?;
    }
    let width = report.outcomes.iter().map(|outcome| outcome.name.chars().count()).max().unwrap_or(0);
    for outcome in &report.outcomes {
        write!(out, "{:width$}  ", outcome.name)?;
        result(out, outcome)?;
    }
    if report.outcomes.is_empty() {
        writeln!(out, "The model has no property and no query; add one, or give a formula with -f.")?;
    }
    writeln!(
        out,
        "engine: {}{}{}",
        report.engine.name(),
        if asked_for == Engine::Auto { " (chosen by auto)" } else { "" },
        states(report)
    )
}

pub fn trace_title(outcome: &Outcome) -> String {
    format!(
        "{} {}",
        if outcome.value == Value::Verdict(true) { "Witness for" } else { "Counterexample to" },
        outcome.name
    )
}

/// To follow the name of the engine.
pub fn states(report: &Report) -> String {
    let count = |count: &trust2smv_driver::ir::BigUint| {
        format!(
            ", {count} state{}{}",
            if count.bits() == 1 { "" } else { "s" },
            if report.reduced { " after reduction" } else { "" }
        )
    };
    report.states.as_ref().map_or(String::new(), count)
}

pub fn result(out: &mut dyn WriteColor, outcome: &Outcome) -> Result<()> {
    match &outcome.value {
        Value::Verdict(verdict) => {
            coloured(out, if outcome.fails() { Color::Red } else { Color::Green }, &verdict.to_string())?;
            match outcome.expect {
                Some(expect) if outcome.fails() => write!(out, ", but expected {expect}")?,
                Some(_) => write!(out, ", as expected")?,
                None => {}
            }
        }
        Value::Number(Some(_)) | Value::Curve(_) => write!(out, "{}", brief(&outcome.value))?,
        Value::Number(None) => write!(out, "no value")?,
        Value::Unsupported(reason) => {
            coloured(out, Color::Yellow, "unsupported")?;
            write!(out, ": {reason}")?;
        }
    }
    if let Some(Estimate { confidence, runs, .. }) = outcome.estimate {
        let range = match outcome.value {
            Value::Number(Some(Quantity::Near { low, high, .. })) => {
                let digits = (1.0 - (high - low).log10().floor()).clamp(0.0, 12.0) as usize;
                format!("{:.digits$} to {high:.digits$}, ", low.next_up() + 0.0)
            }
            _ => String::new(),
        };
        write!(out, " (estimate: {range}confidence {confidence}, {runs} runs)")?;
    }
    writeln!(out)
}

/// A value without any reason.
pub fn brief(value: &Value) -> String {
    match value {
        Value::Verdict(verdict) => verdict.to_string(),
        Value::Number(value) => value.as_ref().map_or("no value".to_owned(), Quantity::to_string),
        Value::Curve(curve) => {
            curve.iter().map(|(key, value)| format!("{}: {value}", key.rounded())).join(", ")
        }
        Value::Unsupported(_) => "no answer".to_owned(),
    }
}

pub fn kinship(relation: Relation) -> &'static str {
    match relation {
        Relation::Strong => "strongly bisimilar",
        Relation::Branching => "branching bisimilar",
        Relation::Trace => "trace equivalent",
        _ => "weakly bisimilar",
    }
}

pub fn size(Size { states, steps }: Size) -> String {
    let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    format!("{}, {}", counted(states, "state"), counted(steps, "step"))
}

pub fn shrinkage(relation: Relation, [before, after]: [Size; 2]) -> String {
    let share = 100.0 * after.states as f64 / before.states as f64;
    format!("{} became {} ({share:.1}% of the states), {}", size(before), size(after), kinship(relation))
}

pub fn doctor(
    out: &mut dyn WriteColor,
    solvers: &[(&str, std::result::Result<Solver, Error>)],
) -> Result<()> {
    writeln!(out, "trust2smv {}", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "explicit  built in\nsymbolic  built in\nsample    built in")?;
    solvers.iter().try_for_each(|(name, found)| match found {
        Ok(solver) => {
            writeln!(out, "{:10}{name} {} at {}", name.to_lowercase(), solver.version, solver.path.display())
        }
        Err(error) => writeln!(out, "{:10}not found: {}", name.to_lowercase(), error.message),
    })
}
