//! Models whose regions are known in closed form.

use trust2smv_driver::{Num, RegionAnswer, Tuning, Varied};

use super::tuned;

/// Sly delivers for 1, or cheats for 2 and is shut out for ever with the chance `p`.
const SELLER: &str = "mode dtmc; param p = 0.5; param q = 0.5; local is_known : bool = true;
    process Seller = when(self.is_known) (deliver . Seller + (caught . Seller +[p] cheat . Seller))
        + when(not self.is_known) (back . Seller +[q] away . Seller);
    rule caught do { self.is_known := false; } rule back do { self.is_known := true; }
    rule deliver; rule cheat; rule away; agent Sly : Seller;
    reward profit { on Sly.deliver earn 1; on Sly.cheat or Sly.caught earn 2; }";

fn ranges(all: &[&str]) -> Vec<Varied> {
    all.iter().map(|range| range.parse().expect("it is a number")).collect()
}

/// The precision is reached, and at the corners of each box `margin` has the sign of its verdict.
fn has_border(tuning: &Tuning, margin: impl Fn(f64, f64) -> f64) {
    assert_eq!(tuning.shortfall, None);
    let mut seen = [false; 2];
    for region in &tuning.regions {
        let RegionAnswer::Verdict(verdict) = region.answer else { continue };
        seen[usize::from(verdict)] = true;
        let ends = |axis: usize| {
            region.stretches.get(axis).map_or([0.5; 2], |it| [it.from.to_f64(), it.to.to_f64()])
        };
        for (p, q) in ends(0).into_iter().flat_map(|p| ends(1).map(|q| (p, q))) {
            let margin = if verdict { margin(p, q) } else { -margin(p, q) };
            assert!(margin >= -1e-12, "{verdict} for {}", tuning.condition(&region.stretches));
        }
    }
    assert_eq!(seen, [true; 2]);
}

fn is_constant(tuning: &Tuning, answer: RegionAnswer) {
    assert_eq!(tuning.regions.iter().map(|region| &region.answer).collect::<Vec<_>>(), [&answer]);
}

#[test]
fn honesty_is_proven_best_where_both_sides_are_equal() {
    let asked = |measure: &str, arguments: &str| {
        let honest = format!("<<without _.cheat or _.caught>> {measure}({arguments})");
        let text = format!("{SELLER} property asked = <<Sly>> {measure}_max({arguments}) <= {honest};");
        tuned(&text, &ranges(&["p=0..1", "q=0..1"]), 0.02)
    };
    // A cheat gains 1, and with the chance p loses 1 for each step until Sly is back.
    has_border(&asked("discounted", "profit, 0.9"), |p, q| 0.9 * p - (1.0 - 0.9 * (1.0 - q)));
    has_border(&asked("discounted", "profit, 0.5 + 0.499 * p"), |p, q| {
        let factor = 0.5 + 0.499 * p;
        factor * p - (1.0 - factor * (1.0 - q))
    });
    has_border(&asked("average", "profit"), |p, q| p - q);
}

#[test]
fn a_tie_under_a_step_bound_is_proven_step_by_step() {
    let text = "mode dtmc; param p = 0.5; local x : 0..3 = 0;
        process Walker = (up . Walker +[p] stay . Walker) + (jump . Walker +[0.5] fall . Walker);
        rule up do { self.x := min(3, self.x + 1); } rule jump do { self.x := min(3, self.x + 1); }
        rule stay; rule fall; agent W : Walker;
        property asked = <<W>> Pmax[F<=5 W.x = 3] <= <<without _.jump>> P[F<=5 W.x = 3];";
    has_border(&tuned(text, &ranges(&["p=0.1..0.9"]), 0.01), |p, _| p - 0.5);
}

#[test]
fn a_fair_coin_is_made_from_any_other() {
    let coin = "mode dtmc; param p = 0.5; local side : 0..2 = 0;
        process Toss = h . (tau . Toss +[p] one . 0) +[p] t . (two . 0 +[p] tau . Toss);
        rule h; rule t; rule one do { self.side := 1; } rule two do { self.side := 2; } agent C : Toss;";
    let asked = |result: &str| tuned(&format!("{coin} {result};"), &ranges(&["p=0.01..0.99"]), 0.01);
    is_constant(&asked("query asked = P[F C.side = 1]"), RegionAnswer::Value(Some(Num::ratio(1, 2).into())));
    is_constant(&asked("property asked = P[F C.side = 1] >= 0.5"), RegionAnswer::Verdict(true));
    is_constant(&asked("property asked = P[F C.side = 1] > P[F C.side = 2]"), RegionAnswer::Verdict(false));
    is_constant(&asked("property asked = P[F<=2 C.side = 1] = p * (1 - p)"), RegionAnswer::Verdict(true));
    is_constant(&asked("property asked = P[F<=2 C.side = 1] > 0"), RegionAnswer::Verdict(true));
}

#[test]
fn rates_and_times_move() {
    let unit = "mode ctmc; param p = 1; param q = 1; local is_up : bool = true;
        process Unit = (fail, p) . (mend, 1000 * q) . Unit;
        rule fail do { self.is_up := false; } rule mend do { self.is_up := true; } agent U : Unit;";
    let asked = |formula: &str| {
        tuned(&format!("{unit} property asked = {formula};"), &ranges(&["p=0..2", "q=0.5..2"]), 0.01)
    };
    has_border(&asked("steady(not U.is_up) <= 0.001"), |p, q| 0.001 - p / (p + 1000.0 * q));
    has_border(&asked("P[F<=q not U.is_up] <= 0.5"), |p, q| (-p * q).exp() - 0.5);
    has_border(&asked("time_until(not U.is_up) >= q"), |p, q| 1.0 - p * q);
}

#[test]
fn both_sides_may_go_round_in_circles() {
    let text = "mode lockstep dtmc; param p = 0.5; param q = 0.5; local x : 0..2 = 0;
        process Runner = rest . Runner + (win . 0 +[p] lose . 0);
        process Guard = rest . Guard + (win . 0 +[q] lose . 0);
        rule rest; rule win do { self.x := 1; } rule lose do { self.x := 2; }
        agent R : Runner; agent W : Guard;
        property asked = <<R against W>> Pmax[W.x != 1 U R.x = 1 and W.x != 1] >= 0.3;";
    has_border(&tuned(text, &ranges(&["p=0..1", "q=0..1"]), 0.02), |p, q| p * (1.0 - q) - 0.3);
}

#[test]
fn a_comparison_may_stand_within_a_measure() {
    let text = format!("{SELLER} property asked = P[X P[X Sly.is_known] < 0.7] > 0.1;");
    // One step on, Sly is shut out with the chance p / 2.
    let margin = |p: f64, q: f64| if p > 0.6 { 1.0 } else { (0.7 - q).min(p - 0.2).max(p - 0.6) };
    let tuning = tuned(&text, &ranges(&["p=0.05..0.55", "q=0.05..0.95"]), 0.02);
    has_border(&tuning, margin);
}

#[test]
fn a_chain_that_is_slow_to_leave_is_bounded() {
    let climber = |top: u32, fall: &str| {
        format!(
            "mode dtmc; param p = 0.5; local x : 0..{top} = 0; agent W : Walker;
            process Walker = when(self.x < {top}) (up . Walker +[p] fall . Walker);
            rule up do {{ self.x := self.x + 1; }} rule fall do {{ self.x := {fall}; }}
            property asked = time_until(W.x = {top}) <= 1000000;"
        )
    };
    let in_a_row = tuned(&climber(5, "0"), &ranges(&["p=0..0.2"]), 0.001);
    has_border(&in_a_row, |p, _| 1e6 - (1..=5).map(|count| p.powi(-count)).sum::<f64>());
    let drifting = tuned(&climber(400, "max(0, self.x - 1)"), &ranges(&["p=0.49..0.51"]), 0.01);
    // The time for each rung follows from that for the one below.
    let time = |p: f64| {
        (0..400).fold((0.0, 0.0), |(sum, below), _| {
            let rung = (1.0 + (1.0 - p) * below) / p;
            (sum + rung, rung)
        })
    };
    has_border(&drifting, |p, _| 1e6 - time(p).0);
}

#[test]
fn a_decision_that_is_worth_nothing_leaves_the_bounds_close() {
    let text = "mode dtmc; param p = 0.5; local is_done : bool = false;
        process Worker = finish . 0 + wait . Worker; process Idler = (idle, p) . Idler;
        rule finish do { self.is_done := true; } rule wait; rule idle; agent W : Worker; agent I : Idler;
        property asked = <<W>> time_until_min(W.is_done) <= 2.3;";
    // The worker is drawn in 2 of 2 + p steps.
    has_border(&tuned(text, &ranges(&["p=1..4"]), 0.0001), |p, _| 2.6 - p);
}
