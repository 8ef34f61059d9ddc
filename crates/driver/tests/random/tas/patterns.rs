//! Random `.tas` models, with every kind of move and formula.

use crate::dice::Dice;

pub const AGENTS: [&str; 3] = ["Ann", "Bob", "Cy"];

pub const TRUST_MODELS: &[&str] = &[
    "import \"std/beta\"; trust t = Beta(th = 0.$D);",
    "import \"std/rfsn\"; trust t = Rfsn(th = 0.$D);",
    "model M() { scores -1, 1; local threshold = 0.$D;
       def trust(i, j) = 1 - 0.75 ^ (opinions(i, j, 1) + 1 / (1 + sum(opinions(k, j, -1) for k in agents))); } trust t = M();",
    "model M() { scores -1, 1; local threshold = 0.$D; local mood : 0..1 step 0.5 = 0.5; def trust(i, j) = j.mood;
       on obs(i, j, v) do { j.mood := max(0, min(1, j.mood + v * opinions(i, j, v) / 3)); } } trust t = M();",
    "model M() { scores -1, 1; local threshold = 1; local age : 0..2 = 0; def trust(i, j) = j.age;
       on obs(i, j, v) do { j.age := 2; }
       on step do { a.age := floor(a.age / 2) + (a.x = 2 ? 1 : 0) for a in agents if a.age > 0 or id(a) = 1; } } trust t = M();",
];

pub struct Generator {
    pub agents: usize,
    pub lockstep: bool,
    pub has_trust_operators: bool,
    /// `dtmc`, `mdp` or `ctmc`, or else empty.
    pub chance: &'static str,
}

impl Generator {
    /// What may stand for `$kind`. `who` is the owner of the variables that it reads.
    pub fn patterns<'a>(
        &self,
        dice: &mut Dice,
        kind: char,
        depth: usize,
        who: &'a [&'a str],
    ) -> &'a [&'a str] {
        match (kind, depth) {
            ('D', _) => &["3", "4", "5", "6"],
            ('k', _) => &["0", "1", "2", "3"],
            ('M', _) if self.chance == "mdp" => &["min", "max"],
            ('M', _) => &["max"],
            ('T', _) if self.chance == "ctmc" => &["0.3", "(4 / 3)", "7", "horizon"],
            ('T', _) => &["1", "3", "8", "horizon"],
            ('W', _) => &[
                "2",
                "0.3",
                "pace",
                "(pace / 3)",
                "(1 + self.x)",
                "(0.5 * self.x)",
                "(2 - self.x)",
                "trust(self, $A)",
                "(1 / (1 + G1.s))",
                "sqrt(self.x + 1)",
            ],
            ('p', _) if !self.chance.is_empty() => &[
                "($a, $W) . $P + (a, $W) . $P + tau . $P",
                "a . $P +[0.3] b . $P +[1 / (2 + self.x)] $a . $P",
                "($a, $W) . $P + (b . $P +[0.75] (tau, $W) . 0) + $a . $P",
                "(a, $W) . $P + (b, $W) . $a . $P",
            ],
            ('Q', _) => &["E", "A"],
            ('A', _) => &AGENTS[..self.agents],
            ('w', _) => who,
            ('G', _) => &["G1", "G2"],
            ('P', _) => &["P0", "P1", "P2"],
            ('n', 0) => &[
                "$w.x",
                "$w.x",
                "$G.s",
                "1",
                "2",
                "trust($w, $A)",
                "count(a for a in $G)",
                "opinions($w, $A, 1)",
            ],
            ('n', _) => &[
                "$n",
                "$n",
                "($n + $n)",
                "($n - $n)",
                "($n * $n)",
                "($n / 2)",
                "($n / (2 + $w.x))",
                "($n % 2)",
                "abs($n)",
                "($c ? $n : $n)",
                "max($n, $n)",
                "floor(-$n / 3)",
            ],
            ('c', 0) => &[
                "$w.x = $k",
                "$w.x > 0",
                "$w.on",
                "not $w.on",
                "$w in $G",
                "trusts($w, $A)",
                "at($A, $P)",
                "$G.s = 1",
                "pending($w, $A)",
            ],
            ('c', _) => {
                &["$c", "$c", "$n <= $n", "$n > $n", "$n = $n", "($c or $c)", "($c and $c)", "($c -> $c)"]
            }
            ('e', _) => &[
                "$w.x := ($w.x + 1) % 3;",
                "$w.x := min(2, max(0, $n));",
                "$w.on := $c;",
                "$G.s := 1 - $G.s;",
                "self.on := not self.on;",
                "join $G;",
                "leave g for g in groups(self);",
                "self.x := min(self.x + 1, 2);",
                "self.x := $k % 3; $G.s := $k % 2;",
                "self.x := self.x + 1;",
                "a.on := true for a in neighbours(self);",
                "",
            ],
            ('C', _) => &[
                ";",
                "do { $e }",
                "do { $e }",
                "when $c do { $e }",
                "when $c;",
                "for i in 0..1 when $w.x != i do { $e }",
                "weight $w.x prefer $n do { $e }",
            ],
            ('a', _) if self.lockstep => {
                &["a", "a", "b", "b", "tau", "ent($G)", "esc($G)", "obs($A, 1)", "obs($A, -1)"]
            }
            ('a', _) => &[
                "a",
                "b",
                "tau",
                "ask",
                "reply",
                "ask",
                "reply",
                "deny",
                "denied",
                "tell",
                "hear",
                "hear",
                "ent($G)",
                "esc($G)",
                "obs(1)",
                "obs(-1)",
                "obs($A, 1)",
            ],
            ('p', _) => &[
                "$a . $P",
                "$a . $P + $a . $P",
                "$a . $P + $a . $P + $a . $P",
                "$a . $a . $P + $a . 0",
                "$a . $P +[0.5] ($a, self.x) . $P",
            ],
            ('s', 0) if self.lockstep => &["any", "tau", "$A._", "$A.a", "_.b"],
            ('s', 0) => &["any", "tau", "$A._", "$A.a", "_.b", "_.hear", "$A._ -> $A._", "_.ask -> $A.reply"],
            ('s', _) => &["$s", "$s", "not $s", "($s or $s)", "($s and not $s)"],
            ('f', 0) => &["$c", "$c", "$c", "$c", "deadlock", "enabled($s)", "true"],
            ('f', _) if self.has_trust_operators && dice.one_in(2) => &[
                "Tp($A, $A, $f, $f)",
                "Tc($A, $A, $f, $f)",
                "Tp($A, $A, true, $f)",
                "EF Tc($A, $A, true, $f)",
            ],
            _ => &[
                "$c",
                "not $f",
                "($f and $f)",
                "($f or $f)",
                "($f -> $f)",
                "($f <-> $f)",
                "$QX $f",
                "$QF $f",
                "$QG $f",
                "AG $f",
                "EF $f",
                "$Q[$f U $f]",
                "$QF<=$k $f",
                "$QG<=$k $f",
                "$Q[$f U<=$k $f]",
                "$Q[$f {$s} U $f]",
                "$Q[$f {$s} U {$s} $f]",
                "K($A, $f)",
                "($f ? 1 : $n) > 0.5",
            ],
        }
    }

    /// The parts that are wanted, each on a line. What `special` offers for a kind replaces the plain patterns.
    pub fn write<'a>(
        &self,
        dice: &mut Dice,
        parts: &[(bool, &str, &'a [&'a str])],
        special: impl Fn(&mut Dice, char, usize, &'a [&'a str]) -> Option<&'a [&'a str]>,
    ) -> String {
        let line = |&(_, pattern, who): &(bool, &str, &'a [&'a str])| {
            let choose = |dice: &mut Dice, kind, depth| {
                special(dice, kind, depth, who).unwrap_or_else(|| self.patterns(dice, kind, depth, who))
            };
            dice.expand(&[pattern], |dice, kind| fill(dice, kind, 2, &choose)) + "\n"
        };
        parts.iter().filter(|part| part.0).map(line).collect()
    }

    /// Its `mode` declaration, if it needs one.
    pub fn mode(&self) -> String {
        match (self.lockstep, self.chance) {
            (false, "") => String::new(),
            (lockstep, chance) => format!("mode {} {chance};\n", if lockstep { "lockstep" } else { "" }),
        }
    }

    fn fill(&self, dice: &mut Dice, kind: char, depth: usize, who: &[&str]) -> String {
        fill(dice, kind, depth, &|dice, kind, depth| self.patterns(dice, kind, depth, who))
    }
}

/// A text of that kind, from the patterns that `choose` offers. Only a kind inside itself uses up `depth`.
fn fill<'a>(
    dice: &mut Dice,
    kind: char,
    depth: usize,
    choose: &dyn Fn(&mut Dice, char, usize) -> &'a [&'a str],
) -> String {
    let patterns = choose(dice, kind, depth);
    dice.expand(patterns, |dice, inner| {
        let depth =
            if "ncsfl".contains(kind) && inner == kind { depth.saturating_sub(1) } else { depth.min(1) };
        let text = fill(dice, inner, depth, choose);
        if "cfl".contains(inner) { format!("({text})") } else { text }
    })
}

pub fn model(seed: u64, has_trust_operators: bool) -> String {
    let dice = &mut Dice::new(seed);
    let generator =
        Generator { agents: 2 + dice.below(2), lockstep: dice.one_in(4), has_trust_operators, chance: "" };
    let questions = [
        "property f1 = $f;\nproperty f2 = $f;\nproperty f3 = $f;\nproperty f4 = AG $f;\nproperty f5 = EF $f;",
        "query q1 = highest $n where $f by $n;\nquery q2 = lowest $n;\nquery q4 = highest $f ? $n : 1 / 2;\nquery q3 = ($f) ? $n : 7;",
    ];
    text(dice, &generator, &questions)
}

/// A query whose name starts with `m` is one measure, with no temporal formula inside.
pub fn markov_model(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let (lockstep, chance) =
        dice.pick(&[(false, "dtmc"), (false, "mdp"), (false, "ctmc"), (true, "dtmc"), (true, "mdp")]);
    let generator = Generator { agents: 1 + dice.below(2), lockstep, has_trust_operators: false, chance };
    let questions = [
        "param pace = 1.5; param horizon = 5;",
        "query m_bounded_next = P$M[X $c];\nquery m_bounded_until = P$M[$c U<=$T at($A, $P)];",
        "query m_bounded_always = P$M[G<=$T $c];\nquery m_bounded_mean = expected_$M($n, $T);",
        "query m_until = P$M[$c U $c];\nquery m_eventually = P$M[F $c and at($A, $P)];\nquery m_always = P$M[G $c];",
        "query m_share = steady_$M($c);\nquery m_time = time_until_$M($c or deadlock);",
        "query nested = P$M[F EX $c and P$M[X $c] >= 0.5];\nquery curve = lowest P$M[F<=$T $c] by $A.x;",
        "property likely = P$M[F $c] >= 0.5 or AG P$M[X at($A, $P)] < 1;",
    ];
    text(dice, &generator, &questions)
}

fn text(dice: &mut Dice, generator: &Generator, questions: &[&str]) -> String {
    let agents = &AGENTS[..generator.agents];
    let trust_model = dice.pick(TRUST_MODELS);
    let mut lines: Vec<(&str, &[&str])> = vec![
        (trust_model, &[]),
        ("bound 1; local x : 0..2 = id(self) % 2; local on : bool = false; shared s : 0..1 = 0;", &[]),
        ("group G1 = agents; group G2 = {$A};", &[]),
        ("process P0 = $p;\nprocess P1 = $p;\nprocess P2 = $p;", &[]),
        ("rule a $C\nrule b $C", &["self"]),
    ];
    if !generator.lockstep {
        lines.push(("high sync ask -> reply $C\nlow sync deny -> denied $C", &["self", "peer"]));
        lines.push(("broadcast tell -> hear $C", &["self"]));
    }
    lines.extend(
        ["agent Ann : $P;", "agent Bob : $P;", "agent Cy : $P;"][..agents.len()]
            .iter()
            .map(|line| (*line, &[][..])),
    );
    if dice.one_in(2) {
        lines.push(("def vision(i, j) = $n;", &["i", "j"]));
    }
    lines.extend(questions.iter().map(|line| (*line, agents)));
    let line = |(pattern, who): (&str, &[&str])| {
        dice.expand(&[pattern], |dice, kind| generator.fill(dice, kind, 2, who)) + "\n"
    };
    generator.mode() + &lines.into_iter().map(line).collect::<String>()
}
