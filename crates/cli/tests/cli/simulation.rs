//! `simulate`: at random, by dialogue, and along saved traces.

use serde_json::json;

use crate::{run, run_on};

const MODELS: [&str; 5] =
    ["first.tas", "market.tas", "agfil.vispl", "credentials/shop.rt", "protocols/needham_schroeder.ccs"];

#[test]
fn a_seed_gives_one_run_and_it_replays() {
    for model in MODELS.map(|name| format!("examples/{name}")) {
        let walk =
            |seed: u32| run(&["simulate", &model, "--steps", "12", "--seed", &seed.to_string(), "--json"]);
        let first = walk(1);
        assert_eq!(first.out, walk(1).out);
        assert!((2..9).any(|seed| walk(seed).json()["trace"] != first.json()["trace"]), "{model}");
        let again = run_on(first.out.clone(), &["simulate", &model, "--replay", "-", "--json"]).json();
        assert_eq!(again["results"][0]["trace"], first.json()["trace"], "{model}");
    }
}

/// The files in `tests/traces-1` are never written again.
#[test]
fn traces_of_format_1_replay() {
    for (model, saved) in
        [("terms_of_sale.tas", "tas"), ("lights.ispl", "ispl"), ("staff.rt", "rt"), ("relay.ccs", "ccs")]
    {
        let [model, saved] =
            [model.to_owned(), format!("{saved}.json")].map(|name| format!("tests/traces-1/{name}"));
        let stored: serde_json::Value =
            serde_json::from_slice(&std::fs::read(crate::repository().join(&saved)).unwrap()).unwrap();
        let replayed = run(&["simulate", &model, "--replay", &saved, "--json"]).json();
        for key in ["steps", "loop", "remarks", "initial"] {
            assert_eq!(replayed["results"][0]["trace"][key], stored["results"][0]["trace"][key], "{model}");
        }
        assert_ne!(replayed["results"][0]["trace"]["steps"], json!([]));
    }
}

#[test]
fn a_trace_that_does_not_fit_is_refused() {
    let saved = run(&["check", "examples/first.tas", "--json", "-p", "cheated_at_most_once"]).out;
    for (text, flags, cause) in [
        (saved.clone(), &["-Dth=0.9"][..], "step 1 (Ann.order -> Shop.ordered) is not possible"),
        (saved.replacen("Shop.ship -> Ann.parcel", "Shop.cheat -> Ann.nothing", 1), &[], "step 2"),
        (saved.replace("\"format\":1", "\"format\":2"), &[], "format 2"),
        (saved.replace("\"changes\"", "\"other\""), &[], "damaged"),
        (saved.clone(), &["-pnone"], "only for cheated_at_most_once"),
        (saved[..99].to_owned(), &[], "no JSON"),
        ("{}".to_owned(), &[], "no trace"),
    ] {
        let output = run_on(text, &[&["simulate", "examples/first.tas", "--replay", "-"], flags].concat());
        assert!(output.code == 2 && output.err.contains(cause), "{cause}: {}", output.err);
    }
}

#[test]
fn a_dialogue() {
    let typed = "1\n2\n1\ntrust(Ann, Shop)\nAG not enabled(Ann.order)\nu\n= 3\n7\nnonsense\nu\nu\nu\nstate\nr 2\nq\n1\n";
    let output = run_on(typed, &["simulate", "examples/first.tas", "--interactive"]);
    insta::assert_snapshot!(format!("{}--- exit {} ---\n{}", output.out, output.code, output.err));
}

#[test]
fn formulas_are_about_the_current_state() {
    for (model, typed, answers) in [
        (
            "credentials/shop.rt",
            "weight(Shop.vip, Eve)\n2\nweight(Shop.vip, Eve)\nEX Eve in Shop.vip\n",
            "no value,0.9,true",
        ),
        (
            "protocols/lowe.ccs",
            "knows(na)\n2\nknows(na)\nAG knows(na)\nhighest times(running(_, _, _))\n",
            "false,true,true,1",
        ),
        ("../tests/models/dtmc_blocked.tas", "P[X true] / 2\n", "0.5"),
    ] {
        let output = run_on(typed, &["simulate", &format!("examples/{model}"), "-i"]);
        let lines: Vec<_> = output.out.lines().collect();
        let said = lines
            .windows(2)
            .filter(|pair| {
                pair[0].starts_with(char::is_numeric) && pair[0].contains("> ") && pair[0].len() > 5
            })
            .map(|pair| pair[1]);
        assert_eq!(said.collect::<Vec<_>>().join(","), answers, "{}{}", output.out, output.err);
    }
}

#[test]
fn many_agents_choose_one_after_the_other() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("many.tas").display().to_string();
    std::fs::write(
        &model,
        "mode lockstep; rule a; rule b; process P = a . P + b . P; agent N[i in 1..40] : P;",
    )
    .unwrap();
    let output = run_on("2\n".repeat(36) + "1\n", &["simulate", &model, "-i"]);
    assert!(
        output.out.contains("2)  N[36].b, ...")
            && output.out.contains("N[36].b, N[37].a")
            && output.out.contains("\n1> "),
        "{}",
        output.out
    );
}

#[test]
fn a_model_error_ends_a_run() {
    let output = run(&["simulate", "tests/models/errors/above_range.tas", "--steps", "1000", "--json"]);
    assert_eq!((output.code, &output.json()["error"]["kind"]), (2, &json!("model")));
}
