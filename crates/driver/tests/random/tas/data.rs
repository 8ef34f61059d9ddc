//! Random `.tas` models with enums, held agents and groups, arrays, guards and halving.

use super::patterns::{AGENTS, Generator, TRUST_MODELS};
use crate::dice::Dice;

const WINDOW: &str = "import \"std/window\"; trust t = Window(th = 0.$D, size = 2);";

const DECLARATIONS: &str = "enum Mood = {calm, wary, cross}; param pace = 1.5; param horizon = 3; bound $B;
local x : 0..2 = id(self) % 2; local on : bool = false; shared s : 0..1 = 0; local rank = id(self);
local tone : Mood = id(self) = 1 ? calm : wary; local last : {wary, cross} or none = none;
local pal : $Y or none = none; local boss : agents = $b; local home : groups or none = $g;
local seen[agents, Mood] : bool = false; local slot[0..1] : 0..2 = 1; local pick[Mood] : agents or none = $y;
shared head : agents or none = $y; shared owes[agents, agents] : 0..1 = 0; local visits[groups] : 0..1 = 0;
def or_else(a, b) = a = none ? b : a; def busy(a) = a != none and a.x > 0;
def after(m) = m = calm ? wary : m = wary ? cross : calm;
group G1 = agents; group G2 = {$A};
process P0 = $p;\nprocess P1 = $p;\nprocess P2 = $p;\nprocess Feel[m] = $q;
process Count[k] = when(k < 2) $a . Count[k + 1] + when(k = 2 or self.on) $a . $P;
agent Ann : P0 with pal = $y, tone = cross;\nagent Bob : $P;\n$O";

const RULES: &str =
    "rule a $C\nrule b $R\nrule show[m] for m in Mood when self.tone != m do { self.tone := m; }";
const SYNCS: &str = "high sync ask -> reply $S\nlow sync deny -> denied $S";

const QUESTIONS: &str = "property f1 = $f;\nproperty f2 = AG $f;\nproperty f3 = EF $c;
property f4 = EF enabled($A.boss._ or moves(Ann.boss));
query q1 = highest $n where $c by $n;\nquery q2 = lowest $n;\nquery q3 = highest id($m) by id($o);";
const MEASURES: &str = "query m_within = P$M[F<=$T $c];
query m_mean = expected_$M(sum(id(a) * (a.x + id(a.tone) + 3 * id(a.boss) + (a.pal = none ? 7 : a.slot[0])
  + (at(a, P0) ? 3 : 0) + sum(opinions(a, b, v) * (v + 2) for b in agents, v in scores)) for a in agents), $T);";

/// The patterns that replace the plain generator's.
fn own(plain: &Generator, kind: char) -> Option<&'static [&'static str]> {
    Some(match kind {
        'B' => &["1", "1 halving", "2 halving", "2 halving", "3 halving"],
        'O' => &["", "init opinions(a, b, v) = 1 for a in agents, b in agents, v in scores if a != b;"],
        'Y' => &["agents", "agents", "G1", "{Ann, Bob}", "G2 + {Ann, Bob}"],
        'y' => &["none", "Ann", "Bob"],
        'b' => &["self", "Ann", "self = Ann ? Bob : Ann"],
        'g' => &["none", "G1", "G1", "G2"],
        'P' => &["P0", "P0", "P1", "P1", "P2", "Feel[wary]", "Count[0]"],
        // A mood, an agent or none, an agent, a group and an index: none of them can fail.
        'm' => &["$u.tone", "$u.tone", "wary", "after($u.tone)", "$u.boss.tone", "or_else($u.last, calm)"],
        'h' => &["$u.pal", "$u.pal", "$G.head", "$u.pick[$m]", "$u.boss.pal", "($u.on ? none : $A)"],
        'o' => &["$u.boss", "$u.boss", "$u.boss.boss", "or_else($h, $u)", "($u.on ? Ann : Bob)", "$A"],
        'j' => &["or_else($u.home, G2)", "($u.x = 1 ? G1 : G2)"],
        'i' => &["$u.x % 2", "0", "id($o) % 2", "$u.slot[1] % 2"],
        'q' => &[
            "when(m != calm) show[calm] . Feel[calm] + when(self.tone = m) $a . $P + show[m] . $P",
            "sum(when(k != m) show[k] . Feel[k] for k in {calm, wary}) + $a . $P",
            "$a . when(m = cross) $P + $a . when(m in {calm, wary}) $P",
        ],
        'R' => &[
            "do { $e }",
            "when self.pal != none do { self.pal.x := (self.pal.x + 1) % 3; self.pal := none; }",
            "for j in neighbours(self) do { self.pal := j; }",
            "for j in {$h, $h} do { self.boss := j; }",
            "for g in groups when g != self.home do { self.home := g; }",
            "for k in Mood if not self.seen[$o, k] prefer id(k) do { self.seen[self.boss, k] := true; }",
        ],
        'S' => {
            &["$C", "do { peer.pal := self; }", "when self.boss = peer do { $e }", "when peer != self.pal;"]
        }
        'Z' => &["whitewash(by = $A)", "whitewash(by = $A)", "bad_mouthing(by = $A)", "selfish(by = $A)"],
        'p' if !plain.lockstep => &["$r", "$r", "ask . $P + when($c) reply . $P + $a . $P", "$r + $t"],
        'p' => &["$r"],
        't' => &["tell . $P + when($c) hear . $P", "when($c) (deny . $P + denied . $P)"],
        'r' => &[
            "a . $P + b . $P",
            "a . $P + b . $P + $a . $P",
            "when($c) a . $P + $a . $P",
            "when($c) (a . $P + when($c) $a . $P) + b . $P",
            "b . when($c) $P + $a . $P",
            "a . when(self.rank = 1) $P + when(self != Ann and self.on) $a . $P + b . $P",
            "when($c) (a, $W) . $P +[0.25] b . $P + $a . $P",
            "when(self.pal != none) when(self.pal.x < 2) $a . $P + b . $P",
            "obs($h, $v) . $P + a . $P",
            "obs($o, $v) . P0 + obs($A, -1) . $P",
        ],
        'v' => &["1", "$c ? 1 : -1", "self.on ? 1 : -1", "1 - 2 * (self.x % 2)"],
        'e' => &[
            "$w.tone := $m;",
            "self.tone := after(self.tone);",
            "self.last := self.tone = calm ? none : self.tone; self.tone := $m;",
            "self.pal := $h;",
            "self.pal := self.pal = none ? Bob : none;",
            "self.boss := $o;",
            "self.boss := self.boss = Ann ? Bob : Ann;",
            "self.boss.x := (self.boss.x + 1) % 3;",
            "$o.on := not self.on;",
            "$j.head := $h;",
            "$j.s := 1 - G1.s;",
            "self.home := $j; join $j;",
            "leave g for g in {self.home}; self.home := none;",
            "self.seen[$o, $m] := true;",
            "$w.slot[$i] := $w.x;",
            "self.slot[k] := self.slot[1 - k] for k in 0..1; self.x := 2;",
            "self.pick[self.tone] := $h;",
            "$j.owes[$o, self] := 1;",
            "self.visits[$j] := 1 - self.visits[G1];",
            "self.x := (self.x + 1) % 3;",
        ],
        _ => return None,
    })
}

/// The patterns that stand beside the plain generator's.
fn further(kind: char, depth: usize) -> Option<&'static [&'static str]> {
    Some(match (kind, depth) {
        ('w', _) => &["$o"],
        ('n', 0) => &[
            "id($m)",
            "$w.slot[$i]",
            "$j.owes[$o, $w]",
            "$w.visits[$j]",
            "count(a for a in {$h, $h, $A})",
            "count(a for a in $j)",
            "sum(b.x for b in {a.pal for a in agents})",
            "opinions($o, $o, -1)",
            "trust($w, $o)",
        ],
        ('c', 0) => &[
            "$m = $m",
            "$m in {calm, $u.last}",
            "$u.last != $m",
            "$h = $h",
            "$h = none",
            "$h in $j",
            "$h in neighbours($o)",
            "$u.home in groups($o)",
            "$u.home = $G",
            "busy($h)",
            "$w.seen[$o, $m]",
            "at($o, $P)",
        ],
        _ => return None,
    })
}

/// Patterns that may be model errors, and so stand in no formula.
fn risky(kind: char) -> Option<&'static [&'static str]> {
    Some(match kind {
        'o' => &["self.pal", "G1.head"],
        'j' => &["self.home"],
        'i' => &["self.x", "self.x - 1", "2", "self.x / 2"],
        'v' => &["self.x", "1 - self.x"],
        'e' => &[
            "self.last := $m;",
            "self.boss := $h;",
            "self.slot[$i] := 0; self.slot[$i] := self.x;",
            "self.boss.on := true; $o.on := false;",
            "self.slot[self.x] := 2; self.x := (self.x + 1) % 3;",
        ],
        _ => return None,
    })
}

/// A model whose attack, if it has one, is `hit`. Queries whose names start with `m` are one measure each.
pub fn model(seed: u64, has_chance: bool) -> String {
    let dice = &mut Dice::new(seed);
    let chance = if has_chance { dice.pick(&["dtmc", "mdp", "ctmc"]) } else { "" };
    let lockstep = chance != "ctmc" && dice.one_in(4);
    let plain = Generator { agents: dice.pick(&[2, 2, 2, 3]), lockstep, has_trust_operators: false, chance };
    let (agents, is_risky) = (&AGENTS[..plain.agents], dice.one_in(3));
    let parts: [(bool, &str, &[&str]); 9] = [
        (true, if dice.one_in(4) { WINDOW } else { dice.pick(TRUST_MODELS) }, &[]),
        (true, DECLARATIONS, &["self"]),
        (agents.len() > 2, "agent Cy : $P;", &[]),
        (true, RULES, &["self"]),
        (!lockstep, SYNCS, &["self", "peer"]),
        (!lockstep, "broadcast tell -> hear $C", &["self"]),
        (dice.one_in(3), "attack hit = $Z;", &[]),
        (true, QUESTIONS, agents),
        (has_chance, MEASURES, agents),
    ];
    let special = |dice: &mut Dice, kind, depth, who: &'static [&'static str]| {
        let may_fail = is_risky && who.contains(&"self") && dice.one_in(3);
        let usual = own(&plain, kind)
            .or(further(kind, depth).filter(|_| dice.below(5) < 2 + usize::from(kind != 'w')));
        (kind == 'u').then_some(who).or(risky(kind).filter(|_| may_fail)).or(usual)
    };
    plain.mode() + &plain.write(dice, &parts, special)
}
