//! `tune`.

use std::io::Result as Written;

use codespan_reporting::term::termcolor::{Color, WriteColor};
use itertools::Itertools;
use trust2smv_driver::{
    Asking, Crossing, Error, Region, RegionAnswer, TuneOptions, Tuning, check_outputs, replace_file,
};

use crate::args::Tune;
use crate::console::Console;
use crate::status::Status;
use crate::story;
use crate::text::coloured;

/// More regions are summed up.
const MOST_PRINTED: usize = 24;
/// The boxes that are shown of each kind then.
const LARGEST: usize = 4;

pub fn run(arguments: &Tune, console: &Console) -> Result<Status, Error> {
    let Tune { model, regions, relation, engine, no_traces, common } = arguments;
    let (mut options, mut wanted) = (common.options(console), TuneOptions::new(regions.vary.clone()));
    (options.engine, options.traces) = ((*engine).into(), !no_traces);
    (wanted.precision, wanted.relation) = (regions.precision, (*relation).into());
    let input = common.input(&model.path)?;
    let outputs = [&regions.plot, &regions.csv, &regions.report];
    let outputs = outputs.into_iter().filter_map(Option::as_deref).collect_vec();
    if !outputs.is_empty() {
        // Only the names of the files are needed, and an error has those too.
        let loaded = input.clone().within(&options.budget).load(&common.settings());
        check_outputs(&outputs, &loaded.map_or_else(|error| error.sources, |loaded| loaded.sources))?;
    }
    let tuning = input.tune(&common.settings(), &wanted, &options)?;
    if console.json {
        console.print_json(&tuning)?;
    } else {
        console.print(|out| write(out, &tuning))?;
    }
    console.diagnose(&tuning.diagnostics, &tuning.sources);
    let save = |target, text: String| replace_file(target, |out| out.write_all(text.as_bytes()));
    if let Some(target) = &regions.csv {
        replace_file(target, |out| tuning.write_csv(out))?;
    }
    if let Some(target) = &regions.plot {
        save(target, tuning.plot()?)?;
    }
    if let Some(target) = &regions.report {
        save(target, tuning.html(&common.settings())?)?;
    }
    Ok(if tuning.shortfall.is_none() { Status::Holds } else { Status::NoAnswer })
}

fn write(out: &mut dyn WriteColor, tuning: &Tuning) -> Written<()> {
    match tuning.outline(MOST_PRINTED) {
        Some(regions) => regions.iter().try_for_each(|region| write_region(out, tuning, region))?,
        None => write_summary(out, tuning)?,
    }
    let extent = if tuning.shortfall.is_some() { " of what is decided" } else { "" };
    for (word, optimum) in ["least", "greatest"].into_iter().zip(tuning.best.iter().flatten()) {
        writeln!(out, "{word}{extent}: {} at {}", optimum.value, tuning.place(&optimum.point))?;
    }
    for name in &tuning.unread {
        writeln!(out, "Nothing that bears on this result reads `{name}`.")?;
    }
    if let Some(reason) = &tuning.shortfall {
        coloured(out, Color::Yellow, &format!("{} of the range is undecided", percent(tuning.undecided)))?;
        writeln!(out, ": {reason}")?;
    }
    let Some(Crossing { point, answer, trace, .. }) = &tuning.crossing else { return Ok(()) };
    let title = match (answer, tuning.asking) {
        (RegionAnswer::Error(_), _) => "The way to the error".to_owned(),
        (_, Asking::Resistance) => format!("How {} harms", tuning.subject),
        (RegionAnswer::Verdict(true), _) => format!("Witness for {}", tuning.subject),
        _ => format!("Counterexample to {}", tuning.subject),
    };
    coloured(out, Color::Cyan, &format!("\n{title} at {}:\n", tuning.place(point)))?;
    story::write(out, trace)
}

fn write_region(out: &mut dyn WriteColor, tuning: &Tuning, region: &Region) -> Written<()> {
    write_claim(out, tuning, &region.answer)?;
    write!(out, " for {}{}", tuning.condition(&region.stretches), in_decimals(region))?;
    if let RegionAnswer::Error(message) = &region.answer {
        writeln!(out, ": {message}")
    } else {
        writeln!(out)
    }
}

fn write_claim(out: &mut dyn WriteColor, tuning: &Tuning, answer: &RegionAnswer) -> Written<()> {
    let (name, label) = (&tuning.subject, tuning.label(answer));
    let colour = if *answer == RegionAnswer::Verdict(true) { Color::Green } else { Color::Red };
    match answer {
        RegionAnswer::Verdict(_) if tuning.asking == Asking::Resistance => {
            coloured(out, colour, &format!("{label} {name}"))
        }
        RegionAnswer::Verdict(true) => coloured(out, colour, name),
        RegionAnswer::Verdict(false) => coloured(out, colour, &format!("not {name}")),
        RegionAnswer::Value(None) => write!(out, "{name} has no value"),
        RegionAnswer::Value(_) => write!(out, "{name} = {label}"),
        RegionAnswer::Interval(..) => write!(out, "{name} is {label}"),
        _ => coloured(out, Color::Yellow, &label),
    }
}

/// For a stretch whose fractions are hard to size up.
fn in_decimals(region: &Region) -> String {
    let [stretch] = &region.stretches[..] else { return String::new() };
    let ends = [&stretch.from, &stretch.to];
    if ends.iter().all(|end| end.denominator().bits() <= 7) {
        return String::new();
    }
    let exact = |end| Some(ToString::to_string(end)).filter(|text| !text.contains('/'));
    let words = ends.map(|end| exact(end).unwrap_or_else(|| format!("about {}", end.rounded())));
    format!(" ({})", words.iter().dedup().format(" to "))
}

/// Each kind of answer with its share, and its largest boxes.
fn write_summary(out: &mut dyn WriteColor, tuning: &Tuning) -> Written<()> {
    let kind = |region: &&Region| match region.answer {
        RegionAnswer::Verdict(verdict) => u8::from(!verdict),
        RegionAnswer::Error(_) => 3,
        RegionAnswer::Undecided => 4,
        _ => 2,
    };
    let share = |region: &Region| tuning.share(&region.stretches);
    let sorted =
        tuning.regions.iter().sorted_by(|a, b| kind(a).cmp(&kind(b)).then(share(b).total_cmp(&share(a))));
    for regions in sorted.collect_vec().chunk_by(|a, b| kind(a) == kind(b)) {
        match &regions[0].answer {
            RegionAnswer::Value(_) | RegionAnswer::Interval(..) => {
                write!(out, "{} is known", tuning.subject)?
            }
            answer => write_claim(out, tuning, answer)?,
        }
        let (total, count) = (percent(regions.iter().map(|it| share(it)).sum()), regions.len());
        write!(out, " on {total} of the range, in {count} box{}", if count == 1 { "" } else { "es" })?;
        let shown = if regions[0].answer == RegionAnswer::Undecided { 0 } else { count.min(LARGEST) };
        writeln!(
            out,
            "{}",
            if shown == 0 {
                ""
            } else if shown < count {
                ". The largest:"
            } else {
                ":"
            }
        )?;
        for region in &regions[..shown] {
            write!(out, "  ")?;
            write_region(out, tuning, region)?;
        }
    }
    writeln!(out, "--json lists every box.")
}

/// Only all of the range is 100%, and only none of it 0%.
fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 0.0 && percent < 0.01 => "under 0.01%".to_owned(),
        percent if percent > 99.99 && percent < 100.0 - 1e-11 => "over 99.99%".to_owned(),
        percent => format!("{}%", (100.0 * percent).round() / 100.0),
    }
}
