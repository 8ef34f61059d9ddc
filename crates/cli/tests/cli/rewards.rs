//! Rewards and games.

use crate::{Output, run_on};

/// Honesty is best unless the fine is low. The shops' names share one market, so no part of it is independent.
const SHOPS: &str = "mode dtmc; param n = 3; param fine = 6; local name : 0..6 = 3;
    process Shop = (deliver . Shop +[0.7] lose . Shop) + (cheat . Shop +[0.5] caught . Shop);
    rule deliver do { self.name := min(6, self.name + 1); }
    rule lose do { self.name := max(0, self.name - 1); }
    rule cheat;
    rule caught do { self.name := max(0, self.name - 2); }
    agent S[i in 1..n] : Shop;
    reward profit(s) {
      on s.deliver or s.lose earn 1 + s.name / (1 + sum(t.name for t in S));
      on s.cheat earn 3;
      on s.caught earn -fine;
    }
    def famous = S[1].name = 6 and S[2].name > 0;
    def gain = <<S[1]>> discounted_max(profit(S[1]), 0.95) - <<without S[1].cheat>> discounted(profit(S[1]), 0.95);";

/// Each step is Ann's or Bob's, as a coin falls. Ann takes 1 or gambles, and Bob may block the gamble.
const DUEL: &str = "mode dtmc; local blocked : bool = false; local done : bool = false;
    process Taker = take . Taker + (win . Taker +[Bob.blocked ? 0.1 : 0.5] bust . Taker);
    process Blocker = block . Blocker + rest . Blocker;
    rule take; rule win; rule bust do { self.done := true; }
    rule block do { self.blocked := true; } rule rest do { self.blocked := false; }
    agent Ann : Taker; agent Bob : Blocker;
    reward pay { on Ann.take earn 1; on Ann.win earn 4; }";

const MACHINES: &str = "mode ctmc; local broken : bool = false;
    process Machine = (fail, 1) . Machine + (mend, 3) . Machine + (botch, 1) . Machine;
    rule fail when not self.broken do { self.broken := true; }
    rule mend when self.broken do { self.broken := false; }
    rule botch when self.broken;
    agent A, B : Machine;
    reward uptime(m) { earn m.broken ? 0 : 1; }
    reward clock { earn 1; }";

fn checked(model: &str, result: &str, flags: &[&str]) -> Output {
    run_on(format!("{model} {result};"), &[&["check", "-"], flags].concat())
}

/// The text of each of `results`, which are `query q =` or `property p =` and then these.
fn shown(model: &str, kind: &str, results: &[&str], flags: &[&str]) -> Vec<String> {
    let named: Vec<String> =
        (0..).zip(results).map(|(n, result)| format!("{kind} r{n} = {result}")).collect();
    let output = checked(model, &named.join(";"), flags);
    let lines = output.out.lines().filter(|line| line.starts_with('r'));
    let shown: Vec<String> =
        lines.filter_map(|line| Some(line.split_once(' ')?.1.trim().to_owned())).collect();
    assert_eq!(shown.len(), results.len(), "{}{}", output.out, output.err);
    shown
}

fn assert_all_hold(model: &str, properties: &[&str], flags: &[&str]) {
    for (verdict, property) in shown(model, "property", properties, flags).iter().zip(properties) {
        assert_eq!(verdict, "true", "{property}");
    }
}

#[test]
fn each_measure_has_its_exact_value_with_players() {
    let values = [
        "<<Ann>> total_max(pay, 1) = 1",
        // She gambles until Bob has blocked, which he does at once.
        "<<Ann against Bob>> total_max(pay, 2) = 1 + (1 + 1/2) / 2",
        "<<Ann against Bob>> discounted_max(pay, 1/2) = 1 + (1/2) / (1 - 1/4)",
        "<<Ann, Bob>> average_max(pay) = 1",
        "<<Ann against Bob without Ann.take>> total_until_max(pay, Ann.done) = 1 + (1/2) * (4/9) / (3/4) + 1/3",
        "<<Ann against Bob>> Pmax[F<=2 Ann.done] = 1/4 + (1/4) * (1/4) + (1/2) * (1/4)",
        "<<Ann against Bob>> Pmax[X Ann.done] = 1/4",
        "<<Ann against Bob>> time_until_min(Ann.done) = 4",
        "<<Bob against Ann>> time_until_min(Ann.done) > 1e300",
        "<<Bob>> steady_max(Bob.blocked) = 1",
        "<<Bob against Ann>> expected_max(Bob.blocked, 3) = 7/8",
        "AG (not Ann.done -> <<Ann against Bob>> Pmax[G not Ann.done] = 1)",
    ];
    assert_all_hold(DUEL, &values, &[]);
    let extremes = ["highest <<Ann>> total_max(pay, 1)", "lowest <<Ann>> total_max(pay, 1)"];
    assert_eq!(shown(DUEL, "query", &extremes, &[]), ["1", "0.5"]);
}

/// Fractions alone could not solve these in time.
#[test]
fn equal_sides_get_a_verdict() {
    let ties = [
        "gain <= 0",
        "AG gain = 0",
        "<<S[1]>> total_max(profit(S[1]), 200) <= <<without S[1].cheat>> total(profit(S[1]), 200)",
        "<<S[1]>> average_max(profit(S[1])) <= <<without S[1].cheat>> average(profit(S[1]))",
        "<<S[1]>> total_until_min(profit(S[2]), S[2].name = 6) = <<S[1]>> total_until_min(profit(S[3]), S[3].name = 6)",
        "<<S[1]>> time_until_min(famous) = <<without S[1].cheat>> time_until(famous)",
        "average(profit(S[1])) = average(profit(S[2]))",
        "sum(discounted(profit(s), 0.9) for s in S) = 3 * discounted(profit(S[1]), 0.9)",
        "<<S[1] against S[2]>> discounted_max(profit(S[1]), 0.9) \
            = <<S[2] without S[1].cheat>> discounted_min(profit(S[1]), 0.9)",
    ];
    assert_all_hold(SHOPS, &ties, &[]);
    assert_eq!(shown(SHOPS, "query", &["gain", "highest gain"], &[]), ["0", "0"]);
    assert_all_hold(SHOPS, &["gain > 0"], &["-D", "fine=0"]);
}

#[test]
fn equal_sides_get_a_verdict_in_continuous_time() {
    let ties = [
        "total(uptime(A), 2.5) = total(uptime(B), 2.5)",
        "P[F<=2 A.broken] = P[F<=2 B.broken]",
        "<<A>> average_max(uptime(A)) <= <<without A.botch>> average(uptime(A))",
        "<<A>> average_max(uptime(A)) = 4/5",
        "average(uptime(A)) = 3/4",
        "total(clock, 2.5) = 2.5",
    ];
    assert_all_hold(MACHINES, &ties, &[]);
}

#[test]
fn a_gain_that_floats_cannot_see_is_no_tie() {
    let model = "mode dtmc; process P = fair . P + sly . P; rule fair; rule sly; agent A : P;
        reward pay { on A.fair earn 1/3; on A.sly earn 1/3 + 1e-30; }";
    let gains = [
        "<<A>> total_max(pay, 9) > <<without A.sly>> total(pay, 9)",
        "<<A>> discounted_max(pay, 0.9) > <<without A.sly>> discounted(pay, 0.9)",
        "<<A>> average_max(pay) > <<without A.sly>> average(pay)",
    ];
    assert_all_hold(model, &gains, &[]);
}

#[test]
fn what_has_no_method_says_why() {
    for (model, query, reason) in [
        (DUEL, "<<Ann>> total_until_max(pay, Ann.done)", "may never reach its goal"),
        (DUEL, "<<Ann against Bob>> average_max(pay)", "two opposing sides"),
        (MACHINES, "<<A>> total_max(uptime(A), 1)", "no time bound"),
        (MACHINES, "<<A>> Pmax[F<=1 A.broken]", "no time bound"),
    ] {
        let output = checked(model, &format!("query q = {query}"), &[]);
        assert!(output.out.contains("unsupported") && output.out.contains(reason), "{query}: {}", output.out);
    }
}

#[test]
fn a_far_horizon_is_answered_or_meets_the_time_limit() {
    assert_eq!(shown(DUEL, "query", &["<<Ann, Bob>> total_max(pay, 10^12) / 10^12"], &[]), ["1"]);
    let model = "mode dtmc; process P = a . Q; process Q = b . P; rule a; rule b; agent A : P;
        reward pay { on A.a earn 1; }";
    let output = checked(model, "query q = total(pay, 10^15)", &["--timeout", "0.2"]);
    assert!(output.code == 3 && output.err.contains("time limit"), "{}{}", output.out, output.err);
}

#[test]
fn stiff_and_slow_models_have_values() {
    // The machine starts up, and so gains 1/16 over its long-run share of 3/4.
    assert_all_hold(MACHINES, &["abs(total(uptime(A), 4000) - 3000 - 1/16) < 1e-3"], &[]);
    let walk = "mode mdp; local x : 0..600 = 0; agent A : W;
        process W = (up . W +[0.5] down . W) + (up . W +[0.4] down . W) + idle . W; rule idle;
        rule up do { self.x := min(600, self.x + 1); } rule down do { self.x := max(0, self.x - 1); }";
    assert_all_hold(walk, &["time_until_min(A.x = 600) = 600 * 601"], &[]);
}

#[test]
fn a_player_with_nothing_to_choose_gets_a_warning() {
    let model = "mode dtmc; process Coin = a . Coin +[0.5] b . Coin; process Free = a . Free + b . Free;
        rule a; rule b; agent Dice : Coin; agent Ann : Free; reward pay { on _.a earn 1; }";
    let warnings =
        |prefix: &str| checked(model, &format!("query q = <<{prefix}>> total_max(pay, 2)"), &[]).err;
    for prefix in ["Dice", "Ann against Dice"] {
        assert!(warnings(prefix).contains("`Dice` has nothing to choose"), "{}", warnings(prefix));
    }
    assert_eq!([warnings("Ann"), warnings("agents")], ["", ""]);
}
