//! Strategies that cannot be followed.

use serde_json::json;

use super::{BEST, SHOP, Saved, assert_values, rules, shop};
use crate::{Output, run, run_on};

#[track_caller]
fn assert_refused(output: &Output, reason: &str) {
    let error = &output.json()["error"];
    let is_told = error["message"].as_str().is_some_and(|message| message.contains(reason));
    assert!(output.code == 2 && is_told, "{error}");
}

#[test]
fn a_damaged_or_later_file_is_refused() {
    let cases = [
        (Saved::text(""), "damaged, or no saved strategy"),
        (Saved::text("{\"kind\": \"trust2smv strategy\", \"format\": 1, \"rul"), "damaged"),
        (Saved::text("[1]"), "no saved strategy"),
        (Saved::changed(&json!({"format": 2, "rules": 7})), "a later version"),
        (Saved::changed(&json!({"format": "one"})), "no valid `format`"),
        (Saved::changed(&json!({"rules": [{"agent": "Sly", "when": "true"}]})), "missing field `branch`"),
        (Saved::changed(&json!({"horizon": -1})), "damaged"),
        (Saved::changed(&json!({"horizon": 1u64 << 40})), "horizon"),
    ];
    cases.iter().for_each(|(saved, reason)| assert_refused(&saved.check(&shop(), &[]), reason));
    assert_refused(&run(&["check", SHOP, "--json", "--follow", "absent.json"]), "cannot read absent.json");
}

#[test]
fn a_strategy_that_does_not_fit_is_refused() {
    let one = |rule| Saved::of(&["Sly"], &[rule]);
    let cases = [
        (Saved::of(&["Slyy"], &[]), "there is no agent `Slyy` (did you mean `Sly`?)"),
        (Saved::of(&[], &[]), "only an `mdp` has one"),
        (one(["Ann", "true", "browse"]), "none of its players"),
        (one(["Sly", "true", "delivr"]), "`Sly` has no branch `delivr`"),
        (one(["Sly", "Ann.angry", "deliver"]), "angry"),
        (one(["Sly", "price >", "deliver"]), "rule 1"),
        (one(["Sly", "price", "deliver"]), "rule 1"),
        (one(["Sly", "EF Ann.wary", "deliver"]), "no temporal operator"),
        (one(["Sly", "steps_left > 5", "deliver"]), "no rule fits where `Sly` chooses among `deliver`"),
        (Saved::changed(&json!({"horizon": null})), "steps_left"),
    ];
    for (saved, reason) in cases {
        let output = saved.check(&shop(), &[]);
        assert_refused(&output, reason);
        assert_refused(&output, "the strategy does not fit the model");
    }
    assert_refused(
        &run(&["check", "examples/credentials/shop.rt", "--json", "--follow", BEST]),
        "for .tas models",
    );
}

#[test]
fn a_choice_without_a_rule_is_shown_unless_a_spare_rule_fits() {
    let list = [["Sly", "steps_left > 5", "deliver"]];
    for engine in ["explicit", "symbolic", "sample"] {
        let output = Saved::of(&["Sly"], &list).check(&shop(), &["--engine", engine]);
        assert_eq!(output.json()["error"]["trace"]["steps"].as_array().map(Vec::len), Some(5), "{engine}");
    }
    let output = Saved::changed(&json!({"rules": rules(&list)})).check(&shop(), &[]);
    assert_values(&output, &[16.0, 16.0], 1e-9);
    assert!(output.err.contains("W0120"), "{}", output.err);
    let until_the_end = rules(&[["Sly", "steps_left > 0", "deliver"]]);
    assert!(!Saved::changed(&json!({"rules": until_the_end})).check(&shop(), &[]).err.contains("W0120"));
}

#[test]
fn a_condition_is_evaluated_only_where_it_is_tried() {
    let (early, risky) =
        (["Sly", "steps_left <= 4", "deliver"], ["Sly", "1 / (steps_left - 4) > 0", "deliver"]);
    assert_values(&Saved::of(&["Sly"], &[early, risky]).check(&shop(), &[]), &[16.0, 16.0], 1e-9);
    assert_refused(&Saved::of(&["Sly"], &[risky, early]).check(&shop(), &[]), "division by zero");
}

#[test]
fn a_sweep_reports_the_points_that_it_does_not_fit() {
    let model =
        "mode dtmc; param n = 1; rule bid[i] for i in 1..3; process Bid = sum(bid[i] . Bid for i in 1..n);
        agent Ann : Bid; reward spent { on Ann.bid[i] earn i for i in 1..n; } query all = total(spent, 1);";
    let saved = Saved::of(&["Ann"], &[["Ann", "true", "bid[3]"]]);
    let journal = saved.beside("journal").display().to_string();
    let sweep = |values| {
        run_on(
            model,
            &[
                "sweep",
                "-",
                "--from",
                "tas",
                "--json",
                "--journal",
                &journal,
                "--follow",
                &saved.path,
                "-D",
                values,
            ],
        )
    };
    let some = sweep("n=2..3").json();
    assert!(some["points"][0].to_string().contains("has no branch `bid[3]`"), "{some}");
    assert_eq!(some["points"][1]["results"][0]["value"], 3.0, "{some}");
    assert_refused(&sweep("n=1..2"), "has no branch `bid[3]`");
}

#[test]
fn no_output_overwrites_it() {
    let saved = Saved::changed(&json!({}));
    assert_refused(&run(&["emit", SHOP, "--json", "--follow", &saved.path, "-o", &saved.path]), "follows it");
    assert_eq!(saved.check(&shop(), &[]).code, 0);
}
