//! Comparing what an engine says of a random text with what the reference interpreter says.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use trust2smv_driver::ir::Deed;
use trust2smv_driver::{
    Engine, Error, ErrorKind, Input, Language, Loaded, Options, Outcome, Quantity, Settings, Trace, Value,
};

use super::games::may_be_unsupported;
use super::reference::{Answer, Facts, Meaning, Run, Sound, interpret, real};
use crate::seeds;
use crate::support::options;

/// The reference rounds roots and powers, and sums doubles.
fn holds(found: &Quantity, expected: f64) -> bool {
    let ([low, _, high], slack) = (found.ends(), 1e-6 * expected.abs().max(1.0));
    if expected.is_infinite() { low == expected } else { low - slack <= expected && expected <= high + slack }
}

fn agrees(found: &Value, expected: &Answer) -> bool {
    match (found, expected) {
        (Value::Verdict(found), Answer::Verdict(expected)) => found == expected,
        (Value::Number(None), Answer::Nothing) | (Value::Unsupported(_), Answer::Unsupported) => true,
        (Value::Number(Some(found)), Answer::Number(expected)) => holds(found, *expected),
        (Value::Number(Some(found)), Answer::Exact(expected)) => holds(found, real(expected)),
        (Value::Curve(found), Answer::Curve(expected)) => {
            found.len() == expected.len()
                && found.iter().zip(expected).all(|((key, value), expected)| {
                    holds(&key.clone().into(), expected.0) && holds(value, expected.1)
                })
        }
        _ => matches!(expected, Answer::Unknown),
    }
}

fn run(trace: &Trace) -> Run {
    let (mut facts, mut states, packed) = (Facts::new(), Vec::new(), |text: &str| text.replace(' ', ""));
    for changes in [&trace.initial].into_iter().chain(trace.steps.iter().map(|step| &step.changes)) {
        facts.extend(changes.iter().map(|(name, value)| (packed(name), packed(&value.to_string()))));
        states.push(facts.clone());
    }
    let words = |deed: &Deed| {
        let action = (!deed.silent).then_some(&deed.action);
        [&deed.agent].into_iter().chain(action).chain(&deed.receivers).map(|word| packed(word)).collect()
    };
    let steps = trace.steps.iter().map(|step| step.deeds.iter().map(words).collect()).collect();
    Run { states, steps, loop_start: trace.loop_start }
}

/// Under the attack `hit`, if it has one.
pub fn load(text: &str) -> Result<Loaded, Error> {
    let mut settings = Settings::default();
    settings.attack = text.contains("attack hit").then(|| "hit".to_owned());
    Input::text("random", text, Language::Tas).load(&settings)
}

pub struct Case<'a> {
    pub seed: u64,
    pub text: &'a str,
    pub loaded: &'a Loaded,
    pub meaning: &'a Meaning,
    features: RefCell<BTreeSet<&'static str>>,
}

impl Case<'_> {
    /// `is_asked` picks the results by their names.
    pub fn compare(&self, engine: Engine, reduce: bool, is_asked: fn(&str) -> bool) {
        let mut options = options(engine, reduce);
        (options.sampling.runs, options.sampling.confidence) = (500, 0.999_999);
        options.eager = self.seed % 4 < 2;
        let names = self.loaded.model.properties.iter().map(|property| property.name.clone());
        options.properties = names.filter(|name| is_asked(name)).collect();
        self.compare_with(options);
    }

    /// The options name each result that they ask for.
    pub fn compare_with(&self, mut options: Options) {
        // So that a solver that never settles fails the test, and does not hang it.
        options.budget = options.budget.with_timeout(Duration::from_secs(120));
        let (engine, reduce) = (options.engine, options.reduce);
        let context = format!("{engine:?}, reduce {reduce}");
        match (self.loaded.check(&options), self.meaning) {
            (Ok(report), Meaning::Sound(sound)) => {
                if !reduce && matches!(engine, Engine::Explicit | Engine::Symbolic) {
                    assert_eq!(report.states, Some(sound.states().into()), "states, {context}");
                }
                assert_eq!(report.outcomes.len(), options.properties.len());
                report.outcomes.iter().for_each(|outcome| self.judge(sound, outcome, engine, &context));
            }
            (Err(error), Meaning::Faulty { steps }) => {
                let found = (error.kind, error.trace.as_ref().map(|trace| trace.steps.len()));
                assert_eq!(found, (ErrorKind::Model, Some(*steps)), "{error}, {context}");
            }
            (Err(error), _) => panic!("{error}, {context}"),
            (Ok(_), _) => panic!("the model error {:?} was not found, {context}", self.features.borrow()),
        }
    }

    fn judge(
        &self,
        sound: &Sound,
        Outcome { name, value, trace, .. }: &Outcome,
        engine: Engine,
        context: &str,
    ) {
        let expected = &sound.answers[name.as_str()];
        let is_excused = matches!(value, Value::Unsupported(reason) if self.is_excused(name, reason, engine));
        assert!(is_excused || agrees(value, expected), "{name}: {value:?}, not {expected:?}, {context}");
        if engine == Engine::Storm && !is_excused {
            self.features.borrow_mut().insert(format!("Storm answers {name}").leak());
        }
        if let Some(trace) = trace {
            let verdict = sound.judge_run(name, &run(trace));
            verdict.unwrap_or_else(|fault| panic!("{name}: {fault}, {context}\n{trace:?}"));
            let is_fair_lasso = trace.loop_start.is_some() && !self.loaded.model.fairness.is_empty();
            self.features.borrow_mut().extend(is_fair_lasso.then_some("fair lasso"));
        }
    }

    fn is_excused(&self, name: &str, reason: &str, engine: Engine) -> bool {
        let query = self.text.lines().find(|line| line.starts_with(&format!("query {name} ="))).unwrap_or("");
        match engine {
            Engine::NuSmv => reason.contains("knowledge"),
            Engine::Storm => {
                ["two opposing sides", "share no way to ask"].iter().any(|lack| reason.contains(lack))
            }
            _ => may_be_unsupported(query, self.loaded.model.chance),
        }
    }
}

/// The models of a generator that have a model error, or neither too few states nor too many.
pub struct Sample {
    count: u64,
    least_states: usize,
    generate: fn(u64) -> String,
    /// In how many of them each feature played a part.
    reached: BTreeMap<&'static str, usize>,
}

impl Sample {
    pub fn new(count: u64, least_states: usize, generate: fn(u64) -> String) -> Sample {
        Sample { count, least_states, generate, reached: BTreeMap::new() }
    }

    pub fn each(mut self, check: impl Fn(&Case)) -> Sample {
        let mut failed = Vec::new();
        for seed in seeds(self.count) {
            let text = &(self.generate)(seed);
            let attempt = || {
                let (meaning, features) = interpret(text, self.least_states)?;
                let loaded = match load(text) {
                    Ok(loaded) => loaded,
                    // Agents in lockstep may write one variable, which the modes with chance refuse.
                    Err(error) if error.diagnostics[0].code == "E0414" && !text.contains("lockstep ;") => {
                        return None;
                    }
                    Err(error) => panic!("{error}"),
                };
                let case = Case { seed, text, loaded: &loaded, meaning: &meaning, features: features.into() };
                check(&case);
                Some(case.features.take())
            };
            match catch_unwind(AssertUnwindSafe(attempt)) {
                Ok(features) => features
                    .into_iter()
                    .flatten()
                    .for_each(|word| *self.reached.entry(word).or_default() += 1),
                Err(_) => {
                    eprintln!("seed {seed}\n{text}");
                    failed.push(seed);
                }
            }
        }
        eprintln!("{:?}", self.reached);
        assert!(failed.is_empty(), "these seeds failed: {failed:?}");
        self
    }

    /// Makes sure that each feature played a part in so many models, unless other seeds were asked for.
    pub fn has(self, least: usize, features: &[&str]) -> Sample {
        let rare: Vec<_> = features
            .iter()
            .filter(|&word| self.reached.get(word).is_none_or(|&count| count < least))
            .collect();
        assert!(rare.is_empty() || seeds(self.count) != (0..self.count), "too few models reached {rare:?}");
        self
    }
}
