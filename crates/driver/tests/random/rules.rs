//! The rules that are found for a query, when they are saved and followed, give its value.

use std::sync::Arc;

use trust2smv_driver::{
    Disk, ErrorKind, Input, Language, Options, Quantity, Settings, Strategy, StrategyOptions, Value,
    read_strategy, save_strategy,
};

use crate::dice::Dice;

const MODEL: &str = "local x : 0..3 = 1;
process P0 = $p;\nprocess P1 = $p;\nagent Ann : P0;\nagent Bob : P1;
rule a $C\nrule b $C\nrule c $C\nrule d;
reward gain { on _.a earn $n; on _.b earn $n; on $A.c earn $n; earn $n; }
query played = $S $V;";

/// A game of up to 64 states, whose best choices mostly depend on the state.
fn model(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let mode = dice.pick(&["dtmc", "dtmc", "mdp", "mdp", "ctmc", "lockstep dtmc", "lockstep mdp"]);
    let text = dice.expand(&[MODEL], |dice, kind| part(dice, mode, kind));
    let own = |line: &str| line.replace('@', if line.starts_with("process P0") { "P0" } else { "P1" }) + "\n";
    format!("mode {mode};\n{}", text.lines().map(own).collect::<String>())
}

fn part(dice: &mut Dice, mode: &str, kind: char) -> String {
    let patterns: &[&str] = match kind {
        'p' => {
            &["$b + $b", "$b + $b + when($c) $b", "when($c) $b + when($c) $b + d . @", "$b + $a . ($b + $b)"]
        }
        'b' => &[
            "$a . @",
            "($a, 2) . @",
            "(a . @ +[0.7] $a . @)",
            "(b . @ +[0.4] $a . @)",
            "(c . @ +[0.5] $a . @)",
        ],
        'a' => &["a", "b", "c", "d"],
        'C' => &["do { self.x := $x; }", "do { self.x := $x; }", "when $c do { self.x := $x; }"],
        'x' => &["min(3, self.x + 1)", "max(0, self.x - 1)", "(self.x + 1) % 4", "(Ann.x + Bob.x + 1) % 4"],
        'c' => &["$A.x > 0", "$A.x < 3", "Ann.x != Bob.x", "Ann.x + Bob.x < 5", "$A.x != 2"],
        'g' => &["($A.x = 3)", "(Ann.x + Bob.x > 4)", "($A.x = 0)", "(Ann.x = 2 and Bob.x = 0)"],
        'n' => &["1", "-2", "$A.x", "Ann.x - 2 * Bob.x", "($A.x - 1) ^ 2", "3 / (1 + $A.x)"],
        'A' => &["Ann", "Bob"],
        'M' => &["min", "max"],
        'T' => &["3", "7"],
        'w' => &["", "", " without $A.$a", " without _.$a", " without _.a or _.b"],
        'S' if mode.ends_with("mdp") => &["", "", "<<without _.$a>>", "<<Ann$w>>", "<<agents$w>>"],
        'S' => &["<<Ann$w>>", "<<agents$w>>", "<<Ann against Bob$w>>"],
        'V' if mode == "ctmc" => &["$U"],
        'V' => &["$U", "$U", "$U", "total_$M(gain, $T)", "discounted_$M(gain, 0.9)", "$B"],
        'B' => &["P$M[$c U<=$T $g]", "P$M[G<=$T $c]", "expected_$M($n, $T)"],
        _ => &[
            "average_$M(gain)",
            "steady_$M($g)",
            "time_until_$M($g)",
            "total_until_$M(gain, $g)",
            "Pmax[$c U $g]",
            "P$M[G not $g]",
            "P$M[X $A.x = 2]",
        ],
    };
    dice.expand(patterns, |dice, kind| part(dice, mode, kind))
}

fn is_close(a: &Quantity, b: &Quantity) -> bool {
    let (a, b) = (a.to_f64(), b.to_f64());
    a == b || (a - b).abs() <= 1e-6 * a.abs().min(b.abs()) + 1e-8
}

fn followed(input: &Input, strategy: &Strategy) -> Result<Value, String> {
    let folder = tempfile::tempdir().expect("a folder");
    let (path, mut settings) = (folder.path().join("play.json"), Settings::default());
    save_strategy(strategy, &path).expect("a file");
    settings.follow = Some(Arc::new(read_strategy(&Disk::default(), &path).expect("a strategy")));
    let report = input.load(&settings).and_then(|loaded| loaded.check(&Options::default()));
    Ok(report.map_err(|error| error.message)?.outcomes.remove(0).value)
}

#[test]
fn saved_rules_reach_the_value_when_followed() {
    let (seeds, options, mut wanted) = (crate::seeds(250), Options::default(), StrategyOptions::default());
    let (mut with_tests, mut short_ones) = (0, 0);
    for seed in seeds.clone() {
        (wanted.most_rules, wanted.steps) = (Some(2), 2);
        let text = model(seed);
        let (input, context) = (Input::text("random", &text, Language::Tas), format!("seed {seed}\n{text}"));
        let loaded = input.load(&Settings::default()).unwrap_or_else(|error| panic!("{error}: {context}"));
        let checked = loaded.check(&options).unwrap().outcomes.remove(0).value;
        let (found, value) = match (loaded.strategy(&options, &wanted), checked) {
            (Ok(found), Value::Number(Some(value))) => (found, value),
            // Compiling has settled it.
            (Err(error), Value::Number(Some(Quantity::Exact(_)))) if error.kind == ErrorKind::Usage => {
                continue;
            }
            (Err(_), Value::Unsupported(_)) => continue,
            (found, checked) => panic!("{:?}, but {checked:?}: {context}", found.map(|found| found.value)),
        };
        assert!(is_close(&found.value, &value), "{} is not {value}: {context}", found.value);
        let short = found.short.iter().map(|short| (&short.strategy, &short.value));
        for (strategy, value) in short.chain([(&found.strategy, &value)]) {
            let reached = followed(&input, strategy);
            let agrees = matches!(&reached, Ok(Value::Number(Some(reached))) if is_close(reached, value));
            assert!(agrees, "{reached:?} is not {value}, by {:#?}: {context}", strategy.rules);
        }
        with_tests += usize::from(found.strategy.rules.iter().any(|rule| rule.when != "true"));
        short_ones += usize::from(found.short.is_some());
    }
    let count = seeds.count();
    assert!(5 * with_tests >= count && 50 * short_ones >= count, "{with_tests}, {short_ones}");
}
