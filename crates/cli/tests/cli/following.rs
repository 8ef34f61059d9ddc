//! `--follow`: a model that keeps to a saved strategy.

mod random;
mod refusals;

use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{Output, repository, run, run_on};

const SHOP: &str = "tests/strategy-1/shop.tas";
const BEST: &str = "tests/strategy-1/best.json";

/// A strategy's file, which lasts as long as this does.
struct Saved {
    folder: TempDir,
    path: String,
}

impl Saved {
    fn text(text: &str) -> Saved {
        let folder = tempfile::tempdir().expect("a folder");
        let path = folder.path().join("play.json");
        std::fs::write(&path, text).expect("a file");
        Saved { folder, path: path.display().to_string() }
    }

    /// The stored one for the shop, with some fields replaced.
    fn changed(fields: &Value) -> Saved {
        let text = std::fs::read_to_string(repository().join(BEST)).expect("the fixture");
        let mut stored: Value = serde_json::from_str(&text).expect("JSON");
        fields.as_object().into_iter().flatten().for_each(|(key, value)| stored[key] = value.clone());
        Saved::text(&stored.to_string())
    }

    fn of(players: &[&str], list: &[[&str; 3]]) -> Saved {
        Saved::changed(&json!({"players": players, "rules": rules(list), "otherwise": []}))
    }

    fn beside(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// `check --json` on the text of a model.
    fn check(&self, model: &str, more: &[&str]) -> Output {
        run_on(model, &[&["check", "-", "--from", "tas", "--json", "--follow", &self.path], more].concat())
    }
}

fn rules(list: &[[&str; 3]]) -> Value {
    list.iter().map(|[agent, when, branch]| json!({"agent": agent, "when": when, "branch": branch})).collect()
}

fn shop() -> String {
    std::fs::read_to_string(repository().join(SHOP)).expect("the fixture")
}

#[track_caller]
fn assert_values(output: &Output, expected: &[f64], tolerance: f64) {
    let results = output.json()["results"].as_array().cloned().unwrap_or_default();
    let is_near = |(result, expected): (&Value, &f64)| {
        result["value"].as_f64().is_some_and(|value| (value - expected).abs() <= tolerance)
    };
    assert!(results.len() == expected.len() && results.iter().zip(expected).all(is_near), "{}", output.out);
}

#[test]
fn the_first_format_opens_and_gives_its_value() {
    // Sly moves in 4 steps of 5, and earns 2 in each but the last, where it earns 3.
    for (engine, tolerance) in [("auto", 1e-9), ("explicit", 1e-9), ("sample", 0.2)] {
        let output = run(&["check", SHOP, "--follow", BEST, "--json", "--engine", engine]);
        assert_values(&output, &[16.8, 16.8], tolerance);
        assert_eq!(output.json()["notes"][0], format!("Sly keeps to the rules of {BEST}"));
    }
}

#[test]
fn every_engine_sees_only_the_moves_of_the_strategy() {
    let model = shop()
        + "property late = EF Ann.wary and not EF<=9 Ann.wary;
           property could_cheat = enabled(Sly.cheat);
           property first = not E[true {tau} U {Sly.cheat} true];";
    for engine in ["explicit", "symbolic", "nusmv"] {
        let picked = ["-p", "late", "-p", "could_cheat", "-p", "first", "--engine", engine];
        let output = Saved::changed(&json!({})).check(&model, &picked);
        assert_eq!(output.code, 0, "{engine}: {}", output.out);
    }
}

#[test]
fn steps_are_counted_only_if_a_rule_reads_them() {
    let states = |saved: Saved| saved.check(&shop(), &["--no-reduce"]).json()["states"].clone();
    assert_eq!(states(Saved::of(&["Sly"], &[["Sly", "true", "deliver"]])), "1");
    assert_eq!(states(Saved::changed(&json!({}))), "12");
    let own_name = shop() + "def steps_left = 7;";
    let list = [["Sly", "left <= steps_left - 6", "cheat | caught"], ["Sly", "true", "deliver"]];
    let saved = Saved::changed(&json!({"counter": "left", "rules": rules(&list)}));
    assert_values(&saved.check(&own_name, &[]), &[16.8, 16.8], 1e-9);
}

#[test]
fn fairness_asks_only_for_steps_that_the_strategy_takes() {
    let model = shop()
        + "fair Sly.cheat; fair Sly.deliver; property live = not LTL[F does(Sly.cheat)] and LTL[G F does(Sly.deliver)];";
    let output = Saved::of(&["Sly"], &[["Sly", "true", "deliver"]]).check(&model, &["-p", "live"]);
    assert_eq!(output.code, 0, "{}", output.out);
    assert!(!output.err.contains("never fire"), "{}", output.err);
}

const RACE: &str = "local n : 0..2 = 0;
    process Run = (walk . Run +[0.5] rest . Run) + (jump . Run +[0.2] rest . Run);
    rule rest when self.n < 2;
    rule walk when self.n < 2 do { self.n := self.n + 1; }
    rule jump when self.n < 2 do { self.n := 2; }
    agent Ann, Bob : Run;";

#[test]
fn a_scheduler_takes_the_first_rule_of_any_agent() {
    let model = format!(
        "mode mdp; {RACE} query low = Pmin[F<=2 Ann.n = 2]; query high = Pmax[F<=2 Ann.n = 2]; query bob = Pmax[F<=2 Bob.n > 0];"
    );
    let list = [
        ["Ann", "self.n = 1", "walk | rest"],
        ["Ann", "true", "jump | rest"],
        ["Bob", "true", "walk | rest"],
    ];
    for (engine, tolerance) in [("auto", 1e-9), ("sample", 0.02)] {
        assert_values(
            &Saved::of(&[], &list).check(&model, &["--engine", engine]),
            &[0.36, 0.36, 0.1],
            tolerance,
        );
    }
}

#[test]
fn in_lockstep_each_agent_has_its_own_rules_and_a_step_counts_once() {
    let list = [
        ["Ann", "steps_left = 2", "walk | rest"],
        ["Ann", "true", "jump | rest"],
        ["Bob", "true", "walk | rest"],
    ];
    for (mode, players) in [("mdp", &[][..]), ("dtmc", &["Ann", "Bob"])] {
        let model = format!(
            "mode lockstep {mode}; {RACE} query ann = Pmin[F<=2 Ann.n = 2]; query bob = Pmax[F<=2 Bob.n = 2];"
        );
        let saved = Saved::changed(&json!({"players": players, "horizon": 2, "rules": rules(&list)}));
        for (engine, tolerance) in [("auto", 1e-9), ("sample", 0.02), ("storm", 1e-5)] {
            assert_values(&saved.check(&model, &["--engine", engine]), &[0.2, 0.25], tolerance);
        }
    }
}

#[test]
fn opponents_still_choose_and_without_still_applies() {
    let model = format!(
        "mode lockstep dtmc; {RACE} def ahead = Ann.n > Bob.n;
        query opposed = <<Ann against Bob>> Pmax[X ahead];
        query barred = <<Ann against Bob without Bob.walk>> Pmax[X ahead];
        query plain = P[X ahead];
        query overruled = <<without Ann.walk>> P[X ahead];
        query loss = P[X ahead] - <<without Ann.walk>> P[X ahead];
        query defied = highest <<without Ann.walk>> P[X ahead] where Ann.n + Bob.n = 0;"
    );
    let saved = Saved::of(&["Ann"], &[["Ann", "true", "walk | rest"]]);
    let output = saved.check(&model, &[]);
    assert_values(&output, &[0.25, 0.4, 0.325, 0.18, 0.145, 0.325], 1e-9);
    let warned: Vec<_> = output.err.lines().filter(|line| line.contains("W0121")).collect();
    assert!(matches!(warned[..], [only] if only.contains("`defied`")), "{}", output.err);
    assert_values(&saved.check(&model, &["-p", "loss", "--engine", "sample"]), &[0.145], 0.03);
}

#[test]
fn honesty_keeps_its_value_beside_a_strategy_that_cheats() {
    let honest = "<<without _.cheat>> total(profit, 10)";
    let gain = format!("<<Sly>> total_max(profit, 10) - {honest}");
    let formulas = ["--follow", BEST, "-f", honest, "-f", &gain];
    assert_values(&run(&[&["check", SHOP, "--json"], &formulas[..]].concat()), &[16.0, 0.8], 1e-9);
    assert!(run(&[&["emit", SHOP, "--to", "prism"], &formulas[..]].concat()).err.contains("W0121"));
}

#[test]
fn branches_with_one_first_action_are_told_apart_by_what_follows() {
    let model = "mode dtmc; rule a; rule b; process Left = 0; process Right[i] = 0;
        agent Ann : tau . Left + tau . Right[1] + tau . Right[2] + a . b . Left + a . 0 + (b, 1) . 0 + (b, 2) . 0;";
    let output = Saved::of(&["Ann"], &[["Ann", "true", "zzz"]]).check(model, &[]);
    let names = "`tau . Left`, `tau . Right[1]`, `tau . Right[2]`, `a . b`, `a . 0`, `b`, `b #2`";
    assert!(output.out.contains(names), "{}", output.out);
    let saved = Saved::of(&["Ann"], &[["Ann", "true", "tau . Right[2]"]]);
    assert_values(&saved.check(model, &["-f", "P[X at(Ann, Right[2])]"]), &[1.0], 0.0);
}

#[test]
fn an_attack_adds_branches_that_rules_can_name() {
    let model = r#"mode dtmc; import "std/beta"; trust beta = Beta(); bound 1;
        process Idle = tau . Idle; agent Eve, Bob : Idle; group Town = agents;
        attack smear = bad_mouthing(by = Eve, target = Bob);
        query smeared = P[X opinions(Eve, Bob, -1) = 1];"#;
    let list = rules(&[["Eve", "true", "obs(Bob, -1)"]]);
    let saved = Saved::changed(&json!({"players": ["Eve"], "attack": "smear", "rules": list}));
    assert_values(&saved.check(model, &["--attack", "smear"]), &[2.0 / 3.0], 1e-9);
    let output = saved.check(model, &[]);
    assert!(output.code == 2 && output.out.contains("it was found with --attack smear"), "{}", output.out);
}

#[test]
fn the_emitted_texts_keep_to_it() {
    let honest = Saved::of(&["Sly"], &[["Sly", "true", "deliver"]]);
    for format in ["smv", "prism", "aut"] {
        let text = |more: &[&str]| run(&[&["emit", SHOP, "--to", format, "--no-reduce"], more].concat()).out;
        let followed = text(&["--follow", &honest.path]);
        assert!(text(&[]).contains("Sly.cheat"), "{format}");
        assert!(followed.contains("Sly.deliver") && !followed.contains("Sly.cheat"), "{followed}");
    }
}

#[test]
fn a_run_keeps_to_it_and_says_so() {
    let saved = Saved::changed(&json!({"horizon": 30}));
    let simulate = |more: &[&str]| run(&[&["simulate", SHOP, "--json"], more].concat());
    let (followed, free) = (simulate(&["--follow", &saved.path]), simulate(&[]));
    assert_eq!((&followed.json()["follow"], &free.json()["follow"]), (&json!(saved.path), &Value::Null));
    let cheats = |output: &Output| output.out.contains("Sly.cheat") || output.out.contains("Sly.caught");
    assert!(cheats(&free) && !cheats(&followed));
    let replay = |output: &Output| {
        let trace = saved.beside("trace.json");
        std::fs::write(&trace, &output.out).unwrap();
        simulate(&["--follow", &saved.path, "--replay", &trace.display().to_string()])
    };
    assert_eq!(replay(&followed).json()["results"][0]["trace"], followed.json()["trace"]);
    let refused = replay(&free);
    assert!(refused.code == 2 && refused.out.contains("--follow"), "{}", refused.out);
}

#[test]
fn a_sweep_follows_it_and_its_journal_knows() {
    let other = Saved::of(&["Sly"], &[["Sly", "true", "deliver"]]);
    let csv = other.beside("prices.csv").display().to_string();
    let sweep = |more: &[&str]| {
        run(&[&["sweep", SHOP, "-p", "as_played", "-D", "price=2..3", "--csv", &csv], more].concat())
    };
    assert_eq!(sweep(&["--follow", BEST]).code, 0);
    assert_eq!(std::fs::read_to_string(&csv).unwrap(), "price,as_played\n2,8.8\n3,16.8\n");
    for (more, reason) in [
        (&["--resume"][..], "with --follow"),
        (&["--resume", "--follow", &other.path], "under another strategy"),
    ] {
        let output = sweep(more);
        assert!(output.code == 2 && output.err.contains(reason), "{}", output.err);
    }
    // What counts is the rules, and not the name of their file.
    assert_eq!(sweep(&["--resume", "--follow", &Saved::changed(&json!({"value": ""})).path]).code, 0);
    assert_eq!(sweep(&[]).code, 0);
    assert!(sweep(&["--shard", "1/2", "--follow", BEST]).err.contains("without --follow"));
}
