//! PRISM text, the sampler, and what is said of a bad probability.

mod digits;
mod sampling;

use crate::{Output, command, run, run_on};

#[test]
fn prism_text_is_stable() {
    for name in ["dtmc", "lockstep_mdp", "pepa"] {
        let emitted = run(&["emit", &format!("tests/models/{name}.tas"), "--to", "prism", "--json"]).json();
        insta::assert_snapshot!(
            format!("prism_{name}"),
            format!("{}\n{}", emitted["text"].as_str().unwrap(), emitted["properties"].as_str().unwrap())
        );
    }
}

/// Storm reads the files as a user would give them to it.
#[test]
fn the_emitted_files_give_the_same_answers() {
    let folder = tempfile::tempdir().unwrap();
    let [model, properties] =
        ["m.prism", "m.props"].map(|name| folder.path().join(name).display().to_string());
    let examples = ["examples/blockchain.tas", "examples/fake_news.tas", "examples/market.tas"];
    for source in examples.into_iter().chain([
        "tests/models/names_keywords.tas",
        "tests/models/dtmc.tas",
        "tests/models/mdp.tas",
    ]) {
        assert_eq!(
            run(&["emit", source, "--to", "prism", "--no-reduce", "-o", &model, "--props", &properties]).code,
            0
        );
        let storm = Output::of(&mut command(
            "sh",
            &["-c", "\"$TRUST2SMV_PYTHON\" crates/driver/scripts/storm.py $0 $1", &model, &properties],
        ));
        let report = run(&["check", source, "--json", "--no-reduce"]).json();
        let mut printed = storm.out.lines().map(|line| line.split_once(": ").unwrap().1);
        assert_eq!(printed.next(), report["states"].as_str(), "{source}: {}", storm.err);
        let text = std::fs::read_to_string(&properties).unwrap();
        let names: Vec<&str> =
            text.lines().filter_map(|line| line.strip_prefix('"')?.split('"').next()).collect();
        assert!(names.len() > 2 && names.len() == printed.clone().count(), "{source}: {}", storm.err);
        for (name, found) in names.into_iter().zip(printed) {
            let Some(result) =
                report["results"].as_array().unwrap().iter().find(|result| result["name"] == name)
            else {
                continue;
            };
            let expected = result["value"].as_f64().or(result["verdict"].as_bool().map(f64::from)).unwrap();
            assert!(
                (found.parse::<f64>().unwrap() - expected).abs() <= 2e-6 * expected,
                "{source}, {name}: {found}"
            );
        }
    }
}

#[test]
fn a_param_stays_a_constant_only_if_it_sets_no_more_than_rates() {
    let emit = |flags: &[&str]| run(&[&["emit", "examples/blockchain.tas", "--to", "prism"], flags].concat());
    let text = emit(&["-D", "pace_a=1/3", "--undefined", "horizon"]).out;
    assert!(
        text.contains("const double pace_a = 1/3;")
            && text.contains("const double horizon;")
            && !text.contains("blocks"),
        "{text}"
    );
    let refused = emit(&["--undefined", "blocks"]);
    assert!(
        refused.code == 2 && refused.err.contains("prop_rate, pace_a, pace_b, horizon"),
        "{}",
        refused.err
    );
}

#[test]
fn the_blockchain_gives_the_published_figures() {
    for (blocks, engine, states, fork) in [
        (1, "auto", "664", 0.005085579966),
        (1, "storm", "664", 0.005085579966),
        (2, "auto", "30969", 0.010131812263),
    ] {
        let report = run(&[
            "check",
            "examples/blockchain.tas",
            "--json",
            "--no-reduce",
            "-p",
            "fork",
            "-D",
            &format!("blocks={blocks}"),
            "--engine",
            engine,
        ])
        .json();
        assert_eq!(report["states"], states);
        assert!((report["results"][0]["value"].as_f64().unwrap() / fork - 1.0).abs() < 1e-6, "{report}");
    }
}

#[test]
fn samples_follow_the_seed_and_not_the_threads() {
    let sample = |flags: &[&str]| {
        run(&[
            &[
                "check",
                "scripts/models/gossip.tas",
                "-D",
                "n=100",
                "--engine",
                "sample",
                "--runs",
                "300",
                "--json",
            ],
            flags,
        ]
        .concat())
        .json()
    };
    let first = sample(&["-j", "1"]);
    let estimate = &first["results"][0]["estimate"];
    assert_eq!(
        [&estimate["confidence"], &estimate["runs"], &estimate["seed"]].map(|it| it.as_f64().unwrap()),
        [0.99, 300.0, 0.0]
    );
    assert_eq!(first, sample(&["-j", "3"]));
    assert_ne!(first["results"][0]["value"], sample(&["--seed", "1"])["results"][0]["value"]);
}

/// The clock ticks in each of the two steps, and not in the deadlock after them.
#[test]
fn samples_run_on_step_once_in_each_step() {
    for mode in ["dtmc", "lockstep dtmc"] {
        let model = format!(
            "mode {mode}; agent Ann : tau . tau . 0; trust t = Clock(); bound 1; query ticks = expected(Ann.clock, 5);
            model Clock() {{
              scores 1; local threshold = 0; local clock : 0..9 = 0; def trust(i, j) = 0;
              on step do {{ Ann.clock := Ann.clock + 1; }}
            }}"
        );
        let output = run_on(model, &["check", "-", "--engine", "sample", "--json"]);
        assert_eq!(output.json()["results"][0]["value"].as_f64(), Some(2.0), "{mode}: {}", output.err);
    }
}

#[test]
fn bad_probabilities_name_their_cause_and_cure() {
    let cases = [
        ("agent A : 0; query q = P[F true];", "this model has none", "mode dtmc;"),
        ("mode mdp; agent A : 0; query q = P[F true];", "depends on the scheduler", "`Pmin[..]`"),
        (
            "mode mdp; agent A : 0; query q = time_until(true);",
            "depends on the scheduler",
            "`time_until_min(..)`",
        ),
        (
            "mode ctmc; agent A : tau . (tau, -1) . 0; query q = P[F deadlock];",
            "a weight is negative",
            "`max`",
        ),
        (
            "mode dtmc; agent A : tau . (tau . 0 +[1.5] tau . 0); query q = P[F deadlock];",
            "outside 0..1",
            "keep it in range",
        ),
        (
            "mode dtmc; local x : 0..1 = 1; agent A : a . 0; rule a do { self.x := 0; } query q = expected(1 / A.x, 3);",
            "division by zero",
            "test the divisor",
        ),
        ("mode dtmc; agent A : 0; query q = expected(P[X true], 1);", "cannot be a probability", "compare"),
    ];
    for ((model, cause, cure), engine) in
        cases.into_iter().flat_map(|case| ["auto", "storm", "sample"].map(|engine| (case, engine)))
    {
        let output = run_on(model, &["check", "-", "--engine", engine]);
        assert!(
            output.code == 2 && output.err.contains(cause) && output.err.contains(cure),
            "{model}, {engine}: {}",
            output.err
        );
    }
}

#[test]
fn what_the_error_leaves_open_has_no_verdict() {
    let model = "mode ctmc; agent A : tau . 0; property p = P[F<=1 deadlock] > 1 - exp(-1);";
    for engine in ["auto", "storm", "sample"] {
        let output = run_on(model, &["check", "-", "--engine", engine, "--json"]);
        assert!(
            output.code == 3 && output.json()["results"][0]["unsupported"].is_string(),
            "{engine}: {}",
            output.out
        );
    }
}
