//! The text for NuSMV alone, in each of its layouts, and the ranges that it narrows.

mod liveness;

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use trust2smv_driver::ir::passes::{Selection, Slice, narrow_ranges};
use trust2smv_driver::ir::{Goal, Model};
use trust2smv_driver::{Engine, Input, Language, Loaded, Settings, TrustEncoding, Value};
use trust2smv_smv::{Encoding, Reader};

use crate::dice::Dice;
use crate::naive::{Naive, Unfit};
use crate::support::options;
use crate::{is_excused, ispl, seeds, tas};

/// What a text can have, and how that shows in it.
const FEATURES: [(&str, &str); 8] = [
    ("one constraint", "TRANS TRUE = ("),
    ("split", "\nTRANS next("),
    ("placed variables", " | TRUE\n"),
    ("enumerated truth values", "{false, true}"),
    ("choices in the state", "the choice made in the last step"),
    ("listed values", "$"),
    ("a walk", "moved : "),
    ("no walk", "changed : "),
];

fn load(language: Language, text: &str) -> Loaded {
    Input::text("random", text, language)
        .load(&Settings::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Two agents that never come back to a state, with trust operators that are not nested.
fn one_way_system(seed: u64) -> String {
    const AGENT: &str = "Vars: b : boolean; s : {s0, s1, s2}; n : 0..2; end Vars Trust: Ann : $v; Bob : $v; end Trust
        Actions = {go, wait}; Protocol: $c : {go}; $c : {go, wait}; $O end Protocol
        Evolution: s = s1 if s = s0 and $t; s = s2 if $t; b = true if $t; n = n + 1 if n < 2 and $t; end Evolution
        end Agent\n";
    const REST: &str = "Evaluation p if $A.$c; q if $A.$c; r if $A.$c or $A.n + $A.n > 2; end Evaluation
        InitStates Ann.s = s0 and Ann.n = 0 and Ann.b = false and Bob.s = s0 and Bob.n = 1; end InitStates
        Formulae $T; EF $T; EF $T; AG ($p -> $T); $QX $T; AF !$T; E($p U $T); end Formulae";
    fn fill(dice: &mut Dice, kind: char) -> String {
        let patterns: &[&str] = match kind {
            'A' => &["Ann", "Bob"],
            'Q' => &["E", "A"],
            'k' => &["0", "1", "2"],
            'v' => &["b", "s", "n"],
            'c' => &["s = s$k", "s <> s$k", "n = $k", "n > 0", "b = true", "b = false"],
            'O' => &["Other : {wait};", "Other : {go};", "s <> s2 : {go};"],
            't' => &["$A.Action = go", "$A.Action = go and $c", "$A.Action = wait and $c"],
            'p' => &["p", "q", "r", "!p", "true"],
            'f' => &["$p", "$p", "$p", "($QX $p)", "($QF $p)"],
            _ => &["Tp($A, $A, $f, $f)", "Tp($A, $A, true, $f)", "Tc($A, $A, $f, $f)"],
        };
        dice.expand(patterns, fill)
    }
    Dice::new(seed).expand(&[&format!("Agent Ann {AGENT}Agent Bob {AGENT}{REST}")], fill)
}

/// The verdicts by name, as NuSMV prints them with no flags.
fn verdicts(text: &str) -> BTreeMap<String, bool> {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, text).expect("a writable file");
    let nusmv = options(Engine::NuSmv, true).nusmv.expect("a path");
    let output = Command::new(nusmv).arg(file.path()).output().expect("NuSMV runs");
    assert!(output.status.success(), "{}\n{text}", String::from_utf8_lossy(&output.stderr));
    let verdict = |line: &str| {
        let (name, verdict) = line.strip_prefix("-- ")?.rsplit_once(" IN ")?.1.split_once(" is ")?;
        Some((name.trim().to_owned(), verdict.parse().ok()?))
    };
    String::from_utf8_lossy(&output.stdout).lines().filter_map(verdict).collect()
}

fn narrowed(model: &Model) -> Model {
    let mut model = model.clone();
    narrow_ranges(&mut model, 0).expect("no limit");
    model
}

/// The text as users get it, and as a large model with wide ranges would be written.
fn texts(loaded: &Loaded, seed: u64) -> Vec<String> {
    let mut options = options(Engine::NuSmv, seed.is_multiple_of(2));
    options.trust_encoding = if seed % 5 == 4 { TrustEncoding::Paper } else { TrustEncoding::Symbolic };
    let emitted = loaded.to_smv(&options).expect("a text");
    let model = narrowed(&loaded.model);
    let mut model = Slice::new(&model, &Selection::all(&model)).model;
    let large = Encoding::new(&mut model, &[], Default::default(), Reader::PipeAsIfLarge)
        .and_then(|mut encoding| encoding.standalone_text(&mut model, &loaded.sources));
    vec![emitted.text, large.expect("a text").0]
}

fn agree(language: Language, count: u64, needed: &[&str], generate: impl Fn(u64) -> String) {
    let mut seen = BTreeSet::new();
    for seed in seeds(count) {
        let source = generate(seed);
        let loaded = load(language, &source);
        let mut naive = Naive::new(&loaded.model);
        let has_temporal_fairness = loaded.model.fairness.iter().any(|&set| loaded.model.exprs.is_modal(set));
        if has_temporal_fairness || matches!(naive, Err(Unfit::TooLarge)) {
            continue;
        }
        for text in texts(&loaded, seed) {
            let (verdicts, context) = (verdicts(&text), format!("seed {seed}\n{source}\n{text}"));
            assert_eq!(verdicts.get("no_model_error") != Some(&false), naive.is_ok(), "{context}");
            let Ok(naive) = &mut naive else { continue };
            for property in loaded.model.properties.iter().filter(|each| matches!(each.goal, Goal::Holds(_)))
            {
                match verdicts.get(&property.name) {
                    Some(&verdict) => {
                        assert_eq!(
                            Value::Verdict(verdict),
                            naive.answer(property.goal),
                            "{}: {context}",
                            property.name
                        )
                    }
                    None => {
                        assert!(is_excused(&loaded, property, Engine::NuSmv), "{}: {context}", property.name)
                    }
                }
            }
            seen.extend(FEATURES.iter().filter(|(_, mark)| text.contains(mark)).map(|&(feature, _)| feature));
        }
    }
    assert!(needed.iter().all(|feature| seen.contains(feature)), "only {seen:?} were compared");
}

#[test]
fn tas_models() {
    let needed = ["one constraint", "split", "listed values", "a walk"];
    agree(Language::Tas, 60, &needed, |seed| tas::model(seed, seed.is_multiple_of(3)));
}

#[test]
fn ispl_systems() {
    let needed = ["one constraint", "split", "placed variables", "choices in the state", "a walk"];
    agree(Language::Ispl, 40, &needed, |seed| ispl::system(seed, seed.is_multiple_of(3)));
}

#[test]
fn trust_in_systems_that_never_return() {
    agree(
        Language::Ispl,
        30,
        &["no walk", "enumerated truth values", "choices in the state"],
        one_way_system,
    );
}

#[test]
fn narrowed_ranges_hold_every_reachable_value() {
    let mut narrower = 0;
    for seed in seeds(300) {
        let (language, source) = match seed % 2 {
            0 => (Language::Tas, tas::model(seed, false)),
            _ => (Language::Ispl, ispl::system(seed, false)),
        };
        let loaded = load(language, &source);
        let Ok(naive) = Naive::new(&loaded.model) else { continue };
        for (position, variable) in narrowed(&loaded.model).variables.iter().enumerate() {
            let is_held =
                naive.states.iter().all(|state| variable.domain.values().contains(&state[position]));
            assert!(is_held, "seed {seed}, {} as {:?}\n{source}", variable.name, variable.domain);
            narrower += usize::from(variable.domain != loaded.model.variables[position].domain);
        }
    }
    assert!(narrower * 4 >= seeds(300).count(), "only {narrower} ranges were narrowed");
}
