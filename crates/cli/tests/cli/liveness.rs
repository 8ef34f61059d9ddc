//! Fairness and LTL: lassos, the note on starvation, and what must keep or ignore fairness.

use serde_json::{Value, json};

use crate::{Output, repository, run, run_on};

const ENGINES: [&str; 2] = ["explicit", "symbolic"];

/// The guest can enter only while the door is open. Nothing reads the clock.
const HALL: &str = "
    local inside : bool = false;
    shared open : bool = true;
    process Visiting = when(Hall.open and not self.inside) enter . Visiting;
    process Swinging = swing . Swinging;
    process Ticking = tick . Ticking;
    rule enter do { self.inside := true; }
    rule swing do { Hall.open := not Hall.open; }
    rule tick;
    agent Guest : Visiting;
    agent Door : Swinging;
    agent Clock : Ticking;
    group Hall = {Guest, Door};
";
const WEAK: &str = "fair moves(a) for a in agents;";
const STRONG: &str = "fair moves(Door); fair strongly moves(Guest);";

fn hall(lines: &str) -> String {
    format!("{HALL}{lines}\n")
}

fn check(model: &str, formulas: &[&str], flags: &[&str]) -> Output {
    let formulas = formulas.iter().flat_map(|formula| ["-f", formula]);
    run_on(
        model,
        &["check", "-", "--json"].into_iter().chain(formulas).chain(flags.to_vec()).collect::<Vec<_>>(),
    )
}

/// Each verdict or value, and null for what is unsupported.
fn answers(output: &Output) -> Value {
    let report = output.json();
    let results = report["results"].as_array().unwrap_or_else(|| panic!("{report}"));
    results.iter().map(|result| result.get("verdict").unwrap_or(&result["value"]).clone()).collect()
}

fn cures(output: &Output) -> Vec<String> {
    let report = output.json();
    let notes = report["notes"].as_array().expect("notes").iter().filter_map(Value::as_str);
    notes
        .filter_map(|note| Some(note.split_once("it holds if you add `")?.1.split_once('`')?.0.to_owned()))
        .collect()
}

#[test]
fn a_fair_lasso_is_shown_saved_and_replayed() {
    let folder = tempfile::tempdir().unwrap();
    let [weak, strong, page] =
        ["weak.tas", "strong.tas", "page.html"].map(|name| folder.path().join(name).display().to_string());
    for formula in ["AF Guest.inside", "LTL[F does(Guest.enter)]"] {
        let property = format!("property gets_in = {formula} expect false;");
        std::fs::write(&weak, hall(WEAK) + &property).unwrap();
        std::fs::write(&strong, hall(STRONG) + &property).unwrap();
        for engine in ENGINES {
            let saved = run(&["check", &weak, "--engine", engine, "--json"]);
            let trace = &saved.json()["results"][0]["trace"];
            let (start, steps) =
                (trace["loop"].as_u64().unwrap() as usize, trace["steps"].as_array().unwrap());
            let mut cycle: Vec<_> =
                steps[start..].iter().map(|step| step["label"].as_str().unwrap()).collect();
            cycle.sort_unstable();
            cycle.dedup();
            assert_eq!(cycle, ["Clock.tick", "Door.swing"], "{engine}");

            let text = run(&["check", &weak, "--engine", engine, "--report", &page]).out;
            let opening = format!("-- the loop starts here --\n{:7}. ", start + 1);
            assert!(
                text.contains(&opening) && text.contains(&format!("back to step {}", start + 1)),
                "{text}"
            );
            let page = std::fs::read_to_string(&page).unwrap();
            assert!(page.matches("class=\"loop\"").count() == 1 && page.contains("tick"));

            let replayed = run_on(saved.out.clone(), &["simulate", &weak, "--replay", "-", "--json"]).json();
            assert_eq!(&replayed["results"][0]["trace"], trace);
            let refused = run_on(saved.out.clone(), &["simulate", &strong, "--replay", "-"]);
            assert!(refused.code == 2 && refused.err.contains("rules out its loop"), "{}", refused.err);
        }
    }
}

#[test]
fn a_lasso_among_many_agents_stays_short() {
    let model = std::fs::read_to_string(repository().join("scripts/models/philosophers.tas")).unwrap();
    let formulas = ["AG (at(P[2], Hungry) -> AF at(P[2], Eating))", "LTL[G F does(P[2].put_down)]"];
    let report = check(&model, &formulas, &["-Dn=16", "--engine=symbolic"]).json();
    for result in report["results"].as_array().unwrap() {
        let (start, steps) = (result["trace"]["loop"].as_u64().unwrap(), &result["trace"]["steps"]);
        let cycle = &steps.as_array().unwrap()[start as usize..];
        let eats = |i: &u32| cycle.iter().any(|step| step["label"] == format!("P[{i}].put_down"));
        assert!(!eats(&2) && (1..=16).filter(eats).count() >= 5 && cycle.len() < 160, "{result}");
    }
}

#[test]
fn the_note_on_starvation_names_lines_that_cure_it() {
    let workers = "process Idle = tau . Idle; agent Noise : Idle; agent a[i in 1..5] : tau . 0;";
    for (model, formula, cure) in [
        (hall(""), "LTL[G F does(Door.swing)]", "fair moves(Door);"),
        (hall(WEAK), "AF Guest.inside", "fair strongly moves(Guest);"),
        (hall(""), "A[true {any} U {Guest.enter} true]", "fair strongly moves(Guest); fair moves(Door);"),
        (hall(""), "AG (not Hall.open -> not EG not Hall.open)", "fair moves(Door);"),
        (workers.to_owned(), "AF not any(enabled(moves(x)) for x in a)", "fair moves(each) for each in a;"),
    ] {
        for engine in ENGINES {
            let failed = check(&model, &[formula], &["--engine", engine]);
            assert_eq!((failed.code, cures(&failed)), (1, vec![cure.to_owned()]), "{formula}, {engine}");
            let cured = check(&format!("{model}{cure}"), &[formula], &["--engine", engine]);
            assert_eq!((cured.code, cures(&cured)), (0, vec![]), "{formula}, {engine}");
        }
    }
}

#[test]
fn no_note_blames_starvation_for_another_failure() {
    // Each lasso starves someone, but the formula fails on fair paths too.
    let formulas = ["AF<=9 Guest.inside", "AF Door.inside", "LTL[F G Hall.open]", "AG not Guest.inside"];
    let failed = check(&hall(""), &formulas, &[]);
    assert_eq!((answers(&failed), cures(&failed)), (json!([false, false, false, false]), vec![]));
    let expected = check(&hall("property p = AF Guest.inside expect false;"), &[], &[]);
    assert_eq!((expected.code, cures(&expected)), (0, vec![]));
}

#[test]
fn bounds_and_measures_ignore_fairness() {
    let formulas = [
        "AF Guest.inside",
        "AF<=50 Guest.inside",
        "EG<=50 not Guest.inside",
        "Pmin[F Guest.inside]",
        "Pmax[G not Guest.inside]",
        "steady_min(Guest.inside)",
        "Pmin[X AF Guest.inside] = 1",
    ];
    let model = hall(STRONG) + "mode mdp;";
    let on = |engine| answers(&check(&model, &formulas, &["--engine", engine]));
    assert_eq!(on("explicit").to_string().replace(".0", ""), "[true,false,true,0,1,0,true]");
    assert_eq!(on("symbolic"), json!([true, false, true, null, null, null, null]));
}

#[test]
fn bisimilarity_ignores_fairness() {
    let folder = tempfile::tempdir().unwrap();
    let fair = folder.path().join("fair.tas");
    std::fs::write(&fair, hall(STRONG)).unwrap();
    let output = run_on(HALL, &["equiv", "-", fair.to_str().unwrap(), "--relation", "strong", "--json"]);
    assert_eq!(output.json()["equivalent"], true);
}

#[test]
fn the_sampler_gives_no_verdict_that_fairness_bears_on() {
    let formulas = ["AF Guest.inside", "LTL[G F does(Door.swing)]", "P[X EG not Guest.inside] < 0.5"];
    let output = check(&(hall(STRONG) + "mode dtmc;"), &formulas, &["--engine", "sample"]);
    assert_eq!((output.code, answers(&output)), (3, json!([null, null, null])));
}

#[test]
fn an_attack_keeps_fairness() {
    let flags = ["examples/watchdog.tas", "-Dhonest=1", "-pwatch_ends", "-ppackets_keep_arriving", "--json"];
    let attacked = |command| run(&[&[command, "--attack", "selfish(by = Source)"][..], &flags].concat());
    // The first holds only under fairness, attack or not, since the relay may wander for ever.
    assert_eq!(answers(&attacked("check")), json!([true, false]));
    let model =
        hall(STRONG) + "import \"std/beta\"; trust t = Beta(); bound 1; property p = AF Guest.inside;";
    let report = run_on(model, &["attack", "-", "--attack", "bad_mouthing(by = Door)", "--json"]).json();
    let result = &report["attacks"][0]["results"][0];
    // The door meets its fairness by lying, and so may stay shut.
    assert_eq!([&result["without"]["verdict"], &result["with"]["verdict"]], [true, false], "{report}");
    let compared = attacked("attack").json();
    assert_eq!(compared["attacks"][0]["changed"], json!(["packets_keep_arriving"]));
}

#[test]
fn reduction_keeps_the_agents_that_only_steps_speak_of() {
    let lockstep = "mode lockstep; local x : bool = false; rule flip do { self.x := not self.x; } rule rest;
        process Either = flip . Either + rest . Either; agent A, B : Either;";
    for (model, formula, verdict) in [
        (hall("fair moves(Door);"), "LTL[G F does(moves(Clock))]", false),
        (hall("fair moves(Clock);"), "LTL[G F does(moves(Clock))]", true),
        (hall("fair moves(Clock);"), "AF not Hall.open", false),
        (hall("fair not moves(Clock);"), "AF not Hall.open", true),
        (hall(""), "LTL[X (Guest.inside or not Hall.open)]", false),
        (hall(""), "LTL[does(Clock.tick) or X (Guest.inside or not Hall.open)]", true),
        (lockstep.to_owned(), "LTL[G (does(B.flip) -> F A.x)]", false),
        (lockstep.to_owned(), "LTL[G F does(B.flip)]", false),
        (lockstep.to_owned(), "LTL[does(B.flip) <-> X B.x]", true),
        (format!("{lockstep} fair A.flip and B.flip;"), "AF A.x", true),
        (format!("{lockstep} fair A.flip or B.flip;"), "AF A.x", false),
    ] {
        for engine in ENGINES {
            for flags in [&["--engine", engine][..], &["--engine", engine, "--no-reduce"]] {
                assert_eq!(
                    answers(&check(&model, &[formula], flags)),
                    json!([verdict]),
                    "{formula}, {flags:?}"
                );
            }
        }
    }
}

#[test]
fn ltl_nests_in_trust_operators_and_they_in_it() {
    let formulas = [
        "Tp(Guest, Door, LTL[F Guest.inside], LTL[G Guest.inside] or not Hall.open)",
        "Tc(Guest, Door, LTL[G Guest.inside], Guest.inside)",
        "LTL[Tc(Guest, Door, Guest.inside, LTL[X Guest.inside]) U Guest.inside]",
    ];
    for (fairness, verdicts) in [(STRONG, [true, true, true]), (WEAK, [false, true, false])] {
        let model = hall(fairness) + "def vision(i, j) = 0;";
        for engine in ENGINES {
            assert_eq!(
                answers(&check(&model, &formulas, &["--engine", engine])),
                json!(verdicts),
                "{engine}"
            );
        }
    }
}

#[test]
fn the_engines_agree_on_thresholds_of_a_score() {
    let mut model = "local x : -2..3 = 0; process Free = sum(set[v] . Free for v in -2..3);
        rule set[v] for v in -2..3 do { self.x := v; } agent A, B, C : Free;
        def score = 700 * A.x - 310 * B.x ^ 2 + 90 * B.x + 1101 * C.x + 5;"
        .to_owned();
    for (index, term) in ["score", "min(score, 705)", "max(score, -215)"].iter().enumerate() {
        for (place, test) in
            ["= 705", "= -215", "= 1106", "<= 704", "< -215", "> 705", ">= 5"].iter().enumerate()
        {
            let key = "36 * A.x + 6 * B.x + C.x";
            model += &format!("query q{index}_{place} = highest ({term} {test} ? 1 : 0) by {key};");
        }
    }
    let [listed, symbolic] = ENGINES.map(|engine| check(&model, &[], &["--engine", engine]).json());
    assert_eq!(listed["results"][0]["curve"].as_array().unwrap().len(), 216);
    assert_eq!(listed["results"], symbolic["results"]);
}

#[test]
fn the_case_studies_meet_their_expectations_without_a_warning() {
    for (example, flags) in [
        ("market", &[][..]),
        ("watchdog", &[]),
        ("gossipsub", &["-Dtopics=2"]),
        ("gossipsub", &["-Dtopics=2", "-Dlive_p3b=false"]),
        ("gossipsub", &["-Dtopics=4", "--engine=symbolic"]),
        ("gossipsub", &["-Dlive_p3b=false", "--engine=symbolic"]),
        ("gossipsub", &["-Dtopics=5", "-Dnetwork=filecoin"]),
    ] {
        let output = run(&[&["check", &format!("examples/{example}.tas")], flags].concat());
        assert_eq!((output.code, output.err.as_str()), (0, ""), "{example} {flags:?}");
    }
}

#[test]
fn auto_leaves_no_fair_lasso_to_a_race() {
    // Too large for the quick listing, and so deep that listing would still win a race.
    let model = "
        local x : 0..299 = 0;
        process Count = up . Count;
        rule up do { self.x := (self.x + 1) % 300; }
        agent A, B : Count;
        fair moves(A);";
    let report = |engine| check(model, &["AF (A.x = 3 and B.x = 3)"], &["--engine", engine]).json();
    let (auto, symbolic) = (report("auto"), report("symbolic"));
    assert_eq!(auto["engine"], "symbolic");
    assert_eq!(auto["results"][0]["verdict"], false);
    assert_eq!(auto["results"][0]["trace"], symbolic["results"][0]["trace"]);
}
