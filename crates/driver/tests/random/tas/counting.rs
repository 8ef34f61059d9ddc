//! Counted agents, against listing every state of the source.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use trust2smv_driver::ir::ReductionKind;
use trust2smv_driver::{Engine, Error, ErrorKind, Input, Language, Loaded, Options, Report, Settings, Value};

use super::comparison::{Case, Sample, load};
use super::herds;
use super::reductions::same;
use crate::seeds;
use crate::support::{options, repository};

/// Models that need more are left out.
const LISTING_BYTES: u64 = 8 << 20;

fn asking(name: &str, reduce: bool) -> Options {
    let mut options = options(Engine::Explicit, reduce);
    (options.eager, options.threads, options.properties) = (true, Some(1), vec![name.to_owned()]);
    options
}

fn is_counted(report: &Report) -> bool {
    report.reductions.iter().any(|reduction| reduction.kind == ReductionKind::Counting && reduction.is_used)
}

/// Those that depend on which states are reachable.
fn warnings(report: &Report) -> BTreeSet<&str> {
    let is_found = |title: &&str| title.contains("can never fire") || title.contains("deadlock");
    report.diagnostics.iter().map(|warning| &*warning.title).filter(is_found).collect()
}

/// How many results were counted.
fn agree(loaded: &Loaded) -> usize {
    let mut unreduced = options(Engine::Explicit, false);
    (unreduced.budget.memory, unreduced.threads) = (LISTING_BYTES, Some(1));
    let listed = loaded.check(&unreduced);
    let mut counted = 0;
    for (position, property) in loaded.model.properties.iter().enumerate() {
        let (name, steps) =
            (&property.name, |error: &Error| error.trace.as_ref().map(|trace| trace.steps.len()));
        match (&listed, loaded.check(&asking(name, true))) {
            (Err(error), _) if error.kind == ErrorKind::Limit => return 0,
            (Ok(listed), Ok(found)) => {
                let (outcome, expected) = (&found.outcomes[0], &listed.outcomes[position]);
                assert!(
                    same(&outcome.value, &expected.value),
                    "{name}: {:?}, not {:?}",
                    outcome.value,
                    expected.value
                );
                assert!(outcome.trace.is_some() || expected.trace.is_none(), "{name} lacks its trace");
                assert_eq!(warnings(&found), warnings(listed), "{name}");
                counted +=
                    usize::from(is_counted(&found) && !matches!(expected.value, Value::Unsupported(_)));
            }
            (Err(expected), Err(found)) => {
                assert_eq!((found.kind, steps(&found)), (expected.kind, steps(expected)))
            }
            (listed, found) => panic!("{name}: {:?}, not {:?}", found.err(), listed.as_ref().err()),
        }
    }
    counted
}

fn compare(count: u64, lockstep: bool, has_chance: bool, least: usize) {
    let (mut counted, mut failed) = (0, Vec::new());
    for seed in seeds(count) {
        let text = herds::model(seed, lockstep, has_chance);
        let attempt = || match load(&text) {
            // Agents in lockstep may write one variable, which the modes with chance refuse.
            Err(error) if error.diagnostics[0].code == "E0414" => 0,
            loaded => agree(&loaded.unwrap_or_else(|error| panic!("{error}"))),
        };
        match catch_unwind(AssertUnwindSafe(attempt)) {
            Ok(more) => counted += more,
            Err(_) => {
                eprintln!("seed {seed}\n{text}");
                failed.push(seed);
            }
        }
    }
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    eprintln!("{counted} results were counted");
    assert!(counted >= least * seeds(count).count(), "only {counted} results were counted");
}

#[test]
fn verdicts_in_lockstep_are_those_of_the_full_listing() {
    compare(60, true, false, 2);
}

#[test]
fn measures_in_lockstep_are_those_of_the_full_listing() {
    compare(32, true, true, 4);
}

#[test]
fn verdicts_of_interleaving_agents_are_those_of_the_full_listing() {
    compare(60, false, false, 1);
}

#[test]
fn measures_of_interleaving_agents_are_those_of_the_full_listing() {
    compare(32, false, true, 2);
}

#[test]
fn counted_runs_are_runs_of_the_source_that_show_the_verdict() {
    let check = |case: &Case| {
        let properties = case.loaded.model.properties.iter();
        properties.for_each(|property| case.compare_with(asking(&property.name, true)));
    };
    Sample::new(60, 6, |seed| herds::model(seed, seed % 2 == 0, false))
        .each(check)
        .has(3, &["lockstep", "sync"]);
}

/// With all others giving, one who gives earns 3 in each step. Left to chance, each is good with odds 3 to 2.
#[test]
fn a_commons_of_fifty_has_the_values_that_follow_by_hand() {
    let text = std::fs::read_to_string(repository().join("scripts/models/commons.tas")).expect("it is there");
    let text = text.replace("n = 3", "n = 50")
        + "query good_ones = average(standing);
        reward standing { earn count(a for a in M if a.good); }";
    let loaded =
        Input::text("commons", &text, Language::Tas).load(&Settings::default()).expect("it compiles");
    let value = |name| {
        let report = loaded.check(&asking(name, true)).unwrap_or_else(|error| panic!("{error}"));
        assert!(
            is_counted(&report) && report.states <= Some(100u32.into()),
            "{name}: {:?}",
            report.reductions
        );
        report.outcomes[0].value.clone()
    };
    for (name, expected) in [("loyal", 30.0), ("best_reply", 30.0), ("good_ones", 30.0)] {
        let Value::Number(Some(found)) = value(name) else { panic!("{name} has no value") };
        assert!((found.to_f64() - expected).abs() < 1e-6, "{name}: {found}");
    }
    assert_eq!(value("equilibrium"), Value::Verdict(true));
}
