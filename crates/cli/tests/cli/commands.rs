//! Flags, exit codes and JSON.

use serde_json::json;

use crate::{Output, command, run, run_on};

const COUNTER: &str =
    "param top = 2; local n : 0..top = 0; rule up when self.n < top do { self.n := self.n + 1; }
    process Run = up . Run; agent Ann : Run;";

#[test]
fn exit_codes() {
    let code = |extra: &str| run_on(format!("{COUNTER} {extra}"), &["check", "-"]).code;
    assert_eq!(code("property p = EF deadlock;"), 0);
    assert_eq!(code("property p = AG deadlock expect false;"), 0);
    assert_eq!(code("property p = EF deadlock expect false;"), 1);
    assert_eq!(code("property p = nonsense;"), 2);
    let too_close =
        "mode ctmc; agent Z : tau . End; process End = 0; property q = P[F<=1 at(Z, End)] > 1 - exp(-1);";
    assert_eq!(code(too_close), 3);
    assert_eq!(code(&format!("{too_close} property p = false;")), 1);
}

#[test]
fn the_report_as_json() {
    let arguments = [
        "check",
        "-",
        "--json",
        "--no-reduce",
        "-D",
        "top=1",
        "-f",
        "AF Ann.n = 2",
        "-f",
        "highest Ann.n / 2 by Ann.n",
        "-f",
        "lowest 1 where false",
    ];
    let mut report = run_on(COUNTER, &arguments).json();
    assert_eq!(report["notes"].take().as_array().map(Vec::len), Some(1));
    let trace = json!({
        "format": 1, "initial": {"Ann": "Run", "Ann.n": 0}, "trust": {}, "loop": 1, "remarks": [],
        "steps": [{"label": "Ann.up", "changes": {"Ann.n": 1}}, {"label": "deadlock", "changes": {}}],
    });
    let results = json!([
        {"name": "formula1", "verdict": false, "trace": trace},
        {"name": "formula2", "curve": [[0, 0], [1, 0.5]]},
        {"name": "formula3", "value": null},
    ]);
    assert_eq!(
        report,
        json!({"schema": 1, "engine": "explicit", "states": "2", "notes": null, "results": results})
    );
}

#[test]
fn each_kind_of_failure() {
    let cases: [(&[&str], &str, i32); 10] = [
        (&["check", "examples/first.tas", "--engine", "magic"], "usage", 2),
        (&["check", "examples/first.tas", "-D", "tg=1"], "usage", 2),
        (&["check", "examples/first.tas", "-D", "th=0,5"], "usage", 2),
        (&["check", "examples/first.tas", "-p", "absent"], "usage", 2),
        (&["check", "examples/first.tas", "--trust", "absent"], "usage", 2),
        (&["check", "examples/absent.tas"], "input", 2),
        (&["check", "tests/models/errors/conflict.tas"], "model", 2),
        (
            &[
                "check",
                "examples/tim.tas",
                "-D",
                "N=30",
                "--no-reduce",
                "--engine",
                "explicit",
                "--memory",
                "8M",
            ],
            "limit",
            3,
        ),
        (
            &[
                "check",
                "examples/tim.tas",
                "-D",
                "N=3000",
                "--no-reduce",
                "--engine",
                "symbolic",
                "--memory",
                "1M",
            ],
            "limit",
            3,
        ),
        (
            &[
                "attack",
                "examples/dsr.tas",
                "--attack",
                "smear",
                "-D",
                "N=9",
                "--no-reduce",
                "--memory",
                "8M",
            ],
            "limit",
            3,
        ),
    ];
    for (arguments, kind, code) in cases {
        let output = run(&[arguments, &["--json"]].concat());
        assert_eq!((&output.json()["error"]["kind"], output.code), (&json!(kind), code), "{arguments:?}");
        assert!(output.err.starts_with("error"), "{arguments:?}");
    }
}

#[test]
fn warnings_on_every_engine() {
    let model = "import \"std/beta\"; trust beta = Beta(); bound 1; rule never when false;
        agent Ann : obs(Bob, 1) . never . 0; agent Bob : 0; group Both = agents;
        property idle = AG (pending(Ann, Bob) -> false);";
    for engine in ["explicit", "symbolic", "nusmv"] {
        let output = run_on(model, &["check", "-", "--engine", engine]);
        let codes: Vec<&str> =
            output.err.lines().filter_map(|line| line.strip_prefix("warning[")?.get(..5)).collect();
        assert_eq!(codes, ["W0101", "W0102", "W0103", "W0104"], "{engine}");
    }
}

#[test]
fn a_lasso_closes_on_the_whole_state() {
    let model = "local ticks : 0..2 = 0; rule tick do { self.ticks := (self.ticks + 1) % 3; }
        process Clock = tick . Clock; agent Ann : Clock; property stops = AF deadlock;";
    let trace = &run_on(model, &["check", "-", "--json"]).json()["results"][0]["trace"];
    assert_eq!((trace["steps"].as_array().map(Vec::len), &trace["loop"]), (Some(3), &json!(0)));
}

#[test]
fn threads_do_not_change_the_report() {
    let report =
        |threads| run(&["check", "examples/tim.tas", "-D", "N=4", "--engine", "explicit", "-j", threads]).out;
    assert_eq!(report("1"), report("4"));
}

#[test]
fn auto_counts_a_product_that_cannot_be_listed() {
    let model =
        "mode lockstep; local d : 0..2 = 0; rule set for k in 0..2 do { self.d := k; } process P = set . P;
        agent A[i in 1..50] : P; property p = EF all(a.d = 2 for a in A);";
    let report = run_on(model, &["check", "-", "--json", "--no-reduce"]).json();
    assert_eq!(
        (&report["engine"], &report["states"]),
        (&json!("symbolic"), &json!(3u128.pow(50).to_string()))
    );
    assert_eq!(report["results"][0]["verdict"], true);
}

#[test]
fn emit_replaces_a_file_only_with_a_whole_one() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("out.smv");
    let emit =
        |model: &str| run_on(model, &["emit", "-", "--to", "smv", "-o", target.to_str().unwrap()]).code;
    std::fs::write(&target, "earlier").unwrap();
    assert_eq!((emit("agent"), std::fs::read_to_string(&target).unwrap().as_str()), (2, "earlier"));
    assert_eq!((emit(COUNTER), std::fs::read_to_string(&target).unwrap()), (0, run_on(COUNTER, &["-"]).out));
}

#[test]
fn a_closed_pipe_is_quiet() {
    let output = Output::of(&mut command(
        "sh",
        &["-c", "(trust2smv scripts/models/ring.tas -D n=300; echo $? >&2) | head -c 2"],
    ));
    assert_eq!((output.out.as_str(), output.err.as_str()), ("--", "0\n"));
}
