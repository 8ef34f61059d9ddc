//! Random Markov models on every engine that has probabilities.

mod arithmetic;
mod counted;
mod emitted;
mod incentives;
mod known;

use trust2smv_driver::ir::{Chance, Goal};
use trust2smv_driver::{Engine, Input, Language, Loaded, Quantity, Settings, Value, find_prism};

use crate::chances::Chances;
use crate::support::options;
use crate::{seeds, tas};

/// A generator, and the number of its seeds.
type Models = (fn(u64) -> String, u64);

/// Shows `compare` each model that is small, has no error, and has a result that is neither 0 nor 1.
fn each_model((generate, count): Models, mut compare: impl FnMut(&Loaded, &Chances, &[Value], &str)) {
    let worthwhile = |seed| {
        let text = generate(seed);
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
    each_model((tas::markov_model, 900), |loaded, chances, values, context| {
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
    models: Models,
    is_excused: impl Fn(&Loaded, &str, &str) -> bool,
) {
    each_model(models, |loaded, _, expected, context| {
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
    agrees_with_the_explicit_engine(Engine::Storm, (tas::markov_model, 200), |_, _, _| false);
}

#[test]
fn storm_agrees_on_awkward_numbers() {
    agrees_with_the_explicit_engine(Engine::Storm, (arithmetic::model, 40), |_, _, _| false);
}

fn prism_agrees_on(models: Models) {
    find_prism().expect("PRISM is installed");
    agrees_with_the_explicit_engine(Engine::Prism, models, |_, _, reason| {
        reason.contains("long-run share in an `mdp`") || reason.contains("where a scheduler can loop")
    });
}

/// PRISM is in no package registry, so these run on request: `cargo test prism_agrees -- --ignored`.
#[test]
#[ignore = "needs PRISM"]
fn prism_agrees() {
    prism_agrees_on((tas::markov_model, 200));
}

#[test]
#[ignore = "needs PRISM"]
fn prism_agrees_on_awkward_numbers() {
    prism_agrees_on((arithmetic::model, 100));
}

#[test]
#[ignore = "needs PRISM"]
fn prism_agrees_with_the_known_values() {
    known::check(Engine::Prism);
}

#[test]
fn the_sampler_s_intervals_hold_the_values() {
    agrees_with_the_explicit_engine(Engine::Sample, (tas::markov_model, 500), |loaded, name, _| {
        loaded.model.chance == Chance::Mdp || !name.starts_with("m_bounded")
    });
}
