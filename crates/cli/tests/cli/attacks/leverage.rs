//! How far `attack` says that the attackers can move a query, against values worked out by hand.

use serde_json::Value as Json;

use crate::{Output, command, run_on};

/// Ann buys once or abstains. She picks S1 with 1/2, or with 3/5 after Eve's praise and 1/3 after her blame.
/// In a chain Eve moves first with 3/5 if she has two lies to tell, and with 1/2 if she has one.
const TOWN: &str = "param base = 2;
    model Word(heed) { scores -1, 1; local threshold = 0;
        def trust(i, j) = base + heed * (opinions(Eve, j, 1) - opinions(Eve, j, -1)); }
    trust word = Word(heed = 1); trust deaf = Word(heed = 0); bound 1;
    process Idle = tau . Idle; process Done = 0; process Sold = 0;
    sync buy -> sell weight trust(self, peer); rule abstain;
    agent Ann : buy . Done + abstain . Done; agent Eve : Idle; agent S1, S2 : sell . Sold; group G = agents;
    attack any_lie = lie(by = Eve, target = S1); attack smear = bad_mouthing(by = Eve, target = S1);
    def sold = at(S1, Sold); reward loss { on S1.sell earn -5; }";

fn assert_near(found: &Json, expected: f64, context: &str) {
    let value = found["value"].as_f64().unwrap_or_else(|| panic!("{context}: {found}"));
    assert!((value - expected).abs() < 1e-5, "{context}: {value} is not {expected}");
}

fn assert_row(row: &Json, expected: [f64; 3], context: &str) {
    for (end, expected) in ["without", "least", "greatest"].into_iter().zip(expected) {
        assert_near(&row[end], expected, &format!("{context}, {end}"));
    }
}

/// Each case has a query, its three values, and how many of the two ends name a formula. That must have the same value.
fn assert_moves(model: &str, attack: &str, cases: &[(&str, [f64; 3], usize)]) {
    let queries = cases.iter().enumerate().map(|(position, case)| format!("query q{position} = {};", case.0));
    let output = run_on(
        format!("{model} {}", queries.collect::<String>()),
        &["attack", "-", "--attack", attack, "--json"],
    );
    let report = output.json();
    let (mut arguments, mut values) = (vec!["check", "-", "--attack", attack, "--json"], Vec::new());
    for (position, &(query, expected, formulas)) in cases.iter().enumerate() {
        let row = &report["attacks"][0]["leverage"][position];
        assert_row(row, expected, &format!("{query} {}", output.err));
        let before = values.len();
        for (end, value) in [("least", expected[1]), ("greatest", expected[2])] {
            if let Some(formula) = row[end]["formula"].as_str() {
                arguments.extend(["-f", formula]);
                values.push((formula, value));
            }
        }
        assert_eq!(values.len() - before, formulas, "{row}");
    }
    let checked = run_on(model, &arguments).json();
    for (position, (formula, value)) in values.into_iter().enumerate() {
        assert_near(&checked["results"][position], value, formula);
    }
}

#[test]
fn each_attack_and_trust_model_has_a_row() {
    let model = format!("mode dtmc; {TOWN} query share = P[F sold]; query plain = highest trust(Ann, S1);");
    let output = run_on(model, &["attack", "-", "--json"]);
    let report = output.json();
    let expected = [[0.25, 0.2, 0.28], [0.25, 5.0 / 24.0, 0.25], [0.25; 3], [0.25; 3]];
    for (position, expected) in expected.into_iter().enumerate() {
        let tried = &report["attacks"][position];
        assert_row(&tried["leverage"][0], expected, &format!("{} {}", tried["attack"], tried["trust"]));
        assert_eq!(tried["leverage"].as_array().unwrap().len(), 1, "`highest` is no measure");
        assert_eq!(tried["leverage"][0]["attackers"], serde_json::json!(["Eve"]));
    }
    assert_eq!((output.code, report["resists"].as_bool()), (0, Some(true)));
}

#[test]
fn in_a_chain_the_other_players_keep_their_aims() {
    let cases = [
        ("total_until(loss, at(Ann, Done))", [-1.25, -1.4, -1.0], 2),
        ("1 - 2 * P[F sold]", [0.5, 0.44, 0.6], 0),
        ("<<without Ann.abstain>> P[F sold]", [0.5, 0.4, 0.56], 2),
        ("<<Eve>> Pmax[F sold]", [0.25, 0.2, 0.28], 2),
        ("<<Ann>> Pmax[F sold]", [0.5, 0.4, 0.56], 2),
        ("<<Ann>> Pmin[F sold]", [0.0; 3], 2),
        ("<<Ann against Eve>> Pmax[F sold]", [0.5, 0.4, 0.56], 2),
        ("<<Eve against Ann>> Pmin[F sold]", [0.5, 0.4, 0.56], 2),
        ("<<Ann, Eve\n without Ann.abstain>> Pmin[F sold]", [0.5, 0.4, 0.56], 2),
    ];
    for mode in ["dtmc", "ctmc"] {
        assert_moves(&format!("mode {mode}; {TOWN}"), "any_lie", &cases);
    }
}

#[test]
fn the_scheduler_keeps_its_aim() {
    let cases = [
        // It lets Ann buy before Eve can blame S1, or after her praise.
        ("Pmax[F sold]", [0.5, 0.5, 0.6], 2),
        ("<<without Ann.abstain>> Pmin[F sold]", [0.0; 3], 2),
        ("<<Eve>> Pmax[F opinions(Eve, S1, 1) = 1]", [0.0, 0.0, 1.0], 2),
        ("<<Ann>> Pmax[F opinions(Eve, S1, 1) = 1]", [0.0, 0.0, 1.0], 1),
    ];
    assert_moves(&format!("mode mdp; {TOWN}"), "any_lie", &cases);
}

#[test]
fn in_lockstep_an_opponent_still_sees_the_players_choice() {
    let pennies = "mode lockstep dtmc; import \"std/beta\"; trust t = Beta(); bound 1; local side : 0..2 = 0;
        rule show[k] for k in 1..2 do { self.side := k; } agent Ann, Eve : show[1] . 0 + show[2] . 0;";
    assert_moves(
        pennies,
        "selfish(by = Eve)",
        &[("<<Ann>> Pmax[X Ann.side = Eve.side]", [0.5, 0.0, 1.0], 1)],
    );
}

#[test]
fn a_query_of_several_measures_has_no_answer_and_leaves_the_exit_code() {
    let model = format!("mode dtmc; {TOWN} query odds = P[F sold] / P[G not sold];");
    let output = run_on(model, &["attack", "-", "--attack", "smear"]);
    assert!(output.code == 0 && output.out.contains("No answer for odds: it is no single"), "{}", output.out);
}

#[test]
fn lies_that_cancel_out_by_chance_are_not_called_harmless() {
    let model = format!("mode dtmc; {TOWN} query name = expected(trust(Ann, S1), 1);");
    let said =
        "same actions and results, but attackers who choose can make name as low as 1.4 or as high as 2.6";
    for (trust, is_said) in [("word", true), ("deaf", false)] {
        let output = run_on(model.as_str(), &["attack", "-", "--attack", "any_lie", "--trust", trust]);
        let found = (output.code, output.out.contains(said), output.out.contains("The play for"));
        assert_eq!(found, (0, is_said, is_said), "{}", output.out);
    }
}

#[test]
fn the_table_and_the_page_point_to_commands_that_give_their_values() {
    let folder = tempfile::tempdir().unwrap();
    let model = format!("mode dtmc; {TOWN} query share = P[F sold];").replace("base = 2", "base = 7");
    std::fs::write(folder.path().join("a <b> town.tas"), model).unwrap();
    let shell = |line: &str| Output::of(command("sh", &["-c", line]).current_dir(&folder));
    let text = shell("trust2smv attack 'a <b> town.tas' -D base=2 --report page.html").out;
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.lines().any(|line| words(line) == "any_lie word share 0.25 0.2 0.28"), "{text}");
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert!(
        page.contains("<td>0.28<details>") && page.contains("&lt;&lt;Eve&gt;&gt; Pmax[F sold]"),
        "{page}"
    );
    assert!(!page.contains("<b>"));
    let commands: Vec<_> = text.lines().filter(|line| line.contains("trust2smv strategy")).collect();
    assert_eq!(commands.len(), 2, "{text}");
    for (line, value) in commands.into_iter().zip([0.2, 0.28]) {
        assert_near(&shell(&format!("{line} --json")).json(), value, line);
    }
}
