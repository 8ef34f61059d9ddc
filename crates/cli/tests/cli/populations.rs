//! Sampling models that are too large to unroll.

use serde_json::Value;

use crate::{Output, run, run_on};

/// Each of n agents falls ill once, at rate 1.
const CROWD: &str = "mode ctmc; param n = 2000; local ill : bool = false;
process Well = fall . 0; rule fall do { self.ill := true; }
agent A[i in 1..n] : Well; group Town = agents;
query ill = expected(count(a for a in Town if a.ill) / n, 1);
query first = P[F<=0.5 A[1].ill];";

fn sample(model: &str, flags: &[&str]) -> Output {
    run_on(model, &[&["check", "-", "--engine", "sample", "--json"], flags].concat())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn a_curve_follows_the_known_one() {
    let results = sample(CROWD, &["--runs", "20", "--curve", "-p", "ill"]).json()["results"].clone();
    let (curve, bins) = (&results[0]["over_time"], results[0]["histogram"].as_array().unwrap());
    for point in 0..=200 {
        let [at, mean, low, high] = ["at", "mean", "low", "high"].map(|part| number(&curve[part][point]));
        let truth = 1.0 - (-at).exp();
        assert!((mean - truth).abs() < 0.012 && low <= truth && truth <= high, "{at}: {mean}");
    }
    assert_eq!(
        (number(&curve["at"][200]), bins.iter().map(|bin| number(&bin["runs"])).sum::<f64>()),
        (1.0, 20.0)
    );
}

#[test]
fn runs_end_at_the_wanted_precision() {
    let flags = ["-D", "n=3", "-p", "first", "--precision", "0.02"];
    let result = sample(CROWD, &flags).json()["results"][0].clone();
    let ([low, high], truth) = ([0, 1].map(|end| number(&result["interval"][end])), 1.0 - (-0.5f64).exp());
    assert!(low < truth && truth < high && (0.028..=0.04).contains(&(high - low)), "{result}");
    assert!(sample(CROWD, &[&flags[..], &["--runs", "100"]].concat()).err.contains("W0131"));
    assert_eq!(run_on(CROWD, &["check", "-", "--precision", "0.1"]).code, 2);
}

#[test]
fn an_error_comes_with_its_run() {
    let model = "mode dtmc; local x : 0..1 = 0; process Go = up . Go; rule up do { self.x := self.x + 1; }
        agent A[i in 1..50] : Go; group Town = agents; query q = expected(A[1].x, 100);";
    let error = sample(model, &[]).json()["error"].clone();
    let labels: Vec<_> = error["trace"]["steps"]
        .as_array()
        .unwrap()
        .iter()
        .map(|step| step["label"].as_str().unwrap())
        .collect();
    let agent = error["message"].as_str().unwrap().split('`').nth(1).unwrap().replace(".x", ".up");
    assert!(error["codes"][0] == "E0504" && labels.contains(&agent.as_str()), "{error}");
}

#[test]
fn runs_give_the_warnings_that_they_meet() {
    let model = r#"mode dtmc; import "std/beta"; local mood : 0..1 step 0.25 = 1;
        process Buy = ask . ask . obs(1) . obs(1) . fade . 0 + shout . 0; process Sell = give . Sell;
        high sync ask -> give; sync shout -> hear; rule fade do { self.mood := 0.9 * self.mood; }
        agent B[i in 1..20] : Buy; agent S[j in 1..2] : Sell; group Town = agents; trust beta = Beta(); bound 1;
        query q = time_until(deadlock);"#;
    let output = sample(model, &["--runs", "10"]);
    for code in ["W0101", "W0102", "W0103", "W0107", "W0109"] {
        assert!(output.err.contains(code), "{code}: {}", output.err);
    }
}

#[test]
fn a_tie_is_settled_in_fractions_or_counted() {
    let model = r#"import "std/eigentrust_pretrusted"; param n = 20; param hops = 20;
        agent A[i in 1..n] : 0; trust t = PreTrusted(trusted = agents, hops = hops); bound 9;
        init opinions(A[i], A[(i + d) % n + 1], 1) = d + 1 for i in 1..n, d in 1..7;
        property even = trust(A[1], A[2]) = 1 / n;
        property ahead = trust(A[1], A[2]) > 1 / n - 1e-30;"#;
    let settled = run_on(model, &["check", "-"]);
    assert!(settled.code == 0 && !settled.err.contains("W0130"), "{}{}", settled.out, settled.err);
    let counted = run_on(model, &["check", "-", "-D", "n=2000", "-D", "hops=60", "-p", "even"]);
    assert!(
        counted.err.contains("W0130") && counted.err.contains(": 1 comparison or rounding was"),
        "{}",
        counted.err
    );
}

#[test]
fn what_needs_unrolling_is_still_answered() {
    let result =
        sample(CROWD, &["-D", "n=13", "-f", "P[F<=0 enabled(A[1].fall)]", "-f", "n", "--runs", "10"]).json();
    assert_eq!([0, 1].map(|nth| number(&result["results"][nth]["value"])), [1.0, 13.0]);
}

#[test]
fn a_followed_strategy_has_its_value() {
    let folder = tempfile::tempdir().unwrap();
    let (model, rules) = ("examples/cheating.tas", folder.path().join("best.json").display().to_string());
    let best = number(&run(&["strategy", model, "-p", "best", "--save", &rules, "--json"]).json()["value"]);
    let flags = ["--engine", "sample", "--curve", "--runs", "1000", "--json"];
    let played =
        run(&[&["check", model, "-p", "best", "--follow", &rules], &flags[..]].concat()).json()["results"][0]
            .clone();
    assert!(
        (number(&played["value"]) - best).abs() < 5.0 * number(&played["estimate"]["standard_error"]),
        "{played}, not {best}"
    );
    let free = run(&[&["check", model, "-p", "best"], &flags[..]].concat());
    assert!(free.code == 3 && free.out.contains("cannot find the best play of Sly"), "{}", free.out);
}

/// Only the sampler of populations gives a standard error.
#[test]
fn a_model_with_small_groups_is_unrolled_unless_that_is_refused() {
    let is_unrolled = |flags: &[&str]| {
        let asked =
            ["check", "scripts/models/gossip.tas", "-Dn=200", "--engine=sample", "--runs=9", "--json"];
        let estimate = &crate::run(&[&asked, flags].concat()).json()["results"][0]["estimate"];
        assert_eq!(estimate["runs"], 9);
        estimate["standard_error"].is_null()
    };
    assert_eq!([is_unrolled(&[]), is_unrolled(&["--limit=moves=100"])], [true, false]);
}
