//! A trace, told for people.

use std::io::{Result, Write};

use itertools::Itertools;
use trust2smv_driver::{Reading, Trace};

const WIDTH: usize = 110;
const INDENT: &str = "         ";

/// Writes `items` after `lead`, with commas between them, on as many lines as they need.
pub fn list(out: &mut dyn Write, lead: &str, items: impl Iterator<Item = String>) -> Result<()> {
    let mut column = None;
    for item in items {
        let length = item.chars().count();
        let (before, start) = match column {
            None => (lead.to_owned(), lead.len()),
            Some(column) if column + 2 + length > WIDTH => {
                (format!(",\n{}", " ".repeat(lead.len())), lead.len())
            }
            Some(column) => (", ".to_owned(), column + 2),
        };
        write!(out, "{before}{item}")?;
        column = Some(start + length);
    }
    column.map_or(Ok(()), |_| writeln!(out))
}

pub fn equations(values: &[(String, Reading)]) -> impl Iterator<Item = String> {
    values.iter().map(|(name, value)| format!("{name} = {value}"))
}

pub fn write(out: &mut dyn Write, trace: &Trace) -> Result<()> {
    if trace.is_narration {
        return outline(out, trace);
    }
    state(out, "  start  ", trace)?;
    steps(out, trace, 0, true)
}

/// The first state.
pub fn state(out: &mut dyn Write, lead: &str, trace: &Trace) -> Result<()> {
    list(out, lead, equations(&trace.initial))?;
    list(out, INDENT, equations(&trace.initial_gauges))
}

/// Steps that follow so many `earlier` ones.
pub fn continuation(out: &mut dyn Write, trace: &Trace, earlier: usize) -> Result<()> {
    steps(out, trace, earlier, !trace.is_narration)
}

/// What the agents do and how trust moves, without the variables.
pub fn outline(out: &mut dyn Write, trace: &Trace) -> Result<()> {
    steps(out, trace, 0, false)
}

fn steps(out: &mut dyn Write, trace: &Trace, earlier: usize, with_variables: bool) -> Result<()> {
    let remarks = |out: &mut dyn Write, after: usize| {
        trace
            .remarks
            .iter()
            .filter(|(steps, _)| *steps == after)
            .try_for_each(|(_, text)| writeln!(out, "  {text}"))
    };
    remarks(out, 0)?;
    for (position, step) in trace.steps.iter().enumerate() {
        if trace.loop_start == Some(position) {
            writeln!(out, "  -- the loop starts here --")?;
        }
        let stutter = step.deeds.is_empty().then(|| "deadlock: nobody can move".to_owned());
        list(
            out,
            &format!("  {:>5}. ", earlier + position + 1),
            step.deeds.iter().map(|deed| deed.text.clone()).chain(stutter),
        )?;
        list(out, &format!("{INDENT}  "), equations(&step.changes).filter(|_| with_variables))?;
        let moved = step
            .gauges
            .iter()
            .map(|(name, before, after)| format!("{INDENT}  {name}: {before} -> {after}\n"));
        write!(out, "{}", moved.format(""))?;
        step.notes.iter().try_for_each(|note| writeln!(out, "{INDENT}  {note}"))?;
        remarks(out, position + 1)?;
    }
    if let Some(start) = trace.loop_start {
        writeln!(out, "  -- and back to step {}, forever --", start + 1)?;
    }
    trace.detour.iter().try_for_each(|detour| {
        writeln!(out, "  From the state where the loop starts:")?;
        steps(out, detour, 0, with_variables)
    })
}
