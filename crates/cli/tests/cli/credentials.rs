//! `members`, and traces over credentials.

use serde_json::json;

use crate::{run, run_on};

const SHOP: &str = "examples/credentials/shop.rt";

#[test]
fn members_as_json() {
    let listed = run(&["members", SHOP, "Shop.buyer", "-D", "enrolled=1/3", "--json"]).json();
    let rows: Vec<_> = listed["members"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| json!([row["member"], row["exact"]]))
        .collect();
    assert_eq!(json!(rows), json!([["Ann", "0.8"], ["Cid", "0.35"], ["Bob", "1/3"]]));
    let why = run(&["members", SHOP, "Shop.buyer", "--why", "Cid", "--json"]).json();
    let last = &why["members"][0]["why"][2];
    assert_eq!(
        (&last["credential"], &last["line"], &last["from"]),
        (&json!("Shop.buyer <- Shop.partner.member"), &json!(7), &json!([0, 1]))
    );
}

#[test]
fn asking_for_what_is_not_there() {
    let code = |arguments: &[&str]| run(&[&["members", SHOP], arguments].concat()).code;
    assert_eq!(
        [code(&["Shop.vip", "--why", "Eve"]), code(&["Shop.vpi"]), code(&["--why", "Zed"])],
        [1, 2, 2]
    );
    assert_eq!(run(&["members", "examples/first.tas"]).code, 2);
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let chain: String = (1..100_000).map(|link| format!("P{link}.r <- P{}.r\n", link - 1)).collect();
    let output = run_on(chain + "P0.r <- Ann with 0.5", &["members", "-", "P99999.r", "--why", "Ann"]);
    assert_eq!(
        (output.out.lines().next(), output.out.lines().count()),
        (Some("Ann in P99999.r with 0.5:"), 100_001)
    );
}

#[test]
fn two_hundred_credentials_are_not_listed() {
    let text =
        crate::Output::of(&mut crate::command("python3", &["scripts/credentials.py", "revocable", "200"]))
            .out;
    let report = run_on(text, &["check", "-", "--json", "--no-reduce"]).json();
    assert_eq!(report["states"], "1606938044258990275541962092341162602522202993782792835301376");
    assert_eq!(
        (&report["results"][1]["verdict"], &report["results"][3]["value"]),
        (&json!(true), &json!(0.81))
    );
}

#[test]
fn transitive_trust_is_the_same_in_both_languages() {
    for path in ["examples/credentials/transitive.rt", "examples/protocols/transitive.ccs"] {
        assert_eq!(
            run(&["check", path, "--json"]).json()["results"],
            json!([{"name": "recommender", "value": 0.56}, {"name": "performer", "value": 0.28}])
        );
    }
}

#[test]
fn an_underscore_is_no_wildcard() {
    for credential in
        ["possible B.r <- _", "B.r <- _.r", "B.r <- C._", "B.r <- C.r._", "_.r <- Eve\nB.r <- C"]
    {
        let text = format!("A.r <- B.r\n{credential}\nC.r <- Eve\nproperty safe = AG not Eve in A.r");
        for command in ["check", "members"] {
            let output = run_on(text.clone(), &[command, "-"]);
            assert!(output.code == 0 && output.err.contains("W0306"), "{text}\n{}", output.err);
        }
    }
    assert!(!run_on("A.r <- _B\nB_.r <- C", &["members", "-"]).err.contains("W0306"));
}

#[test]
fn a_counterexample_without_a_step_says_what_holds_at_the_start() {
    let output = run_on(
        "A.r <- Eve\npossible B.r <- Eve\nproperty p = AG (Eve in A.r -> Eve in B.r)",
        &["check", "-"],
    );
    let told = "  At the start, Eve is in A.r.\n  At the start, Eve is not in B.r.\n";
    assert!(output.out.contains(told), "{}", output.out);
}
