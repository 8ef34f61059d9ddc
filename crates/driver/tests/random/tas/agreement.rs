//! Every engine against the reference interpreter, which shows the faults of the compiler too.

use std::collections::BTreeSet;

use trust2smv_driver::ir::Chance;
use trust2smv_driver::{Engine, ErrorKind, Input, Language, Loaded, Quantity, Settings, Value};

use super::families;
use super::reference::{Answer, Meaning, interpret};
use crate::seeds;
use crate::support::{ENGINES, options};

/// What some step of a compared model must have done, whatever its mode.
const ALWAYS_REACHED: &[&str] = &[
    "tau",
    "ent",
    "esc",
    "obs with a mark",
    "obs without a mark",
    "rule",
    "high sync",
    "low sync",
    "sync",
    "broadcast",
    "indexed action",
    "binder",
    "weight 0",
    "prefer",
    "rounding",
    "count at its bound",
    "per-pair variable",
    "shared variable",
    "join",
    "leave",
    "on obs",
    "on step",
    "lockstep",
    "deadlock",
    "+[p]",
    "shared weight",
];

/// The reference rounds roots and powers, and sums doubles.
fn holds(found: &Quantity, expected: f64) -> bool {
    let ([low, _, high], slack) = (found.ends(), 1e-6 * expected.abs().max(1.0));
    low - slack <= expected && expected <= high + slack
}

fn agrees(found: &Value, expected: &Answer) -> bool {
    match (found, expected) {
        (Value::Verdict(found), Answer::Verdict(expected)) => found == expected,
        (Value::Number(None), Answer::Nothing) => true,
        (Value::Number(Some(found)), Answer::Number(expected)) => holds(found, *expected),
        (Value::Curve(found), Answer::Curve(expected)) => {
            found.len() == expected.len()
                && found.iter().zip(expected).all(|((key, value), expected)| {
                    holds(&key.clone().into(), expected.0) && holds(value, expected.1)
                })
        }
        _ => false,
    }
}

/// `is_asked` picks the results by their names.
fn compare(loaded: &Loaded, meaning: &Meaning, engine: Engine, reduce: bool, is_asked: fn(&str) -> bool) {
    let mut options = options(engine, reduce);
    (options.sampling.runs, options.sampling.confidence) = (500, 0.999_999);
    let names = loaded.model.properties.iter().map(|property| property.name.clone());
    options.properties = names.filter(|name| is_asked(name)).collect();
    let context = format!("{engine:?}, reduce {reduce}");
    match (loaded.check(&options), meaning) {
        (Ok(report), Meaning::Sound { states, answers }) => {
            if !reduce && matches!(engine, Engine::Explicit | Engine::Symbolic) {
                assert_eq!(report.states, Some((*states).into()), "states, {context}");
            }
            assert_eq!(report.outcomes.len(), answers.keys().filter(|name| is_asked(name)).count());
            for outcome in report.outcomes {
                let (name, found) = (outcome.name.as_str(), outcome.value);
                let is_excused = engine == Engine::NuSmv
                    && matches!(&found, Value::Unsupported(reason) if reason.contains("knowledge"));
                let expected = &answers[name];
                assert!(
                    is_excused || agrees(&found, expected),
                    "{name}: {found:?}, not {expected:?}, {context}"
                );
            }
        }
        (Err(error), Meaning::Faulty { steps }) => {
            let found = (error.kind, error.trace.as_ref().map(|trace| trace.steps.len()));
            assert_eq!(found, (ErrorKind::Model, Some(*steps)), "{error}, {context}");
        }
        (found, _) => panic!("{:?}, not {meaning:?}, {context}", found.map(|report| report.states)),
    }
}

/// Shows `check` each model that is neither trivial nor large, and makes sure that together they do all in `wanted`.
fn each_model(count: u64, has_chance: bool, wanted: &[&str], check: impl Fn(u64, &Loaded, &Meaning)) {
    let mut reached = BTreeSet::new();
    for seed in seeds(count) {
        let text = families::model(seed, has_chance);
        let attempt = || {
            let Some((meaning, features)) = interpret(&text) else { return };
            if matches!(meaning, Meaning::Sound { states: 0..6, .. }) {
                return;
            }
            let mut settings = Settings::default();
            settings.attack = text.contains("attack hit").then(|| "hit".to_owned());
            let loaded = match Input::text("random", &text, Language::Tas).load(&settings) {
                Ok(loaded) => loaded,
                // Agents in lockstep may write one variable, which the modes with chance refuse.
                Err(error) if has_chance && error.diagnostics[0].code == "E0414" => return,
                Err(error) => panic!("{error}"),
            };
            check(seed, &loaded, &meaning);
            reached.extend(features);
        };
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(attempt))
            .unwrap_or_else(|_| panic!("seed {seed}\n{text}"));
    }
    let missed: Vec<_> =
        ALWAYS_REACHED.iter().chain(wanted).filter(|&word| !reached.contains(word)).collect();
    assert!(missed.is_empty() || seeds(count) != (0..count), "no model reached {missed:?}");
}

#[test]
fn states_verdicts_and_model_errors_follow_the_source() {
    let wanted = [
        "lie",
        "bad_mouthing",
        "ballot_stuffing",
        "literal",
        "outsider",
        "sybil",
        "selfish",
        "on_off",
        "whitewash",
        "several writers",
        "several receivers",
        "division by zero",
        "negative weight",
        "out of range",
        "effects disagree",
    ];
    each_model(300, false, &wanted, |seed, loaded, meaning| {
        for engine in ENGINES {
            // Starting a solver costs more than all the rest.
            if engine != Engine::NuSmv || seed.is_multiple_of(3) {
                compare(loaded, meaning, engine, false, |_| true);
                compare(loaded, meaning, engine, true, |_| true);
            }
        }
    });
}

#[test]
fn measures_follow_the_source() {
    let wanted = ["dtmc", "mdp", "ctmc", "lockstep dtmc", "lockstep mdp"];
    each_model(200, true, &wanted, |seed, loaded, meaning| {
        compare(loaded, meaning, Engine::Explicit, seed.is_multiple_of(2), |_| true);
        let has_scheduler = loaded.model.chance == Chance::Mdp;
        if matches!(meaning, Meaning::Sound { .. }) && !has_scheduler {
            let is_bounded = |name: &str| name.starts_with('m') && name != "m_ever";
            compare(loaded, meaning, Engine::Sample, true, is_bounded);
        }
    });
}
