//! Choosing the steps of a run, one line of input at a time.

use std::io::{BufRead, IsTerminal};
use std::path::Path;

use serde_json::json;
use trust2smv_driver::{
    Error, ErrorKind, JSON_SCHEMA, Move, Options, Simulation, Sources, ToJson, Value, check_outputs, phrases,
    replace_file,
};

use crate::console::Console;
use crate::status::usage;
use crate::story;

const HELP: &str = "  NUMBER      take that move
  r [N]       take one random step, or N
  u           undo
  = FORMULA   evaluate any expression or formula here; the = can be left out
  state       show every variable
  trace       show the run so far
  save FILE   save it, for --replay
  restart     start over
  q           quit
";
/// Of the trust values, so many are on show after each step. `state` has them all.
const SHOWN: usize = 30;

/// What a line of input came to.
enum Turn {
    Moved,
    Stayed,
    Quit,
}

pub fn hold(
    simulation: &mut Simulation,
    sources: &Sources,
    options: &Options,
    console: &Console,
) -> Result<(), Error> {
    let (mut lines, is_typed) = (std::io::stdin().lock().split(b'\n'), std::io::stdin().is_terminal());
    let now = simulation.latest(0)?;
    console.print(|out| {
        writeln!(out, "Type the number of a move, an expression, or ? for help.")
            .and_then(|()| story::write(out, &now))
    })?;
    let mut moves = offer(simulation, false, console)?;
    loop {
        console.print(|out| write!(out, "{}> ", simulation.steps()))?;
        let Some(Ok(line)) = lines.next() else { return console.print(|out| writeln!(out)) };
        let line = String::from_utf8_lossy(&line);
        console.print(|out| if is_typed { Ok(()) } else { writeln!(out, "{}", line.trim()) })?;
        let before = simulation.steps();
        match turn(line.trim(), simulation, &moves, sources, options, console) {
            Ok(Turn::Quit) => return Ok(()),
            Ok(Turn::Stayed) => continue,
            Ok(Turn::Moved) => {}
            Err(error) if error.kind == ErrorKind::Interrupted => return Err(error),
            Err(error) => {
                console.fail(&error);
                if simulation.steps() == before && error.trace.is_none() {
                    continue;
                }
            }
        }
        let news = simulation.latest(simulation.steps().saturating_sub(before))?;
        console.print(|out| story::continuation(out, &news, before))?;
        moves = offer(simulation, true, console)?;
    }
}

fn offer(simulation: &Simulation, with_trust: bool, console: &Console) -> Result<Vec<Move>, Error> {
    let (moves, now) = (simulation.moves()?, simulation.latest(0)?);
    console.print(|out| {
        let more = (now.initial_gauges.len() > SHOWN).then(|| "...".to_owned());
        story::list(
            out,
            "  trust  ",
            story::equations(&now.initial_gauges).take(SHOWN).chain(more).filter(|_| with_trust),
        )?;
        writeln!(out, "{}", if moves.is_empty() { "Nobody can move." } else { "Moves:" })?;
        (1..).zip(&moves).try_for_each(|(number, each)| writeln!(out, "  {number:>3})  {}", each.text))
    })?;
    Ok(moves)
}

fn turn(
    line: &str,
    simulation: &mut Simulation,
    moves: &[Move],
    sources: &Sources,
    options: &Options,
    console: &Console,
) -> Result<Turn, Error> {
    let say = |text: &str| console.print(|out| write!(out, "{text}")).map(|()| Turn::Stayed);
    let (word, rest) =
        line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
    match (word, rest) {
        ("", _) => Ok(Turn::Stayed),
        ("q" | "quit" | "exit", "") => Ok(Turn::Quit),
        ("?" | "h" | "help", "") => say(HELP),
        ("u" | "undo", "") if simulation.undo() => Ok(Turn::Moved),
        ("u" | "undo", "") => say("There is nothing to undo.\n"),
        ("restart", "") => simulation.restart().map(|()| Turn::Moved),
        ("r" | "random", count) if let Ok(count) = if count.is_empty() { Ok(1) } else { count.parse() } => {
            simulation.wander(count).map(|_| Turn::Moved)
        }
        ("state" | "trace", "") => {
            let trace = if word == "state" { simulation.latest(0)? } else { simulation.trace()? };
            console
                .print(|out| {
                    if word == "state" {
                        story::state(out, "  now    ", &trace)
                    } else {
                        story::write(out, &trace)
                    }
                })
                .map(|()| Turn::Stayed)
        }
        ("save", path) if !path.is_empty() => {
            let saved = json!({"schema": JSON_SCHEMA, "trace": simulation.trace()?.to_json()});
            let path = Path::new(path);
            if path.exists() && path.extension().is_none_or(|extension| extension != "json") {
                return Err(usage(&format!(
                    "cannot write {}: it exists, and is no .json file",
                    path.display()
                )));
            }
            check_outputs(&[path], sources)?;
            replace_file(path, |out| writeln!(out, "{saved}")).and_then(|()| say("Saved.\n"))
        }
        (number, "") if let Ok(number) = number.parse::<usize>() => {
            let chosen = moves
                .get(number.wrapping_sub(1))
                .ok_or_else(|| usage(&format!("there is no move {number}")))?;
            simulation.take(chosen).map(|()| Turn::Moved)
        }
        _ => {
            let mut options = options.clone();
            options.budget = options.budget.restarted(None).without_progress();
            match simulation.evaluate(line.strip_prefix('=').unwrap_or(line).trim(), &options)? {
                Value::Unsupported(reason) => say(&format!("no answer: {reason}\n")),
                value => say(&format!("{}\n", phrases::brief(&value))),
            }
        }
    }
}
