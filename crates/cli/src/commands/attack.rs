//! `attack`.

use std::io::Result as Written;

use codespan_reporting::term::termcolor::{Color, WriteColor};
use serde_json::{Value as Json, json};
use trust2smv_driver::{AttackResult, Error, ErrorKind, Outcome, Resistance, Value};

use super::equiv;
use crate::args::Attack;
use crate::console::Console;
use crate::table::{self, Cell};
use crate::text::{brief, coloured};
use crate::{Status, json};

pub fn run(
    Attack { model, relation, engine, no_traces, common }: &Attack,
    console: &Console,
) -> Result<Status, Error> {
    let mut options = common.options(console);
    options.engine = (*engine).into();
    let resistance =
        common.input(&model.path)?.resistance(&common.settings(), (*relation).into(), &options)?;
    let verdicts: Vec<Option<bool>> = resistance.assaults.iter().map(AttackResult::is_resisted).collect();
    let resists = if verdicts.contains(&Some(false)) {
        Some(false)
    } else {
        (!verdicts.contains(&None)).then_some(true)
    };
    match (console.json, &resistance.assaults[..]) {
        (_, [AttackResult { comparison: Err(reason), .. }]) if common.attack.is_some() => {
            return Err(Error::new(ErrorKind::Limit, reason));
        }
        (true, assaults) => console.print_json(&json!({"schema": json::SCHEMA, "resists": resists, "attacks": assaults.iter().map(to_json).collect::<Json>()}))?,
        (false, _) => console.print(|out| write(out, &resistance, !no_traces))?,
    }
    Ok(resists.map_or(Status::NoAnswer, |resists| if resists { Status::Holds } else { Status::Fails }))
}

fn to_json(assault: &AttackResult) -> Json {
    let mut object =
        json!({"attack": assault.attack, "trust": assault.trust, "resists": assault.is_resisted()});
    match &assault.comparison {
        Ok(comparison) => equiv::add_json(&mut object, comparison),
        Err(reason) => object["unsupported"] = reason.as_str().into(),
    }
    let pair = |[before, after]: &[Outcome; 2]| json!({"name": before.name, "without": json::outcome(before), "with": json::outcome(after)});
    object["results"] = assault.outcomes.iter().map(pair).collect();
    object
}

fn write(out: &mut dyn WriteColor, resistance: &Resistance, traces: bool) -> Written<()> {
    for AttackResult { trust, attack, comparison, .. } in &resistance.assaults {
        match comparison {
            Ok(comparison) if traces && comparison.difference.is_some() => {
                coloured(out, Color::Red, &format!("How {attack} harms {trust}\n"))?;
                equiv::write_difference(out, comparison, ["the system at peace", "the attacked system"])?;
            }
            Ok(_) => {}
            Err(reason) => writeln!(out, "No answer for {attack} against {trust}: {reason}\n")?,
        }
    }
    let by_trust = || resistance.assaults.chunks(resistance.attacks.len().max(1));
    for (trust, assaults) in resistance.trusts.iter().zip(by_trust()) {
        write_results(out, trust, assaults)?;
    }
    let mut rows = vec![["attack".to_owned()].iter().chain(&resistance.trusts).map(Cell::plain).collect()];
    for (position, attack) in resistance.attacks.iter().enumerate() {
        let verdict = |assaults: &[AttackResult]| match assaults[position].is_resisted() {
            Some(true) => Cell::coloured("resists", Color::Green),
            Some(false) => Cell::coloured("harmed", Color::Red),
            None => Cell::coloured("no answer", Color::Yellow),
        };
        rows.push([Cell::plain(attack)].into_iter().chain(by_trust().map(verdict)).collect());
    }
    table::write(out, &rows)
}

/// A row for each attack and a column for each property. A star marks what the attack changes.
fn write_results(out: &mut dyn WriteColor, trust: &str, assaults: &[AttackResult]) -> Written<()> {
    let Some(first) = assaults.iter().find(|assault| !assault.outcomes.is_empty()) else { return Ok(()) };
    let row = |title: &str, cells: Vec<Cell>| [Cell::plain(title)].into_iter().chain(cells).collect();
    let result = |[before, after]: &[Outcome; 2]| match (brief(&before.value), brief(&after.value)) {
        (old, new)
            if old != new
                && ![before, after].iter().any(|outcome| matches!(outcome.value, Value::Unsupported(_))) =>
        {
            Cell::coloured(format!("{new} *"), Color::Yellow)
        }
        (_, new) => Cell::plain(new),
    };
    let mut rows = vec![
        row(
            &format!("under {trust}"),
            first.outcomes.iter().map(|[before, _]| Cell::plain(&before.name)).collect(),
        ),
        row(
            "no attack",
            first.outcomes.iter().map(|[before, _]| Cell::plain(brief(&before.value))).collect(),
        ),
    ];
    rows.extend(
        assaults.iter().map(|assault| row(&assault.attack, assault.outcomes.iter().map(result).collect())),
    );
    table::write(out, &rows)?;
    writeln!(out)
}
