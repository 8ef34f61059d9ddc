//! Numbers at the edges of floats and of machine words: tiny, cancelling, stiff and far off.

use crate::run_on;

const DECAY: &str = "mode ctmc; process Up = (tau, 6) . Down; process Down = 0; agent M : Up;";
const RARE: &str = "mode dtmc; local x : 0..1 = 0; process P = (a, 1e-20) . 0 + tau . P;
    rule a do { self.x := 1; } agent A : P;";
const RETRY: &str = "mode mdp; process S = (tau . G +[0.4] tau . S) + (tau . G +[0.1] tau . S);
    process G = tau . 0; agent M : S;";

fn stiff(fast: &str) -> String {
    format!(
        "mode ctmc; process A = (tau, {fast}) . B; process B = (tau, {fast}) . A + (tau, 1e-6) . C;
        process C = 0; agent M : A;"
    )
}

/// As text shows it.
fn shown(model: &str, query: &str) -> String {
    let output = run_on(format!("{model} query q = {query};"), &["check", "-"]);
    assert_eq!(output.code, 0, "{query}: {}{}", output.out, output.err);
    output.out.lines().next().and_then(|line| line.strip_prefix('q')).unwrap_or_default().trim().to_owned()
}

/// The value and its interval.
fn bounded(model: &str, query: &str) -> [f64; 3] {
    let report = run_on(format!("{model} query q = {query};"), &["check", "-", "--json"]).json();
    let result = &report["results"][0];
    let [low, value, high] = [&result["interval"][0], &result["value"], &result["interval"][1]]
        .map(|number| number.as_f64().unwrap_or_else(|| panic!("{query}: {result}")));
    assert!(low <= value && value <= high, "{query}: {result}");
    [low, value, high]
}

fn assert_proven(model: &str, query: &str, expected: f64) {
    let [low, _, high] = bounded(model, query);
    let slack = 1e-12 * expected;
    assert!(low - slack < expected && expected < high + slack, "{query}: {low:e} to {high:e}");
    assert!(high - low < 1e-6 * expected, "{query}: {low:e} to {high:e}");
}

#[test]
fn functions_work_past_the_range_of_floats() {
    for (query, expected) in [
        ("log(0.5 ^ 1100)", "-762.4619"),
        ("log(10 ^ 400)", "921.0340"),
        ("sqrt(2 ^ 1024)", "1.341e154"),
        ("sqrt(0.1 ^ 700)", "1e-350"),
        ("(2 ^ 2000) ^ 0.001", "4"),
        ("log(exp(-800))", "-800.0000"),
        ("log(exp(800))", "800.0000"),
        ("log(0.5 ^ (1100 + A.x)) < -700 ? 1 : 0", "1"),
    ] {
        let found = shown("local x : 0..1 = 0; rule a do { self.x := 1; } agent A : a . 0;", query);
        assert_eq!(found.parse::<f64>(), expected.parse(), "{query}: {found}");
        assert!(found.len() <= expected.len() + 5 && found != "0", "{query}: {found}");
    }
    assert_eq!(run_on("query q = exp(-1e6);", &["check", "-"]).code, 2);
}

#[test]
fn whole_numbers_do_not_wrap() {
    for edge in ["-2^63", "2^63 - 2", "-2^31", "2^31 - 2", "2^64", "-2^127"] {
        let model = format!(
            "local x : {edge}..{edge} + 3 = {edge}; rule a when self.x < {edge} + 3 do {{ self.x := self.x + 1; }}
            process P = a . P; agent A : P;
            query first = A.x - ({edge}); query last = highest A.x - ({edge});
            query product = highest (A.x * A.x - ({edge})^2) / (2 * ({edge}) + 3);"
        );
        for engine in ["explicit", "symbolic"] {
            let report = run_on(model.clone(), &["check", "-", "--json", "--engine", engine]).json();
            let values = [0, 1, 2].map(|position| report["results"][position]["value"].as_i64());
            assert_eq!(values, [Some(0), Some(3), Some(3)], "{edge}, {engine}: {report}");
        }
    }
}

#[test]
fn tiny_values_and_complements_keep_their_digits() {
    assert_proven(DECAY, "P[G<=100 at(M, Up)]", (-600f64).exp());
    assert_proven(DECAY, "1 - P[F<=7 at(M, Down)]", (-42f64).exp());
    assert_proven(DECAY, "highest 1 - P[at(M, Up) U<=7 at(M, Down)]", (-42f64).exp());
    assert_proven(RARE, "1 - P[G<=5 A.x = 0]", 5e-20);
    assert_proven(RETRY, "1 - Pmin[F<=500 at(M, G)]", 0.9f64.powi(500));
    assert_eq!(shown(DECAY, "10^261 * P[G<=100 at(M, Up)]"), "2.650397");
    assert_eq!(shown(DECAY, "P[F<=7 at(M, Down)] < 1 - 5e-19 ? 1 : 0"), "1");
    let losses = "mode dtmc; local x : 0..2 = 0; rule one do { self.x := 1; } rule two do { self.x := 2; }
        agent A : (one, 1) . 0 + (two, 1e-9) . 0;";
    assert_eq!(shown(losses, "expected(A.x = 2 ? -1e9 : A.x = 0 ? -1e15 : 3, 2)"), "2");
}

#[test]
fn without_digits_there_are_bounds() {
    assert_eq!(shown(DECAY, "P[G<=200 at(M, Up)]"), "< 1.1e-280");
    assert_eq!(shown(DECAY, "1 - P[F<=200 at(M, Down)]"), "< 1.1e-280");
    assert_eq!(bounded(DECAY, "10^300 * P[G<=200 at(M, Up)]")[..2], [0.0, 0.0]);
    let nothing = "P[G<=1 at(M, Up)] - exp(-6)";
    assert!(shown(DECAY, nothing).starts_with("between -"));
    assert_eq!(bounded(DECAY, nothing)[1], 0.0);
}

#[test]
fn stiff_chains_and_far_bounds_have_proven_intervals() {
    // From the eigenvalues, which are about -2 * fast and -5e-7.
    assert_proven(&stiff("1e4"), "P[F<=(1e6) at(M, C)]", 0.393_469_340_264_621_7);
    assert_proven(&stiff("1e12"), "P[F<=(1e6) at(M, C)]", -(-0.5f64).exp_m1());
    assert_proven(&stiff("1e12"), "P[G<=(1e8) not at(M, C)]", (-50f64).exp());
    assert_proven(RARE, "P[F<=(10^18) A.x = 1]", -(-0.01f64).exp_m1());
    assert_proven(RARE, "expected(A.x, 10^18)", -(-0.01f64).exp_m1());
    assert_proven(RETRY, "Pmax[F<=(10^9) at(M, G)]", 1.0);
    assert_eq!(shown(RETRY, "Pmax[F<=(10^9) at(M, G)]"), "0.9999999");
    let half =
        "mode mdp; process S = (tau . S +[0.5] (tau . 0 +[0.5] tau . L)) + tau . L; process L = tau . L;
        agent M : S;";
    assert_proven(half, "Pmax[F<=(10^18) deadlock]", 0.5);
}
