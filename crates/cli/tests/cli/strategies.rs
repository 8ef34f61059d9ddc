//! `strategy`: the rules, the words that they use, and what is refused.

use serde_json::Value;

use crate::{Output, run, run_on};

const CHEATING: &str = "examples/cheating.tas";

fn strategy(model: &str, more: &[&str]) -> Output {
    run_on(model, &[&["strategy", "-", "--from", "tas"], more].concat())
}

fn rules(found: &Value) -> Vec<String> {
    let line =
        |rule: &Value| ["agent", "branch", "when"].map(|key| rule[key].as_str().expect("text")).join(": ");
    found["rules"].as_array().expect("a list of rules").iter().map(line).collect()
}

/// The report for `formula`, once it is seen that following what `flag` saves gives what `pointer` says.
fn followed_with(model: &str, formula: &str, (flag, pointer): (&str, &str), more: &[&str]) -> Value {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let file = folder.path().join("play.json").display().to_string();
    let found = strategy(model, &[&["-f", formula, "--json", flag, &file], more].concat()).json();
    let again =
        run_on(model, &["check", "-", "--from", "tas", "-f", formula, "--json", "--follow", &file]).json();
    let [value, reached] =
        [found.pointer(pointer), again.pointer("/results/0/value")].map(|value| value?.as_f64());
    assert!(value.zip(reached).is_some_and(|(a, b)| (a - b).abs() <= 1e-7 * a.abs()), "{found}\n{again}");
    found
}

fn followed(model: &str, formula: &str) -> Value {
    followed_with(model, formula, ("--save", "/value"), &[])
}

/// Ann earns by calling `yes` exactly while `secret` holds, which `other` agents and clauses change.
fn guessing(declarations: &str, secret: &str) -> String {
    format!(
        "mode dtmc; process Guess = yes . Guess + no . Guess; rule yes; rule no; agent Ann : Guess; {declarations}
         reward right {{ on Ann.yes earn ({secret}) ? 1 : 0; on Ann.no earn ({secret}) ? 0 : 1; }}"
    )
}

#[test]
fn rules_speak_in_the_models_words() {
    let walker = |variable: &str, effect: &str| {
        format!("{variable} process Walk = go . Walk; agent Bob : Walk; rule go {effect}")
    };
    let cases = [
        (walker("local x : 0..6 = 0;", "for i in 0..6 do { self.x := i; }"), "Bob.x >= 5", "Bob.x >= 5"),
        (
            walker("local x : 0..2 step 0.25 = 0;", "for i in 0..8 do { self.x := i / 4; }"),
            "Bob.x < 0.7",
            "Bob.x <= 0.5",
        ),
        (
            walker("local x[1..2] : bool = false;", "for i in 1..2 do { self.x[i] := not self.x[i]; }"),
            "Bob.x[2]",
            "Bob.x[2]",
        ),
        (
            walker(
                "enum Mood = {calm, wary, cross}; local m : Mood = calm;",
                "for i in Mood do { self.m := i; }",
            ),
            "Bob.m = wary",
            "Bob.m = wary",
        ),
        (
            walker("local pal : agents or none = none;", "for i in agents do { self.pal := i; }"),
            "Bob.pal = Ann",
            "Bob.pal = Ann",
        ),
        (
            walker("group G = {Bob}; shared x : 0..3 = 0;", "for i in 0..3 do { G.x := i; }"),
            "G.x = 2",
            "G.x = 2",
        ),
        (
            walker("local x : 0..4 = 0;", "for a in agents, i in 0..4 do { a.x := i; }"),
            "Ann.x > Bob.x",
            "Ann.x > Bob.x",
        ),
        (
            walker("local x : 0..8 = 0; def odd(a) = a.x % 2 = 1;", "for i in 0..8 do { self.x := i; }"),
            "Bob.x % 2 = 1",
            "odd(Bob)",
        ),
        (
            "group G = {Ann}; process Roam = ent(G) . tau . Roam + esc(G) . tau . Roam; agent Bob : Roam;"
                .into(),
            "Bob in G",
            "Bob in G",
        ),
        (
            "process Turn = tau . tau . tau . Turn; agent Bob : Turn;".into(),
            "at(Bob, Turn)",
            "at(Bob, \"Turn\")",
        ),
        (
            "import \"std/beta\"; trust t = Beta(th = 0); bound 3; group G = agents;
             process Rate = obs(Ann, 1) . Rate + obs(Ann, -1) . Rate; agent Bob : Rate;"
                .into(),
            "trust(Bob, Ann) > 0.61",
            "trust(Bob, Ann) >= 2/3",
        ),
    ];
    for (declarations, secret, expected) in cases {
        let found = followed(&guessing(&declarations, secret), "<<Ann>> discounted_max(right, 0.9)");
        assert_eq!(rules(&found), [format!("Ann: yes: {expected}"), "Ann: no: true".to_owned()], "{secret}");
    }
}

const SAVING: &str = "mode mdp; local fund : 0..12 = 0;
    process Saver = invest . Saver + spend . Saver; agent Ann : Saver;
    rule invest do { self.fund := min(12, self.fund + 1); } rule spend;
    reward joy { on Ann.spend earn Ann.fund; }";

#[test]
fn rules_look_only_at_what_they_reach_and_may_count_steps() {
    let found = followed(SAVING, "total_max(joy, 10)");
    assert_eq!((found["value"].as_f64(), rules(&found).len()), (Some(25.0), 2), "{found}");
    let deadline = "mode dtmc; local stock : bool = true; process Shop = sell . Shop + hold . Shop; agent Ann : Shop;
        process Clock = tau . Clock; agent Bob : Clock; rule hold; rule sell when self.stock do { self.stock := false; }
        reward worth { on Ann.sell earn 6; earn Ann.stock ? 1 : 0; }";
    for (more, counter) in
        [("", "steps_left"), ("// steps_left", "steps_left"), ("param steps_left = 1;", "steps_left'")]
    {
        let found = followed(&format!("{deadline} {more}"), "<<Ann>> total_max(worth, 20)");
        assert!(rules(&found).len() == 2 && rules(&found)[0].contains(&format!(": {counter} ")), "{found}");
    }
}

#[test]
fn a_tie_that_would_wait_for_ever_is_not_taken() {
    let model = "mode mdp; local x : 0..3 = 0; process P = wait . P + step . P + pause . P; agent Ann : P;
        rule wait; rule pause; rule step do { self.x := min(3, self.x + 1); } reward top { earn Ann.x = 3 ? 1 : 0; }";
    for formula in
        ["Pmax[F Ann.x = 3]", "<<Ann>> Pmax[F Ann.x = 3]", "average_max(top)", "steady_max(Ann.x = 3)"]
    {
        let found = followed(model, formula);
        assert_eq!((found["value"].as_f64(), rules(&found)), (Some(1.0), vec!["Ann: step: true".to_owned()]));
    }
}

#[test]
fn a_long_strategy_comes_with_a_short_one_and_its_loss() {
    let model = std::fs::read_to_string(crate::repository().join("scripts/models/stalls.tas")).unwrap();
    let model = model.replace("n = 5", "n = 2");
    let found = followed_with(
        &model,
        "discounted_max(profit, 0.9)",
        ("--save-short", "/short/value"),
        &["--max-rules", "3"],
    );
    let [best, short, loss] =
        ["/value", "/short/value", "/short/loss"].map(|key| found.pointer(key).unwrap().as_f64().unwrap());
    assert!(rules(&found).len() > 3 && rules(&found["short"]).len() <= 3, "{found}");
    assert!(0.0 < loss && loss < 0.1 * best && (best - short - loss).abs() < 1e-6, "{found}");
}

#[test]
fn a_query_with_one_played_measure_has_that_ones_strategy() {
    let [best, gain] = ["best", "gain"].map(|name| run(&["strategy", CHEATING, "-p", name, "--json"]).json());
    let checked = run(&["check", CHEATING, "-p", "gain", "--json"]).json();
    assert_eq!((&gain["rules"], &gain["measure"]["value"]), (&best["rules"], &best["value"]));
    assert!(
        (gain["value"].as_f64().unwrap() - checked["results"][0]["value"].as_f64().unwrap()).abs() < 1e-6
    );
    assert!(best["seconds"]["solving"].is_f64() && best["seconds"]["extracting"].is_f64());
    assert_eq!(best["gains"].as_array().unwrap().len(), best["trace"]["steps"].as_array().unwrap().len() + 1);
}

#[test]
fn what_has_no_strategy_is_refused_with_the_reason() {
    let cases: [(&[&str], i32, &str); 10] = [
        (&[], 2, "from: best, gain"),
        (&["-p", "bets"], 2, "best"),
        (&["-p", "honest"], 2, "nobody has a choice in `honest`"),
        (&["-p", "honesty_is_an_equilibrium"], 2, "`at_best(Sly, Sam)`, `at_best(Sam, Sly)`"),
        (&["-f", "EF deadlock"], 2, "has no measure"),
        (&["-f", "lowest at_best(Sly, Sam)"], 2, "other states than the first"),
        (&["-p", "best", "--engine", "sample"], 2, "--engine explicit"),
        (&["-p", "best", "--save", CHEATING], 2, CHEATING),
        (
            &["-f", "<<Sly>> total_until_max(profit(Sly), trust(Ann, Sly) > 0.7)"],
            3,
            "may never reach its goal",
        ),
        (&["-f", "<<Sly against Sam>> average_max(profit(Sly))"], 3, "two"),
    ];
    for (flags, code, reason) in cases {
        let output = run(&[&["strategy", CHEATING], flags].concat());
        assert!(
            output.code == code && output.out.is_empty() && output.err.contains(reason),
            "{flags:?}: {}",
            output.err
        );
    }
    assert!(run(&["strategy", "examples/first.tas"]).err.contains("`mode dtmc`"));
    let shop = ["strategy", "tests/strategy-1/shop.tas", "--follow", "tests/strategy-1/best.json"];
    assert!(run(&shop).err.contains("leave out --follow"));
    let broken = strategy(
        &SAVING.replace("min(12, self.fund + 1)", "self.fund + 1"),
        &["-f", "total_max(joy, 3)", "--json"],
    );
    assert_eq!((broken.code, broken.json()["error"]["kind"].as_str()), (2, Some("model")));
}

#[test]
fn no_choice_needs_no_rule() {
    let model =
        "mode dtmc; local x : bool = false; process P = a . P; rule a do { self.x := true; } agent Ann : P;";
    assert!(strategy(model, &["-f", "<<Ann>> Pmax[F Ann.x]"]).out.contains("No rule is needed"));
    assert!(rules(&followed(model, "<<Ann>> Pmax[F Ann.x]")).is_empty());
}

#[test]
fn the_report_has_the_rules_as_text_and_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("play.html");
    let output = run(&["strategy", CHEATING, "-p", "best", "--report", file.to_str().unwrap()]);
    assert_eq!((output.code, output.err.as_str()), (0, ""));
    let page = std::fs::read_to_string(file).unwrap();
    for part in
        ["when trust(Ann, Sly) &gt;= 0.", "mean trust", "profit(Sly) so far", "A typical run", "by rule 1"]
    {
        assert!(page.contains(part), "{part}");
    }
}
