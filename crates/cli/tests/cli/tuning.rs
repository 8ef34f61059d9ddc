//! `tune`: its text, its JSON, its exit codes, and what it refuses.

use serde_json::json;

use crate::{Output, run, run_on};

const GATE: &str = "param th = 0; param n = 3; param idle = 0; local k : 0..n = 0;
    process Go = up . Go; agent Ann : Go;
    rule up when self.k < n and (self.k = 1 ? th <= 2 / 5 or th > 1 / 2 : true) do { self.k := self.k + 1; }
    property safe = AG Ann.k < 2;
    property soon = EF<=n Ann.k = 1;
    query top = highest Ann.k;
    query curve = highest Ann.k by Ann.k;";

fn tune(flags: &str) -> Output {
    run_on(GATE, &["tune", "-"].into_iter().chain(flags.split(' ')).collect::<Vec<_>>())
}

#[test]
fn text_gives_exact_ends_and_a_run_from_across_a_border() {
    let output = tune("-p safe --vary th=0.1..1");
    let lines: Vec<&str> = output.out.lines().take(5).collect();
    let regions =
        ["not safe for 1/10 <= th <= 2/5", "safe for 2/5 < th <= 1/2", "not safe for 1/2 < th <= 1"];
    assert_eq!((output.code, &lines[..3]), (0, &regions[..]));
    let across = ["2/5", "5001/10000"].map(|value| format!("Counterexample to safe at th = {value}:"));
    assert!(across.iter().any(|title| title == lines[4]), "{}", output.out);
}

#[test]
fn json_has_regions_and_the_best_points() {
    let safe = tune("-p safe --vary th=0..1 --json").json();
    let middle = json!({"where": {"th": {"from": "2/5", "to": "1/2", "includes": "to"}}, "verdict": true});
    assert_eq!((&safe["regions"][1], &safe["crossing"]["verdict"]), (&middle, &json!(false)));
    let top = tune("-p top --vary th=0..1 --vary idle=0..1 --json").json();
    assert_eq!((&top["regions"][1]["value"], &top["unread"]), (&json!(1), &json!(["idle"])));
    assert_eq!([&top["best"]["least"]["value"], &top["best"]["greatest"]["value"]], [1, 3]);
    let point = format!("th={}", top["best"]["least"]["point"]["th"].as_str().unwrap());
    assert_eq!(
        run_on(GATE, &["check", "-", "-p", "top", "-D", &point, "--json"]).json()["results"][0]["value"],
        1
    );
}

#[test]
fn an_attack_without_a_property_asks_for_resistance() {
    let output = run(&["tune", "examples/dsr.tas", "-D", "N=1", "--attack", "flicker", "--vary", "th=0..1"]);
    assert!(output.out.contains("\nresists flicker for 1/2 < th <= 1\n"), "{}", output.out);
    assert!(output.out.contains("How flicker harms at th = 1/2:"), "{}", output.out);
}

#[test]
fn an_attack_that_changes_no_step_is_pointed_out() {
    let output = run(&["tune", "examples/first.tas", "--attack", "on_off(by = Shop)", "--vary", "th=0..1"]);
    assert_eq!(output.out, "resists on_off(by = Shop) for 0 <= th <= 1\n");
    assert!(output.err.contains("resisting it shows nothing: Shop has no `high`"), "{}", output.err);
}

#[test]
fn a_model_that_does_not_compile_for_some_values_is_told_with_one() {
    let text = "param th = 0; process P = when(th > 0.9) P; agent Ann : P; property p = deadlock;";
    let output = run_on(text, &["tune", "-", "--vary", "th=0..1"]);
    assert!(output.code == 2 && output.err.contains("error[E0410]: at th = "), "{}", output.err);
}

#[test]
fn a_result_that_the_engine_lacks_is_undecided() {
    let flags = ["tune", "-", "--vary", "th=0..1", "-f", "LTL[F Ann.k = 2]", "--engine", "storm", "--json"];
    let output = run_on(GATE, &flags);
    assert_eq!((output.code, output.json()["undecided"].as_f64()), (3, Some(1.0)));
    assert!(output.json()["regions"][0].get("verdict").is_some_and(|verdict| verdict.is_null()));
}

#[test]
fn wrong_calls_are_refused_with_the_cause() {
    for (flags, cause) in [
        ("-p safe --vary n=2..4", "`n` cannot be varied: it sizes or shapes the model"),
        ("-p safe --vary th=0..1 --vary n=1..2", "`sweep` checks it at each value of a list, such as -D n="),
        ("-p safe --vary thh=0..1", "`thh` cannot be varied: there is no param of that name"),
        ("-p safe --vary th=1..0", "the range 1..0 of `th` is empty"),
        ("-p safe --vary th=0:0.1:1", "write it as NAME=LOW..HIGH"),
        ("-p safe --vary th=0..1 --vary th=1..2", "`th` is varied twice"),
        ("-p safe --vary th=0..1 -D th=1", "-D th cannot also fix it"),
        ("-p safe --vary a=0..1 --vary b=0..1 --vary c=0..1 --vary d=0..1", "one to 3 parameters"),
        ("-p safe --vary th=0..1 --precision 0", "above 0 and below 1"),
        ("-p safe --vary th=0..1 --engine sample", "proves nothing"),
        ("--vary th=0..1", "pick one of safe, soon, top, curve with -p"),
        ("-p curve --vary th=0..1", "is a whole curve"),
        ("-p safe --vary th=0..1 --from ispl", "ISPL has no `param`"),
    ] {
        let output = tune(flags);
        assert!(output.code == 2 && output.err.contains(cause), "{flags}: {}", output.err);
    }
}
