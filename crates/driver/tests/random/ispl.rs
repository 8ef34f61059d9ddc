//! Random ISPL systems: cyclic, with deadlocks, overflow, fairness, several initial states and independent agents.

use crate::dice::Dice;

const AGENTS: [&str; 3] = ["Environment", "Ann", "Bob"];

const AGENT: &str = "
  Vars: s : {s0, s1, s2}; n : 0..2; end Vars
  Trust: Environment : $v; Ann : $v; Bob : $v; end Trust
  RedStates: $c; end RedStates
  Actions = {go, wait, quit};
  Protocol: $c : {$m}; $c : {$m}; $O end Protocol
  Evolution: $e if $t; $e if $t; $e if $t; end Evolution
end Agent
";

const REST: &str = "Evaluation p if $g; q if $g; r if $g; end Evaluation
InitStates Environment.s = s0 and Environment.n = 0 and Ann.s = s0 and Bob.n = 0 and $I; end InitStates
Groups one = {$A}; two = {Ann, Bob}; end Groups
Fairness $R end Fairness
Formulae $f;\n $f;\n $f;\n AG $f;\n EF $f;\n LTL $l;\n CTL* $Q($x);\n end Formulae
";

struct Generator {
    single_assignment: bool,
    /// Whether each agent tests its own action only.
    independent: bool,
    /// Whether every state has a successor.
    total: bool,
    has_trust_operators: bool,
}

impl Generator {
    fn fill(&self, dice: &mut Dice, kind: char, depth: usize) -> String {
        let patterns: &[&str] = match (kind, depth) {
            ('A', _) => &AGENTS,
            ('T', _) => &["one", "two"],
            ('Q', _) => &["E", "A"],
            ('k', _) => &["0", "1", "2"],
            ('v', _) => &["s", "n", "n"],
            ('m', _) => &["go", "wait", "quit", "go, wait", "wait, quit"],
            ('O', _) if self.total => &["Other : {$m};"],
            ('O', _) => &["Other : {$m};", "Other : {$m};", "s <> s2 : {$m};"],
            ('c', _) => &[
                "s = s$k",
                "s <> s$k",
                "n = $k",
                "n < 2",
                "s = s$k and n > 0",
                "2 / n > 1",
                "n * n - 1 >= n",
            ],
            ('a', _) if self.independent => &["Action = go", "Action = wait", "Action = quit"],
            ('a', _) => &["Action = go", "$A.Action = go", "$A.Action = wait", "!$A.Action = quit"],
            ('t', _) => &["$a", "$c", "$a and $c", "$a and $c", "$a or $a"],
            ('u', _) if self.total => &["n = $k", "n = 2 - n"],
            ('u', _) => &["n = $k", "n = n + 1", "n = 2 - n", "n = n / 2"],
            ('e', _) if self.single_assignment => &["s = s$k", "$u"],
            ('e', _) => &["s = s$k", "s = s$k", "$u", "s = s$k and $u"],
            ('g', _) if self.independent => {
                &["Ann.s = s$k", "Ann.n = $k", "Ann.s <> s$k", "Ann.s = s$k or Ann.n = $k"]
            }
            ('g', _) => {
                &["$A.s = s$k", "$A.n > 0", "$A.s = $A.s", "$A.n + $A.n = 2", "$A.s = s$k or $A.n = $k"]
            }
            ('I', _) => &[
                "Ann.n = 0 and Bob.s = s0",
                "Ann.n = 0 and Bob.s = s0",
                "Bob.s = s1",
                "(Ann.n = 0 or Bob.s = Ann.s) and Ann.n = Bob.n",
            ],
            ('R', _) => &["", "", "", "", "", "$p;", "$p; !$p;", "EF $p;"],
            ('p', _) | ('f' | 'l' | 'x', 0) => &["p", "q", "r", "p", "q", "r", "Ann.RedStates", "true"],
            ('f', _) if self.has_trust_operators && dice.one_in(2) => &[
                "Tp(Ann, $A, $f, $f)",
                "Tc(Ann, $A, $f, $f)",
                "Tp($A, $A, true, $f)",
                "EF Tc(Ann, $A, true, $f)",
            ],
            ('f', _) if !self.has_trust_operators && dice.one_in(3) => &[
                "K($A, $f)",
                "GK($T, $f)",
                "GCK($T, $f)",
                "DK($T, $f)",
                "O($A, $f)",
                "<$T>X $f",
                "<$T>F $f",
                "<$T>G $f",
                "<$T>($f U $f)",
            ],
            ('f', _) => &[
                "$p",
                "!$f",
                "($f and $f)",
                "($f or $f)",
                "($f -> $f)",
                "$QX $f",
                "$QF $f",
                "$QG $f",
                "$Q($f U $f)",
            ],
            ('l', _) => &["X $l", "F $l", "G $l", "($l U $l)", "(!$l)", "($l -> $l)", "(G F $p -> $l)"],
            _ => &["X $x", "F $x", "G $x", "($x U $x)", "($x and $x)", "($Q $l)", "G K($A, $p)"],
        };
        dice.expand(patterns, |dice, inner| self.fill(dice, inner, depth.saturating_sub(1)))
    }
}

pub fn system(seed: u64, has_trust_operators: bool) -> String {
    let dice = &mut Dice::new(seed);
    let generator = Generator {
        single_assignment: dice.one_in(3),
        independent: dice.one_in(3),
        total: dice.one_in(2),
        has_trust_operators,
    };
    let semantics = if generator.single_assignment { "Semantics = SA;\n" } else { "" };
    let pattern =
        format!("{semantics}{}{REST}", AGENTS.map(|agent| format!("Agent {agent}{AGENT}")).concat());
    dice.expand(&[&pattern], |dice, kind| generator.fill(dice, kind, 2))
}
