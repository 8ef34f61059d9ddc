//! Random `.tas` models with rewards and players, so small that every strategy can be tried.

use trust2smv_driver::ir::Chance;

use super::patterns::{AGENTS, Generator};
use crate::dice::Dice;

const DECLARATIONS: &str = "import \"std/beta\"; trust t = Beta(); bound 1; param horizon = 4;
local x : 0..2 = 0; local top = self = Ann ? $t : self = Bob ? 1 : 0; group G1 = agents;
process P0 = $p;\nprocess P1 = $p;\nagent Ann : P0;\nagent Bob : P1;
rule a $C\nrule b $C\nrule c $C
rule up when self.x < self.top do { self.x := self.x + 1; }
rule both for i in 0..1 weight 1 + i do { self.x := min(i, self.top); }";

const REWARDS: &str = "reward plain { $E $E }\nreward own(me) { on moves(me) earn $n; earn me.x - $k; $E }";

/// Each stands on a line of its own. Those whose names start with `m` suit the sampler, unless in an `mdp`.
const QUESTIONS: &str = "query m_total = total_$M($R, $T);\nquery g_plain = $V;\nquery g_without = <<without $s>> $V;
query g_total = <<$S>> total_$M($R, $T);\nquery g_until = <<$S>> total_until_$M($R, $g);
query g_discounted = <<$S>> discounted_$M($R, $d);\nquery g_average = <<$S>> average_$M($R);
query g_time = <<$S>> time_until_$M($g);\nquery g_reach = <<$S>> P$M[$c U $g];\nquery g_stay = <<$S>> P$M[G not $g or $c];
query g_any = <<$S>> $V;\nquery g_curve = lowest <<$S>> $V by 3 * Bob.x + Ann.x;";

fn own(plain: &Generator, kind: char, depth: usize) -> Option<&'static [&'static str]> {
    Some(match (kind, depth) {
        ('t', _) => &["1", "1", "2"],
        ('M', _) => &["min", "max"],
        ('T', _) if plain.chance == "ctmc" => &["0.3", "2"],
        ('T', _) => &["1", "2", "5", "horizon"],
        ('d', _) => &["0.5", "0.9", "2 / 3"],
        ('W', _) => &["1", "2", "0.3", "(1 + Ann.x)", "(2 - Bob.x)", "self.x"],
        ('h', _) => &["0.5", "0.25", "0.9", "1 / (2 + Ann.x)"],
        ('a', _) if plain.lockstep => &["a", "a", "b", "b", "c", "up", "both", "tau"],
        ('a', _) => &["a", "a", "b", "b", "c", "up", "both", "tau", "ask"],
        // `@` is the process itself.
        ('b', _) => &[
            "$a . @",
            "($a, $W) . @",
            "($a . @ +[$h] $a . @)",
            "($a . @ +[$h] $a . @)",
            "(up . @ +[$h] $a . @)",
        ],
        ('p', _) if plain.chance == "mdp" && plain.lockstep => &["$q"],
        // Where an opponent has a move too, the scheduler can starve a player.
        ('p', _) if plain.chance == "mdp" => {
            &["$q", "when($o) ($b + $b + $b)$i", "when($o) ($b + $b + up . @)$i"]
        }
        ('o', _) => &["(Ann.x = Bob.x) = (self = Ann)"],
        ('p', _) => &["$q", "$q", "$q", "(($a . @ + $a . @) +[$h] $a . @) + when($c) $b"],
        ('q', _) => &[
            "$b + $b$i",
            "$b + when($c) $b$i",
            "$b + when($c) $b$i",
            "when($c) ($b + $b) + when($c) $b$i",
            "when($o) ($b + $b)$i",
            "when(self.x < self.top) ((up . @ +[$h] $a . @) + (up . @ +[$h] $a . @))$i",
        ],
        ('i', _) if plain.lockstep => &[""],
        ('i', _) => &["", " + reply . @", " + (reply, $W) . @ + reply . @"],
        ('C', _) => &["do { $e }", "do { $e }", "when $c do { $e }", ";"],
        ('e', _) if plain.lockstep => &["self.x := $x;"],
        ('e', _) => {
            &["self.x := $x;", "self.x := $x;", "Ann.x := 0;", "Bob.x := 1 - Bob.x;", "Ann.x := Ann.top;"]
        }
        ('x', _) => &[
            "0",
            "self.top",
            "self.top - self.x",
            "min(self.x + 1, self.top)",
            "min(Ann.x + Bob.x, self.top)",
        ],
        ('c', _) => &[
            "Ann.x = 0",
            "Ann.x > 0",
            "Bob.x = 0",
            "Bob.x = 1",
            "Ann.x = Bob.x",
            "Ann.x != Bob.x",
            "Ann.x + Bob.x < 2",
        ],
        ('g', _) => &[
            "(Ann.x > 0)",
            "(Bob.x = 1)",
            "(Ann.x + Bob.x > 1)",
            "(Ann.x > Bob.x)",
            "(Ann.x + Bob.x > 0 or deadlock)",
        ],
        ('n', _) => &["1", "3", "-2", "0.5", "Ann.x", "-Bob.x", "Ann.x - 2 * Bob.x", "1 / (1 + Ann.x)"],
        ('s', 0) if plain.lockstep => {
            &["_.a", "_.b", "$A.a", "$A.b", "$A.up", "$A._", "moves($A)", "tau", "any"]
        }
        ('s', 0) => {
            &["_.a", "_.b", "$A.a", "$A.b", "$A.up", "$A._", "moves($A)", "tau", "_.reply", "$A._ -> $A._"]
        }
        ('E', _) => &[
            "earn $n;",
            "on $s earn $n;",
            "on $s earn $n;",
            "on i.a or i.up earn id(i) - 1.5 for i in agents;",
            "earn $n for i in agents if i.x > 0;",
            "on i._ earn -1 for i in agents if i.x = 0;",
        ],
        ('R', _) => &["plain", "own($A)"],
        ('S', _) => &["$Y", "$Y", "$Y without $s"],
        ('Y', _) if plain.chance == "mdp" => &["Ann", "Ann", "Bob", "Bob", "Ann, Bob", "agents"],
        ('Y', _) => &[
            "Ann",
            "Bob",
            "Ann, Bob",
            "Ann against Bob",
            "Bob against Ann",
            "Ann against {i for i in agents if i != Ann}",
        ],
        ('V', _) => &[
            "total_$M($R, $T)",
            "total_until_$M($R, $g)",
            "discounted_$M($R, $d)",
            "average_$M($R)",
            "steady_$M($c)",
            "steady_$M($c)",
            "time_until_$M($g)",
            "expected_$M($n, $T)",
            "P$M[X $c]",
            "P$M[F $g]",
            "P$M[$c U<=$T $g]",
            "P$M[G<=$T $c]",
        ],
        _ => return None,
    })
}

/// Whether it is a long-run measure that may have two sides, which the engines need not answer.
pub fn may_be_unsupported(measure: &str, chance: Chance) -> bool {
    let has_players = measure.contains("<<") && !measure.contains("<<without");
    (measure.contains("average") || measure.contains("steady"))
        && (measure.contains("against") || has_players && chance == Chance::Mdp)
}

/// A model whose attack, if it has one, is `hit`.
pub fn model(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let (lockstep, chance) = dice.pick(&[
        (false, "dtmc"),
        (false, "dtmc"),
        (false, "mdp"),
        (false, "ctmc"),
        (true, "dtmc"),
        (true, "mdp"),
    ]);
    let agents = &AGENTS[..dice.pick(&[2, 2, 2, 3])];
    let plain = Generator { agents: agents.len(), lockstep, has_trust_operators: false, chance };
    let parts: [(bool, &str, &[&str]); 6] = [
        (true, DECLARATIONS, &[]),
        (agents.len() > 2, "agent Cy : P1;", &[]),
        (!lockstep, "sync ask -> reply $C", &[]),
        (dice.one_in(10), "attack hit = bad_mouthing(by = Bob, target = Ann);", &[]),
        (true, REWARDS, &[]),
        (true, QUESTIONS, &[]),
    ];
    let text = plain.write(dice, &parts, |_, kind, depth, _| own(&plain, kind, depth));
    let lines = text.lines().filter(|line| chance != "ctmc" || !line.contains("discounted_"));
    let closed =
        lines.map(|line| line.replace('@', if line.starts_with("process P0") { "P0" } else { "P1" }) + "\n");
    plain.mode() + &closed.collect::<String>()
}
