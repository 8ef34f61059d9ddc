//! `equiv`.

use std::io::Result as Written;

use codespan_reporting::term::termcolor::{Color, WriteColor};
use trust2smv_driver::{Comparison, Difference, Error, Relation, Sources};

use crate::args::Equiv;
use crate::console::Console;
use crate::status::{Status, usage};
use crate::story;
use crate::text::{coloured, kinship, size};

const LONGEST_FORMULA: usize = 600;

pub fn run(arguments: &Equiv, console: &Console) -> Result<Status, Error> {
    let Equiv { model, other, vs_defines, vs_trust, vs_attack, relation, visible_i, common } = arguments;
    if other.is_none() && vs_defines.is_empty() && vs_trust.is_none() && vs_attack.is_none() {
        return Err(usage(
            "give a second file, or say how the second system differs with --vs-define, --vs-trust or --vs-attack",
        ));
    }
    if !common.properties.is_empty() || !common.formulas.is_empty() {
        return Err(usage("`equiv` checks no property, so it takes no -p or -f"));
    }
    let (options, mut settings) = (common.options(console), [common.settings(), common.settings()]);
    settings[1].defines.extend(vs_defines.iter().cloned());
    settings[1].trust = vs_trust.clone().or(common.trust.clone());
    settings[1].attack = vs_attack.clone().or(common.attack.clone()).filter(|attack| !attack.is_empty());
    let systems = match other.as_ref().filter(|other| **other != model.path) {
        None => common.systems(&model.path, &settings, *visible_i, &options)?,
        Some(other) => [
            common.systems(&model.path, &settings[..1], *visible_i, &options)?,
            common.systems(other, &settings[1..], *visible_i, &options)?,
        ]
        .concat(),
    };
    let comparison = systems[0].compare(
        &systems[1],
        relation.map_or(systems[0].usual_relation(), Relation::from),
        &options,
    )?;
    if console.json {
        console.print_json(&comparison)?;
    } else {
        console.print(|out| write(out, &comparison))?;
    }
    console.diagnose(&comparison.diagnostics, &Sources::default());
    Ok(Status::of_verdict(comparison.difference.is_none()))
}

fn write(out: &mut dyn WriteColor, comparison: &Comparison) -> Written<()> {
    let (colour, word) =
        if comparison.difference.is_none() { (Color::Green, "") } else { (Color::Red, "not ") };
    coloured(out, colour, &format!("{word}equivalent"))?;
    match (comparison.is_by_testers, comparison.relation) {
        (true, Relation::Trace) => writeln!(
            out,
            ": the protocols are {word}may-testing equivalent, for messages of the inputs' types"
        )?,
        (true, relation) => writeln!(
            out,
            ": to a tester the protocols are {word}{}, for messages of the inputs' types",
            kinship(relation)
        )?,
        (false, relation) => writeln!(out, ": the systems are {word}{}", kinship(relation))?,
    }
    comparison.reductions.iter().try_for_each(|reduction| writeln!(out, "{reduction}"))?;
    let [first, second] =
        comparison.sizes.map(|known| known.map_or("listed only as far as the difference".to_owned(), size));
    match comparison.difference.is_none() && comparison.sizes.contains(&None) {
        true => writeln!(out, "both have the same moves from the same start, so neither was listed in full")?,
        false => writeln!(out, "first: {first}; second: {second}")?,
    }
    comparison.difference.iter().try_for_each(|_| writeln!(out))?;
    write_difference(out, comparison, ["the first system", "the second system"])
}

/// Nothing, if there is none.
pub fn write_difference(out: &mut dyn WriteColor, comparison: &Comparison, names: [&str; 2]) -> Written<()> {
    let Some(Difference { runs, able, action, formula, test, .. }) = &comparison.difference else {
        return Ok(());
    };
    let [first, second] = runs.each_ref().map(|run| run.steps.iter().map(|step| (&step.deeds, &step.gauges)));
    let are_same = first.eq(second);
    let titles = if are_same { &["both systems"][..] } else { &names };
    for (run, name) in runs.iter().zip(titles).filter(|(run, _)| !run.steps.is_empty()) {
        coloured(out, Color::Cyan, &format!("A run of {name}:\n"))?;
        story::outline(out, run)?;
    }
    let when = if runs.iter().all(|run| run.steps.is_empty()) { "At the start" } else { "Now" };
    let even = match comparison.relation {
        _ if comparison.is_by_testers => " do anything that looks the same to a tester",
        Relation::Strong => "",
        _ => ", even after silent steps",
    };
    writeln!(out, "{when} {} can do\n  {action}\nand {} cannot{even}.", names[*able], names[1 - able])?;
    if !test.is_empty() {
        writeln!(out, "This test can succeed only on {}:\n  {}", names[*able], test.join("\n  "))?;
    }
    match formula {
        Some((text, _)) if text.len() > LONGEST_FORMULA => {
            writeln!(out, "A formula that tells them apart is too long to read; --json has it.")?
        }
        Some((text, side)) => writeln!(
            out,
            "This formula holds in {}, and not in {}:\n  {text}",
            names[*side],
            names[1 - side]
        )?,
        None => {}
    }
    Ok(())
}
