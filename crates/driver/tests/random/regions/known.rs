//! Regions that can be worked out on paper.

use std::time::Duration;

use itertools::Itertools;
use trust2smv_driver::{Input, Language, Num, RegionAnswer, Settings, TuneOptions, Tuning};

use super::Case;
use crate::dice::Dice;

fn lines(tuning: &Tuning) -> Vec<String> {
    let label = |answer: &RegionAnswer| tuning.label(answer);
    tuning
        .regions
        .iter()
        .map(|it| format!("{}: {}", tuning.condition(&it.stretches), label(&it.answer)))
        .collect()
}

/// One agent, whose counter can rise where `guard` holds.
fn counter(guard: &str, question: &str) -> String {
    format!(
        "param x = 0; param y = 0; local n : 0..3 = 0; process Go = up . Go; agent Ann : Go;
         rule up when self.n < 3 and ({guard}) do {{ self.n := self.n + 1; }} {question};"
    )
}

fn of_guard(guard: &str, varied: &[&str]) -> Tuning {
    let case = Case::new(&counter(guard, "property safe = AG Ann.n < 3"), "safe", varied);
    let tuning = case.tune();
    case.confirm(&tuning, &mut Dice::new(0));
    tuning
}

#[test]
fn a_band_of_a_billionth_is_found() {
    let tuning = of_guard("self.n = 1 ? x > 1 / 3 : x <= 1 / 3 + 0.000000001", &["x=0..1"]);
    let band = ["0 <= x <= 1/3: holds", "1/3 < x <= 1000000003/3000000000: fails"];
    assert_eq!(lines(&tuning)[..2], band);
    assert_eq!((tuning.regions.len(), tuning.undecided), (3, 0.0));
}

#[test]
fn such_a_band_is_found_between_irrational_ends_too() {
    let tuning = of_guard("self.n = 1 ? x * x > 1 / 2 : x * x < 1 / 2 + 0.0000000015", &["x=0..1"]);
    let failing = tuning.regions.iter().filter(|region| region.answer == RegionAnswer::Verdict(false));
    let width = failing.exactly_one().unwrap().stretches[0].width().to_f64();
    assert!((1.0e-9..1.07e-9).contains(&width) && tuning.undecided < 1e-11, "{:?}", lines(&tuning));
}

#[test]
fn ends_are_open_or_closed_as_they_truly_are() {
    for (guard, expected) in [
        ("x = 2 / 5", &["0 <= x < 2/5: holds", "x = 2/5: fails", "2/5 < x <= 1: holds"][..]),
        ("(1 + x) / (2 + self.n * x) >= 1 / 2 and x < 1", &["0 <= x < 1: fails", "x = 1: holds"]),
        ("floor(7 * x) > self.n", &["0 <= x < 3/7: holds", "3/7 <= x <= 1: fails"]),
        ("1 - x ^ 2 >= 3 / 4", &["0 <= x <= 1/2: fails", "1/2 < x <= 1: holds"]),
        ("x * x >= x ^ 2", &["0 <= x <= 1: fails"]),
        ("self.n / x < 3", &["x = 0: error", "0 < x <= 2/3: holds", "2/3 < x <= 1: fails"]),
    ] {
        assert_eq!(lines(&of_guard(guard, &["x=0..1"])), expected, "{guard}");
    }
}

#[test]
fn two_thresholds_are_exact_and_a_disc_has_its_area() {
    assert_eq!(of_guard("x >= 1 / 3 and y < 1 / 7", &["x=0..1", "y=0..1"]).undecided, 0.0);
    let disc = of_guard("x * x + y * y <= 1", &["x=0..1", "y=0..1"]);
    let failing = disc.regions.iter().filter(|region| region.answer == RegionAnswer::Verdict(false));
    let missing = std::f64::consts::FRAC_PI_4 - failing.map(|it| disc.share(&it.stretches)).sum::<f64>();
    assert!(0.0 < missing && missing < disc.undecided && disc.undecided <= 0.01, "{missing}");
}

#[test]
fn what_compiling_decides_has_regions_too() {
    let text = "param x = 0.5; local n : 0..2 = 2 * x; process Wait = tau . when(x > 1 / 5) Done;
                process Done = 0; agent Ann : Wait; query done = highest Ann.n where at(Ann, Done);";
    let tuning = Case::new(text, "done", &["x=0..2"]).tune();
    let expected = [
        "0 <= x <= 1/5: none",
        "1/5 < x < 1/4: 0",
        "1/4 <= x < 3/4: 1",
        "3/4 <= x <= 1: 2",
        "1 < x <= 2: error",
    ];
    assert_eq!(lines(&tuning), expected);
    let [least, greatest] = tuning.best.unwrap();
    assert_eq!([least.value, greatest.value], [Num::ZERO.into(), Num::int(2).into()]);
    assert!(tuning.regions[3].stretches[0].contains(&greatest.point[0]));
}

#[test]
fn borders_without_end_are_followed_as_far_as_the_precision_asks() {
    let tuning = of_guard("x > 0 and floor(1 / x) % 2 = 0", &["x=0..1"]);
    assert!(tuning.undecided > 0.0 && tuning.undecided < 0.01);
    assert_eq!(lines(&tuning)[tuning.regions.len() - 2..], ["1/3 < x <= 1/2: fails", "1/2 < x <= 1: holds"]);
}

#[test]
fn a_threshold_on_credentials() {
    let text = "semiring max_product\nparam th = 0.5\nShop.buyer <- Uni.student with 0.8\nUni.student <- Ann with 0.7\n\
                property admitted = weight(Shop.buyer, Ann) >= th\n";
    let wanted = TuneOptions::new(["th=0..1".parse().unwrap()]);
    let tuning =
        Input::text("shop", text, Language::Rt).tune(&Settings::default(), &wanted, &Case::options());
    assert_eq!(lines(&tuning.unwrap()), ["0 <= th <= 14/25: holds", "14/25 < th <= 1: fails"]);
}

/// Its 4^30 states cannot be listed.
#[test]
fn a_system_too_large_to_list_has_regions() {
    let text = "param x = 0; local n : 0..3 = 0; process Go = up . Go; agent A[i in 1..30] : Go;
                rule up when self.n < 3 and (self.n + 1) * x < 1 do { self.n := self.n + 1; }
                property safe = AG A[7].n < 3;";
    assert_eq!(
        lines(&Case::new(text, "safe", &["x=0..1"]).tune()),
        ["0 <= x < 1/3: fails", "1/3 <= x <= 1: holds"]
    );
}

#[test]
fn out_of_time_it_gives_what_is_proven() {
    let mut case = Case::new(
        &counter("x * x + y * y <= 1", "property safe = AG Ann.n < 3"),
        "safe",
        &["x=0..1", "y=0..1"],
    );
    case.wanted.precision = 1e-9;
    let mut options = Case::options();
    options.budget = options.budget.with_timeout(Duration::from_millis(500));
    let tuning = case.input().tune(&case.settings, &case.wanted, &options).unwrap();
    assert!(tuning.shortfall.as_ref().is_some_and(|reason| reason.contains("time limit")));
    case.confirm(&tuning, &mut Dice::new(0));
}
