//! The PRISM text as a user runs it, where a solver's arithmetic differs from ours.

use crate::{Output, command, run_on};

/// The properties file, and Storm's results for it.
fn on_storm(source: &str) -> std::io::Result<(String, Vec<f64>)> {
    let folder = tempfile::tempdir()?;
    let [model, properties] =
        ["m.prism", "m.props"].map(|name| folder.path().join(name).display().to_string());
    let emitted = run_on(source, &["emit", "-", "--to", "prism", "-o", &model, "--props", &properties]);
    assert_eq!(emitted.code, 0, "{}", emitted.err);
    let script = "\"$TRUST2SMV_PYTHON\" crates/driver/scripts/storm.py $0 $1";
    let storm = Output::of(&mut command("sh", &["-c", script, &model, &properties]));
    assert_eq!(storm.code, 0, "{}", storm.err);
    let results = storm.out.lines().filter_map(|line| line.strip_prefix("Result: ")?.parse().ok());
    Ok((std::fs::read_to_string(properties)?, results.collect()))
}

#[test]
fn negative_numbers_keep_their_remainders_and_powers() {
    let (properties, results) = on_storm(
        "mode dtmc; local x : -2..1 = -2; process P = a . P; agent A : P;
        rule a when self.x < 1 do { self.x := self.x + 1; }
        query even = P[F<=0 A.x % 2 = 0]; query rest = expected(A.x % 2, 0); query square = expected(A.x ^ 2, 0);
        query inverse = expected(A.x = 0 ? 0 : -1 / A.x, 0); property small = expected(A.x ^ 3, 0) < -7;",
    )
    .unwrap();
    assert!(properties.contains("it is -1 plus \"inverse_shifted\""), "{properties}");
    assert_eq!(results, [1.0, 0.0, 4.0, 1.5, 1.0]);
}

#[test]
fn a_large_mean_is_scaled() {
    let (properties, results) = on_storm(
        "mode ctmc; local x : 0..1 = 0; process P = (a, 2) . 0; rule a do { self.x := 1; } agent A : P;
        query q = expected(A.x * 1e13, 1); property below = expected(A.x * 1e13, 1) < 9e12;",
    )
    .unwrap();
    assert!(properties.contains("it is -20000 plus 10000 times \"q_scaled\""), "{properties}");
    let (found, expected) = (10_000.0 * results[0] - 20_000.0, 1e13 * (1.0 - f64::exp(-2.0)));
    assert!((found / expected - 1.0).abs() < 1e-6 && results[1] == 1.0, "{results:?}");
}

#[test]
fn a_bound_past_prism_s_integers_costs_no_other_property() {
    let (properties, results) = on_storm(
        "mode dtmc; param far = 2 ^ 31; process P = tau . P + tau . 0; agent A : P;
        query a = P[F<=3000000000 deadlock]; query b = P[F<=far deadlock]; query c = P[F<=(far + 1) deadlock];
        property d = EF<=3000000000 deadlock; query near = P[F<=1 deadlock];",
    )
    .unwrap();
    assert_eq!(
        (properties.matches("beyond PRISM's integers").count(), results),
        (4, vec![0.5]),
        "{properties}"
    );
}
