//! A plain interpreter of `.tas` text, written from the manual. It shares nothing with the compiler, not even
//! a parser or a number type, and unrolls nothing: each expression is evaluated in each state as it stands.
//!
//! It expects a valid model that uses no keyword as a name, and formulas that have a value in every state.

mod arena;
mod attacks;
mod declarations;
mod effects;
mod evaluate;
mod formulas;
mod game;
mod linear;
mod measures;
mod moves;
mod paths;
mod processes;
mod reader;
mod runs;
mod space;
mod start;
mod state;
mod strategies;
mod system;
mod tree;

use std::collections::{BTreeMap, BTreeSet};

use declarations::Question;
use formulas::Judge;
use game::{Game, Tally};
pub use measures::real;
pub use runs::{Facts, Run};
use space::{Halt, Space};
use strategies::Worth;
use system::System;
use tree::{Fraction, Value, Word};

#[derive(Debug)]
pub enum Answer {
    Verdict(bool),
    Number(f64),
    Exact(Fraction),
    Curve(Vec<(f64, f64)>),
    /// An extreme over no state.
    Nothing,
    /// The manual says that there is no answer.
    Unsupported,
    /// Too hard for the interpreter.
    Unknown,
}

/// A model without a model error.
pub struct Sound {
    pub answers: BTreeMap<Word, Answer>,
    system: System,
    space: Space,
}

pub enum Meaning {
    Sound(Box<Sound>),
    /// The nearest model error is so many steps away.
    Faulty {
        steps: usize,
    },
}

impl Sound {
    pub fn states(&self) -> usize {
        self.space.states.len()
    }

    /// Says what is wrong with the run that is shown for the result of that name.
    pub fn judge_run(&self, name: &str, run: &Run) -> Result<(), String> {
        let question = self.system.source.questions.iter().find(|question| question.name == name);
        runs::judge_run(&Judge::new(&self.system, &self.space), &question.ok_or("no such result")?.value, run)
    }
}

/// What a model means under its attack, and the features that decided this. `None` if it has too many states,
/// or fewer than `least`.
pub fn interpret(text: &str, least: usize) -> Option<(Meaning, BTreeSet<Word>)> {
    // Leaking a few kilobytes spares every type here a lifetime.
    let source = Box::leak(Box::new(declarations::read(text)));
    let system = start::start(source);
    match Space::explore(&system) {
        Err(Halt::Fault(fault, steps)) => Some((Meaning::Faulty { steps }, [fault].into())),
        Ok(space) if space.states.len() >= least => {
            let (mut features, judge) = (system.features.take(), Judge::new(&system, &space));
            let answers =
                source.questions.iter().map(|question| (question.name, answer(&judge, question))).collect();
            features.extend(judge.features.take().into_iter().chain([&*source.mode.join(" ").leak()]));
            Some((Meaning::Sound(Box::new(Sound { answers, system, space })), features))
        }
        _ => None,
    }
}

/// The answer in each state.
fn answers(judge: &Judge, question: &'static Question) -> Vec<Answer> {
    let Some(game) = Game::of(judge, &question.value) else {
        let plain = |value| {
            if let Value::Bool(truth) = value { Answer::Verdict(truth) } else { Answer::Number(value.real()) }
        };
        return judge.values(&question.value, &Vec::new()).into_iter().map(plain).collect();
    };
    if game.has_players && matches!(game.tally, Tally::Time(_)) {
        return judge.each(|_| Answer::Unsupported);
    }
    let Some(exact) = strategies::values(judge, &game) else {
        let near = measures::values(&game);
        return judge.each(|state| near.as_ref().map_or(Answer::Unknown, |near| Answer::Number(near[state])));
    };
    judge.note_if(exact[0] < Worth::Exact(Fraction::default()), "negative value");
    judge.note_if(exact[0] == Worth::Infinite, "infinite time");
    judge.note_if(exact[0] == Worth::Undefined, "goal that may be missed");
    let answer = |worth| match worth {
        Worth::Exact(value) => Answer::Exact(value),
        Worth::Infinite => Answer::Number(f64::INFINITY),
        Worth::Undefined => Answer::Unsupported,
    };
    exact.into_iter().map(answer).collect()
}

fn answer(judge: &Judge, question: &'static Question) -> Answer {
    let (values, mut answers) = (|tree| judge.values(tree, &Vec::new()), answers(judge, question));
    let Some(highest) = question.highest else { return answers.swap_remove(0) };
    let (filter, keys) = (question.filter.as_ref().map(values), question.key.as_ref().map(values));
    let mut extremes: BTreeMap<Option<&Value>, f64> = BTreeMap::new();
    for (state, answer) in answers.iter().enumerate() {
        if filter.as_ref().is_none_or(|filter| filter[state].truth()) {
            let value = match answer {
                Answer::Number(value) => *value,
                Answer::Exact(value) => real(value),
                _ => return Answer::Unknown,
            };
            let extreme = extremes.entry(keys.as_ref().map(|keys| &keys[state])).or_insert(value);
            *extreme = if highest { extreme.max(value) } else { extreme.min(value) };
        }
    }
    match extremes.first_key_value() {
        None => Answer::Nothing,
        Some((None, extreme)) => Answer::Number(*extreme),
        _ => {
            Answer::Curve(extremes.iter().filter_map(|(key, &value)| Some(((*key)?.real(), value))).collect())
        }
    }
}
