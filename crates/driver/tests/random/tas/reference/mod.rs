//! A plain interpreter of `.tas` text, written from the manual. It shares nothing with the compiler, not even
//! a parser or a number type, and unrolls nothing: each expression is evaluated in each state as it stands.
//!
//! It expects a valid model that uses no keyword as a name, and formulas that have a value in every state.

mod attacks;
mod declarations;
mod effects;
mod evaluate;
mod formulas;
mod measures;
mod moves;
mod processes;
mod reader;
mod space;
mod start;
mod state;
mod system;
mod tree;

use std::collections::{BTreeMap, BTreeSet};

use declarations::Question;
use formulas::Judge;
use space::{Halt, Space};
use tree::{Value, Word};

#[derive(Debug)]
pub enum Answer {
    Verdict(bool),
    Number(f64),
    Curve(Vec<(f64, f64)>),
    /// An extreme over no state.
    Nothing,
}

#[derive(Debug)]
pub enum Meaning {
    Sound {
        states: usize,
        answers: BTreeMap<Word, Answer>,
    },
    /// The nearest model error is so many steps away.
    Faulty {
        steps: usize,
    },
}

/// What a model means under its attack, and the features that decided this. `None` if it has too many states.
pub fn interpret(text: &str) -> Option<(Meaning, BTreeSet<Word>)> {
    // Leaking a few kilobytes spares every type here a lifetime.
    let source = Box::leak(Box::new(declarations::read(text)));
    let system = start::start(source);
    match Space::explore(&system) {
        Err(Halt::TooLarge) => None,
        Err(Halt::Fault(fault, steps)) => Some((Meaning::Faulty { steps }, [fault].into())),
        Ok(space) => {
            let (mut features, judge) = (system.features.take(), Judge::new(&system, &space));
            features.extend((space.states.len() > 3).then(|| &*source.mode.join(" ").leak()));
            let answers = source.questions.iter().map(|question| (question.name, answer(&judge, question)));
            Some((Meaning::Sound { states: space.states.len(), answers: answers.collect() }, features))
        }
    }
}

fn answer(judge: &Judge, question: &'static Question) -> Answer {
    let values = |tree| judge.values(tree, &Vec::new());
    let Some(highest) = question.highest else {
        return measures::measure(judge, &question.value).map(Answer::Number).unwrap_or_else(
            || match &values(&question.value)[0] {
                Value::Bool(verdict) => Answer::Verdict(*verdict),
                number => Answer::Number(number.real()),
            },
        );
    };
    let (filter, keys) = (question.filter.as_ref().map(values), question.key.as_ref().map(values));
    let mut extremes: BTreeMap<Option<&Value>, f64> = BTreeMap::new();
    for (state, value) in values(&question.value).iter().enumerate() {
        if filter.as_ref().is_none_or(|filter| filter[state].truth()) {
            let extreme = extremes.entry(keys.as_ref().map(|keys| &keys[state])).or_insert(value.real());
            *extreme = if highest { extreme.max(value.real()) } else { extreme.min(value.real()) };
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
