//! Fairness and LTL on NuSMV, alone and through the driver, against the explicit engine.

use std::collections::BTreeSet;

use trust2smv_driver::{Engine, Language, Loaded, TrustEncoding, Value};

use super::{load, texts, verdicts};
use crate::dice::Dice;
use crate::seeds;
use crate::support::options;

const FEATURES: [(&str, &str); 8] = [
    ("weak fairness", "-- fair: "),
    ("strong fairness", " & settled)"),
    ("LTL under strong fairness", "F G settled"),
    ("LTL", "\nLTLSPEC"),
    ("LTL inside CTL", "path1_start, "),
    ("CTL inside LTL", "E [ FALSE U"),
    ("choices in the state", "the choice made in the last step"),
    ("chi states", " | chi\n"),
];

fn fill(dice: &mut Dice, kind: char) -> String {
    let patterns: &[&str] = match kind {
        'A' => &["Ann", "Bob"],
        'Q' => &["E", "A"],
        'a' => &["up", "down", "flip", "tau"],
        'g' => &["true", "true", "$A.x = 0", "$A.x = 1", "$A.b", "not $A.b"],
        'P' => &["$a . P + $a . Q", "$a . Q", "$a . P + $a . Q + $a . 0", "tau . P"],
        's' => &["moves($A)", "moves($A)", "$A.up", "$A.down", "_.flip", "tau", "not moves($A)", "any"],
        'p' => &["$A.x = 0", "$A.x = 1", "$A.b", "not $A.b", "at($A, P)", "Ann.x < Bob.x", "deadlock"],
        'F' => &[
            "fair $s;",
            "fair strongly $s;",
            "fair moves(a) for a in agents;",
            "fair strongly a.$n for a in agents;",
        ],
        'n' => &["up", "down", "flip"],
        'c' => &["$QF $p", "$QG $p", "$QX $p", "AF $p", "EG $p", "$Q[$p U $p]", "AF<=2 $p", "EG<=3 $p"],
        'u' => &["A[$p {$s} U {$s} $p]", "A[true {any} U {$s} true]", "$Q[$p {$s} U $p]", "A[$p U<=3 $p]"],
        'i' => &["$p", "$p", "does($s)"],
        'l' => &[
            "F $i",
            "G F $i",
            "F G $i",
            "G ($i -> F $i)",
            "($i) U ($i)",
            "G F $i -> G F $i",
            "X ($l)",
            "F ($i and X $i)",
            "($i) U (G $i)",
            "(F $i) <-> (G F $i)",
        ],
        'm' => &["G F ($c)", "F (($c) and $i)", "($c) U ($i)", "X ($c) or F G $i", "G (($c) -> F LTL[$l])"],
        'N' => &[
            "not LTL[$l]",
            "EF LTL[$l]",
            "AG ($p -> LTL[$l])",
            "AF LTL[$l]",
            "EG not LTL[$l]",
            "LTL[$l] or LTL[$l]",
            "LTL[$l] and AX LTL[$l]",
            "AG EF LTL[$l]",
        ],
        _ => &[
            "AF Tp($A, $A, true, $p)",
            "EF Tc($A, $A, $p, $c)",
            "EG not Tp($A, $A, $p, Tp($A, $A, true, $p))",
            "LTL[F Tp($A, $A, true, $p)]",
        ],
    };
    dice.expand(patterns, fill)
}

/// The text without fairness, and the lines for that.
fn system(seed: u64) -> (String, String) {
    const SYSTEM: &str = "local x : 0..1 = 0; local b : bool = false; def vision(i, j) = i.b;
        rule up when $g do { self.x := 1; } rule down when $g do { self.x := 0; }
        rule flip when $g or $g do { self.b := not self.b; }
        agent Ann : P; agent Bob : Q; group All = agents;
        property flips = AF $A.b; property live = LTL[G F does($A.$n)];\n";
    let processes = match seed % 4 {
        0 => "mode lockstep; process P = up . P + $P; process Q = down . P + flip . Q + $P;",
        1 => "broadcast say -> hear; process P = up . P + say . Q + $P; process Q = down . P + flip . Q + hear . P;
            property heard = LTL[G F does(Bob.hear) -> $l]; fair strongly Bob.hear;",
        _ => "process P = up . Q + flip . P + tau . P; process Q = down . Q + flip . Q + $P;",
    };
    // NuSMV slows down with each kind of helper variable, so no text has them all.
    let properties = match seed % 5 {
        0 => {
            "property ctl = $c; property later = AG ($p -> AF $p); property deep = $QF ($p and ($c));
            property steps = $u; property ltl = LTL[$l];"
        }
        1 => "property inside = LTL[$m];",
        2 => "property around = $N; property ltl = LTL[$l];",
        _ => "property trusting = $T; property ctl = $c;",
    };
    let mut dice = Dice::new(seed);
    (
        dice.expand(&[&format!("{SYSTEM}{processes}{properties}\n")], fill),
        dice.expand(&["$F", "$F $F", "$F fair moves(a) for a in agents;"], fill),
    )
}

/// The driver checks each lasso, and fails if one is unfair or does not show its formula.
fn values(loaded: &Loaded, engine: Engine, seed: u64, source: &str) -> Vec<Value> {
    let mut options = options(engine, seed.is_multiple_of(3));
    options.trust_encoding = if seed % 5 == 4 { TrustEncoding::Paper } else { TrustEncoding::Symbolic };
    let report = loaded.check(&options).unwrap_or_else(|error| panic!("{error}\nseed {seed}\n{source}"));
    report.outcomes.into_iter().map(|outcome| outcome.value).collect()
}

#[test]
fn the_text_alone_says_every_property() {
    let (mut seen, mut turned) = (BTreeSet::new(), 0);
    for seed in seeds(20) {
        let (unfair, lines) = system(seed);
        let source = format!("{unfair}{lines}");
        let loaded = load(Language::Tas, &source);
        let expected = values(&loaded, Engine::Explicit, seed, &source);
        turned +=
            usize::from(expected != values(&load(Language::Tas, &unfair), Engine::Explicit, seed, &unfair));
        for text in texts(&loaded, seed) {
            let verdicts = verdicts(&text);
            for (property, expected) in loaded.model.properties.iter().zip(&expected) {
                let verdict = verdicts.get(&property.name).copied().map(Value::Verdict);
                assert_eq!(
                    verdict.as_ref(),
                    Some(expected),
                    "{}: seed {seed}\n{source}\n{text}",
                    property.name
                );
            }
            seen.extend(FEATURES.iter().filter(|(_, mark)| text.contains(mark)).map(|&(feature, _)| feature));
        }
    }
    assert_eq!(seen.len(), FEATURES.len(), "only {seen:?} were compared");
    assert!(turned * 8 >= seeds(20).count(), "fairness turned a verdict in only {turned} models");
}

#[test]
fn the_driver_gets_the_verdicts_and_fair_lassos() {
    for seed in seeds(15) {
        let (unfair, lines) = system(seed);
        let source = unfair + &lines;
        let loaded = load(Language::Tas, &source);
        let [found, expected] =
            [Engine::NuSmv, Engine::Explicit].map(|engine| values(&loaded, engine, seed, &source));
        assert_eq!(found, expected, "seed {seed}\n{source}");
    }
}
