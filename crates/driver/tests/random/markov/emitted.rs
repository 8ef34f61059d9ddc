//! The two files that `emit` writes, run as a user would, with the arithmetic that their comments ask for.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use trust2smv_driver::{Emitted, Engine, Loaded, Num, Value, find_prism};

use super::incentives::each_model;
use crate::support::{options, repository};

/// Each named property of a file, with its text.
fn properties(file: &str) -> Vec<(&str, &str)> {
    file.lines().filter_map(|line| line.strip_prefix('"')?.split_once("\": ")).collect()
}

/// The results of the `properties`, by name. Truth values are 0 and 1.
fn solve(
    mut solver: Command,
    model: &str,
    properties: &[(&str, &str)],
    context: &str,
) -> HashMap<String, f64> {
    let stem = format!("emitted-{}-{:?}", std::process::id(), std::thread::current().id());
    let paths = ["prism", "props"]
        .map(|kind| Path::new(env!("CARGO_TARGET_TMPDIR")).join(&stem).with_extension(kind));
    let lines: String = properties.iter().map(|(_, text)| format!("{text}\n")).collect();
    paths
        .iter()
        .zip([model, &lines])
        .for_each(|(path, text)| std::fs::write(path, text).expect("a writable folder"));
    let output = solver.args(&paths).output().expect("the solver starts");
    paths.iter().for_each(|path| std::fs::remove_file(path).expect("the file was written"));
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let results = said.lines().filter_map(|line| line.strip_prefix("Result: ")?.split(' ').next());
    let results: Vec<f64> =
        results.map(|word| word.parse().unwrap_or_else(|_| f64::from(word == "true"))).collect();
    assert_eq!(results.len(), properties.len(), "{said}\n{model}\n{lines}\n{context}");
    properties.iter().map(|property| property.0.to_owned()).zip(results).collect()
}

/// Works out a comment such as `-6 plus 2 times "a" minus "b"`.
fn follow(recipe: &str, results: &HashMap<String, f64>) -> Option<f64> {
    let number = |word: &str| {
        Num::parse(word)
            .map(|number| number.to_f64())
            .or_else(|| results.get(word.trim_matches('"')).copied())
    };
    let product = |term: &str| term.split(" times ").map(number).product::<Option<f64>>();
    recipe.replace(" minus ", " plus -1 times ").split(" plus ").map(product).sum()
}

/// Runs those properties that the solver `reads`, and returns how many results were compared.
pub fn compare(
    (loaded, expected, context): (&Loaded, &[Value], &str),
    emitted: Emitted,
    solver: Command,
    reads: impl Fn(&str, &str) -> bool,
) -> usize {
    let file = emitted.properties.expect("PRISM text has properties");
    let asked: Vec<_> =
        properties(&file).into_iter().filter(|property| reads(&emitted.text, property.1)).collect();
    if asked.is_empty() {
        return 0;
    }
    let (results, mut compared) = (solve(solver, &emitted.text, &asked, context), 0);
    for (property, expected) in loaded.model.properties.iter().zip(expected) {
        let (name, comment) = (&property.name, format!("// {}: it is ", property.name));
        let recipe = file.lines().find_map(|line| line.strip_prefix(&comment));
        let Some(found) = recipe.map_or(results.get(name).copied(), |recipe| follow(recipe, &results)) else {
            continue;
        };
        if results.get(&format!("{name}_ends_in_time")) == Some(&0.0) {
            continue;
        }
        let has_value = results.get(&format!("{name}_arrives")) != Some(&0.0);
        let is_right = match expected {
            Value::Verdict(holds) => has_value && found == f64::from(*holds),
            Value::Number(Some(value)) => {
                has_value
                    && (found == value.to_f64()
                        || (found - value.to_f64()).abs() < 2e-4 * found.abs().max(1.0))
            }
            _ => !has_value,
        };
        assert!(is_right, "{name}: {found}, {expected:?}\n{}\n{file}\n{context}", emitted.text);
        compared += 1;
    }
    compared
}

fn text(loaded: &Loaded, context: &str) -> Emitted {
    loaded.to_prism(&options(Engine::Auto, true)).unwrap_or_else(|error| panic!("{error}\n{context}"))
}

pub fn storm() -> Command {
    let mut storm = Command::new(options(Engine::Storm, true).python.expect("it has a default"));
    storm.arg(repository().join("crates/driver/scripts/storm.py"));
    storm
}

pub fn storm_reads(model: &str, property: &str) -> bool {
    !model.contains("\nsmg\n") && !property.contains("filter(")
}

#[test]
fn storm_runs_them() {
    let mut compared = 0;
    each_model(10, |loaded, expected, context| {
        compared += compare((loaded, expected, context), text(loaded, context), storm(), storm_reads);
    });
    assert!(compared >= 30, "only {compared} results were compared");
}

#[test]
#[ignore = "needs PRISM"]
fn prism_agrees_when_it_runs_them() {
    let (prism, mut compared) = (find_prism().expect("PRISM is installed"), 0);
    each_model(100, |loaded, expected, context| {
        let mut solver = Command::new(&prism.path);
        solver.args("-nossdetect -gs -epsilon 1e-9 -maxiters 1000000".split(' '));
        let reads = |model: &str, property: &str| {
            let is_for_storm = model.contains("\nmdp\n") && property.contains("[ S ]");
            !is_for_storm && (prism.version.contains("PRISM-games") || !model.contains("\nsmg\n"))
        };
        compared += compare((loaded, expected, context), text(loaded, context), solver, |model, property| {
            !model.contains("--exact") && reads(model, property)
        });
    });
    assert!(compared >= 30, "only {compared} results were compared");
}
