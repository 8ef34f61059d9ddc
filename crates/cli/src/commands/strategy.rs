//! `strategy`.

use std::io::Result as Written;
use std::path::Path;

use codespan_reporting::term::termcolor::{Color, WriteColor};
use trust2smv_driver::{
    Error, Strategy, StrategyOptions, StrategyReport, Trace, check_outputs, phrases, replace_file,
    save_strategy,
};

use crate::args::FindStrategy;
use crate::console::Console;
use crate::status::Status;
use crate::story;
use crate::table::{self, Cell};
use crate::text::coloured;

/// More are only counted.
const MOST_PRINTED: usize = 30;

pub fn run(arguments: &FindStrategy, console: &Console) -> Result<Status, Error> {
    let FindStrategy { model, play, engine, common } = arguments;
    let (mut options, mut wanted) = (common.options(console), StrategyOptions::default());
    options.engine = (*engine).into();
    wanted.most_rules = play.max_rules.map(usize::from);
    wanted.steps = play.steps.map_or(wanted.steps, usize::from);
    let loaded = common.input(&model.path)?.within(&options.budget).load(&common.settings())?;
    let targets = [&play.save, &play.save_short, &play.report].into_iter().filter_map(Option::as_deref);
    check_outputs(&targets.collect::<Vec<&Path>>(), &loaded.sources)?;
    let found = loaded.strategy(&options, &wanted)?;
    if let Some(target) = &play.save {
        save_strategy(&found.strategy, target)?;
    }
    if let Some(target) = &play.save_short {
        save_strategy(found.short.as_ref().map_or(&found.strategy, |short| &short.strategy), target)?;
    }
    if let Some(target) = &play.report {
        let page = loaded.strategy_html(&found)?;
        replace_file(target, |out| out.write_all(page.as_bytes()))?;
    }
    if console.json {
        console.print_json(&found)?;
    } else {
        // A long run would push the rules out of sight.
        let run = if play.steps.is_some() { found.run.clone() } else { found.opening() };
        console.print(|out| write(out, &found, &run, wanted.most_rules.unwrap_or(0).max(MOST_PRINTED)))?;
    }
    console.diagnose(&found.report.diagnostics, &found.report.sources);
    Ok(Status::Holds)
}

fn write(out: &mut dyn WriteColor, found: &StrategyReport, run: &Trace, most_rules: usize) -> Written<()> {
    let (outcome, count) = (&found.report.outcomes[0], found.strategy.rules.len());
    writeln!(out, "{}  {}", outcome.name, phrases::result(outcome))?;
    writeln!(out, "The play for {}:\n", found.measure)?;
    if count <= most_rules {
        write_rules(out, found, &found.strategy)?;
        writeln!(out, "{}", found.summary())?;
    } else {
        writeln!(
            out,
            "It takes {count} rules, which are checked to reach {}; --json and --save have them.",
            found.value
        )?;
    }
    if let Some((short, summary)) = found.short.as_ref().zip(found.short_summary()) {
        writeln!(out, "\n{summary}")?;
        write_rules(out, found, &short.strategy)?;
    }
    if !run.steps.is_empty() {
        coloured(
            out,
            Color::Cyan,
            if found.short.is_some() {
                "\nA typical run of the exact rules:\n"
            } else {
                "\nA typical run:\n"
            },
        )?;
        story::outline(out, run)?;
    }
    writeln!(out)?;
    found.report.reductions.iter().try_for_each(|reduction| writeln!(out, "{reduction}"))?;
    writeln!(out, "engine: {}{}", found.report.engine.name(), phrases::states(&found.report))
}

fn write_rules(out: &mut dyn WriteColor, found: &StrategyReport, strategy: &Strategy) -> Written<()> {
    for group in found.in_words(strategy) {
        writeln!(out, "{}:", group.title)?;
        let row = |(number, branch, condition): (usize, String, String)| {
            vec![
                Cell::plain(format!("{number:>3}.")),
                Cell::coloured(branch, Color::Green),
                Cell::plain(condition),
            ]
        };
        table::write(out, &group.lines.into_iter().map(row).collect::<Vec<_>>())?;
    }
    Ok(())
}
