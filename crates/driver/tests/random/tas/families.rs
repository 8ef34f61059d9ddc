//! Random `.tas` models that give the compiler much to unroll: families, definitions, binders and attacks.

use super::patterns::{Generator, TRUST_MODELS};
use crate::dice::Dice;

const AGENTS: &[&str] = &["Ann", "N[1]", "N[n]"];

/// `worth` is private, and the file has one too.
const PAIRWISE_MODEL: &str = "model M(th, gain = 0.5) { scores -1, 1; local threshold = th;
  local mood[agents] : 0..1 step 0.5 = 0.5; def worth(a) = a * gain;
  def trust(i, j) = i.mood[j]; def trusts(i, j) = trust(i, j) > i.threshold or j.on;
  on obs(i, j, v) do { i.mood[j] := max(0, min(1, i.mood[j] + worth(v))); } } trust t = M(th = 0.$D);";

const DECLARATIONS: &str = "param pace = 1.5; param horizon = 3; bound $B;
local x : 0..2 = id(self) % 2; local on : bool = false; local rank = 2 * id(self);
local level : -0.5..1 step 0.5 = 0.25; local heard[agents] : 0..1 = 0; shared s : 0..1 = 0;
def worth(a) = a.x + a.rank; def mine = self.x; def steps(k) = k = 0 ? 0 : 1 + steps(k - 1);
def all_on(set) = all(a.on for a in set);
agent Ann : $J with x = $k % 3, threshold = 0.$D;
agent N[i in 1..n] : $I with on = i = 2, rank = i;
group G1 = $g; group Club[k in 1..2] = $h;
process P0 = $H;\nprocess P1 = $p;\nprocess P2 = $p;\nprocess W[k] = $q;
$O";

const RULES: &str = "rule a $C\nrule b $R\nrule put[k] for k in 0..1 $K";
const SYNCS: &str = "high sync ask -> reply $C\nlow sync deny -> denied $C
sync give[k] -> take[1 - k] for k in 0..1 $K";

const QUESTIONS: &str = "property f1 = $f;\nproperty f2 = $f;\nproperty f3 = AG $f;\nproperty f4 = EF $f;
query q1 = highest $n where $f by $n;\nquery q2 = lowest $n;\nquery q3 = highest $n + $A.level by $A.x;
query q4 = count(k for k in 0..3 if EF<=k $c);";
const MEASURES: &str = "query m_next = P$M[X $c];\nquery m_within = P$M[$c U<=$T at($A, $P)];
query m_always = P$M[G<=$T $c];\nquery m_mean = expected_$M($n, $T);\nquery m_ever = P$M[F $c];
query m_sum = expected_$M(sum(id(a) * (a.x + a.level + (at(a, P0) ? 3 : 0) + (a in G1 ? 5 : 0)
  + sum(opinions(a, b, v) * (v + 2) for b in agents, v in scores)) for a in agents), $T);";

/// The patterns that replace the plain generator's.
fn own(plain: &Generator, kind: char) -> Option<&'static [&'static str]> {
    Some(match kind {
        'A' => AGENTS,
        'B' => &["1", "1", "2"],
        'G' => &["G1", "Club[1]", "Club[2]"],
        'P' => &["P0", "P1", "P2", "W[0]", "W[1]"],
        'I' => &["$J", "$J", "$J", "$J", "W[i % 2]", "put[i - 1] . $P"],
        'J' => &["P0", "P0", "P0", "$P"],
        'H' if plain.lockstep => &["a . $P + b . $P + $a . $P", "(a, $W) . $P + $a . $P + obs($A, 1) . $P"],
        // Sends and receives at once, so that partners are not rare.
        'H' => &[
            "ask . $P + reply . $P + obs(1) . $P",
            "(ask, $W) . obs(-1) . $P + (reply, $W) . $P + deny . $P + denied . $P",
            "deny . $P + denied . obs(1) . $P + (denied, $W) . $P",
            "(tell, $W) . $P + hear . $P + hear . $a . $P",
            "tell . $P + hear . $P + obs(-1) . $P",
            "sum((give[j], $W) . W[j] + (take[j], 1 + j) . $P for j in 0..1)",
            "(a, $W) . $P + b . $P + $a . $P",
            "ask . $P + reply . $P + b . 0",
            "deny . 0 + denied . $P + ent($G) . b . 0",
        ],
        'T' if plain.chance == "ctmc" => &["0.3", "(4 / 3)", "horizon"],
        'g' => &["agents", "agents", "agents", "N", "N + {Ann}"],
        'h' => &["{Ann, N[min(k, n)]}", "{N[j] for j in 1..n if j >= k}", "{$A}"],
        'S' => {
            &["agents", "N", "$G", "neighbours($w)", "{Ann, $w}", "$G + {Ann}", "{o for o in agents if o.on}"]
        }
        'O' => &[
            "",
            "init opinions($A, $A, 1) = 1;",
            "init opinions(a, Ann, v) = 1 for a in N, v in scores if v < id(a) - 1;",
        ],
        'q' => &[
            "put[k] . W[1 - k] + $a . $P",
            "sum(put[j] . W[j] for j in 0..1 if j >= k) + $a . $P",
            "$a . sum(put[j] . $P for j in 1..k)",
            "(put[k], 1 + k) . $P + P1",
            "$a . ($a . W[k] + (put[k] . 0 + $a . $P))",
        ],
        'K' => {
            &[";", "do { self.x := k; }", "when $w.x != k do { $w.x := k + 1; }", "weight 1 + k do { $e }"]
        }
        'R' => &[
            "$C",
            "$C",
            "for j in $S when j != self do { self.heard[j] := 1; }",
            "for g in groups(self) weight id(g) do { leave g; }",
            "for g in groups if not self in g do { join g; }",
            "for j in $S if j.x < 2 prefer j.x do { self.x := j.x; }",
            "for j in agents prefer j.x - id(j) / 2 do { j.on := true; }",
        ],
        'L' => &[
            "$C",
            "do { p.on := not p.on for p in peers; }",
            "when any(p.x > 0 for p in peers) weight count(p for p in peers) do { $e }",
        ],
        'V' => &["", "", ", target = $A", ", target = N"],
        'Y' => &["$A", "$A", "N"],
        'Z' => &[
            "lie(by = $Y$V, scores = {1})",
            "lie(by = Ann, target = $A)",
            "bad_mouthing(by = $Y$V)",
            "ballot_stuffing(by = $Y$V)",
            "bad_mouthing(by = Ann, target = N[1], literal = true)",
            "lie(by = N[n], scores = {1}, literal = true)",
            "outsider(target = $A, scores = {-1})",
            "sybil(identities = 2, target = $A, scores = {1})",
            "selfish(by = $Y)",
            "on_off(by = $Y)",
            "on_off(by = agents)",
            "whitewash(by = $A)",
            "whitewash(by = $A) + bad_mouthing(by = $A, target = $A)",
            "selfish(by = Ann) + ballot_stuffing(by = Ann, target = N[1])",
        ],
        _ => return None,
    })
}

/// The patterns that stand beside the plain generator's.
fn further(plain: &Generator, kind: char, depth: usize) -> Option<&'static [&'static str]> {
    Some(match (kind, depth) {
        ('n', 0) => &["$w.heard[$A]", "$w.level", "$w.rank", "id($G)", "worth($w)", "steps(n)", "bound"],
        ('n', _) => &[
            "sum(a.x * id(a) for a in $S)",
            "product(a.x + 1 for a in $S)",
            "min(a.rank - a.x for a in $S if not a.on)",
            "max(a.level - b.x for a in $S, b in neighbours(a))",
            "sum(g.s + 1 for g in groups($w))",
            "ceil($n / 2)",
            "(1 - $n - 2 * -$w.x ^ 2)",
            "($n % -2)",
        ],
        ('c', 0) => &["$w in $S", "$w = $A", "$w.x in {0, 2}", "$w.x in 1..n", "all_on($S)", "$w.level > 0"],
        ('c', _) => &["any(trusts(a, $w) for a in $S)", "not $c and $c or $c", "$c -> $c -> $c", "$c <-> $c"],
        ('e', _) => &[
            "self.level := min(1, self.level + 0.25);",
            "$w.level := max(-0.5, $w.level - 0.8);",
            "self.heard[$w] := 1 - self.heard[$w];",
            "a.heard[self] := 1 for a in $S if a.x > 0;",
            "g.s := mine % 2 for g in groups(self);",
            "self.x := $w.x; self.on := mine > 0;",
            "self.x := 2 / $w.x;",
            "join $G; leave g for g in groups(self) if g.s = self.x;",
            "self.x := 1; a.x := 2 - self.x for a in $S;",
        ],
        ('a', _) if plain.lockstep => &["put[0]", "put[1]", "a", "fake_obs($A, 1)"],
        ('a', _) => &["give[0]", "take[1]", "give[1]", "take[0]", "ask", "reply", "tell", "hear"],
        ('p', _) => &["$H"],
        ('W', _) => &["self.rank", "(mine + 1)", "(1 + self.level)", "(1.5 - self.x)"],
        ('s', 0) if plain.lockstep => &["_.put", "$A.put[1]"],
        ('s', 0) => &["_.put", "$A.put[1]", "$A.take", "_.give[0] -> $A._", "$A.tell -> $A.hear"],
        _ => return None,
    })
}

/// A model whose attack, if it has one, is `hit`. Queries whose names start with `m` are one measure each.
pub fn model(seed: u64, has_chance: bool) -> String {
    let dice = &mut Dice::new(seed);
    let chance = if has_chance { dice.pick(&["dtmc", "mdp", "ctmc"]) } else { "" };
    let lockstep = chance != "ctmc" && dice.one_in(4);
    let plain = Generator { agents: AGENTS.len(), lockstep, has_trust_operators: dice.one_in(6), chance };
    let text = format!("param n = {};\n{}", dice.pick(&[1, 1, 2]), plain.mode());
    let trust_model = if dice.one_in(4) { PAIRWISE_MODEL } else { dice.pick(TRUST_MODELS) };
    let parts: [(bool, &str, &[&str]); 9] = [
        (true, trust_model, &[]),
        (true, DECLARATIONS, &["self"]),
        (true, RULES, &["self"]),
        (!lockstep, SYNCS, &["self", "peer"]),
        (!lockstep, "broadcast tell -> hear $L", &["self"]),
        (dice.one_in(2), "attack hit = $Z;", &[]),
        (dice.one_in(2), "def vision(i, j) = $n;", &["i", "j"]),
        (true, QUESTIONS, AGENTS),
        (has_chance, MEASURES, AGENTS),
    ];
    text + &plain.write(dice, &parts, |dice, kind, depth, _| {
        own(&plain, kind).or(further(&plain, kind, depth).filter(|_| dice.below(5) < 2))
    })
}
