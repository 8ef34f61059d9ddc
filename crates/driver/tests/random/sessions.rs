//! Random models with many independent steps: sessions of a protocol, and agents that mostly work alone.

use trust2smv_driver::Language;

use crate::dice::Dice;

const PROTOCOL: &str = "import \"std/dolev_yao\";
type Agent = A, B, I; type Nonce = n1, n2, n3, ni; name data; function k(a);
intruder I knows Agent, pk(Agent), sk(I), k(I), ni;
event begins(a, x), ends(a, x);
process First(a, b, x, y) = $p;
process Second(a, b, x, y) = $p;
system (sum(First(A, b, n1, n1) for b in {B, I}) | Second(B, A, n2, n2) | $s) \\ {line};
property hidden = secret($n);
property late = AG (happened(ends($a, _)) -> not knows($n));
property agreed = all(agrees(ends(B, x), begins(A, x)) for x in Nonce);
property once = agrees_injectively(ends(_, $n), begins(_, _));
property done = EF (happened(ends(A, _)) and happened(ends(B, _))) or secret(data);
query most = highest times(ends(_, _));
";

fn protocol_part(dice: &mut Dice, kind: char, depth: usize) -> String {
    let patterns: &[&str] = match kind {
        'p' if depth == 0 => &["ends(a, y) . 0", "ends(a, x) . net(a, b)!{data}y . 0", "0"],
        'p' => &[
            "net(a, b)!{x, a}$k . $p",
            "net(a, b)!{x, y}$k . $p",
            "net(a, b)!{y}$k . $p",
            "begins(a, x) . net(a, b)!{x}$k . $p",
            "net(b, a)?{y: Nonce, b: Agent}$o . $p",
            "net(b, a)?{y: Nonce}$o . $p",
            "net(b, a)?{x, y: Nonce}$o . $p",
            "net(b, a)?{x}$o . $p",
            "begins(a, y) . $p",
            "(tau . $p + line!y . $p)",
            "(net(b, a)?{y}$o . $p + line?y: Nonce . $p)",
        ],
        'k' => &["pk(b)", "pk(b)", "k(b)", "sk(a)"],
        'o' => &["pk(a)", "pk(a)", "k(a)", "sk(A)"],
        's' => &["0", "Second(B, A, n3, n3)", "Second(B, A, n2, n2)", "First(A, B, n3, n3)"],
        'a' => &["A", "B"],
        _ => &["n1", "n2", "n3"],
    };
    dice.expand(patterns, |dice, inner| protocol_part(dice, inner, depth - usize::from(kind == 'p')))
}

pub fn protocol(seed: u64) -> String {
    Dice::new(seed).expand(&[PROTOCOL], |dice, kind| protocol_part(dice, kind, 3))
}

const WORKERS: &str = "local x : 0..2 = 0; local y : 0..2 = 0; local on : bool = false;
shared s : 0..2 = 0; shared raised : bool = false;
agent A : P; agent B : $w; agent C : $w;
group All = agents;
process P = $p;
process Q = $p;
rule count $c
rule copy $y
rule flip $f
rule raise do { All.raised := true; }
rule share $s
rule wait $g
rule idle;
sync give -> take $t
property safe = AG $e;
property can = EF ($e and $e);
property both = EF $e and AG ($e or $e);
query most = highest $a.x + $a.y where $e by All.s;
";

fn worker_part(dice: &mut Dice, kind: char, depth: usize) -> String {
    let patterns: &[&str] = match kind {
        'p' if depth == 0 => &["0", "0", "P", "Q"],
        'p' => &["$m . $p", "$m . $p", "$m . $p", "($m . $p + $m . $p)", "idle . $p"],
        'm' => &["count", "count", "copy", "flip", "flip", "raise", "share", "wait", "give", "take"],
        'w' => &["P", "Q", "Q"],
        'c' => &[
            "when self.x < 2 do { self.x := self.x + 1; }",
            "do { self.x := min(2, self.x + 1); }",
            "do { self.x := (self.x + 1) % 3; }",
            "do { self.x := self.x + (self.on and All.raised ? 2 : 0); }",
        ],
        'y' => &["do { self.y := self.x; }", "do { self.y := All.s; }", "do { self.y := 2; }"],
        'f' => &[
            "do { self.on := not self.on; }",
            "do { self.on := true; }",
            "when self.x > 0 do { self.x := 0; }",
        ],
        's' => {
            &["do { All.s := self.x; }", "do { All.s := 1; }", "when All.s = 0 do { All.s := id(self) % 3; }"]
        }
        'g' => &["when All.raised;", "when not All.raised;", "when All.s > self.x;", "when $e;"],
        't' => &[";", "do { peer.y := self.x; }", "when self.x >= peer.x do { peer.on := true; }"],
        'a' => &["A", "A", "B", "C"],
        _ => &[
            "($a.x < 2)",
            "($a.x >= $a.y)",
            "($a.x + $a.y != 2)",
            "$a.on",
            "(not $a.on)",
            "All.raised",
            "(All.s != 1)",
            "(not at($a, Q))",
        ],
    };
    dice.expand(patterns, |dice, inner| worker_part(dice, inner, depth - usize::from(kind == 'p')))
}

pub fn workers(seed: u64) -> String {
    Dice::new(seed).expand(&[WORKERS], |dice, kind| worker_part(dice, kind, 3))
}

/// Properties to add to either kind of model, which no search for a goal answers.
pub fn liveness(seed: u64, language: Language) -> String {
    const BRANCHING: &[&str] = &[
        "AF $e",
        "EG $e",
        "AG EF $e",
        "EF AG $e",
        "AG ($e -> AF $e)",
        "A[$e U $e]",
        "EF (EF $e and AG $e)",
        "AG EX $e",
    ];
    const LINEAR: &[&str] =
        &["LTL[G F $e]", "LTL[F G $e]", "LTL[G ($e -> F $e)]", "LTL[$e U $e]", "LTL[X X $e]"];
    const SIGNS: &[&str] = &[
        "happened(ends(A, _))",
        "(not happened(begins(_, n1)))",
        "knows(n2)",
        "(not knows(data))",
        "just(ends(B, _))",
    ];
    let (dice, is_tas) = (&mut Dice::new(!seed), language == Language::Tas);
    let condition =
        |dice: &mut Dice, _| if is_tas { worker_part(dice, 'e', 0) } else { dice.pick(SIGNS).to_owned() };
    let mut property = |number: usize| {
        let formula = dice.expand(if is_tas && number > 1 { LINEAR } else { BRANCHING }, condition);
        format!("property live{number} = {formula};\n")
    };
    (0..4).map(&mut property).collect()
}
