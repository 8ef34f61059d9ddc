//! How fairness, LTL, rewards and players are read, and what is said of forms that are nearly right.

use serde_json::Value;

use crate::run_on;

const COUNTERS: &str = "mode dtmc;
    local x : 0..2 = 0;
    process P = up . P + down . P;
    rule up when self.x < 2 do { self.x := self.x + 1; }
    rule down when self.x > 0 do { self.x := self.x - 1; }
    agent A, B : P;
    reward ups(a) { on a.up earn 1 }
    ";

/// The verdict or the number of each formula.
fn answers(text: &str, formulas: &[&str]) -> Vec<String> {
    let asked = formulas.iter().flat_map(|&formula| ["-f", formula]);
    let output = run_on(text, &["check", "-", "--json"].into_iter().chain(asked).collect::<Vec<_>>());
    let answer = |result: &Value| result.get("verdict").unwrap_or(&result["value"]).to_string();
    let results = output.json()["results"].take();
    results.as_array().unwrap_or_else(|| panic!("{}", output.out)).iter().map(answer).collect()
}

fn refusal(text: &str, formula: &str) -> String {
    let output = run_on(text, &["check", "-", "-f", formula]);
    assert_eq!(output.code, 2, "{text}{formula}: {}{}", output.out, output.err);
    output.err
}

#[test]
fn a_formula_that_is_nearly_right_gets_the_right_form() {
    for (formula, said) in [
        ("LTL G F A.x = 1", "write `LTL[G F A.x = 1]`"),
        ("LTL(G F A.x = 1)", "write `LTL[G F A.x = 1]`"),
        ("G F A.x = 1", "as in `LTL[G F A.x = 1]`"),
        ("LTL[F<=3 A.x = 1]", "take no bound"),
        ("LTL[all(F a.x = 1 for a in agents)]", "put binders outside"),
        ("LTL[EX F A.x = 1]", "only directly inside `LTL[..]`"),
        ("does(A.up)", "directly inside `LTL[..]`"),
        ("total(ups, 3)", "`ups` takes 1 argument, not 0"),
        ("total(A.x, 3)", "expected the name of a reward"),
        ("total(up(A), 3)", "did you mean `ups`?"),
        ("total(ups(1), 3)", "expected an agent, found a number"),
        ("ups(A)", "a reward stands in a measure"),
        ("discounted(ups(A), 1)", "above 0 and below 1, not 1"),
        ("<<A>> total(ups(A), 3)", "write `total_min(..)` or `total_max(..)`"),
        ("<<A against agents>> Pmax[F B.x = 1]", "`A` is on both sides"),
        ("<<A>> (1 - Pmax[F B.x = 1])", "directly before a measure"),
        ("<<>> P[F true]", "expected players"),
    ] {
        let error = refusal(COUNTERS, formula);
        assert!(error.contains(said), "{formula}: {error}");
    }
}

#[test]
fn a_declaration_that_is_nearly_right_gets_the_right_form() {
    for (declaration, said) in [
        ("fairness A.up;", "write `fair ACTIONS;`"),
        ("COMPASSION (A.x = 0, A.x = 1)", "write `fair strongly ACTIONS;`"),
        ("fair A.x = 1;", "`fair` takes a set of steps"),
        ("LTLSPEC G F A.x = 1;", "write `property name = LTL[G F A.x = 1];`"),
        ("property p = LTL G F A.x = 1 expect true;", "write `LTL[G F A.x = 1]`"),
        ("fair moves(a) for a in agents if a.x = 0;", "must be a constant"),
        ("reward ups { earn 1; }", "`ups` is declared twice"),
    ] {
        let error = refusal(&format!("{COUNTERS}{declaration}"), "true");
        assert!(error.contains(said), "{declaration}: {error}");
    }
}

#[test]
fn each_mode_refuses_what_it_does_not_define() {
    for (mode, formula, said) in [
        ("mdp", "<<A against B>> Pmax[F A.x = 2]", "leave out `against`"),
        ("mdp", "<<without A.up>> average(ups(B))", "write `average_min(..)` or `average_max(..)`"),
        ("ctmc", "discounted(ups(A), 0.5)", "`discounted` counts steps"),
        ("lockstep", "total(ups(A), 2)", "needs probabilities"),
    ] {
        let error = refusal(&COUNTERS.replace("dtmc", mode), formula);
        assert!(error.contains(said), "{formula}: {error}");
    }
    let error = refusal(&format!("{COUNTERS} reward hope {{ earn P[F A.x = 2]; }}"), "total(hope, 2)");
    assert!(error.contains("a reward reads one state"), "{error}");
}

#[test]
fn fairness_for_no_step_is_warned_of() {
    let warns =
        |line| run_on(format!("{COUNTERS}{line}"), &["check", "-", "-f", "true"]).err.contains("W0103");
    assert!(warns("fair A.up[1];"));
    assert!(!warns("fair A.up; fair B.up[1] for x in 1..0;"));
}

#[test]
fn a_models_own_names_come_first_inside_and_around_the_new_forms() {
    let text = "mode dtmc;
        local on : bool = true;
        def does(a) = a;
        def X(i) = i + 1;
        def U = true;
        def average = 4;
        def total(a, b) = a * b;
        process Idle = earn . Idle + fair . Idle;
        rule earn; rule fair;
        agent LTL[i in 1..2], without, against, strongly : Idle;
        fair strongly.earn;
        fair strongly strongly.fair;
        reward earn { on _.earn earn average(); }";
    let formulas = [
        "LTL[X(1)] = LTL[2]",
        "LTL[G does(without.on)]",
        "LTL[U U U]",
        "LTL[F U]",
        "total(2, 3) = 6",
        "average(earn) = 2",
        "<<without against against without without.earn>> total_max(earn, 1) = 1.2",
        "<<without without.earn>> total_max(earn, 1) = 1.6",
    ];
    assert_eq!(answers(text, &formulas), ["true"; 8]);
}

#[test]
fn with_no_player_the_other_side_chooses() {
    let chain = ["<<{} against A, B>> total_max(ups(A), 3) = <<A, B>> total_min(ups(A), 3)"];
    assert_eq!(answers(COUNTERS, &chain), ["true"]);
    assert_eq!(answers(&COUNTERS.replace("dtmc", "mdp"), &["<<{}>> total_max(ups(A), 3) = 0"]), ["true"]);
}

#[test]
fn only_what_is_needed_can_be_a_model_error() {
    let text = format!("{COUNTERS} reward odd {{ on A.down earn 1 / A.x; earn 1 / (2 - A.x); }}");
    let sound = [
        "total(odd, 2) > 0",
        "total_until(odd, A.x = 2) > 0",
        "LTL[G (A.x > 0 and X true -> 2 / A.x >= 1 and X A.x >= 0)]",
    ];
    assert_eq!(answers(&text, &sound), ["true"; 3]);
    for formula in ["total(odd, 3)", "average(odd)", "LTL[F (A.x = 1 and X 1 / A.x > 0)]"] {
        assert!(refusal(&text, formula).contains("division by zero"), "{formula}");
    }
}
