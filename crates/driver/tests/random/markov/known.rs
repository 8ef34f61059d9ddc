//! Models on which a solver's own arithmetic differs from ours, with the right values.

use trust2smv_driver::{Engine, Input, Language, Num, Quantity, Settings, Value};

use super::{agree, values};

const RISING: &str = "mode dtmc; local x : -2..2 = -2; process P = a . P; agent A : P;
    rule a when self.x < 2 do { self.x := self.x + 1; }";
const OFFSET: &str =
    "mode dtmc; local x : 1..3 = 1; process P = a . P + tau . P; agent A : P; rule a do { self.x := 2; }";
const DECAY: &str =
    "mode ctmc; local x : 0..1 = 0; process P = (a, 2) . 0; agent A : P; rule a do { self.x := 1; }";
/// Too many states for stormpy to be asked in fractions.
const RARE: &str =
    "mode dtmc; local x : 0..1000 = 0; process P = a . P + b . R; process R = tau . 0 +[1e-13] tau . R;
    rule a when self.x < 1000 do { self.x := self.x + 1; } rule b when self.x = 1000; agent A : P;";
const STIFF: &str =
    "mode ctmc; process A0 = (tau, 10^6) . B0; process B0 = (tau, 10^6) . A0 + (tau, 10^-6) . 0;
    agent M : A0;";

/// `1 - exp(-2)`.
const DECAYED: f64 = 0.864_664_716_763_387_3;

const CASES: [(&str, &[(&str, f64)]); 3] = [
    (
        RISING,
        &[
            ("P[F<=0 A.x % 2 = 0]", 1.0),
            ("expected(A.x % 2, 0)", 0.0),
            ("expected(A.x % -3, 3)", -2.0),
            ("expected(A.x = 0 ? 0 : -1 / A.x, 4)", -0.5),
            ("expected(A.x ^ 2, 1)", 1.0),
            ("expected(A.x ^ 3, 0)", -8.0),
            ("highest P[X A.x = 1] where A.x < 0", 0.0),
        ],
    ),
    (
        OFFSET,
        &[
            ("lowest P[X A.x = 2]", 0.5),
            ("expected(1 / A.x, 1)", 0.75),
            ("expected(A.x - 1, 2)", 0.75),
            ("P[F<=3000000000 A.x = 2]", 1.0),
            ("P[G<=3000000000 A.x = 1]", 0.0),
        ],
    ),
    (DECAY, &[("expected(A.x * 1e13, 1)", DECAYED * 1e13), ("expected(A.x * -1e20, 1)", DECAYED * -1e20)]),
];

fn answers(engine: Engine, model: &str, queries: &[&str]) -> Vec<Value> {
    let query = |(position, query)| format!("query q{position} = {query};\n");
    let text = model.to_owned() + &queries.iter().enumerate().map(query).collect::<String>();
    let loaded = Input::text("known", &text, Language::Tas).load(&Settings::default());
    values(&loaded.unwrap_or_else(|error| panic!("{error}")), engine, &text)
}

pub fn check(engine: Engine) {
    for (model, cases) in CASES {
        let queries: Vec<_> = cases.iter().map(|case| case.0).collect();
        for (found, (query, expected)) in answers(engine, model, &queries).iter().zip(cases) {
            let Value::Number(Some(quantity)) = found else { panic!("{query}: {found:?}") };
            let [low, _, high] = quantity.ends();
            assert!(low <= *expected && *expected <= high, "{query}: {found:?}");
            assert!(high - low < 1e-4 * expected.abs().max(1.0), "{query}: {found:?}");
        }
    }
    let found = answers(engine, RISING, &["expected(A.x, 3000000000)", "P[X A.x = -1]"]);
    assert!(matches!(&found[0], Value::Unsupported(reason) if reason.contains("steps")), "{found:?}");
    assert!(agree(&found[1], &Value::Number(Some(Quantity::Exact(Num::ONE)))), "{found:?}");
}

#[test]
fn storm_gives_the_right_values() {
    check(Engine::Storm);
}

/// Storm's result is off in the fourth digit, since `1 - 1e-13` is rounded.
#[test]
fn the_bounds_of_a_very_long_time_hold_it() {
    let found = answers(Engine::Storm, RARE, &["time_until(deadlock)"]);
    assert!(agree(&found[0], &Value::Number(Some(Num::int(10_000_000_001_001).into()))), "{found:?}");
}

/// Iteration would take 10^12 rounds.
#[test]
fn storm_solves_a_small_stiff_chain() {
    let found = answers(Engine::Storm, STIFF, &["time_until(deadlock)"]);
    assert!(
        agree(&found[0], &Value::Number(Some(Num::ratio(2_000_000_000_001, 1_000_000).into()))),
        "{found:?}"
    );
}

/// PRISM-games 3.2 drops the left side of a bounded `U`, which would give 0.5. It refuses a negative reward.
#[test]
#[ignore = "needs PRISM-games"]
fn prism_agrees_with_the_known_values_of_a_game() {
    let model = "mode dtmc; local x : 0..2 = 0; process P = a . P + b . P; agent A, B : P;
        rule a do { self.x := min(2, self.x + 1); } rule b do { self.x := 2; }
        reward r { on A.a earn 3; on A.b earn -1; on B._ earn -2; }";
    let queries =
        ["<<A against B>> Pmax[A.x = 1 U<=1 A.x = 2]", "<<A against B>> total_until_max(r, A.x = 2)"];
    for (found, expected) in answers(Engine::Prism, model, &queries).iter().zip([0, 2]) {
        assert!(agree(found, &Value::Number(Some(Num::int(expected).into()))), "{found:?}");
    }
}
