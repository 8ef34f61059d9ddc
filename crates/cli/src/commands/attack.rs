//! `attack`.

use std::io::Result as Written;

use codespan_reporting::term::termcolor::{Color, WriteColor};
use trust2smv_driver::phrases::brief_result;
use trust2smv_driver::{AttackReport, AttackResult, Error, ErrorKind, Outcome, check_outputs, replace_file};

use super::{equiv, leverage};
use crate::args::Attack;
use crate::console::Console;
use crate::status::Status;
use crate::table::{self, Cell};
use crate::text::coloured;

pub fn run(arguments: &Attack, console: &Console) -> Result<Status, Error> {
    let Attack { model, relation, engine, report: page, common, .. } = arguments;
    let mut options = common.options(console);
    options.engine = (*engine).into();
    let input = common.input(&model.path)?;
    if let Some(target) = page {
        let mut peace = common.settings();
        peace.attack = None;
        check_outputs(&[target], &input.clone().within(&options.budget).load(&peace)?.sources)?;
    }
    let report = input.try_attacks(&common.settings(), (*relation).into(), &options)?;
    match report.results() {
        [AttackResult { comparison: Err(reason), .. }] if common.attack.is_some() => {
            return Err(Error::new(ErrorKind::Limit, reason));
        }
        _ if console.json => console.print_json(&report)?,
        _ => console.print(|out| write(out, &report, arguments))?,
    }
    if let Some(target) = page {
        let title = model.path.file_name().unwrap_or_default().to_string_lossy();
        let text = report.html(&title, &|result, formula| leverage::command(arguments, result, formula))?;
        replace_file(target, |out| out.write_all(text.as_bytes()))?;
    }
    Ok(report.is_resisted().map_or(Status::NoAnswer, Status::of_verdict))
}

fn write(out: &mut dyn WriteColor, report: &AttackReport, arguments: &Attack) -> Written<()> {
    let by_trust = || report.results().chunks(report.attacks.len().max(1));
    let mut rows = vec![["attack".to_owned()].iter().chain(&report.trusts).map(Cell::plain).collect()];
    for (position, attack) in report.attacks.iter().enumerate() {
        let verdicts = by_trust().map(|results| verdict(&results[position]));
        rows.push([Cell::plain(attack)].into_iter().chain(verdicts).collect());
    }
    table::write(out, &rows)?;
    let caveats = report.caveats().join("\n");
    if !caveats.is_empty() {
        writeln!(out, "\n{caveats}")?;
    }
    for (trust, results) in report.trusts.iter().zip(by_trust()) {
        write_outcomes(out, trust, results)?;
    }
    leverage::write(out, report, arguments)?;
    for AttackResult { trust, attack, comparison, .. } in
        report.results().iter().filter(|_| !arguments.no_traces)
    {
        if let Some(comparison) = comparison.as_ref().ok().filter(|found| found.difference.is_some()) {
            coloured(out, Color::Red, &format!("\nHow {attack} harms {trust}\n"))?;
            equiv::write_difference(out, comparison, ["the system at peace", "the attacked system"])?;
        }
    }
    Ok(())
}

fn verdict(result: &AttackResult) -> Cell {
    let colour = match result.is_resisted() {
        Some(false) => Color::Red,
        None => Color::Yellow,
        _ if result.changes().next().is_some() => Color::Yellow,
        _ if result.does_not_apply.is_some() => return Cell::plain(result.verdict()),
        _ if result.movable().next().is_some() => Color::Yellow,
        _ => Color::Green,
    };
    Cell::coloured(result.verdict(), colour)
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
