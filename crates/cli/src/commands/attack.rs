//! `attack`.

use std::io::Result as Written;

use codespan_reporting::term::termcolor::{Color, WriteColor};
use itertools::Itertools;
use trust2smv_driver::phrases::brief_result;
use trust2smv_driver::{AttackReport, AttackResult, Error, ErrorKind, Outcome, Value};

use super::equiv;
use crate::args::Attack;
use crate::console::Console;
use crate::status::Status;
use crate::table::{self, Cell};
use crate::text::coloured;

pub fn run(
    Attack { model, relation, engine, no_traces, common }: &Attack,
    console: &Console,
) -> Result<Status, Error> {
    let mut options = common.options(console);
    options.engine = (*engine).into();
    let report = common.input(&model.path)?.try_attacks(&common.settings(), (*relation).into(), &options)?;
    match report.results() {
        [AttackResult { comparison: Err(reason), .. }] if common.attack.is_some() => {
            return Err(Error::new(ErrorKind::Limit, reason));
        }
        _ if console.json => console.print_json(&report)?,
        _ => console.print(|out| write(out, &report, !no_traces))?,
    }
    Ok(report.is_resisted().map_or(Status::NoAnswer, Status::of_verdict))
}

fn write(out: &mut dyn WriteColor, report: &AttackReport, traces: bool) -> Written<()> {
    let by_trust = || report.results().chunks(report.attacks.len().max(1));
    let mut rows = vec![["attack".to_owned()].iter().chain(&report.trusts).map(Cell::plain).collect()];
    for (position, attack) in report.attacks.iter().enumerate() {
        let verdicts = by_trust().map(|results| verdict(&results[position]));
        rows.push([Cell::plain(attack)].into_iter().chain(verdicts).collect());
    }
    table::write(out, &rows)?;
    let is_plainly_resisted =
        |result: &AttackResult| result.is_resisted() == Some(true) && caveat(result).is_none();
    let chance = (report.has_chance && report.results().iter().any(is_plainly_resisted)).then(|| {
        "\"resists\" compares which actions can happen, not how likely they are; a query shows that."
            .to_owned()
    });
    let named = |result: &AttackResult| {
        Some(format!("{} against {}: {}", result.attack, result.trust, caveat(result)?))
    };
    let caveats = report.results().iter().filter_map(named).chain(chance).join("\n");
    if !caveats.is_empty() {
        writeln!(out, "\n{caveats}")?;
    }
    for (trust, results) in report.trusts.iter().zip(by_trust()) {
        write_outcomes(out, trust, results)?;
    }
    for AttackResult { trust, attack, comparison, .. } in report.results().iter().filter(|_| traces) {
        if let Some(comparison) = comparison.as_ref().ok().filter(|found| found.difference.is_some()) {
            coloured(out, Color::Red, &format!("\nHow {attack} harms {trust}\n"))?;
            equiv::write_difference(out, comparison, ["the system at peace", "the attacked system"])?;
        }
    }
    Ok(())
}

/// What the results that change are, if any does.
fn changed_kind(result: &AttackResult) -> Option<&'static str> {
    let is_verdict = |[before, _]: &[Outcome; 2]| matches!(before.value, Value::Verdict(_));
    result.changes().next().map(|_| if result.changes().any(is_verdict) { "results" } else { "numbers" })
}

fn verdict(result: &AttackResult) -> Cell {
    match (result.is_resisted(), changed_kind(result)) {
        (None, _) => Cell::coloured("no answer", Color::Yellow),
        (Some(false), _) => Cell::coloured("harmed", Color::Red),
        (_, Some(kind)) => Cell::coloured(format!("{kind} change"), Color::Yellow),
        _ if result.does_not_apply.is_some() => Cell::plain("does not apply"),
        _ => Cell::coloured("resists", Color::Green),
    }
}

/// What the word in the table leaves unsaid.
fn caveat(result: &AttackResult) -> Option<String> {
    let change = |[before, after]: &[Outcome; 2]| match before.value {
        Value::Curve(_) => before.name.clone(),
        _ => format!("{} from {} to {}", before.name, brief_result(before), brief_result(after)),
    };
    match (&result.comparison, changed_kind(result)) {
        (Err(reason), _) => Some(format!("no answer: {reason}")),
        (Ok(comparison), _) if comparison.difference.is_some() => None,
        (_, Some(kind)) => Some(format!(
            "same actions, but these {kind} change: {}",
            result.changes().map(change).join(", ")
        )),
        _ => result.does_not_apply.as_ref().map(|reason| format!("does not apply, because {reason}")),
    }
}

/// A row for each attack and a column for each property. A star marks what the attack changes.
fn write_outcomes(out: &mut dyn WriteColor, trust: &str, results: &[AttackResult]) -> Written<()> {
    let Some(first) = results.iter().find(|result| !result.outcomes.is_empty()) else { return Ok(()) };
    let row = |title: &str, cells: Vec<Cell>| [Cell::plain(title)].into_iter().chain(cells).collect();
    let at_peace = |show: fn(&Outcome) -> String| {
        first.outcomes.iter().map(|[before, _]| Cell::plain(show(before))).collect()
    };
    let mut rows = vec![
        row(&format!("under {trust}"), at_peace(|outcome| outcome.name.clone())),
        row("no attack", at_peace(brief_result)),
    ];
    for result in results {
        let cell = |[_, after]: &[Outcome; 2]| match brief_result(after) {
            text if result.changes().any(|[_, changed]| changed.name == after.name) => {
                Cell::coloured(format!("{text} *"), Color::Yellow)
            }
            text => Cell::plain(text),
        };
        rows.push(row(&result.attack, result.outcomes.iter().map(cell).collect()));
    }
    writeln!(out)?;
    table::write(out, &rows)
}
