//! Random Markov models on every engine that has probabilities.

use trust2smv_driver::ir::{Chance, Goal};
use trust2smv_driver::{Engine, Input, Language, Loaded, Quantity, Settings, Value, find_prism};

use crate::chances::Chances;
use crate::support::options;
use crate::{seeds, tas};

/// Shows `compare` each model that is small, has no error, and has a result that is neither 0 nor 1.
fn each_model(count: u64, mut compare: impl FnMut(&Loaded, &Chances, &[Value], &str)) {
    let worthwhile = |seed| {
        let text = tas::markov_model(seed);
        // Agents in lockstep may write one variable, which these modes refuse.
        let loaded = Input::text("random", &text, Language::Tas).load(&Settings::default());
        let loaded = loaded
            .inspect_err(|error| assert_eq!(error.diagnostics[0].code, "E0414", "{error}\n{text}"))
            .ok()?;
        let chances = Chances::new(&loaded.model)?;
        let context = format!("seed {seed}\n{text}");
        let values = values(&loaded, Engine::Explicit, &context);
        values
            .iter()
            .any(|value| matches!(value, Value::Number(Some(Quantity::Near { .. }))))
            .then(|| compare(&loaded, &chances, &values, &context))
    };
    let compared = seeds(count).filter_map(worthwhile).count();
    assert!(compared * 8 >= seeds(count).count(), "only {compared} models were worth comparing");
}

fn values(loaded: &Loaded, engine: Engine, context: &str) -> Vec<Value> {
    let mut options = options(engine, loaded.model.commands.len().is_multiple_of(2));
    (options.sampling.runs, options.sampling.confidence) = (1500, 0.999_999);
    let report = loaded.check(&options).unwrap_or_else(|error| panic!("{error}\n{context}"));
    report.outcomes.into_iter().map(|outcome| outcome.value).collect()
}

fn agree(a: &Value, b: &Value) -> bool {
    let overlap = |a: &Quantity, b: &Quantity| a.compare(b).is_none_or(|order| order.is_eq());
    match (a, b) {
        (Value::Number(Some(a)), Value::Number(Some(b))) => overlap(a, b),
        (Value::Curve(a), Value::Curve(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.0 == b.0 && overlap(&a.1, &b.1))
        }
        _ => a == b,
    }
}

#[test]
fn the_explicit_engine_follows_the_definitions() {
    each_model(900, |loaded, chances, values, context| {
        for (property, value) in
            loaded.model.properties.iter().zip(values).filter(|(property, _)| property.name.starts_with('m'))
        {
            let (Goal::Value(id), Value::Number(Some(found))) = (property.goal, value) else {
                panic!("{value:?}: {context}")
            };
            let (found, expected) =
                (found.to_f64(), chances.measure(loaded.model.exprs.as_measure(id).unwrap()));
            assert!(
                found == expected || (found - expected).abs() < 1e-6 * expected.abs().max(0.01),
                "{}: {found}, {expected}, {context}",
                property.name
            );
        }
    });
}

fn agrees_with_the_explicit_engine(
    engine: Engine,
    count: u64,
    is_excused: impl Fn(&Loaded, &str, &str) -> bool,
) {
    each_model(count, |loaded, _, expected, context| {
        for ((property, found), expected) in
            loaded.model.properties.iter().zip(values(loaded, engine, context)).zip(expected)
        {
            let excused =
                matches!(&found, Value::Unsupported(reason) if is_excused(loaded, &property.name, reason));
            assert!(
                excused || agree(&found, expected),
                "{}: {found:?}, {expected:?}, {context}",
                property.name
            );
        }
    });
}

#[test]
fn storm_agrees() {
    agrees_with_the_explicit_engine(Engine::Storm, 200, |_, _, _| false);
}

/// PRISM is in no package registry, so this runs on request: `cargo test prism_agrees -- --ignored`.
#[test]
#[ignore = "needs PRISM"]
fn prism_agrees() {
    find_prism().unwrap();
    agrees_with_the_explicit_engine(Engine::Prism, 200, |_, _, reason| {
        reason.contains("long-run share in an `mdp`") || reason.contains("where a scheduler can loop")
    });
}

#[test]
fn the_sampler_s_intervals_hold_the_values() {
    agrees_with_the_explicit_engine(Engine::Sample, 500, |loaded, name, _| {
        loaded.model.chance == Chance::Mdp || !name.starts_with("m_bounded")
    });
}
