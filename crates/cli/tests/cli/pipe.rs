//! The SMV text: how it reads, and that NuSMV alone gives the right verdicts from it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use serde_json::Value;
use trust2smv_driver::{Engine, ErrorKind, Input, Language, Options, Settings, find_nusmv};

use crate::{Output, command, repository, run, run_on};

#[test]
fn how_the_text_reads() {
    insta::assert_snapshot!("first", run(&["examples/first.tas"]).out);
    insta::assert_snapshot!(
        "lockstep",
        run(&["tests/models/lockstep.tas", "-p", "either_wins", "-p", "without_waking"]).out
    );
    insta::assert_snapshot!(
        "table",
        run(&["examples/tim.tas", "-D", "N=1", "-f", "EF reputation > 0.05"]).out
    );
    insta::assert_snapshot!("walk", run(&["examples/three_states.vispl"]).out);
    insta::assert_snapshot!("paper", run(&["examples/three_states.vispl", "--trust-encoding", "paper"]).out);
}

/// What NuSMV prints for the text on a pipe, with no flags.
fn piped(text: &str) -> String {
    let nusmv = std::env::var("TRUST2SMV_NUSMV").unwrap_or("NuSMV".to_owned());
    let output = Output::of(command(&nusmv, &["/dev/stdin"]).write_stdin(text));
    assert_eq!((output.code, output.err.as_str()), (0, ""), "{text}");
    output.out
}

/// Each verdict line as its name, formula and verdict, in the order of the names: NuSMV 2.7 has its own.
fn verdict_lines(output: &str) -> Vec<(&str, &str, bool)> {
    fn parts(line: &str) -> Option<(&str, &str, bool)> {
        let (claim, verdict) = line.rsplit_once(" is ")?;
        let (formula, name) = claim.rsplit_once(" IN ")?;
        Some((name.trim(), formula.trim(), verdict.parse().ok()?))
    }
    let lines = output
        .lines()
        .filter_map(|line| line.strip_prefix("-- specification ").or(line.strip_prefix("-- invariant ")));
    let mut lines: Vec<_> =
        lines.map(|line| parts(line).unwrap_or_else(|| panic!("unreadable: {line}"))).collect();
    lines.sort_unstable();
    lines
}

#[test]
fn nusmv_alone_agrees_with_check() {
    let folders =
        ["tests/models", "examples"].map(|folder| std::fs::read_dir(repository().join(folder)).unwrap());
    for path in
        folders.into_iter().flatten().flatten().map(|entry| entry.path()).filter(|path| path.is_file())
    {
        let path = path.to_str().unwrap();
        let report = run(&["check", path, "--json"]).json();
        for encoding in ["symbolic", "paper"] {
            let emitted = run(&[path, "--trust-encoding", encoding]);
            let is_asked = |result: &&Value| {
                !emitted
                    .err
                    .contains(&format!("`{}` is not in the SMV text", result["name"].as_str().unwrap()))
            };
            let results = report["results"].as_array().unwrap().iter().filter(is_asked);
            let mut expected: Vec<_> =
                results.map(|result| (result["name"].as_str().unwrap(), result["verdict"] == true)).collect();
            expected.sort_unstable();
            let output = piped(&emitted.out);
            let (errors, lines): (Vec<_>, Vec<_>) =
                verdict_lines(&output).into_iter().partition(|line| line.0.starts_with("no_model_error"));
            assert_eq!(
                lines.iter().map(|line| (line.0, line.2)).collect::<Vec<_>>(),
                expected,
                "{path}, {encoding}"
            );
            assert!(
                errors.iter().all(|&(_, formula, verdict)| verdict && formula != "holds"),
                "{path}: {errors:?}"
            );
            assert!(!output.contains("__") && !output.contains("specification TRUE"), "{path}: {output}");
        }
    }
}

#[test]
fn the_text_checks_for_model_errors() {
    let output = piped(&run(&["tests/models/errors/division_in_guard.tas"]).out);
    assert!(
        verdict_lines(&output).iter().any(|line| (line.0, line.2) == ("no_model_error", false)),
        "{output}"
    );
}

#[test]
fn a_verdict_line_shows_its_name_whatever_else_has_that_name() {
    let model = "local paid : bool = false; local n : 0..2 = 0;
        process Done = pay . wait_for_a_very_long_time_until_the_parcel_comes . Done;
        rule pay do { self.paid := true; } rule wait_for_a_very_long_time_until_the_parcel_comes; agent Ann : Done;
        property paid = EF Ann.paid; property pay = AG not Ann.paid; property settled = Ann.n <= 2;
        property count = AF Ann.paid;";
    let output = piped(&run_on(model, &["-"]).out);
    let expected = [
        ("count_", "AF Ann.paid", true),
        ("paid", "EF Ann.paid", true),
        ("pay", "AG !Ann.paid", false),
        ("settled", "holds", true),
    ];
    assert_eq!(verdict_lines(&output), expected);
    assert!(
        output.contains("Ann.at = before_wait_for_a_very_long_time_until_the_parcel_comes\n"),
        "{output}"
    );
}

/// Ann can finish only while the door is open, and Bob may open and shut it forever.
const DOOR: &str = "local done : bool = false; local open : bool = false;
    process Waiting = finish . 0; process Porter = swing . Porter; agent Ann : Waiting; agent Bob : Porter;
    rule finish when Bob.open do { self.done := true; } rule swing do { self.open := not self.open; }
    property ends = AF Ann.done; property soon = AF<=9 Ann.done; property acts = LTL[F does(Ann.finish)];
    property dodges = not LTL[F Ann.done]; property hopes = LTL[G (EF Ann.done) and F Ann.done];";

#[test]
fn no_verdict_of_the_text_drops_fairness() {
    for (lines, is_served) in [("", false), ("fair moves(Ann);", false), ("fair strongly moves(Ann);", true)]
    {
        let emitted = run_on(format!("{DOOR} {lines}"), &["-"]);
        let output = piped(&emitted.out);
        let verdicts: Vec<_> = verdict_lines(&output).into_iter().map(|line| (line.0, line.2)).collect();
        let expected = [
            ("acts", is_served),
            ("dodges", !is_served),
            ("ends", is_served),
            ("hopes", is_served),
            ("soon", false),
        ];
        assert_eq!((&verdicts[..], emitted.err.as_str()), (&expected[..], ""), "{lines}");
    }
}

#[test]
fn nusmv_shows_a_lasso_and_the_line_that_cures_starvation() {
    let checked =
        run_on(format!("{DOOR} fair moves(Ann);"), &["check", "-", "--engine", "nusmv", "-p", "acts"]);
    assert!(checked.err.contains("it holds if you add `fair strongly moves(Ann);`"), "{}", checked.err);
    assert!(checked.out.contains("Bob.swing") && !checked.out.contains("Ann.finish\n"), "{}", checked.out);
}

#[test]
fn claims_about_every_path_are_one_ltlspec() {
    let formula = "all(LTL[G F does(moves(a))] for a in agents) and AG (Bob.open -> LTL[F Ann.done])";
    let text = run_on(DOOR, &["-", "-f", formula]).out;
    assert!(text.contains("\nLTLSPEC") && !text.contains("seeking"), "{text}");
}

#[test]
fn ltl_with_too_many_nested_formulas_is_left_out_alone() {
    let parts: Vec<_> = (1..=9).map(|steps| format!("(F EF<={steps} Ann.done)")).collect();
    let model = format!("{DOOR} property wide = LTL[{}];", parts.join(" and "));
    let emitted = run_on(model.clone(), &["-"]);
    assert!(emitted.err.contains("`wide` is not in the SMV text: for NuSMV, one LTL"), "{}", emitted.err);
    assert_eq!(verdict_lines(&piped(&emitted.out)).len(), 5);
    let checked = run_on(model, &["check", "-", "--engine", "nusmv", "--json"]).json();
    assert!(
        checked["results"][5]["verdict"].is_null() && checked["results"][4]["verdict"] == false,
        "{checked}"
    );
}

#[test]
fn the_text_names_what_variables_hold() {
    let text = |model: &str| run(&[&format!("tests/models/{model}.tas")]).out;
    assert!(text("enums").contains("T_1.mood : {calm, wary, hostile};"));
    assert!(text("partners").contains("S_1.client : {none, B_1_, B_2_};"));
    assert!(text("arrays").contains("Net.busy_votes : boolean; -- Net.busy[votes]"));
}

#[test]
fn a_property_can_still_be_asked_by_its_name() {
    let model = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&model, run_on(counter("0"), &["-"]).out).unwrap();
    let nusmv = std::env::var("TRUST2SMV_NUSMV").unwrap_or("NuSMV".to_owned());
    let script = "go\ncheck_property -P p\nquit\n";
    let output = Output::of(command(&nusmv, &["-s", "-int"]).arg(model.path()).write_stdin(script));
    assert!(output.out.contains("IN p is true"), "{}", output.out);
}

/// Counts once, and goes on as `then`.
fn counter(then: &str) -> String {
    format!(
        "local x : 0..20000 = 0; process P = up . {then}; rule up when self.x < 20000 do {{ self.x := self.x + 1; }}
        agent Al : P; property p = EF Al.x = 1;"
    )
}

#[test]
fn a_wide_range_is_narrowed_to_what_it_reaches() {
    let emitted = run_on(counter("0"), &["-"]);
    assert!(emitted.out.contains("Al.x : 0..1;") && emitted.err.is_empty(), "{}{}", emitted.out, emitted.err);
    assert_eq!(verdict_lines(&piped(&emitted.out)), [("p", "EF Al.x = 1", true)]);
    let checked = run_on(counter("0"), &["check", "-", "--engine", "nusmv", "--json"]);
    assert!(
        checked.json()["results"][0]["verdict"] == true && !checked.out.contains("W0112"),
        "{}",
        checked.out
    );
}

#[test]
fn a_range_that_stays_wide_gets_a_warning() {
    let emitted = run_on(counter("P"), &["-"]);
    assert!(emitted.out.contains("Al.x : 0..20000;"), "{}", emitted.out);
    assert!(
        emitted.err.contains("W0112") && emitted.err.contains("`Al.x` has 20001 values"),
        "{}",
        emitted.err
    );
    let jumps = "local x : 0..2500 = 0; process P = up . 0; rule up do { self.x := 2500; }
        agent Al : P; property p = EF Al.x > 0;";
    let checked = run_on(jumps, &["check", "-", "--engine", "nusmv"]);
    assert!(checked.code == 0 && checked.err.contains("W0112"), "{}", checked.err);
}

#[test]
fn no_part_is_put_to_nusmv_once_the_check_is_cancelled() {
    let agent = |number| {
        format!(
            "Agent N{number} Vars: s : boolean; end Vars Actions = {{go}}; Protocol: Other : {{go}}; end Protocol
            Evolution: s = true if s = false; end Evolution end Agent\n"
        )
    };
    let model = (0..40).map(agent).collect::<String>()
        + "Evaluation p if N0.s = true; end Evaluation InitStates N0.s = false; end InitStates
        Formulae AF p; end Formulae";
    let loaded = Input::text("parts", &model, Language::Ispl).load(&Settings::default()).unwrap();
    let (stop, starts) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    let cancel_at_a_start = {
        let (stop, starts) = (stop.clone(), starts.clone());
        move |line: &str| {
            if line.contains("NuSMV: building") {
                starts.fetch_add(1, Ordering::Relaxed);
                stop.store(true, Ordering::Relaxed);
            }
        }
    };
    let mut options = Options::default();
    options.nusmv = Some(find_nusmv().map_or(repository().join(".solvers/bin/NuSMV"), |solver| solver.path));
    (options.engine, options.threads) = (Engine::NuSmv, Some(1));
    options.budget = options.budget.with_stop_flag(stop).with_progress(Arc::new(cancel_at_a_start));
    assert_eq!(loaded.check(&options).err().map(|error| error.kind), Some(ErrorKind::Interrupted));
    assert_eq!(starts.load(Ordering::Relaxed), 1);
}

#[test]
fn nesting_trust_operators_does_not_double_the_text() {
    for encoding in ["symbolic", "paper"] {
        let length = |depth: usize| {
            let nest = |inner: String, level| {
                if level % 2 == 0 {
                    format!("Tp(I, J, true, {inner})")
                } else {
                    format!("Tc(I, J, {inner}, I.n > 1)")
                }
            };
            let formula = (0..depth).fold("I.n = 2".to_owned(), nest);
            run(&["tests/models/tctl.tas", "--trust-encoding", encoding, "-f", &formula]).out.len()
        };
        assert_eq!(length(30) - length(20), length(20) - length(10), "{encoding}");
    }
}

#[test]
fn the_papers_encoding_refuses_a_large_model() {
    let output =
        run(&["examples/tim.tas", "--trust-encoding", "paper", "-f", "Tp(C[1], P[1], true, deadlock)"]);
    assert!(
        output.code == 3 && output.out.is_empty() && output.err.contains("--trust-encoding symbolic"),
        "{}",
        output.err
    );
}

#[test]
fn a_formula_too_long_for_nusmvs_shell_is_still_answered() {
    let formula = "any(EF<=k (Ann.x = 2 and AX Ann.x = k % 2) for k in 1..2000)";
    assert_eq!(
        run(&["check", "tests/models/no_error.tas", "--engine", "nusmv", "--json", "-f", formula]).json()["results"]
            [0]["verdict"],
        true
    );
}
