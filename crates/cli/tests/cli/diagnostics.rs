//! Each snapshot shows a source and what is said about it.

use crate::run_on;

fn said(source: &str) -> String {
    let output = run_on(source, &["check", "-", "--no-traces", "--warnings", "full"]);
    format!("{source}\n--- exit {} ---\n{}", output.code, output.err)
}

macro_rules! cases {
    ($($name:ident: $source:expr,)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(said(&$source));
        }
    )*};
}

const ISPL: &str = "Agent Ann
  Vars: x : 0..2; s : {idle, busy}; end Vars
  Actions = {work};
  Protocol: Other : {work}; end Protocol
  Evolution:
    s = busy if Action = work;
  end Evolution
end Agent
Evaluation p if Ann.s = busy; end Evaluation
InitStates Ann.x = 0 and Ann.s = idle; end InitStates
Formulae EF p; end Formulae";

cases! {
    syntax_errors: "param a = 1\nparam b = (2 + ;\nproces P = 0;\nagent Ann : a . ;\nlocal x : 0..3 or none = 0;",
    stray_characters: "param a = 1 # 2;\nimport \"open;\n/* never closed",
    unknown_names: "local credit : 0..1 = 0;\nprocess Buyer = pey . Buyr;\nrule pay when credit > 0 do { self.credti := abz(1); }\nagent Ann : Buyer;\ntrust t = Beta();",
    declared_twice: "param n = 1;\nagent n : 0;\nrule go;\nprocess P[i] = go . P;",
    wrong_types: "agent A[i in 1..2] : 0;\nproperty p = 1 + true;\nproperty q = A[3] = A[1];\nquery r = A[1] = 2;\nproperty s = 3;",
    wide_characters: "agent 信頼 : 0;\nproperty\tp = 信頼 = 信瀬;",
    cyclic_definition: "param a = b;\nparam b = a + 1;",
    unguarded_recursion: "process P = Q + tau . P;\nprocess Q = P;\nagent Ann : P;",
    undeclared_index: "rule d[i] for i in 1..2;\nagent Ann : d[3] . 0;",
    shared_in_with: "shared pot : 0..1 = 0;\nagent Ann : 0 with pot = 1;",
    constant_division: "agent Ann : 0;\nquery q = 1 / 0;",
    two_roles: "sync a -> b;\nrule b;",
    trust_without_a_model: "high sync a -> b;\nagent Ann : a . 0;\nagent Bob : b . 0;\ngroup G = agents;",
    missing_bound: "import \"std/beta\";\ntrust t = Beta();",
    missing_imports: "import \"std/bet\";\nimport \"std/unheard_of\";",
    temporal_guard: "rule go when EF true;\nagent Ann : go . 0;",
    probability_without_a_mode: "agent Ann : 0;\nquery q = P[F deadlock];",
    two_writers: "mode lockstep dtmc;\nshared x : bool = false;\nrule set do { G.x := true; }\nagent Ann, Bob : set . 0;\ngroup G = agents;",
    model_error: "local x : 0..1 = 0;\nprocess Run = up . Run;\nrule up do { self.x := self.x + 1; }\nagent Ann : Run;",
    error_in_a_property: "local x : 0..1 = 1;\nrule down do { self.x := 0; }\nagent Ann : down . 0;\nproperty fine = 1 / Ann.x = 1;\nproperty not_fine = AG 1 / Ann.x = 1;",
    wrong_enum: "enum Mood = {calm, wary};\nenum Grade = {good, poor};\nlocal mood : Mood = good;\nlocal seen[Grade] : bool = false;\nagent Ann : 0;\nproperty p = Ann.mood = poor;\nproperty q = Ann.seen[calm];\nproperty r = calm < wary;",
    bad_types: "local a : int = 0;\nlocal b : {1, 2} = 1;\nlocal c[3] : bool = false;\nlocal d : Ann = Ann;\nagent Ann : when(true) . 0;",
    first_value_outside_its_type: "local boss : {Ann} = self;\nagent Ann, Bob : 0;",
    unknown_local_state: "rule go;\nagent Ann : go . go . 0;\nproperty p = EF at(Ann, \"og . 0\");\nproperty q = EF at(Ann, \"go.0\");",
    private_definition: "model M() { scores 1; def good(j) = 1; def trust(i, j) = good(j); }\nagent Ann : 0;\nquery q = good(Ann);",
rt_syntax_errors: "A.r <- B with 0,5\nA.r <- B.s & C\nrevokable A.r <- B\nA.r < - B\nA.r(1) <- B with 1\nsemiring max_sum\nproperty p = AG\n",
rt_weights: "param w = 3\nA.r <- B with 1.5\nA.r <- C with -1\nA.r <- D with w / 2\nA.r <- w",
rt_undefined: "Shop.buyer <- Uni.studnet\nUni.student <- Bob\nShop.buyer <- Uni.student.friend\nproperty p = not Bbo in Shop.byer",
rt_formulas: "A.r <- B\nproperty p = weight(B, A.r) > 0\nproperty q = B in A\nproperty r = weight(A.r, B) > treshold",
ccs_syntax_errors: "name a\nprocess P = c!1.0;\nproces Q = 0;\nrule r(x) x |- x;\nprocess R = c?{x: T . 0;\nsystem P | ;",
ccs_unbound_variables: "type T = a;\nrule r(x): x |- y;\nprocess P = c!x . c?(y, z: U) . [a |- dec w] done . Q;\nsystem P(a);",
ccs_rule_without_a_premise: "function f(x, y);\nrule r(x, y): x |- f(x, y);\nsystem 0;",
ccs_unguarded_recursion: "process P = c!1 . 0 + Q;\nprocess Q = [true] P;\nsystem P;",
ccs_endless_rule: "function f(x);\nrule grow(x): f(x) |- f((x, x));\nsystem 0;",
ccs_untyped_input: "system c?x . d!x . 0;",
ccs_missing_rules: "name s, k;\nintruder I knows k;\nsystem c!{s}k . 0;\nproperty p = AG not knows(s);",
ccs_no_system: "intruder I;\nprocess P = 0;",
ispl_syntax_errors: ISPL.replace("x : 0..2", "F : 0..2").replace("s = busy if", "s = busy when").replace("EF p", "EF (p"),
    ispl_unknown_names: ISPL.replace("s = busy if Action = work", "s = bussy if x = 1;\n    x = 7 if Action = wrk").replace("EF p", "EF pp"),
    ispl_missing_trust_section: ISPL.replace("EF p", "Tp(Ann, Environment, true, p)"),
    ispl_overflow: ISPL.replace("s = busy if", "x = x + 1 if"),
    ispl_differs_from_mcmas: ISPL.replace("Formulae EF p;", "Fairness p; end Fairness\nFormulae\n  A(!p U p);\n  EX p;\n  CTL* E(F p and G p);\n  CTL* E((F p) and G p);\n  CTL* E(!p and p U p);\n"),
}

#[test]
fn a_quoted_line_sends_no_escape_to_the_terminal() {
    let output = run_on("/* \u{1b}[2J\u{9b} */ query q = absent;", &["check", "-", "--color=never"]);
    assert!(output.err.contains("1 │ /* ?[2J¿ */ query q = absent;\n"), "{}", output.err);
    assert!(output.err.contains(&format!("│ {}^^^^^^\n", " ".repeat(22))), "{}", output.err);
}
