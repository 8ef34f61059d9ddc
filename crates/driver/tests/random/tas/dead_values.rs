//! Merged values, against the reference interpreter and against the same check without merging.

use std::cell::Cell;
use std::process::Command;

use trust2smv_driver::ir::ReductionKind;
use trust2smv_driver::{Engine, Input, Language, Loaded, Options, Report, Settings, Value};

use super::comparison::{Case, Sample, load};
use crate::dice::Dice;
use crate::seeds;
use crate::support::{options, repository};

const INTERLEAVED: &str = "mode $C;\n$T\nbound $N;\n$V
agent B[i in 1..$n] : Buyer;\nagent S : Seller;\ngroup All = agents;
process Buyer = $B;\nprocess Rest = $R;\nprocess Seller = $S;
high sync ask -> reply do { peer.mate := self; $a }
sync give -> take $g\nsync keep -> miss $g\nrule work $w\nrule rest $r\nrule idle;\n";

const LOCKSTEP: &str = "mode lockstep $L;\n$T\nbound $N;\n$V
agent B[i in 1..2] : Buyer;\nagent S : idle . 0;\ngroup All = agents;
process Buyer = $K;\nprocess Rest = $R;\nrule work $w\nrule rest $r\nrule idle;\n";

const PROPERTIES: &str =
    "property f1 = AG $c;\nproperty f2 = $f;\nproperty f3 = $f;\nquery q1 = highest $v;\n";

const MEASURES: &str = "reward gain { $E }\nquery m_ever = P$M[F $c];\nquery m_within = P$M[F<=3 $c];
query m_sum = total_$M(gain, 3);\nquery g_play = <<B[1]>> P$M[F $c];\n";

fn patterns(kind: char) -> &'static [&'static str] {
    match kind {
        'n' => &["1", "2", "2"],
        'M' => &["min", "max"],
        'N' => &["1", "2", "2", "3", "2 halving"],
        'V' => &["local x : 0..3 = 0; local y : 0..2 = 1; local on : bool = false;
                  local mate : B or none = none;"],
        'T' => &[
            "import \"std/beta\"; trust t = Beta(th = 0.4);",
            "import \"std/beta\"; trust t = Beta(th = 0.5);",
            "import \"std/rfsn\"; trust t = Rfsn(th = 0.3);",
            "model M() { scores -1, 1; local threshold = 0;
               def trust(i, j) = sum(min(1, opinions(k, j, 1)) - opinions(k, j, -1) for k in B); } trust t = M();",
            "model M() { scores -1, 1; local threshold = 0; local age : 0..3 = 0; def trust(i, j) = 1 - j.age;
               on step do { S.age := min(3, S.age + (B[1].x > 1 ? 1 : 0)); } } trust t = M();",
        ],
        'B' => &[
            "ask . (take . obs(1) . Buyer + miss . obs(-1) . Buyer)",
            "(ask, $W) . (take . obs(1) . Buyer + miss . obs(-1) . Rest)",
            "ask . (take . work . Rest + miss . obs(-1) . Buyer)",
            "(work, $W) . Rest + idle . Buyer",
            "work . Buyer + (rest, $W) . Rest",
        ],
        'K' => &[
            "(work, $W) . Buyer + rest . Rest",
            "work . Rest +[0.25] obs(S, 1) . Buyer",
            "when(trusts(self, S)) (obs(S, -1) . Buyer +[0.5] obs(S, 1) . Buyer) + work . Rest",
        ],
        'R' => &["0", "rest . Buyer", "idle . rest . Buyer", "rest . 0", "when(self.on) rest . Buyer"],
        'S' => &["reply . (give . Seller +[0.75] keep . Seller)", "reply . (give . Seller + (keep, $W) . 0)"],
        'W' => &["1", "2", "(self.x > 1 ? 3 : 1)", "(1 + self.y)"],
        'a' => &["", "", "peer.y := min(2, self.x);", "peer.x := min(3, peer.x + 1);"],
        'g' => &["when self.mate = peer;", "when self.mate = peer do { peer.on := self.y > 0; }", ";"],
        'w' => &[
            "do { self.x := min(3, self.x + 1); }",
            "do { self.x := min(3, self.x + 1); self.y := (self.y + 1) % 3; }",
            "do { self.x := min(3, self.x + B[1].y); self.on := not self.on; }",
            "when self.x + self.y < 4 do { self.x := min(3, self.x + 1); self.on := true; }",
            "for k in 0..2 do { self.y := k; self.on := k = 1; }",
            "for b in B do { self.mate := b; self.x := (self.x + 2) % 4; }",
            "do { self.x := self.x + self.y; }",
            "do { self.x := floor(self.x * 0.6 + 1); }",
        ],
        'r' => &[
            ";",
            "do { self.x := 0; }",
            "do { self.x := self.y; self.y := 0; }",
            "when self.on or self.y = 0 do { self.on := false; }",
            "when self.mate != none do { self.mate := none; self.y := 2; }",
            "when self.x > 0 do { self.y := 2 / self.x; }",
        ],
        'v' => &["min(1, B[1].x)", "count(b for b in B if not trusts(b, S))", "at(B[1], Rest) ? B[1].y : 0"],
        'c' => &[
            "trusts(B[1], S)",
            "(not trusts(B[1], S))",
            "(B[1].x >= 2)",
            "(B[1].x + B[1].y < 2)",
            "(B[1].on or B[1].y > 0)",
            "(at(B[1], Rest) and B[1].on)",
            "all(at(b, Buyer) for b in B)",
            "deadlock",
        ],
        'f' => &["AG EF $c", "AF $c", "EG $c", "E[$c U $c]", "EF<=3 $c", "LTL[G F $c]", "AG ($c -> EX $c)"],
        'E' => &["on _.work earn 1;", "on b.work earn min(1, b.x) for b in B;", "earn B[1].y;"],
        _ => panic!("no pattern for ${kind}"),
    }
}

fn expanded(dice: &mut Dice, choices: &[&str]) -> String {
    dice.expand(choices, |dice, kind| expanded(dice, patterns(kind)))
}

/// Agents that count past their thresholds, and hold values that they read only now and then.
pub fn model(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let chance = dice.pick(&["", "", "dtmc", "mdp"]);
    let system = if dice.one_in(4) { LOCKSTEP } else { INTERLEAVED };
    let system = system.replace("$C", chance).replace("$L", chance).replace("mode ;", "");
    let questions = match chance {
        "" if dice.one_in(3) => "fair moves(b) for b in B;\n",
        "" => "",
        _ => MEASURES,
    };
    expanded(dice, &[&[&system, PROPERTIES, questions].concat()])
}

pub fn eager(engine: Engine) -> Options {
    let mut options = options(engine, true);
    options.eager = true;
    options
}

fn has_merged(report: &Report) -> bool {
    report.reductions.iter().any(|each| each.kind == ReductionKind::DeadValues && each.is_used)
}

fn warnings(report: &Report) -> Vec<&str> {
    let warnings = report.diagnostics.iter().filter(|diagnostic| diagnostic.code.starts_with('W'));
    warnings.map(|warning| warning.title.as_str()).collect()
}

#[test]
fn merging_changes_no_answer_warning_or_error_and_its_runs_are_real() {
    let merged = Cell::new(0);
    let check = |case: &Case| {
        let engines = [Engine::Explicit, Engine::Auto, Engine::Symbolic, Engine::NuSmv];
        for property in &case.loaded.model.properties {
            let is_measure = case.loaded.model.exprs.has_measure(property.roots());
            let rare = case.seed % 16 == 3 && property.name == "f2";
            let mut options = eager(
                engines[if is_measure {
                    0
                } else if rare {
                    3
                } else {
                    case.seed as usize % 3
                }],
            );
            options.properties = vec![property.name.clone()];
            case.compare_with(options.clone());
            let report = case.loaded.check(&options);
            options.eager = false;
            if let (Ok(report), Ok(plain)) = (report, case.loaded.check(&options)) {
                assert_eq!(warnings(&report), warnings(&plain), "{}", property.name);
                merged.set(merged.get() + usize::from(has_merged(&report)));
            }
        }
    };
    Sample::new(120, 4, model).each(check).has(3, &["lockstep", "sync"]);
    assert!(merged.get() >= seeds(120).count(), "only {} checks merged anything", merged.get());
}

/// The states of a check of `text` on the explicit engine, with merging.
fn states(text: &str) -> usize {
    let report = load(text).and_then(|loaded| loaded.check(&eager(Engine::Explicit))).expect("it is checked");
    report.states.expect("the states are counted").try_into().expect("the states are counted")
}

#[test]
fn a_count_stops_at_its_last_threshold() {
    let text = "local c : 0..500 = 0; agent Ann : Go; process Go = tick . Go + drop . Go;
        rule tick do { self.c := min(500, self.c + 1); } rule drop when self.c < 7 do { self.c := 0; }
        property p = AG EF Ann.c >= 3;";
    assert_eq!(states(text), 8);
    // Counting down brings every value back under the threshold in its own time.
    assert_eq!(
        states(&text.replace("when self.c < 7 do { self.c := 0;", "do { self.c := max(0, self.c - 1);")),
        501
    );
}

#[test]
fn a_value_is_reset_once_it_has_been_read() {
    let text = "local bid : 0..9 = 0; agent Ann : Go; process Go = pick . pay . idle . Go;
        rule pick for k in 0..9 do { self.bid := k; } rule pay when self.bid > 4; rule idle;
        property p = AG EF at(Ann, Go);";
    // At `Go`, at `pay` with a low bid or a high one, and at `idle`.
    assert_eq!(states(text), 4);
}

#[test]
fn of_two_flags_that_each_make_the_other_dead_only_one_is_reset() {
    let text = "local a : bool = true; local b : bool = true; agent Ann : pick . (use . 0 + idle . 0);
        rule pick for k in 0..2 do { self.a := k = 1; self.b := k = 2; }
        rule use when self.a and self.b; rule idle;
        property p = AG not enabled(Ann.use);";
    let report = load(text).unwrap().check(&eager(Engine::Explicit)).unwrap();
    assert!(has_merged(&report));
    assert_eq!(report.outcomes[0].value, Value::Verdict(true));
}

/// Buyers who rate two sellers, under Beta reputation.
pub fn bazaar(buyers: usize, attack: Option<&str>) -> Loaded {
    let mut settings = Settings::default();
    (settings.trust, settings.attack) = (Some("beta".to_owned()), attack.map(str::to_owned));
    settings.defines = vec![("n".to_owned(), buyers.to_string())];
    let text =
        std::fs::read_to_string(repository().join("scripts/models/bazaar.tas")).expect("the file exists");
    Input::text("bazaar", &text, Language::Tas).load(&settings).expect("the model loads")
}

#[test]
fn an_opinion_is_fresh_or_lost_or_safe_and_the_bound_is_still_warned_of() {
    let mut options = eager(Engine::Explicit);
    options.properties = vec!["ctl".to_owned()];
    let report = bazaar(1, None).check(&options).unwrap();
    // Nine pairs of opinions while the buyer is idle. With a seller that it trusts, six pairs in each of three steps.
    assert_eq!(report.states, Some((9 + 2 * 6 * 3u32).into()));
    assert_eq!(warnings(&report).iter().filter(|title| title.contains("the bound of 2")).count(), 2);
}

#[test]
fn a_warning_that_no_run_shows_is_still_found() {
    // Only one run in 2^40 gets as far as to rate.
    let text = "import \"std/beta\"; trust t = Beta(th = 0.1); bound 2; local luck : 0..40 = 0;
        agent Ann : Go; agent Bob : 0; group All = agents;
        process Go = sum(win[k] . Go for k in 0..39) + sum(lose[k] . Go for k in 0..39)
            + when(self.luck = 40 and trusts(self, Bob)) obs(Bob, 1) . Go + when(self.luck = 40) obs(Bob, -1) . Go;
        rule win[k] for k in 0..39 when self.luck = k do { self.luck := k + 1; }
        rule lose[k] for k in 0..39 when self.luck = k do { self.luck := 0; }
        property p = AG EF opinions(Ann, Bob, 1) + opinions(Ann, Bob, -1) > 0;";
    let report = load(text).unwrap().check(&eager(Engine::Explicit)).unwrap();
    assert_eq!(warnings(&report).iter().filter(|title| title.contains("the bound of 2")).count(), 2);
    assert!(report.reductions.iter().any(|each| each.kind == ReductionKind::DeadValues && !each.is_used));
}

#[test]
fn merged_text_gets_the_same_verdicts_from_nusmv() {
    let mut merged = 0;
    for seed in seeds(24) {
        let (text, mut options) = (model(seed), options(Engine::Explicit, true));
        (options.properties, options.merge_emitted) = (vec!["f1".to_owned(), "f2".to_owned()], true);
        let Ok((report, loaded)) = load(&text).and_then(|loaded| Ok((loaded.check(&options)?, loaded)))
        else {
            continue;
        };
        let (smv, file) = (loaded.to_smv(&options).unwrap().text, tempfile::NamedTempFile::new().unwrap());
        std::fs::write(&file, &smv).unwrap();
        let output = Command::new(options.nusmv.unwrap()).arg("-dcx").arg(file.path()).output().unwrap();
        let output = String::from_utf8_lossy(&output.stdout);
        assert!(output.contains("-- specification") || output.contains("-- invariant"), "seed {seed}\n{smv}");
        let fails = report.outcomes.iter().filter(|outcome| outcome.fails()).count();
        assert_eq!(
            output.lines().filter(|line| line.ends_with("is false")).count(),
            fails,
            "seed {seed}\n{text}"
        );
        merged += usize::from(smv.starts_with("-- dead values: "));
    }
    assert!(merged * 4 >= seeds(24).count(), "only {merged} texts were merged");
}
