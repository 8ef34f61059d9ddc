//! All the reductions together, against listing every state of the source.

use std::panic::{AssertUnwindSafe, catch_unwind};

use trust2smv_driver::{
    Engine, ErrorKind, Input, Language, Loaded, Options, Quantity, Relation, Report, Settings, System, Value,
};

use super::comparison::{Case, Sample, load};
use super::crowds;
use crate::dice::Dice;
use crate::seeds;
use crate::support::options;

const ATTACKS: &[&str] = &[
    "bad_mouthing(by = B[n], target = S[m])",
    "ballot_stuffing(by = B, target = S)",
    "lie(by = S[1], target = B[1])",
    "sybil(identities = 2, target = S[1], scores = {-1})",
    "selfish(by = B[2])",
    "on_off(by = B)",
    "whitewash(by = S[1])",
];

/// Models that need more are left out.
const LISTING_BYTES: u64 = 1 << 20;

fn unreduced() -> Options {
    let mut options = options(Engine::Explicit, false);
    options.budget.memory = LISTING_BYTES;
    options
}

fn reduced(engine: Engine) -> Options {
    let mut options = options(engine, true);
    options.eager = true;
    options
}

fn overlap(first: &Quantity, second: &Quantity) -> bool {
    let ([low, _, high], [least, _, most]) = (first.ends(), second.ends());
    low <= most && least <= high
}

pub fn same(found: &Value, listed: &Value) -> bool {
    match (found, listed) {
        (_, Value::Unsupported(_)) => true,
        (Value::Number(Some(found)), Value::Number(Some(listed))) => overlap(found, listed),
        (Value::Curve(found), Value::Curve(listed)) => {
            found.len() == listed.len()
                && found.iter().zip(listed).all(|(a, b)| a.0 == b.0 && overlap(&a.1, &b.1))
        }
        _ => found == listed,
    }
}

/// Asks for each result alone, since that leaves most to reduce, and then for all.
fn results_agree(loaded: &Loaded, listed: &Report, engine: Engine) {
    let each = listed.outcomes.iter().map(|outcome| vec![outcome.name.clone()]);
    for properties in each.chain([Vec::new()]) {
        let mut options = reduced(engine);
        options.properties = properties;
        let report =
            loaded.check(&options).unwrap_or_else(|error| panic!("{error}, {:?}", options.properties));
        for found in report.outcomes {
            let listed =
                listed.outcomes.iter().find(|listed| listed.name == found.name).expect("it was listed");
            let context = format!("{}, {engine:?}, asked for {:?}", found.name, options.properties);
            assert!(
                same(&found.value, &listed.value),
                "{:?}, not {:?}: {context}",
                found.value,
                listed.value
            );
            assert!(found.trace.is_some() || listed.trace.is_none(), "the trace is missing: {context}");
        }
    }
}

fn error_is_found(loaded: &Loaded, engine: Engine) {
    for property in &loaded.model.properties {
        let mut options = reduced(engine);
        options.properties = vec![property.name.clone()];
        let error = loaded.check(&options).err();
        assert_eq!(error.map(|error| error.kind), Some(ErrorKind::Model), "{}, {engine:?}", property.name);
    }
}

/// Runs `compare` on each seed's model. It says whether the model could be compared.
fn on_crowds(count: u64, has_chance: bool, compare: impl Fn(u64, &str) -> bool) {
    let (mut compared, mut failed) = (0, Vec::new());
    for seed in seeds(count) {
        let text = crowds::model(seed, has_chance);
        match catch_unwind(AssertUnwindSafe(|| compare(seed, &text))) {
            Ok(was_compared) => compared += usize::from(was_compared),
            Err(_) => {
                eprintln!("seed {seed}\n{text}");
                failed.push(seed);
            }
        }
    }
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    assert!(compared * 3 >= seeds(count).count(), "only {compared} models were compared");
}

fn checks_agree(text: &str, engine: Engine) -> bool {
    let loaded = match load(text) {
        // Agents in lockstep may write one variable, which the modes with chance refuse.
        Err(error) if error.diagnostics[0].code == "E0414" => return false,
        loaded => loaded.unwrap_or_else(|error| panic!("{error}")),
    };
    match loaded.check(&unreduced()) {
        Ok(listed) => results_agree(&loaded, &listed, engine),
        Err(error) if error.kind == ErrorKind::Limit => return false,
        Err(error) if error.kind == ErrorKind::Model => error_is_found(&loaded, engine),
        Err(error) => panic!("{error}"),
    }
    true
}

#[test]
fn verdicts_on_nearly_alike_agents_are_those_of_the_full_listing() {
    let engines = [Engine::Auto, Engine::Explicit, Engine::Symbolic];
    on_crowds(90, false, |seed, text| checks_agree(text, engines[seed as usize % 3]));
}

#[test]
fn measures_on_nearly_alike_agents_are_those_of_the_full_listing() {
    on_crowds(60, true, |_, text| checks_agree(text, Engine::Auto));
}

#[test]
fn attacks_on_nearly_alike_agents_are_judged_as_on_the_full_listing() {
    on_crowds(60, false, |seed, text| {
        let (input, attack) = (Input::text("random", text, Language::Tas), Dice::new(seed).pick(ATTACKS));
        let [plain, attacked] = [None, Some(attack.to_owned())].map(|attack| {
            let mut settings = Settings::default();
            settings.attack = attack;
            System::from(input.load(&settings).unwrap_or_else(|error| panic!("{error}")))
        });
        let differs = |relation, options: &Options| {
            let comparison = plain.compare(&attacked, relation, options);
            comparison.map(|comparison| comparison.difference.is_some()).map_err(|error| error.kind)
        };
        [Relation::Weak, Relation::Strong, Relation::Branching, Relation::Trace].into_iter().all(|relation| {
            let listed = differs(relation, &unreduced());
            let is_listed = listed != Err(ErrorKind::Limit);
            if is_listed {
                assert_eq!(differs(relation, &reduced(Engine::Auto)), listed, "{attack}, {relation:?}");
            }
            is_listed
        })
    });
}

#[test]
fn reduced_runs_are_runs_of_the_source_that_show_the_verdict() {
    let check = |case: &Case| {
        for property in &case.loaded.model.properties {
            let mut options = reduced(Engine::Explicit);
            options.properties = vec![property.name.clone()];
            case.compare_with(options);
        }
    };
    Sample::new(90, 6, |seed| crowds::model(seed, seed % 3 == 0)).each(check).has(3, &["lockstep", "sync"]);
}
