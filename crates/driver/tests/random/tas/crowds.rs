//! Random `.tas` models of alike agents. In about half of them one small thing tells some agents apart.

use crate::dice::Dice;

const TRUST_MODELS: &[&str] = &[
    "import \"std/beta\"; trust t = Beta(th = 0.$D);",
    "import \"std/beta\"; trust t = Beta(th = 0.$D);",
    "import \"std/rfsn\"; trust t = Rfsn(th = 0.$D);",
    "import \"std/eigentrust\"; trust t = EigenTrust(th = 0.2, hops = 1);",
    "model M() { scores -1, 1; local threshold = 0.$D; local mood : 0..1 step 0.5 = 0.5; def trust(i, j) = j.mood;
       on obs(i, j, v) do { j.mood := max(0, min(1, j.mood + v / 2)); } } trust t = M();",
    "model M() { scores -1, 1; local threshold = 0; local age : 0..1 = 0; def trust(i, j) = j.age - i.age;
       on obs(i, j, v) do { j.age := 1; } on step do { a.age := 0 for a in agents if a.x = 2; } } trust t = M();",
];

const DECLARATIONS: &str = "bound $N;
local x : 0..2 = $X; local on : bool = false; local pace = 1;
local mate : agents or none = none; local heard[agents] : 0..1 = 0; shared s : 0..2 = 0;
agent B[i in 1..n] : $I$J;
agent S[j in 1..m] : Seller$K;
group All = agents; group Club = $G;
process Buyer = $B;\nprocess Rest = $R;\nprocess Seller = $S;
rule work $w\nrule rest $r\nrule idle;\n$O";

const SYNCS: &str = "high sync ask -> reply $a
sync give -> take $g\nsync keep -> miss $g\nsync chat -> listen $t\nbroadcast tell -> hear $b";

const PROPERTIES: &str = "property f1 = AG $c;\nproperty f2 = EF $c;\nproperty f3 = $f;\nproperty f4 = $f;
property f5 = $e;\nquery q1 = highest $n where $c by $n;\nquery q2 = lowest $n;";

const MEASURES: &str = "reward gain { $E }\nreward own(a) { on a.work earn -1; earn a.x; }
query m_ever = P$M[F $c];\nquery m_within = P$M[$c U<=$T $c];\nquery m_mean = expected_$M($n, $T);
query m_sum = total_$M($U, $T);\nquery m_long = $L;\nquery g_play = $P;";

/// The kinds of pattern that can tell agents apart.
const TWISTS: &str = "XIJKGOWwragtbEF";

struct Crowd {
    lockstep: bool,
    chance: &'static str,
    twist: Option<char>,
}

impl Crowd {
    fn fill(&self, dice: &mut Dice, kind: char) -> String {
        let is_twisted = self.twist == Some(kind) && !dice.one_in(4);
        let patterns = if is_twisted { self.twisted(kind) } else { self.plain(kind) };
        dice.expand(patterns, |dice, kind| self.fill(dice, kind))
    }

    fn plain(&self, kind: char) -> &'static [&'static str] {
        match kind {
            'D' => &["3", "4", "5"],
            'N' => &["1", "1", "1", "2", "2 halving"],
            'X' => &["0", "0", "1"],
            'I' => &["Buyer"],
            'J' | 'K' => &[""],
            'G' => &["B", "S", "agents"],
            'O' => &["", "", "", "init opinions(b, S[1], 1) = 1 for b in B;"],
            'W' => &["1", "2", "self.pace", "(1 + self.x)", "(1 + count(b for b in B if b.on))"],
            'F' => &["fair moves(b) for b in B;", "fair _.work;", "fair strongly b.rest for b in B;"],
            'M' => &["min", "max"],
            'T' if self.chance == "ctmc" => &["0.5", "2"],
            'T' => &["1", "2", "4", "7"],
            'B' | 'R' | 'S' => self.process(kind),
            'w' | 'r' | 'a' | 'g' | 't' | 'b' => self.clauses(kind),
            _ => self.question(kind),
        }
    }

    fn process(&self, kind: char) -> &'static [&'static str] {
        match (kind, self.lockstep) {
            ('B', true) => &[
                "(work, $W) . Buyer + rest . Buyer",
                "(work . Rest +[0.25] idle . Buyer) + (rest . Buyer +[0.5] idle . Buyer)",
                "work . Rest + when(self.x > 0) obs(S[1], -1) . Buyer",
                "work . Buyer +[0.5] rest . Rest",
            ],
            ('S', true) => &["0", "idle . Seller", "obs(B[1], 1) . 0", "work . 0 + idle . Seller"],
            ('B', false) => &[
                "(ask, $W) . (take . obs(1) . Buyer + miss . obs(-1) . Buyer)",
                "ask . (take . obs(1) . Rest + miss . obs(-1) . Buyer)",
                "(work, $W) . Rest + (chat, $W) . Buyer + listen . Buyer",
                "chat . Rest + listen . Buyer + rest . Buyer",
                "(work, $W) . Rest + rest . Buyer",
                "work . work . Rest + hear . Buyer",
                "ent(Club) . work . Rest + esc(Club) . Buyer",
                "sum(obs(b, 1) . Rest for b in B) + idle . Buyer",
            ],
            ('S', false) => &[
                "reply . (give . Seller +[0.75] keep . Seller)",
                "reply . (give . Seller + (keep, $W) . Seller)",
                "reply . (give . Seller + keep . 0) + listen . Seller",
                "tell . Seller + hear . Seller + reply . give . Seller",
            ],
            _ => &[
                "0",
                "rest . Buyer",
                "rest . 0",
                "(rest, $W) . Buyer + idle . Rest",
                "when(self.on) rest . Buyer",
            ],
        }
    }

    fn clauses(&self, kind: char) -> &'static [&'static str] {
        match kind {
            'w' => &[
                "when self.x < 2 do { self.x := self.x + 1; }",
                "do { self.x := min(2, self.x + 1); self.on := true; }",
                "do { self.on := not self.on; }",
                "when count(b for b in B if b.on) < 2 do { self.on := true; }",
                "do { self.x := count(b for b in B if b.x > 0) % 3; }",
                "do { self.x := self.x + (all(b.x > 0 for b in B) ? 1 : 1 - self.x); }",
                "for b in B if b != self when not b.on do { self.mate := b; self.on := true; }",
            ],
            'r' if !self.lockstep => &[
                ";",
                "do { self.on := false; }",
                "do { All.s := self.x; self.x := 0; }",
                "when self.mate != none do { self.mate.on := true; self.mate := none; }",
                "do { self.x := All.s; }",
            ],
            'r' => &[";", "do { self.on := false; }", "when self.x > 0 do { self.x := self.x - 1; }"],
            'a' => &["do { peer.mate := self; }", "weight 1 + self.x do { peer.mate := self; }"],
            'g' => &["when self.mate = peer do { self.mate := none; }", "when self.mate = peer;", ";"],
            't' => &[
                "do { peer.heard[self] := 1; }",
                "when self.heard[peer] = 0 do { peer.heard[self] := 1; }",
                "do { self.mate := peer; }",
                "prefer peer.x do { peer.on := not self.on; }",
                "when self.x >= peer.x do { peer.x := min(2, self.x + 1); }",
            ],
            _ => &[";", "do { p.on := true for p in peers; }"],
        }
    }

    fn question(&self, kind: char) -> &'static [&'static str] {
        match kind {
            'A' => &["B[1]", "B[n]", "B[2]", "S[1]"],
            'n' => &[
                "count(b for b in B if b.on)",
                "sum(b.x for b in B)",
                "max(b.x for b in agents)",
                "count(b for b in B if at(b, Buyer))",
                "sum(opinions(b, a, -1) for b in B, a in S)",
                "count(b for b in B if not trusts(b, S[1]))",
                "sum(a.heard[b] for a in B, b in B)",
                "sum(b.x * id(b) for b in B)",
                "$A.x",
                "trust(B[1], S[m])",
                "All.s",
            ],
            'c' => &[
                "($n >= 1)",
                "($n < 2)",
                "($n = $n)",
                "all(at(b, Buyer) for b in B)",
                "any(b.mate != none and b.mate.mate = b for b in B)",
                "any(a.heard[b] > b.heard[a] for a in B, b in B)",
                "all(trusts(b, a) for b in B, a in S)",
                "(not trusts($A, S[1]))",
                "($A.mate = $A)",
                "($A.on or at($A, Rest))",
                "deadlock",
            ],
            'f' => &[
                "AG EF $c",
                "EF AG $c",
                "AF $c",
                "EG $c",
                "AG ($c -> AF $c)",
                "E[$c U $c]",
                "A[$c U<=3 $c]",
                "EF<=2 $c",
                "AG<=3 $c or EF $c",
                "AG ($c -> EX $c)",
                "E[$c {not $A.work} U {_.rest} $c]",
                "EF enabled($A.work)",
                "LTL[G F $c]",
                "LTL[F G $c or $c U $c]",
                "LTL[G ($c -> X $c)]",
                "LTL[G F does($A.work)]",
                "AG Tp(B[1], S[1], $c, $c)",
            ],
            // The same agent must be followed from state to state, which a quotient forgets.
            'e' => &[
                "all(AG (b.on -> AF not b.on) for b in B)",
                "all(AG EF at(b, Buyer) for b in B)",
                "AG all(b.on -> EX b.on for b in B)",
                "EF any(AG b.on for b in B)",
                "EF any(EG b.x > 0 for b in B)",
                "any(LTL[G F b.on] for b in B)",
                "AG all(at(b, Rest) -> EF at(b, Buyer) for b in B)",
                "all(EF (a.x > b.x) for a in B, b in B if a != b)",
            ],
            'E' => &["on _.work earn 1;", "on b.work earn b.x for b in B; earn -0.5;", "earn $n;"],
            'U' => &["gain", "gain", "own($A)"],
            'L' if self.chance == "ctmc" => &["steady_$M($c)", "average_$M($U)", "time_until_$M($c)"],
            'L' => &["steady_$M($c)", "average_$M($U)", "time_until_$M($c)", "discounted_$M($U, 0.5)"],
            'P' if self.chance == "mdp" => {
                &["<<$Y>> $Q", "<<$Y without _.idle>> $Q", "<<without $A.work>> $Q"]
            }
            'P' => {
                &["<<$Y>> $Q", "<<B[1] against B[2]>> $Q", "<<$Y without _.idle>> $Q", "<<S against B>> $Q"]
            }
            'Y' => &["B[1]", "B", "S", "B[1], B[2]"],
            'Q' if self.chance == "ctmc" => &["P$M[F $c]", "average_$M($U)"],
            'Q' => {
                &["P$M[F $c]", "P$M[F<=3 $c]", "total_$M($U, 4)", "discounted_$M($U, 0.5)", "average_$M($U)"]
            }
            _ => panic!("no pattern for ${kind}"),
        }
    }

    fn twisted(&self, kind: char) -> &'static [&'static str] {
        match kind {
            'X' => &["id(self) = 2 ? 1 : 0", "id(self) % 2"],
            'I' => &["when(i > 1) Buyer + when(i = 1) Rest", "Buyer + when(i = n) rest . Buyer"],
            'J' => &[" with pace = i = n ? 2 : 1", " with on = i = 2", " with threshold = i = 1 ? 0.6 : 0.4"],
            'K' => &[" with mate = B[n]", " with x = j", " with pace = j"],
            'G' => &["{B[1], S[1]}", "{B[i] for i in 2..n}"],
            'O' => &[
                "init opinions(B[n], S[1], -1) = 1;",
                "init opinions(B[i], B[i % n + 1], 1) = 1 for i in 1..n;",
            ],
            'W' => &["id(self)", "(self = B[2] ? 1.001 : 1)"],
            'w' => &[
                "when self.x < 2 and (self != B[n] or self.x = 0) do { self.x := self.x + 1; }",
                "when all(b.on for b in B if id(b) < id(self)) do { self.on := true; }",
                "do { self.x := self.x + (self = B[n] ? 1 : 1 - self.x); }",
                "do { self.on := not B[id(self) % n + 1].on; }",
            ],
            'r' => &["when not B[1].on;", "do { self.x := id(self) % 3; }"],
            'a' => {
                &["weight id(self) do { peer.mate := self; }", "prefer id(peer) do { peer.mate := self; }"]
            }
            'g' => &["prefer id(peer);", "when self.mate = peer or peer = B[n];"],
            't' => &["when id(peer) > id(self) do { peer.on := true; }", "do { peer.heard[B[1]] := 1; }"],
            'b' => &["do { p.on := p != B[2] for p in peers; }"],
            'E' => &["on b.work earn id(b) for b in B;", "on B[n].work earn 1;"],
            _ => &["fair moves(B[1]);", "fair strongly B[n].work;"],
        }
    }
}

/// Queries whose names start with `m` or `g` are one measure each.
pub fn model(seed: u64, has_chance: bool) -> String {
    let dice = &mut Dice::new(seed);
    let chance = if has_chance { dice.pick(&["dtmc", "dtmc", "mdp", "ctmc"]) } else { "" };
    let lockstep = chance != "ctmc" && dice.one_in(3);
    let twist = dice.one_in(2).then(|| dice.pick(TWISTS.as_bytes()).into());
    let crowd = Crowd { lockstep, chance, twist };
    let mode = format!("mode {} {chance};", if lockstep { "lockstep" } else { "" });
    let sizes = format!("param n = {}; param m = {};", dice.pick(&[2, 3, 3, 4]), dice.pick(&[1, 1, 2]));
    let parts = [
        (lockstep || has_chance, &*mode),
        (true, &sizes),
        (true, dice.pick(TRUST_MODELS)),
        (true, DECLARATIONS),
        (!lockstep, SYNCS),
        (!has_chance && (twist == Some('F') || dice.one_in(4)), "$F"),
        (true, PROPERTIES),
        (has_chance, MEASURES),
    ];
    let line =
        |(_, pattern): &(bool, &str)| dice.expand(&[pattern], |dice, kind| crowd.fill(dice, kind)) + "\n";
    parts.iter().filter(|part| part.0).map(line).collect()
}
