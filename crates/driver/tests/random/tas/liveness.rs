//! Random `.tas` models with fairness, and formulas in which LTL and CTL nest.

use super::patterns::{AGENTS, Generator};
use crate::dice::Dice;

const DECLARATIONS: &str = "import \"std/beta\"; trust t = Beta(); bound 1;
local x : 0..2 = 0; local on : bool = false; shared s : 0..1 = 0; group G1 = agents; group G2 = {$A};
process P0 = $p;\nprocess P1 = $p;\nagent Ann : P0;\nagent Bob : $P;";

const QUESTIONS: &str = "property l1 = LTL[$l];\nproperty l2 = LTL[$L];\nproperty l3 = LTL[$L];
property f1 = $v;\nproperty f2 = AG ($c -> $v);\nproperty f3 = $f;\nproperty f4 = EF not $v;
query q1 = lowest Ann.x + 3 * Bob.x + 9 * G1.s where $v;\nquery q2 = highest Ann.x + Bob.x where LTL[$L] by G1.s;";

fn own(plain: &Generator, kind: char, depth: usize) -> Option<&'static [&'static str]> {
    Some(match (kind, depth) {
        ('P', _) => &["P0", "P0", "P1"],
        ('p', _) => &[
            "a . $P + $a . $P",
            "a . $P + b . $P",
            "$a . $P + $a . $P + b . $P",
            "when($c) a . $P + $a . $P",
            "$t",
        ],
        ('t', _) if plain.lockstep => &["a . $P + b . 0"],
        ('t', _) => &["ask . $P + reply . $P + a . $P", "tell . $P + hear . $P + b . $P", "a . $P + b . 0"],
        ('a', _) if plain.lockstep => &["a", "b", "tau"],
        ('a', _) => &["a", "b", "tau", "ask", "reply", "tell", "hear"],
        ('C', _) => &["do { $e }", "do { $e }", "when $c do { $e }", "when $c do { $e }", ";"],
        // One move that enables another only now and then is what tells strong fairness from weak.
        ('J', _) => &["$C", "do { G1.s := 1 - G1.s; }", "do { G1.s := 1 - G1.s; }"],
        ('K', _) => &[
            "$C",
            "when G1.s = 1 do { self.x := min(self.x + 1, 2); }",
            "when G1.s = 0 do { self.x := 2 - self.x; }",
        ],
        ('e', _) => &[
            "self.x := min(self.x + 1, 2);",
            "self.x := ($w.x + 1) % 2;",
            "self.x := 2;",
            "self.x := 0;",
            "G1.s := 1 - G1.s;",
            "G1.s := 1 - G1.s;",
            "G1.s := self.x % 2;",
        ],
        ('c', _) => &[
            "$w.x = 0",
            "$w.x > 0",
            "$w.x = 2",
            "$w.x < 2",
            "G1.s = 1",
            "G1.s = 0",
            "at($A, $P)",
            "$w.x = $A.x",
        ],
        ('s', 0) if plain.lockstep => &["$A._", "$A.a", "$A.b", "_.b", "moves($A)", "any"],
        ('s', 0) => {
            &["tau", "$A._", "$A.a", "$A.b", "_.b", "moves($A)", "moves($A)", "_.hear", "$A._ -> $A._", "any"]
        }
        ('y', _) => &["", "strongly "],
        ('F', _) => &[
            "fair $y$s;",
            "fair strongly i.b for i in agents;",
            "fair $ymoves(i) for i in agents;",
            "fair $yi.a for i in agents;",
            "fair $yi.b for i in agents if id(i) < 3;",
            "fair $yi.a for i in agents; fair $yi.b for i in agents;",
            "fair strongly i._ and not i.a for i in G1;",
        ],
        ('l', 0) => &["$c", "$c", "$c", "does($s)", "does($s)", "enabled($s)", "deadlock"],
        ('l', _) => &[
            "F $l",
            "G $l",
            "X $l",
            "$l U $l",
            "not $l",
            "$l and $l",
            "$l or $l",
            "$l -> $l",
            "$l <-> $l",
            "G F $l",
            "F $f",
            "$f U $l",
        ],
        // The usual shapes, and some that rest on precedence.
        ('L', _) => &[
            "F $c",
            "G F $c",
            "F G $c",
            "G ($c -> F $c)",
            "G F does($s)",
            "G F enabled($s) -> G F does($s)",
            "G (does($s) -> X $c)",
            "not $c U $c or G $c",
            "$c U does($s) U $c",
            "F $c U $c and X not $c -> F G not does($s)",
        ],
        // What fairness bears on, and what it must not.
        ('v', _) => &[
            "AF $c",
            "AF $c",
            "EG $c",
            "A[$c U $c]",
            "A[true {not $s} U $c]",
            "A[true U {$s} true]",
            "A[$c {$s} U {$s} $c]",
            "AF<=$k $c",
            "EG<=$k $c",
            "AF AG $c",
            "LTL[$L]",
            "all(LTL[G F does(moves(i))] for i in agents)",
        ],
        ('f', 0) => &["$v", "$c", "EX $c", "EF $c"],
        ('f', _) => &[
            "$v",
            "not $f",
            "$f and $f",
            "$QX $f",
            "$QF $f",
            "$QG $f",
            "$Q[$f U $f]",
            "LTL[F $f]",
            "LTL[G F $f]",
        ],
        _ => return None,
    })
}

pub fn model(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let (agents, lockstep) = (&AGENTS[..dice.pick(&[2, 2, 2, 3])], dice.one_in(5));
    let plain = Generator { agents: agents.len(), lockstep, has_trust_operators: false, chance: "" };
    let parts: [(bool, &str, &[&str]); 8] = [
        (true, DECLARATIONS, &["self"]),
        (agents.len() > 2, "agent Cy : $P;", &[]),
        (true, "rule a $J\nrule b $K", &["self"]),
        (!lockstep, "sync ask -> reply $C", &["self", "peer"]),
        (!lockstep, "broadcast tell -> hear $C", &["self"]),
        (!dice.one_in(6), "$F", &[]),
        (dice.one_in(2), "$F", &[]),
        (true, QUESTIONS, agents),
    ];
    plain.mode() + &plain.write(dice, &parts, |_, kind, depth, _| own(&plain, kind, depth))
}
