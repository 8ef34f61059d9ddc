//! Random Markov models whose numbers are awkward for a solver: ranges that are negative or start above 0,
//! remainders, quotients, powers, very large means, and measures within measures.

use crate::dice::Dice;

fn fill(dice: &mut Dice, chance: &str, kind: char, depth: usize) -> String {
    let patterns: &[&str] = match (kind, depth) {
        ('M', _) if chance == "mdp" => &["min", "max"],
        ('M', _) => &["max"],
        ('T', _) if chance == "ctmc" => &["0", "0.3", "2"],
        ('T', _) => &["0", "1", "2", "5"],
        ('d', _) => &["2", "3", "2", "4", "-2", "-3"],
        ('k', _) => &["-2", "-1", "0", "1", "2"],
        ('v', _) => &["A.x", "A.x", "A.y", "A.z"],
        ('W', _) => &["1", "2", "0.3", "(1 + abs($n))", "(1 + $v % 2)", "(1 / (1 + A.x * A.x))"],
        ('n', 0) => &["$v", "$v", "$v", "($v + $k)", "(-$v)"],
        ('n', _) => &[
            "$n",
            "($n % $d)",
            "($n % $d)",
            "($n % (1 + abs($v)))",
            "($n / $d)",
            "(A.x = 0 ? 0 : $n / A.x)",
            "($k / A.y)",
            "floor($n / $d)",
            "ceil($n / A.y)",
            "($v ^ 2)",
            "($v ^ 3)",
            "($n * $n)",
            "($n - $n)",
            "min($n, $n)",
            "($c ? $n : $n)",
        ],
        ('r', _) => &["$n", "$n", "$n", "$n * 0.1", "$n * 1e13", "$n + 1e12"],
        ('c', _) => &["$n % $d = 0", "$n = $n", "$n <= $k", "$n > $n", "$v = $v", "$n < $k"],
        ('m', _) => &["P$M[X $f]", "P$M[F<=$T $f]", "P$M[$c U $f]", "P$M[G<=$T $f]", "expected_$M($n, $T)"],
        ('f', 0) => &["$c"],
        _ => &["$c", "$m > 0.37", "$m <= 0.61 and $c", "EX $m >= 0.83"],
    };
    dice.expand(patterns, |dice, inner| {
        let depth = if "nf".contains(kind) { depth.saturating_sub(1) } else { depth };
        let text = fill(dice, chance, inner, depth);
        if "cf".contains(inner) { format!("({text})") } else { text }
    })
}

/// A query whose name starts with `m` is one measure, with no temporal formula inside.
pub fn model(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let chance = dice.pick(&["dtmc", "mdp", "ctmc"]);
    let mut text =
        format!("mode {chance}; process P = (a, $W) . P + (b, $W) . P + (c, $W) . P; agent A : P;\n");
    let lows = [dice.pick(&[-4, -3, -2]), dice.pick(&[1, 2, 1000]), dice.pick(&[-6, -1, 0, 3])];
    for ((name, action), low) in [("x", "a"), ("y", "b"), ("z", "c")].into_iter().zip(lows) {
        let size = 2 + dice.below(if name == "x" { 5 } else { 2 }) as i32;
        let (high, start) = (low + size - 1, low + dice.below(size as usize) as i32);
        let (when, next) =
            (dice.pick(&["", "", "when $c"]), dice.pick(&["self.@ + 1", "self.@ - 1", "floor($n)"]));
        text += &format!(
            "local {name} : {low}..{high} = {start};\nrule {action} {when} do {{ self.{name} := {low} + ({} - ({low})) % {size}; }}\n",
            next.replace('@', name)
        );
    }
    text += "query m_mean = expected_$M($r, $T);\nquery m_other_mean = expected_$M($r, $T);
        query m_soon = P$M[F<=$T $c];\nquery m_next = P$M[X $c];\nquery m_time = time_until_$M($c);
        query least = lowest $m;\nquery curve = highest $m by $v;\nproperty holds = $f;\n";
    dice.expand(&[&text], |dice, kind| fill(dice, chance, kind, if "mf".contains(kind) { 1 } else { 2 }))
}
