//! The table of `attack` that says how far the attackers can move each query.

use std::io::Result as Written;

use codespan_reporting::term::termcolor::{Color, WriteColor};
use itertools::Itertools;
use trust2smv_driver::phrases::brief_result;
use trust2smv_driver::{AttackReport, AttackResult, Leverage, Play, Value};

use crate::args::Attack;
use crate::table::{self, Cell};

/// The command line that shows the play behind `formula`.
pub fn command(Attack { model, common, .. }: &Attack, result: &AttackResult, formula: &str) -> String {
    let mut words = vec![model.path.display().to_string()];
    words
        .extend(common.defines.iter().flat_map(|(name, value)| ["-D".to_owned(), format!("{name}={value}")]));
    words.extend(["--trust", &result.trust, "--attack", &result.attack, "-f", formula].map(str::to_owned));
    let quoted = |word: &String| shlex::try_quote(word).map_or(word.clone(), Into::into);
    format!("trust2smv strategy {}", words.iter().map(quoted).join(" "))
}

pub fn write(out: &mut dyn WriteColor, report: &AttackReport, arguments: &Attack) -> Written<()> {
    if report.leverage().next().is_none() {
        return Ok(());
    }
    writeln!(
        out,
        "\nWhat the attackers can make of each query, choosing among all their branches, old and new:"
    )?;
    let mut rows =
        vec![["attack", "under", "query", "no attack", "least", "greatest"].map(Cell::plain).into()];
    for (result, Leverage { without, least, greatest, .. }) in report.leverage() {
        let names = [&result.attack, &result.trust, &without.name].map(Cell::plain);
        let values = [without, &least.outcome, &greatest.outcome].map(|outcome| match outcome.value {
            Value::Unsupported(_) => Cell::coloured(brief_result(outcome), Color::Yellow),
            _ => Cell::plain(brief_result(outcome)),
        });
        rows.push(names.into_iter().chain(values).collect());
    }
    table::write(out, &rows)?;
    let plays = report.leverage().flat_map(|(_, leverage)| [&leverage.least, &leverage.greatest]);
    let refusal = |Play { outcome, .. }: &Play| match &outcome.value {
        Value::Unsupported(reason) => Some(format!("No answer for {}: {reason}.", outcome.name)),
        _ => None,
    };
    plays.filter_map(refusal).unique().try_for_each(|line| writeln!(out, "{line}"))?;
    write_pointers(out, report, arguments)
}

/// For each query, the way to the least and to the greatest value of the whole table, if the attackers move it.
fn write_pointers(out: &mut dyn WriteColor, report: &AttackReport, arguments: &Attack) -> Written<()> {
    let mut lines = Vec::new();
    for query in report.leverage().map(|(_, leverage)| &leverage.without.name).unique() {
        for (word, sign) in [("least", 1.0), ("greatest", -1.0)] {
            let rows = report.leverage().filter(|(_, leverage)| leverage.without.name == *query);
            let plays = rows.filter_map(|(result, leverage)| {
                let play = if sign > 0.0 { &leverage.least } else { &leverage.greatest };
                let Value::Number(Some(value)) = &play.outcome.value else { return None };
                let formula = play.formula.as_ref().filter(|_| leverage.is_moved_by(play))?;
                Some((sign * value.to_f64(), result, formula))
            });
            let best = plays.min_by(|a, b| a.0.total_cmp(&b.0));
            lines.extend(best.map(|(_, result, formula)| {
                format!("The play for the {word} {query}:\n  {}", command(arguments, result, formula))
            }));
        }
    }
    if lines.is_empty() { Ok(()) } else { writeln!(out, "\n{}", lines.join("\n")) }
}
