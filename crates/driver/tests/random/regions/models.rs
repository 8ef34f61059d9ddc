//! Random models with parameters in every place that decides a step.

use crate::dice::Dice;

/// A piece of a generated model, and what may stand for it.
const OPENINGS: [(&str, &[&str]); 16] = [
    ("Beta(th = 0.", &["Beta(th = px + 0 * 0."]),
    ("Rfsn(th = 0.", &["Rfsn(th = px + 0 * 0.", "Rfsn(th = px * px + 0 * 0."]),
    ("threshold = 0.", &["threshold = px * 2 * 0."]),
    ("0.75 ^", &["px ^", "(1 - px) ^"]),
    ("step 0.5 = 0.5", &["step 0.5 = px", "step 0.5 = (px > 1 / 3 ? 1 : 0)"]),
    ("/ 3))", &["* px))"]),
    ("a.age / 2", &["a.age * px"]),
    (" / 2)", &[" * px)", " / (px + 1))", " % (px + 1))"]),
    (" <= ", &[" * px <= ", " <= px * 2 + "]),
    (".x > 0", &[".x > 2 * px", ".x * px > 1 / 2", ".x ^ 2 > 1 / px"]),
    (".x = ", &[".x + round_up(px) = ", ".x = 2 * px - 1 + "]),
    ("> 0.5", &["> px"]),
    ("abs(", &["abs(px - ", "sqrt(px + "]),
    (" + tau . ", &[" + when(px < 0.4) tau . ", " + when(self.x >= 3 * px) tau . "]),
    ("+[0.3]", &["+[px]", "+[px > 0.7 ? 0.1 : 0.4]"]),
    ("pace)", &["px)", "floor(4 * px))"]),
];

/// With a `param px` in many of its conditions, effects, weights and formulas.
pub fn opened(text: &str, dice: &mut Dice) -> String {
    let mut text = text.lines().filter(|line| !line.starts_with("def vision")).collect::<Vec<_>>().join("\n");
    for (old, ways) in OPENINGS {
        let mut pieces = text.split(old);
        let first = pieces.next().expect("a split has a first piece").to_owned();
        text = pieces
            .fold(first, |text, piece| text + if dice.one_in(3) { old } else { dice.pick(ways) } + piece);
    }
    format!("param px = 0.5; def round_up(a) = ceil(a);\n{text}")
}

const LINEAR_MODELS: &[&str] = &[
    "import \"std/beta\"; trust t = Beta(th = th);",
    "import \"std/rfsn\"; trust t = Rfsn(th = th * w * 2);",
    "import \"std/aging\"; trust t = AgingByRating(th = th, w = w, grain = 0.5);",
    "import \"std/aging\"; trust t = AgingByStep(th = th, w = w, grain = 1);",
    "import \"std/subjective\"; trust t = Subjective(th = th, base_rate = w);",
    "model M() { scores -1, 1; local threshold = th;
       def trust(i, j) = (opinions(i, j, 1) + w) / (opinions(i, j, 1) + w * opinions(i, j, -1) + 1); } trust t = M();",
    "model M() { scores -1, 1; local threshold : 0..1 step 0.2 = th; local credit : 0..1 step 0.125 = 0.5;
       on obs(i, j, v) do { j.credit := w * j.credit + (1 - w) * max(v, 0); }
       def trust(i, j) = j.credit; } trust t = M();",
];

const CURVED_MODELS: &[&str] = &[
    "model M() { scores -1, 1; local threshold = th;
       def trust(i, j) = 1 - w ^ (1 + opinions(i, j, 1)) * (1 + opinions(i, j, -1)) / 2; } trust t = M();",
    "model M() { scores -1, 1; local threshold = th;
       def trust(i, j) = w ^ ((1 + opinions(i, j, -1)) / (1 + opinions(i, j, 1) + w)); } trust t = M();",
    "model M() { scores -1, 1; local threshold = th * th;
       def trust(i, j) = exp(w * (opinions(i, j, 1) - opinions(i, j, -1) - 2)) - log(1 + w) / 9; } trust t = M();",
];

/// Buyers and a shop that may cheat, with the `param`s `th`, `w` and `level`; and what to ask.
pub fn market(dice: &mut Dice, is_linear: bool) -> (String, &'static str) {
    let models = if is_linear || dice.one_in(2) { LINEAR_MODELS } else { CURVED_MODELS };
    let frame = "param th = 0.4; param w = 0.5; param level = 0.6;
        $M bound 2; local cheated : 0..3 = 0;
        process Buy = order . (goods . obs(Shop, 1) . Buy + nothing . obs(Shop, -1) . Buy) $B;
        process Sell = take . (ship . Sell + $C);
        high sync order -> take; sync ship -> goods;
        sync cheat -> nothing do { peer.cheated := min(3, peer.cheated + 1); }
        $A agent Shop : Sell; group All = agents; $F
        property ctl = $f; property ltl = LTL[$l]; property knows = EF K(Shop, $c);
        query most = highest Ann.cheated where $w;";
    let text = dice.expand(&[frame], |dice, kind| fill(dice, kind, models));
    let attacks = ["on_off(by = Ann)", "bad_mouthing(by = Ann, target = Shop)"];
    let attack = dice.pick(&attacks);
    (text, dice.pick(&["ctl", "ctl", "ctl", "ltl", "knows", "most", attack]))
}

fn fill(dice: &mut Dice, kind: char, models: &[&str]) -> String {
    let patterns: &[&str] = match kind {
        'M' => models,
        'A' => &[
            "agent Ann : Buy;",
            "agent Ann : Buy;",
            "agent Ann : Buy; agent Bob : obs(Shop, 1) . obs(Shop, -1) . 0;",
        ],
        'B' => &["", "", "+ when(trust(self, Shop) < level) tau . 0", "+ when(th > 0.45) obs(Shop, 1) . Buy"],
        'C' => {
            &["cheat . Sell", "when(trust(Ann, self) >= level) cheat . Sell", "cheat . take . ship . Sell"]
        }
        'F' => &["", "", "fair strongly Shop.ship;"],
        'c' => &[
            "trusts(Ann, Shop)",
            "Ann.cheated >= 2",
            "trust(Ann, Shop) > level",
            "deadlock",
            "Ann.cheated = 3",
        ],
        'w' => &["true", "trusts(Ann, Shop)", "EF enabled(Ann.order)"],
        'l' => &["G F ($c)", "F G not ($c)", "G (($c) -> F does(Shop.ship))"],
        _ => &[
            "AG not ($c)",
            "AG EF ($c)",
            "EF (($c) and EX ($c))",
            "AF ($c)",
            "EG<=7 not ($c)",
            "A[true {not Shop.cheat} U ($c)]",
            "E[not ($c) {any} U {Shop.cheat} ($c)]",
            "(EF ($c)) <-> (AF<=9 ($c))",
        ],
    };
    dice.expand(patterns, |dice, inner| fill(dice, inner, models))
}
