//! Results, for people.

use std::io::Result;

use codespan_reporting::term::termcolor::{Color, WriteColor};
use trust2smv_driver::{Engine, Outcome, Relation, Report, Sample, Size, Value, phrases};

pub use crate::colour::coloured;
use crate::{samples, story};

pub fn report(out: &mut dyn WriteColor, report: &Report, asked_for: Engine) -> Result<()> {
    let width = report.outcomes.iter().map(|outcome| outcome.name.chars().count()).max().unwrap_or(0);
    for (outcome, sample) in report.outcomes_with_samples() {
        write!(out, "{:width$}  ", outcome.name)?;
        result(out, outcome, sample)?;
    }
    if report.outcomes.is_empty() {
        writeln!(out, "The model has no property and no query; add one, or give a formula with -f.")?;
    }
    let mut gap = "";
    for sample in report.outcomes_with_samples().filter_map(|(_, sample)| sample) {
        gap = if samples::write(out, sample)? { "\n" } else { gap };
    }
    for outcome in &report.outcomes {
        let Some(trace) = &outcome.trace else { continue };
        coloured(out, Color::Cyan, &format!("\n{}:\n", phrases::trace_title(outcome)))?;
        story::write(out, trace)?;
        gap = "\n";
    }
    write!(out, "{gap}")?;
    report.reductions.iter().try_for_each(|reduction| writeln!(out, "{reduction}"))?;
    writeln!(
        out,
        "engine: {}{}{}",
        report.engine.name(),
        if asked_for == Engine::Auto { " (chosen by auto)" } else { "" },
        phrases::states(report)
    )
}

/// The first word of a verdict or a refusal is in colour.
fn result(out: &mut dyn WriteColor, outcome: &Outcome, sample: Option<&Sample>) -> Result<()> {
    let text = phrases::sampled_result(outcome, sample);
    let colour = match outcome.value {
        Value::Verdict(_) if outcome.fails() => Color::Red,
        Value::Verdict(_) => Color::Green,
        Value::Unsupported(_) => Color::Yellow,
        _ => return writeln!(out, "{text}"),
    };
    let (word, rest) = text.split_at(text.find([',', ':', ' ']).unwrap_or(text.len()));
    coloured(out, colour, word)?;
    writeln!(out, "{rest}")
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
