//! Random `.tas` models of alike agents with few local states and mostly no pairwise state, so that most can be
//! counted. In some, one small thing tells an agent apart.

use crate::dice::Dice;

const DECLARATIONS: &str = "bound 0;
local x : 0..$X = 0; local on : bool = false; local pace = 1;
local mate : agents or none = none; local heard[B] : 0..1 = 0; shared s : 0..2 = 0;
agent B[i in 1..n] : Buyer$J;
agent S[j in 1..m] : Seller;
group All = agents;
process Buyer = $B;\nprocess Rest = $R;\nprocess Seller = $S;
rule work $w\nrule rest $r\nrule idle;\nrule tend $v
model M() { scores 1; local threshold = 0; def trust(i, j) = 1; $O } trust t = M();";

const SYNCS: &str =
    "sync ask -> reply $a\nsync give -> take $g\nsync chat -> listen $t\nbroadcast tell -> hear $b";

const PROPERTIES: &str =
    "property f1 = AG $c;\nproperty f2 = $f;\nproperty f3 = $f;\nquery q1 = highest $n where $c by $n;";

const MEASURES: &str = "reward gain { $E }
reward own(a) { on a.work earn -1; on b.work or b.idle earn 0.5 + b.x for b in B if b != a and not a.on; }
query g_first = $P;\nquery m_ever = P$M[F $c];\nquery m_sum = total_$M($U, $T);\nquery m_long = $L;
query g_play = $P;\nproperty g_compare = $C;";

struct Herd {
    lockstep: bool,
    chance: &'static str,
    twist: Option<char>,
}

impl Herd {
    fn fill(&self, dice: &mut Dice, kind: char) -> String {
        let patterns = if self.twist == Some(kind) { twisted(kind) } else { self.plain(kind) };
        dice.expand(patterns, |dice, kind| self.fill(dice, kind))
    }

    fn plain(&self, kind: char) -> &'static [&'static str] {
        match (kind, self.lockstep) {
            ('X', _) => &["1", "1", "2"],
            ('J', _) => &[""],
            ('O', true) => &[
                "",
                "",
                "on step do { b.on := false for b in B if b.x = 1; }",
                "on step do { All.s := min(2, count(b for b in B if b.on)); }",
            ],
            ('O', false) => &[""],
            ('W', _) => &["1", "2", "self.pace", "(1 + self.x)", "(1 + count(b for b in B if b.on))"],
            ('M', _) => &["min", "max"],
            ('T', _) if self.chance == "ctmc" => &["0.5", "2"],
            ('T', _) => &["1", "2", "5"],
            ('B', true) => &[
                "(work, $W) . Buyer + rest . Buyer",
                "(work . Buyer +[0.25] idle . Buyer) + (rest . Buyer +[0.5] idle . Buyer)",
                "(work . Rest +[0.25] idle . Buyer) + (rest, $W) . Buyer",
                "work . Buyer +[0.5] rest . Rest",
                "work . Rest + when(any(b.on for b in B if b != self)) rest . Buyer",
            ],
            ('B', false) => &[
                "(ask, $W) . take . Buyer + work . Buyer",
                "(ask, $W) . Buyer + take . Buyer + rest . Buyer",
                "(work, $W) . Buyer + (chat, $W) . Buyer + listen . Buyer",
                "(chat . Rest +[0.25] work . Buyer) + listen . Buyer",
                "(work, $W) . Rest + rest . Buyer",
                "work . Buyer + hear . Rest + (tell, $W) . Buyer",
            ],
            ('S', true) => {
                &["0", "0", "idle . Seller", "tend . Seller + idle . Seller", "tend . 0 +[0.5] idle . Seller"]
            }
            ('S', false) => &[
                "reply . (give . Seller +[0.75] idle . Seller)",
                "reply . Seller + (give, 2) . Seller + tend . Seller",
                "tell . Seller + tend . Seller",
                "sum(when(b.on) tend . Seller for b in B) + give . Seller",
                "0",
            ],
            ('R', _) => {
                &["0", "rest . Buyer", "(rest, $W) . Buyer + idle . Rest", "when(self.on) rest . Buyer"]
            }
            _ => self.clauses(kind),
        }
    }

    fn clauses(&self, kind: char) -> &'static [&'static str] {
        match kind {
            'w' => &[
                "when self.x < 1 do { self.x := self.x + 1; }",
                "do { self.x := 1; self.on := true; }",
                "do { self.on := not self.on; }",
                "do { self.on := not self.on; }",
                "when count(b for b in B if b.on) < 2 do { self.on := true; }",
                "do { self.x := count(b for b in B if b.x > 0) % 2; }",
                "do { self.x := self.x + (all(b.x > 0 for b in B) ? 1 : 1 - self.x); }",
                "for b in B if b != self when not b.on do { self.on := true; }",
            ],
            'r' if self.lockstep && !self.chance.is_empty() => {
                &[";", "do { self.on := false; }", "do { self.x := 0; }"]
            }
            'r' => &[
                ";",
                "do { self.on := false; }",
                "do { All.s := self.x + 1; }",
                "when All.s < 2 do { self.x := 0; }",
            ],
            'v' => &[
                ";",
                "do { self.on := not self.on; }",
                "do { self.heard[b] := b.on ? 1 : 0 for b in B; }",
                "do { self.x := max(b.x for b in B); }",
                "for b in B when b.on do { self.on := true; }",
            ],
            'a' => &[";", "do { peer.mate := self; }", "weight 1 + self.x do { peer.mate := self; }"],
            'g' => &[
                "when self.mate = peer do { self.mate := none; }",
                "do { peer.on := true; }",
                "prefer peer.x;",
            ],
            't' => &[
                "do { peer.on := self.on; }",
                "do { peer.on := not self.on; self.on := peer.on; }",
                "prefer peer.x do { peer.on := not self.on; }",
                "when self.x >= peer.x do { peer.x := 1; }",
                "do { self.mate := peer; }",
            ],
            'b' => &[";", "do { p.on := true for p in peers; }"],
            _ => self.question(kind),
        }
    }

    fn question(&self, kind: char) -> &'static [&'static str] {
        match kind {
            'n' => &[
                "count(b for b in B if b.on)",
                "count(b for b in B if b.on)",
                "sum(b.x for b in B)",
                "max(b.x for b in agents)",
                "count(b for b in B if at(b, Buyer))",
                "count(a for a in B, b in B if a.x > b.x)",
                "sum(a.heard[b] for a in S, b in B)",
                "count(b for b in B if b.x * n > sum(a.x for a in B))",
                "B[1].x",
                "All.s",
            ],
            'c' => &[
                "($n >= 1)",
                "($n < 2)",
                "($n = $n)",
                "all(b.on for b in B)",
                "any(a.mate != none and a.mate.on for a in S)",
                "(B[1].on or at(B[n], Rest))",
                "deadlock",
            ],
            'f' => &[
                "AG EF $c",
                "EF $c",
                "AF $c",
                "EG $c",
                "AG ($c -> AF $c)",
                "A[$c U<=3 $c]",
                "AG ($c -> EX $c)",
                "E[$c {not _.work} U {_.rest} $c]",
                "A[true {_.work or _.idle} U $c]",
                "EF not enabled(_.work)",
                "LTL[G F $c]",
                "LTL[G F does(_.work) -> F G $c]",
                "all(AG (b.on -> AF not b.on) for b in B)",
            ],
            _ => self.measure(kind),
        }
    }

    fn measure(&self, kind: char) -> &'static [&'static str] {
        match kind {
            'E' => &[
                "on _.work earn 1;",
                "on _.work and not _.rest earn $n;",
                "on b.work earn b.x for b in B; earn -0.5;",
                "on b.work earn $n for b in B; on b.rest earn -1 for b in B;",
                "on b.work and S[1].tend earn 2 for b in B; on any earn 1;",
                "on a.work and b.rest earn 1 for a in B, b in B if a != b;",
            ],
            'U' => &["gain", "gain", "own(B[1])"],
            'L' if self.chance == "ctmc" => &["steady_$M($c)", "average_$M($U)", "time_until_$M($c)"],
            'L' => &["steady_$M($c)", "average_$M($U)", "expected_$M($n, $T)", "discounted_$M($U, 0.5)"],
            'P' if self.chance == "mdp" => &["<<$Y>> $Q", "<<$Y without $Z>> $Q", "<<without $Z>> $Q"],
            'P' => &[
                "<<$Y>> $Q",
                "<<B[1] against B[2]>> $Q",
                "<<$Y without $Z>> $Q",
                "<<without $Z>> $Q",
                "<<S against B>> $Q",
            ],
            'Y' => &["B[1]", "B", "S"],
            'Z' => &["_.idle", "_.rest", "_.work and not B[1].work", "_.chat or _.give"],
            'Q' if self.chance == "ctmc" => &["P$M[F $c]", "average_$M($U)"],
            'Q' => {
                &["P$M[F $c]", "P$M[F<=3 $c]", "total_$M($U, 4)", "discounted_$M($U, 0.5)", "average_$M($U)"]
            }
            'C' => &[
                "all(<<a without _.rest and not a.rest>> Pmax[F a.on] <= <<without _.rest>> Pmin[F a.on] + 0.0123 for a in B)",
                "AG (<<without _.work>> P$M[X $c] < 0.4321 or EX $c)",
                "<<B>> Pmax[F $c] > P$M[X $c] + 0.0123",
            ],
            _ => panic!("no pattern for ${kind}"),
        }
    }
}

fn twisted(kind: char) -> &'static [&'static str] {
    match kind {
        'J' => &[" with pace = i = n ? 2 : 1", " with on = i = 2", " with on = i > 2"],
        'W' => &["id(self)", "(self = B[2] ? 1.001 : 1)"],
        'w' => &[
            "when self != B[n] or not self.on do { self.on := not self.on; }",
            "do { self.on := not B[1].on; }",
        ],
        _ => &["on b.work earn id(b) for b in B;", "on B[n].work earn 1;"],
    }
}

pub fn model(seed: u64, lockstep: bool, has_chance: bool) -> String {
    let dice = &mut Dice::new(seed);
    let chance = match (has_chance, lockstep) {
        (false, _) => "",
        (true, true) => dice.pick(&["dtmc", "dtmc", "mdp"]),
        (true, false) => dice.pick(&["dtmc", "mdp", "ctmc"]),
    };
    let herd = Herd { lockstep, chance, twist: dice.one_in(3).then(|| dice.pick(&['J', 'W', 'w', 'E'])) };
    let mode = format!("mode {} {chance};", if lockstep { "lockstep" } else { "" });
    let sizes = if lockstep { [3, 3, 4] } else { [4, 4, 5] };
    let sizes = format!("param n = {}; param m = {};", dice.pick(&sizes), dice.pick(&[1, 1, 1, 2]));
    let parts = [
        (lockstep || has_chance, &*mode),
        (true, &sizes),
        (true, DECLARATIONS),
        (!lockstep, SYNCS),
        (lockstep, "rule chat; rule give;"),
        (!has_chance && dice.one_in(3), "fair _.work;"),
        (has_chance, MEASURES),
        (true, PROPERTIES),
    ];
    let line =
        |(_, pattern): &(bool, &str)| dice.expand(&[pattern], |dice, kind| herd.fill(dice, kind)) + "\n";
    parts.iter().filter(|part| part.0).map(line).collect()
}
