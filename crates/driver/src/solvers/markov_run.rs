//! One run of PRISM or Storm, whose results are taken as they come.

use std::path::PathBuf;
use std::time::Duration;

use trust2smv_ir::platform::Stopwatch;
use trust2smv_ir::{Answer, Budget, Control, NoAnswer};
use trust2smv_prism::output::{self, Line, Results};
use trust2smv_prism::{Asking, Query, View};

use super::folder::{Folder, STORM_SCRIPT};
use super::process::{Heard, MAX_OUTPUT_BYTES, Process};

/// By default PRISM stops when values change little, or seem steady, and can be wrong in any digit.
const PRISM_OPTIONS: &str =
    "-sparse -nossdetect -intervaliter -gs -epsilon 1e-9 -maxiters 1000000000 -javastack 256m";
/// Plain Gauss-Seidel may go round for ever on a periodic chain.
const LONG_RUN_OPTIONS: &str = "-sor -omega 0.9";
/// For a game PRISM-games has nothing but to iterate until values stand still.
const GAME_OPTIONS: &str = "-epsilon 1e-14 -maxiters 1000000000 -javastack 256m";
const STORM_OPTIONS: &str = "--prismcompat --sound --precision 1e-9 --buildfull";
const MODEL: &str = "model.prism";
const PROPERTIES: &str = "model.props";

#[derive(Clone)]
pub struct Program {
    pub path: PathBuf,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Prism,
    Storm,
    Stormpy,
}

impl Program {
    pub fn name(&self) -> &'static str {
        if self.kind == Kind::Prism { "PRISM" } else { "Storm" }
    }
}

pub struct MarkovRun<'a> {
    // The process goes before its folder does.
    process: Process,
    _folder: Folder,
    kind: Kind,
    budget: &'a Budget,
    /// Since the last result: all that it printed but the states' values, the warnings in that, and those values.
    said: String,
    warnings: String,
    by_state: Vec<(Vec<i32>, f64)>,
    is_checking: bool,
}

enum Event {
    States(u64),
    Result(Results),
    End,
}

impl<'a> MarkovRun<'a> {
    /// Each query comes with whether its result is wanted in every state.
    pub fn start(
        program: &Program,
        (asking, view): (&Asking, &View),
        queries: &[(&Query, bool)],
        budget: &'a Budget,
    ) -> Answer<MarkovRun<'a>> {
        let mut properties = String::new();
        for &(query, everywhere) in queries {
            // What the script is to know. Gains and losses may cancel, which takes more digits.
            let wishes = [
                (everywhere, " // in every state"),
                (view.is_signed(), " // in fractions"),
                (!query.is_direct(), " // with more digits"),
            ];
            let wishes: String = wishes.iter().filter(|wish| wish.0).map(|wish| wish.1).collect();
            properties.extend(query.properties().map(|text| match program.kind {
                // Of a truth value PRISM would print only the states in which it holds.
                Kind::Prism if everywhere && query.provisos.iter().any(|proviso| proviso.text == text) => {
                    format!("filter(printall, ({text}) ? 1.0 : 0.0);\n")
                }
                Kind::Prism if everywhere => format!("filter(printall, {text});\n"),
                Kind::Stormpy => format!("{text};{wishes}\n"),
                _ => format!("{text};\n"),
            }));
        }
        let folder = Folder::with(&[(MODEL, &asking.model), (PROPERTIES, &properties), STORM_SCRIPT])?;
        let files: &[&str] = match program.kind {
            Kind::Prism => &[MODEL, PROPERTIES],
            Kind::Storm => &[],
            Kind::Stormpy => &[STORM_SCRIPT.0, MODEL, PROPERTIES],
        };
        let mut command = folder.command(&program.path, files);
        match program.kind {
            Kind::Prism => {
                // Java and CUDD each collect garbage only as they near a limit of their own.
                let half = format!("{}m", (budget.memory >> 21).clamp(64, 1 << 20));
                let heap = std::env::var_os("PRISM_JAVAMAXMEM").unwrap_or_else(|| half.clone().into());
                command
                    .env("PRISM_JAVAMAXMEM", heap)
                    .args(if asking.is_game { GAME_OPTIONS } else { PRISM_OPTIONS }.split(' '))
                    .args(
                        LONG_RUN_OPTIONS
                            .split(' ')
                            .filter(|_| properties.contains("[ S ]") || properties.contains("S=?")),
                    )
                    .args(["-cuddmaxmem", &half])
            }
            Kind::Storm => {
                command.args(["--prism", MODEL, "--prop", PROPERTIES]).args(STORM_OPTIONS.split(' '))
            }
            Kind::Stormpy => {
                let variables = asking.variables.iter().filter(|_| queries.iter().any(|query| query.1));
                command.args(variables.map(|(name, value)| format!("{name}={value}")))
            }
        };
        let mut process = Process::start(program.name(), command)?;
        process.close_input();
        let (said, warnings, by_state) = Default::default();
        let kind = program.kind;
        Ok(MarkovRun { process, _folder: folder, kind, budget, said, warnings, by_state, is_checking: false })
    }

    /// The size of the model, once that is built. `None` if that takes longer than `patience`; likewise below.
    pub fn states(&mut self, patience: Option<Duration>) -> Answer<Option<u64>> {
        match self.next(patience, true)? {
            Some(Event::States(states)) => Ok(Some(states)),
            Some(_) => Err(self.process.failure("did not say how many states it found", &self.said)),
            None => Ok(None),
        }
    }

    /// The result of each property of the next query.
    pub fn results(
        &mut self,
        query: &Query,
        patience: Option<Duration>,
        is_last: bool,
    ) -> Answer<Option<Vec<Results>>> {
        let (waited, count) = (Stopwatch::start(), query.properties().count());
        let result = |number| {
            let left = patience.map(|patience| patience.saturating_sub(waited.elapsed()));
            self.result(left, is_last && number == count)
        };
        (1..=count).map(result).collect()
    }

    /// The next result. The last counts only if the solver then ends well.
    fn result(&mut self, patience: Option<Duration>, is_last: bool) -> Answer<Option<Results>> {
        let results = match self.next(patience, false)? {
            Some(Event::Result(results)) => results,
            Some(_) => return Err(self.without_a_result()),
            None => return Ok(None),
        };
        match is_last && !matches!(self.next(None, false)?, Some(Event::End)) {
            true => Err(self.process.failure("gave more results than it was asked for", &self.said)),
            false => Ok(Some(results)),
        }
    }

    fn next(&mut self, patience: Option<Duration>, wants_states: bool) -> Answer<Option<Event>> {
        let (waited, mut bytes) = (Stopwatch::start(), 0);
        while patience.is_none_or(|patience| waited.elapsed() < patience) {
            match self.process.listen(self.budget)? {
                Heard::Line(_) if bytes > MAX_OUTPUT_BYTES => return Err(self.process.endless(&self.said)),
                Heard::Line(text) => match self.take(&text)? {
                    Some(Event::States(_)) if !wants_states => {}
                    Some(event) => return Ok(Some(event)),
                    None => bytes += text.len(),
                },
                Heard::Silence => {}
                Heard::End(status) if status.success() => return Ok(Some(Event::End)),
                Heard::End(status) => return Err(self.process.stopped(status, &self.said)),
            }
        }
        Ok(None)
    }

    fn take(&mut self, text: &str) -> Answer<Option<Event>> {
        match output::read(text) {
            Line::State(values, result) => self.by_state.push((values, result)),
            Line::Result(initial) => {
                (self.said, self.warnings, self.is_checking) = Default::default();
                return Ok(Some(Event::Result(Results {
                    initial,
                    by_state: std::mem::take(&mut self.by_state),
                })));
            }
            Line::States(states) => {
                self.warnings.clear();
                return Ok(Some(Event::States(states)));
            }
            // The next result would be taken for that of the property that was skipped.
            Line::Checking if self.is_checking => return Err(self.without_a_result()),
            Line::Checking => self.is_checking = true,
            Line::NoNumber => {
                return Err(self.process.failure("gave a result that is no number", text));
            }
            Line::OutOfMemory => return Err(self.process.out_of_memory(self.budget)),
            Line::Error if text.contains("non-contracting MDP") => {
                return Err(NoAnswer::Unsupported(format!(
                    "PRISM has no sound method for a least time or sum where a scheduler can loop; use {}",
                    Control::Engine("explicit")
                )));
            }
            // stormpy raises the errors that matter, and logs some that it recovers from.
            Line::Warning | Line::LoggedError if self.kind == Kind::Stormpy => self.warn(text),
            Line::Warning => self.warn(text),
            Line::Error | Line::LoggedError => {
                return Err(self.process.failure("failed", &format!("{}{text}", self.warnings)));
            }
            Line::Other => self.said += text,
        }
        Ok(None)
    }

    /// Storm gives the reason for a refusal only as a warning.
    fn warn(&mut self, text: &str) {
        self.said += text;
        self.warnings += text;
    }

    fn without_a_result(&self) -> NoAnswer {
        let said = if self.warnings.is_empty() { &self.said } else { &self.warnings };
        self.process.failure("gave no result for a property", said)
    }
}
