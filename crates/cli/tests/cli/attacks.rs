//! `attack`, `equiv`, and transition systems as files.

mod leverage;

use serde_json::json;

use crate::{Output, command, run, run_on};

#[test]
fn each_kind_of_attack_has_its_known_verdicts() {
    for (model, harmful) in [
        ("blocking", &["jam"][..]),
        ("harmless", &[]),
        ("lies", &["smear", "walks_in", "literal_smear"]),
        ("outsiders", &["two"]),
        ("self", &["literal_smear", "sulk"]),
        ("service", &["mean", "flicker"]),
        ("whitewash", &["fresh_start"]),
    ] {
        let output = run(&["attack", &format!("tests/models/attack_{model}.tas"), "--json"]);
        let report = output.json();
        let found = report["attacks"].as_array().unwrap().iter().filter(|attack| attack["resists"] != true);
        assert_eq!(
            found.map(|attack| attack["attack"].as_str().unwrap()).collect::<Vec<_>>(),
            harmful,
            "{model}"
        );
        assert_eq!(
            (output.code, &report["resists"]),
            (i32::from(!harmful.is_empty()), &json!(harmful.is_empty()))
        );
    }
}

#[test]
fn the_standard_attacks_are_tried_where_none_is_declared() {
    let report = run(&["attack", "examples/first.tas", "--json"]).json();
    let attacks = report["attacks"].as_array().unwrap();
    let whitewash = attacks.iter().find(|attack| attack["attack"] == "whitewash(by = Shop)").unwrap();
    assert_eq!((attacks.len(), &whitewash["resists"]), (12, &json!(false)));
    assert!(whitewash["difference"]["runs"][1].to_string().contains("whitewashes its record"));
}

#[test]
fn an_attack_reaches_the_bare_pipe() {
    let verdict = |flags: &str| {
        Output::of(&mut command(
            "sh",
            &["-c", &format!("trust2smv examples/hearsay.tas -p keeps_buying {flags} | NuSMV /dev/stdin")],
        ))
        .out
    };
    assert!(!verdict("").contains("is false") && verdict("--attack smear").contains("is false"));
}

#[test]
fn an_outsider_takes_a_free_name_and_starts_in_no_group() {
    let model = "import \"std/beta\"; trust t = Beta(); bound 1; agent Adv : 0; group All = agents;";
    let formula = "id(Adv2) = 2 and id(Adv3[2]) = 4 and not Adv2 in All and EF opinions(Adv3[1], Adv, 1) = 1";
    let output =
        run_on(model, &["check", "-", "--attack", "outsider() + sybil(identities = 1 + 1)", "-f", formula]);
    assert_eq!(output.code, 0, "{}", output.err);
}

#[test]
fn a_bad_attack_names_its_fault() {
    for (attack, said) in [
        ("smeer", "did you mean `smear`"),
        ("slander(by = Eve)", "kind of attack"),
        ("selfish(by = Eva)", "did you mean `Eve`"),
        ("lie(by = Eve, scores = {7})", "7 is not a score"),
        ("lie(target = Shop)", "no attacker"),
        ("sybil(identities = 0)", "no attacker"),
        ("selfish(by = 3)", "expected an agent"),
        ("selfish(by = Eve); bound 2", "--attack takes"),
    ] {
        for verb in ["attack", "check", "emit"] {
            let output = run(&[verb, "examples/hearsay.tas", "--attack", attack]);
            assert!(output.code == 2 && output.err.contains(said), "{verb} {attack}: {}", output.err);
        }
    }
    for arguments in [&["attack", "-"][..], &["check", "-", "--attack", "sulk"]] {
        let output = run_on("agent Ann : 0; attack sulk = selfish(by = Ann);", arguments);
        assert!(output.code == 2 && output.err.contains("needs a trust model"), "{}", output.err);
    }
}

#[test]
fn the_relations_tell_more_and_more_apart() {
    for (first, second, holds) in [(1, 1, 4), (1, 2, 3), (7, 8, 2), (5, 6, 1), (9, 10, 0)] {
        for (position, relation) in ["trace", "weak", "branching", "strong"].into_iter().enumerate() {
            let defines = [first, second].map(|k| format!("k={k}"));
            let output = run(&[
                "equiv",
                "tests/models/bisimilar.tas",
                "-D",
                &defines[0],
                "--vs-define",
                &defines[1],
                "--relation",
                relation,
                "--json",
            ]);
            assert_eq!(output.code, i32::from(position >= holds), "{first}, {second}, {relation}");
            assert_eq!(output.json()["difference"]["formula"].is_string(), position >= holds);
        }
    }
}

#[test]
fn a_difference_near_the_start_needs_no_listing() {
    let model = "param k = 1; local n : 0..1000000 = 0; process Count = up . Count; rule up when self.n < 1000000 do { self.n := self.n + 1; }
        agent C[i in 1..3] : Count; rule a; rule b; rule c;
        agent Ann : sum(a . (b . 0 + c . 0) for j in 1..k) + sum(a . b . 0 + a . c . 0 for j in k..0);";
    let report = run_on(model, &["equiv", "-", "--vs-define", "k=0", "--json", "--memory", "64M"]).json();
    assert_eq!((&report["equivalent"], &report["sizes"]), (&json!(false), &json!([null, null])));
}

#[test]
fn an_exported_system_is_equivalent_to_its_model() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("small.aut").display().to_string();
    for (relation, silent) in [("strong", "i"), ("branching", "tau"), ("weak", "i"), ("trace", "tau")] {
        let emitted = run(&[
            "emit",
            "examples/dsr.tas",
            "--to",
            "aut",
            "--minimise",
            relation,
            "--silent-label",
            silent,
            "-o",
            &file,
        ]);
        assert!(emitted.err.contains("% of the states"), "{}", emitted.err);
        assert_eq!(run(&["equiv", "examples/dsr.tas", &file, "--relation", relation]).code, 0);
        assert_eq!(
            run(&["equiv", &file, "examples/dsr.tas", "--relation", relation, "--vs-attack", "refuse"]).code,
            1
        );
    }
    for (text, said) in [
        ("", ":1: expected `des"),
        ("des (0, 1, 2)\n(0, a, 2)", ":2: expected"),
        ("des (0, 2, 2)\n(0, a, 1)", "has 1 steps"),
    ] {
        std::fs::write(&file, text).unwrap();
        let output = run(&["emit", &file, "--to", "dot"]);
        assert!(output.code == 2 && output.err.contains(said), "{}", output.err);
    }
}

#[test]
fn labels_stay_text_in_a_picture() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("odd.aut");
    std::fs::write(&file, "des (0, 1, 2)\n(0, \"a\\\"]; x [y=\", 1)").unwrap();
    let picture = run(&["emit", file.to_str().unwrap(), "--to", "dot"]).out;
    assert!(picture.contains(r#"0 -> 1 [label="a\\\"]; x [y="];"#), "{picture}");
}

#[test]
fn two_marks_to_choose_from_give_a_warning_with_its_run() {
    let model = |between: &str| {
        format!("import \"std/beta\"; trust t = Beta(); bound 2; high sync ask -> reply;
        agent Ann : ask . {between} ask . obs(1) . 0; agent Bob, Cy : reply . 0; group All = agents; property p = true;")
    };
    for engine in ["explicit", "symbolic", "nusmv"] {
        let output = run_on(model(""), &["check", "-", "--json", "--engine", engine]);
        let warning = &output.json()["warning_traces"][0];
        assert_eq!(
            (output.code, &warning["code"], warning["trace"]["steps"].as_array().unwrap().len()),
            (0, &json!("W0107"), 2)
        );
        assert!(!run_on(model("obs(1) ."), &["check", "-", "--engine", engine]).err.contains("W0107"));
    }
}

/// Ann picks a seller in proportion to her trust, and believes Eve.
const SHARE: &str = r#"mode dtmc; import "std/subjective";
    local sales : 0..4 = 0; local left : 0..4 = 4;
    process Buyer = buy . Buyer; process Seller = sell . Seller; process Idle = 0;
    sync buy -> sell when self.left > 0 weight trust(self, peer)
        do { self.left := self.left - 1; peer.sales := peer.sales + 1; }
    agent Ann : Buyer; agent Eve : Idle; agent S1, S2 : Seller; group G = agents;
    trust s = Subjective(); bound 9; init opinions(Ann, Eve, 1) = 9;"#;

#[test]
fn an_attack_that_changes_only_numbers_says_so() {
    let smear = ["attack", "-", "--attack", "bad_mouthing(by = Eve, target = S1)"];
    let asked = format!("{SHARE} query s1_sales = expected(S1.sales, 200); query sold = P[F Ann.left = 3];");
    let output = run_on(asked.as_str(), &smear);
    assert!(
        output.out.contains("same actions, but these numbers change: s1_sales from 2 to 1.53"),
        "{}",
        output.out
    );
    assert!(output.code == 0 && !output.out.contains("resists"), "{}", output.out);
    let report = run_on(asked, &[&smear[..], &["--json"]].concat()).json();
    let attack = &report["attacks"][0];
    assert_eq!(
        json!([report["resists"], attack["changed"], attack["does_not_apply"]]),
        json!([true, ["s1_sales"], null])
    );
    assert!(run_on(SHARE, &smear).out.contains("not how likely"), "without a query, what is unknown is said");
}

#[test]
fn an_attack_with_nothing_to_bend_does_not_apply() {
    let report = run(&["attack", "examples/first.tas", "--json"]).json();
    let idle =
        report["attacks"].as_array().unwrap().iter().filter(|attack| attack["does_not_apply"].is_string());
    assert_eq!(
        idle.map(|attack| json!([attack["attack"], attack["resists"]])).collect::<Vec<_>>(),
        [json!(["selfish(by = Shop)", true]), json!(["on_off(by = Shop)", true])]
    );
    let first = std::fs::read_to_string(crate::repository().join("examples/first.tas")).unwrap();
    let model = first
        + "process Idle = 0; agent Far : Idle; agent Mute : 0; group Near = {Ann, Mute}; attack flicker = on_off(by = Shop);";
    for (attack, reason) in [
        ("flicker", "Shop has no `high` or `low` output"),
        ("selfish(by = Shop)", "no step depends on whom Shop trusts"),
        ("whitewash(by = Mute)", "Mute has no named process"),
        ("bad_mouthing(by = Mute)", "Mute can tell no new lie"),
        ("bad_mouthing(by = Far)", "Far can tell no new lie"),
    ] {
        let output = run_on(model.as_str(), &["attack", "-", "--attack", attack]);
        assert!(
            output.out.contains(&format!("does not apply, because {reason}")),
            "{}{}",
            output.out,
            output.err
        );
        assert!(output.code == 0 && !output.out.contains("resists"), "{}", output.out);
    }
}

#[test]
fn i_is_silent_unless_a_flag_says_otherwise() {
    let folder = tempfile::tempdir().unwrap();
    let [with_i, without] =
        [("i.aut", "des (0, 2, 3)\n(0, i, 1)\n(1, a, 2)"), ("a.aut", "des (0, 1, 2)\n(0, a, 1)")].map(
            |(name, text)| {
                std::fs::write(folder.path().join(name), text).unwrap();
                folder.path().join(name).display().to_string()
            },
        );
    let hidden = run(&["equiv", &with_i, &without, "--json"]);
    assert!(hidden.code == 0 && hidden.err.contains("--visible-i"), "{}", hidden.err);
    assert_eq!(hidden.json()["notes"].as_array().unwrap().len(), 1);
    let seen = run(&["equiv", &with_i, &without, "--visible-i"]);
    assert_eq!((seen.code, seen.err.as_str()), (1, ""));
    let (hidden, seen) =
        (run(&["emit", &with_i, "--to", "aut"]), run(&["emit", &with_i, "--to", "aut", "--visible-i"]));
    assert!(hidden.out.contains("\"tau\"") && hidden.err.contains("N0108") && seen.out.contains("\"i\""));
    assert_eq!(run(&["emit", &with_i, "--to", "aut", "--visible-i", "--silent-label", "i"]).code, 2);
}
