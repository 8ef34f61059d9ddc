//! Random models in every mode, with parameters in weights, rates, amounts, discounts and times.

use crate::dice::Dice;

const MODES: [&str; 5] = ["dtmc", "mdp", "lockstep dtmc", "ctmc", "lockstep mdp"];
const MEASURES: [&str; 14] = [
    "total$M(gain, $T)",
    "total_until$M(gain, $g)",
    "total_until$M(gain, $c or $c or $c)",
    "discounted$M(gain, $d)",
    "average$M(gain)",
    "P$m[F $c]",
    "P$m[$c U $c]",
    "P$m[B.x != 0 U A.x = 2]",
    "P$m[$c U<=$T $c]",
    "P$m[G$b $c]",
    "P$m[X $c]",
    "expected$M($n, $T)",
    "time_until$M($g)",
    "steady$M($c)",
];

fn fill(dice: &mut Dice, mode: &str, kind: char) -> String {
    let is_lockstep = mode.starts_with("lockstep");
    let patterns: &[&str] = match kind {
        'T' if mode == "ctmc" => &["0.3", "2", "2 * q"],
        'T' => &["1", "3", "6"],
        'b' => &["", "<=3"],
        'M' => &["_min", "_max"],
        'm' => &["min", "max"],
        'd' => &["0.5", "0.9", "0.1 + 0.8 * q"],
        'A' => &["A", "B"],
        'a' => &["up", "down", "flip", "wait"],
        'v' => &["p", "p", "q", "0.25", "p * q", "(1 - q) / (1 + p)", "sqrt(p)", "q ^ (1 + self.x)"],
        'W' => &["1", "2", "p", "(1 + q * self.x)", "(p + A.x)", "(1 - q)", "exp(-p)", "max(p, q)"],
        'c' => &["$A.x = 2", "$A.x != 1", "A.x > B.x", "A.is_wary", "A.x + B.x >= 3", "$A.x = 0"],
        'g' => &["$c", "$c or $c", "A.x + B.x != 2", "deadlock or $c"],
        'n' => &["1", "-2", "$A.x", "p - $A.x", "q * (A.x - B.x)", "1 / (1 + q + $A.x)", "($c ? 3 * p : -q)"],
        's' => &["$A.$a", "_.$a", "$A.$a or $A.$a", "moves($A)", "not _.$a", "any"],
        'e' => &["on $s earn $n;", "on $s earn $n;", "earn $n;"],
        'p' if is_lockstep => &["$a", "($a, $W)", "tau"],
        'p' => &["$a", "($a, $W)", "($a, $W)", "tau", "(give, $W)"],
        'P' => &["P", "P", "P", "Q"],
        'B' => &["$p . $P", "($p . $P +[$v] $p . $P)", "($p . $P +[$v] $p . $P)", "when($c) $p . $P"],
        'Q' if is_lockstep => &["$B", "$B + $B", "$p . 0 + $B"],
        'Q' => &["$B + take . P", "$B + $B", "$p . 0 + take . Q"],
        'w' => &["", "", " without _.$a"],
        'G' if mode.ends_with("mdp") => &["", "", "<<without _.$a>>", "<<$A$w>>", "<<A, B$w>>"],
        'G' => &["", "", "<<without _.$a>>", "<<$A$w>>", "<<A, B$w>>", "<<A against B$w>>"],
        _ => &MEASURES,
    };
    dice.expand(patterns, |dice, kind| fill(dice, mode, kind))
}

/// With `p` and `q`, which may each be anything from 0 to 1, and the definitions `one` and `two` of a measure.
pub fn model(seed: u64) -> String {
    let (dice, mode) = (&mut Dice::new(seed), MODES[seed as usize % MODES.len()]);
    let mut expand = |pattern: &str| dice.expand(&[pattern], |dice, kind| fill(dice, mode, kind));
    let sync = if mode.starts_with("lockstep") { "" } else { "sync give -> take do { peer.x := 1; }" };
    let mut text = format!(
        "mode {mode}; param p = 0.5; param q = 0.5; local x : 0..2 = 1; local is_wary : bool = false; {sync}
        rule up when self.x < 2 do {{ self.x := self.x + 1; }} rule down do {{ self.x := max(0, self.x - 1); }}
        rule flip do {{ self.is_wary := self = A and not self.is_wary; }} rule wait when self.x > 0;
        agent A, B : P;\n"
    );
    text +=
        &expand("process P = $B + $B + (up . P +[$v] down . P); process Q = $Q; reward gain { $e $e $e }\n");
    for name in ["one", "two"] {
        let measure = loop {
            let (players, measure) = (expand("$G"), expand("$?"));
            let is_timed = ["total_m", "expected"].iter().any(|name| measure.starts_with(name))
                || measure.contains("<=");
            let has_players = !players.is_empty() && !players.starts_with("<<without");
            if mode != "ctmc" || !(measure.starts_with("discounted") || (is_timed && has_players)) {
                break format!("{players} {measure}");
            }
        };
        text += &format!("def {name} = {measure};\n");
    }
    text
}
