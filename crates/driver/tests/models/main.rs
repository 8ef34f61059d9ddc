//! The models of `tests/models` and `examples`, which state their own answers, on every engine.

mod data;
mod doubts;
mod embedding;
mod guests;
mod stored;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;

use support::{ENGINES, options, repository};
use trust2smv_driver::ir::{Model, Stepper};
use trust2smv_driver::{Engine, ErrorKind, Input, Loaded, Quantity, Settings, Value};

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(repository().join(folder)).expect("the folder exists").flatten();
    let files: Vec<_> = entries
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|e| e == extension))
        .collect();
    assert!(!files.is_empty());
    files
}

fn load(path: &std::path::Path, settings: &Settings) -> Loaded {
    Input::read(path, None).and_then(|input| input.load(settings)).unwrap_or_else(|error| panic!("{error}"))
}

fn named(name: &str) -> Loaded {
    load(&repository().join("tests/models").join(name), &Settings::default())
}

fn exactly(value: &Quantity) -> String {
    if let Quantity::Exact(value) = value { value.to_string() } else { value.to_string() }
}

/// A value as the comments in the models write it.
fn written(value: &Value) -> String {
    match value {
        Value::Verdict(verdict) => verdict.to_string(),
        Value::Number(number) => number.as_ref().map_or("null".to_owned(), exactly),
        Value::Curve(curve) => {
            format!(
                "[{}]",
                curve.iter().map(|(k, v)| format!("[{k}, {}]", exactly(v))).collect::<Vec<_>>().join(", ")
            )
        }
        Value::Unsupported(reason) => reason.clone(),
    }
}

/// Each property meets its `expect`, and each answer equals what follows `= ` in a comment on its line.
#[test]
fn stated_answers_hold() {
    let all = [
        files("tests/models", "tas"),
        files("tests/models", "ispl"),
        files("examples", "tas"),
        files("examples", "vispl"),
        files("examples/credentials", "rt"),
        files("examples/protocols", "ccs"),
        files("tests/models", "rt"),
        files("tests/models", "ccs"),
    ];
    for path in all.concat() {
        let loaded = load(&path, &Settings::default());
        let usual = ENGINES.into_iter().flat_map(|engine| [(engine, true, false), (engine, false, false)]);
        for (engine, reduce, eager) in usual.chain([(Engine::Explicit, true, true)]) {
            let mut options = options(engine, reduce);
            options.eager = eager;
            let report =
                loaded.check(&options).unwrap_or_else(|error| panic!("{path:?}, {engine:?}: {error}"));
            for (property, outcome) in loaded.model.properties.iter().zip(&report.outcomes) {
                let context = format!("{path:?}, {}, {engine:?}, reduce {reduce}", property.name);
                if let Value::Unsupported(reason) = &outcome.value {
                    assert!(
                        reason.contains("has no probabilities")
                            || reason.contains("use the engine `symbolic`"),
                        "{context}: {reason}"
                    );
                    continue;
                }
                assert!(outcome.expect.is_none() || !outcome.fails(), "{context}");
                let line = loaded.sources.text(property.span.file as usize)[property.span.start as usize..]
                    .lines()
                    .next()
                    .unwrap();
                if let Some((_, stated)) = line.split_once("// = ").or(line.split_once("-- = ")) {
                    let stated = stated.trim();
                    match (&outcome.value, stated.parse::<f64>()) {
                        (Value::Number(Some(found)), Ok(stated))
                            if loaded.model.exprs.has_measure(property.roots()) =>
                        {
                            assert!(
                                (found.to_f64() - stated).abs() <= 1e-8 * stated.abs(),
                                "{context}: {found:?}"
                            );
                        }
                        _ => assert_eq!(written(&outcome.value), stated, "{context}"),
                    }
                }
            }
        }
    }
}

#[test]
fn model_errors_come_with_a_trace() {
    for path in files("tests/models/errors", "tas") {
        for engine in ENGINES {
            let error = load(&path, &Settings::default()).check(&options(engine, true)).unwrap_err();
            assert_eq!(error.kind, ErrorKind::Model, "{path:?}, {engine:?}: {error}");
            assert!(!error.trace.unwrap().initial.is_empty());
            let text = std::fs::read_to_string(&path).unwrap();
            if let Some(code) = text.strip_prefix("// E") {
                assert_eq!(error.diagnostics[0].code[1..], code[..4], "{path:?}, {engine:?}");
            }
        }
    }
}

#[test]
fn equal_terms_are_one_local_state() {
    for (which, states) in [(1, 3u8), (2, 3), (3, 3), (4, 3), (5, 3), (6, 4), (7, 5)] {
        let mut settings = Settings::default();
        settings.defines = vec![("which".to_owned(), which.to_string())];
        let loaded = load(&repository().join("tests/models/terms.tas"), &settings);
        assert_eq!(
            loaded.check(&options(Engine::Explicit, false)).unwrap().states,
            Some(states.into()),
            "case {which}"
        );
    }
}

/// With q local and p remote services, trust is 1 - λ^(q(1 - λ^p)).
#[test]
fn tim_gives_its_closed_form() {
    let loaded = load(&repository().join("examples/tim.tas"), &Settings::default());
    let closed_form = |q: i32, p: i32| 1.0 - 0.75f64.powf(f64::from(q) * (1.0 - 0.75f64.powi(p)));
    for engine in ENGINES {
        let mut options = options(engine, true);
        options.properties = vec!["best".to_owned()];
        let Value::Curve(curve) = loaded.check(&options).unwrap().outcomes.remove(0).value else {
            panic!("no curve")
        };
        assert_eq!((curve.len(), curve[6].1.to_string().as_str()), (7, "0.3956"));
        for (served, (_, best)) in (0..).zip(&curve) {
            let expected = (0..=served).map(|q| closed_form(q, served - q)).fold(0.0, f64::max);
            assert!((best.to_f64() - expected).abs() < 1e-12, "{engine:?}, {served} services");
        }
    }
}

fn first_weights(model: &Model) -> Vec<String> {
    let state = model.sole_initial_state().expect("a .tas model has one initial state");
    let commands = Stepper::new(model).steps(&state).into_iter().flatten().flatten();
    commands
        .map(|command| model.exprs.in_state(&state).value(model.command(command).weight).to_string())
        .collect()
}

#[test]
fn partners_share_a_weight_and_bindings_do_not() {
    assert_eq!(first_weights(&named("pepa.tas").model), ["2", "4", "1", "1", "1", "0.5", "0.5"]);
    assert_eq!(first_weights(&named("weight.tas").model), ["1", "2", "1"]);
    assert_eq!(first_weights(&named("sharing.tas").model), ["1", "1", "1", "1"]);
    assert_eq!(first_weights(&named("dtmc_blocked.tas").model), ["0.1"]);
}
