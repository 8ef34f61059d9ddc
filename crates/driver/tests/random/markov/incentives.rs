//! Random models with rewards, players and `without`, in every mode.

use trust2smv_driver::{Engine, Input, Language, Loaded, Settings, Value, find_prism};

use super::{agree, values};
use crate::dice::Dice;
use crate::seeds;

const MODES: [&str; 5] = ["dtmc", "mdp", "lockstep dtmc", "ctmc", "lockstep mdp"];
const AGING: &str =
    "model Aging() { scores 1; local threshold = 0; local age : 0..1 = 0; def trust(i, j) = i.age;
    on step do { B.age := 1 - B.age; } } trust aging = Aging(); bound 1;";
const MEASURES: [&str; 14] = [
    "total$M($r, $T)",
    "total$M($r, $T)",
    "total_until$M($r, $g)",
    "total_until$M($r, $g)",
    "discounted$M($r, $d)",
    "average$M($r)",
    "average$M($r)",
    "P$m[F $c]",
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
        'T' if mode == "ctmc" => &["0", "0.3", "2"],
        'T' => &["0", "1", "3", "6"],
        'b' => &["", "<=$T"],
        'M' => &["_min", "_max"],
        'm' => &["min", "max"],
        'd' => &["0.5", "0.9"],
        'r' => &["gain", "gain", "other"],
        'A' => &["A", "B", "C"],
        'a' => &["up", "down", "flip", "wait"],
        'W' => &["1", "2", "0.3", "(1 + self.x)", "(A.x + B.x)"],
        'c' => &["$A.x = 2", "$A.x != 1", "A.x > B.x", "A.mood = wary", "A.x + B.x >= 3", "C.x = 0"],
        'g' => &["$c", "$c or $c", "A.x + B.x + C.x != 1", "deadlock or $c"],
        'n' => &["1", "-2", "0.5", "$A.x", "-$A.x", "A.x - B.x", "1 / (1 + $A.x)", "($c ? 3 : -1)"],
        's' => {
            &["$A.$a", "$A.$a", "_.$a", "$A.$a or $A.$a", "moves($A)", "not _.$a", "_.$a and not $A._", "any"]
        }
        'e' => &["on $s earn $n;", "on $s earn $n;", "earn $n;", "on $s earn 2;"],
        'p' if is_lockstep => &["$a", "($a, $W)", "tau"],
        'p' => &["$a", "($a, $W)", "($a, $W)", "tau", "(give, $W)"],
        'P' => &["P", "P", "P", "Q"],
        'B' => &["$p . $P", "($p . $P +[0.25] $p . $P)", "($p . $P +[0.6] $p . $P)", "when($c) $p . $P"],
        'Q' if is_lockstep => &["$B", "$B + $B", "$p . 0 + $B"],
        'Q' => &["$B + take . P", "$B + $B", "$p . 0 + take . Q"],
        'w' => &["", "", " without _.$a", " without $A.$a or tau"],
        'G' if mode.ends_with("mdp") => &["", "", "<<without _.$a>>", "<<$A$w>>", "<<A, B$w>>"],
        'G' => {
            &["", "<<without _.$a>>", "<<$A$w>>", "<<A, B$w>>", "<<A against B$w>>", "<<C against A, B$w>>"]
        }
        _ => &MEASURES,
    };
    dice.expand(patterns, |dice, kind| fill(dice, mode, kind))
}

/// All its results have the same players, so most share a text.
pub fn model(seed: u64) -> String {
    let (dice, mode) = (&mut Dice::new(seed), MODES[seed as usize % MODES.len()]);
    let mut expand = |pattern: &str| dice.expand(&[pattern], |dice, kind| fill(dice, mode, kind));
    let sync = if mode.starts_with("lockstep") { "" } else { "sync give -> take do { peer.x := 1; }" };
    let mut text = format!(
        "mode {mode}; enum Mood = {{calm, wary}}; local x : 0..2 = 1; local mood : Mood = calm; {sync}
        rule up when self.x < 2 do {{ self.x := self.x + 1; }} rule down do {{ self.x := max(0, self.x - 1); }}
        rule flip do {{ self.mood := self != A or self.mood = wary ? calm : wary; }} rule wait when self.x > 0;
        agent A, B : P; agent C : R; group All = agents; {}\n",
        if seed.is_multiple_of(3) { AGING } else { "" }
    );
    text += &expand(
        "process P = $B + $B + (up . P +[0.5] down . P); process Q = $Q;
        process R = (up . R +[0.3] wait . R) + when(A.x > 0) down . R;
        reward gain { $e $e $e }\n",
    );
    text += &expand(if seed.is_multiple_of(3) {
        "reward other { on $s earn trust(B, A); }\n"
    } else {
        "reward other { $e }\n"
    });

    let players = expand("$G");
    let has_clock = mode != "ctmc" || players.is_empty() || players.starts_with("<<without");
    let mut measure = || loop {
        let measure = expand("$?");
        let is_timed =
            ["total_m", "expected"].iter().any(|name| measure.starts_with(name)) || measure.contains("<=");
        if (has_clock || !is_timed) && !(mode == "ctmc" && measure.starts_with("discounted")) {
            return format!("{players} {measure}");
        }
    };
    text.extend((0..7).map(|position| format!("query q{position} = {};\n", measure())));
    text += &format!("property holds = {} >= 0.4321;\n", measure());
    if seed.is_multiple_of(2) {
        text += &format!("query top = highest {} where A.x != 1;\n", measure());
        text += &format!("property always = AG (A.x = 0 or {} <= 0.8765);\n", measure());
    }
    text
}

/// Shows `compare` each model with the built-in engine's results.
pub fn each_model(count: u64, mut compare: impl FnMut(&Loaded, &[Value], &str)) {
    for seed in seeds(count) {
        let text = model(seed);
        let context = format!("seed {seed}\n{text}");
        let loaded = Input::text("random", &text, Language::Tas).load(&Settings::default());
        let loaded = loaded.unwrap_or_else(|error| panic!("{error}\n{context}"));
        compare(&loaded, &values(&loaded, Engine::Explicit, &context), &context);
    }
}

fn agrees_with_the_explicit_engine(engine: Engine, count: u64, excuses: &[&str]) {
    let (mut compared, mut all) = (0, 0);
    each_model(count, |loaded, expected, context| {
        for ((property, found), expected) in
            loaded.model.properties.iter().zip(values(loaded, engine, context)).zip(expected)
        {
            let is_right = match (&found, expected) {
                (Value::Unsupported(_), Value::Unsupported(_)) => true,
                (Value::Unsupported(reason), _) => excuses.iter().any(|excuse| reason.contains(excuse)),
                _ => agree(&found, expected),
            };
            assert!(is_right, "{}: {found:?}, {expected:?}, {context}", property.name);
            (compared, all) = (compared + usize::from(!matches!(found, Value::Unsupported(_))), all + 1);
        }
    });
    // Some models are games, and some sums have no value.
    assert!(compared * 3 >= all, "only {compared} of {all} results were compared");
}

#[test]
fn storm_agrees() {
    agrees_with_the_explicit_engine(
        Engine::Storm,
        10,
        &["no game of two", "no value in some reachable state"],
    );
}

#[test]
#[ignore = "needs PRISM"]
fn prism_agrees() {
    let is_games = find_prism().expect("PRISM is installed").version.contains("PRISM-games");
    let mut excuses = vec![
        "no long-run",
        "no negative rewards",
        "may last longer",
        "bounded `U`",
        "can loop",
        "no value in some reachable state",
    ];
    excuses.extend((!is_games).then_some("needs PRISM-games"));
    agrees_with_the_explicit_engine(Engine::Prism, 100, &excuses);
}
