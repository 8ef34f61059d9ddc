//! The short cuts of `equiv` and `attack`, against comparing the whole systems.

use std::collections::BTreeMap;

use trust2smv_driver::{
    Comparison, Engine, Error, ErrorKind, Input, Language, Options, Relation, Settings, System, Value,
};

use super::dead_values::{bazaar, eager, model};
use crate::dice::Dice;
use crate::seeds;
use crate::support::options;

const ATTACKS: &[&str] = &[
    "bad_mouthing(by = B[1], target = S)",
    "ballot_stuffing(by = S, target = B)",
    "whitewash(by = S)",
    "on_off(by = B[1])",
    "on_off(by = B)",
    "whitewash(by = {S, B[1]})",
    "outsider(target = S)",
    "outsider(target = B[1])",
];
const RELATIONS: [Relation; 4] = [Relation::Weak, Relation::Strong, Relation::Branching, Relation::Trace];

fn short_cuts(comparison: &Comparison) -> impl Iterator<Item = &'static str> {
    let is_told = |word: &&str| comparison.reductions.iter().any(|each| each.text.contains(word));
    let is_unlisted = comparison.difference.is_none() && comparison.sizes.contains(&None);
    ["merged", "left out", "agents act"]
        .into_iter()
        .filter(is_told)
        .chain(is_unlisted.then_some("same moves"))
}

#[test]
fn verdicts_are_those_of_the_whole_systems_and_formulas_tell_those_apart() {
    let mut taken: BTreeMap<&str, usize> = BTreeMap::new();
    let mut whole = options(Engine::Explicit, false);
    whole.budget.memory = 1 << 24;
    for seed in seeds(240) {
        // Beside an attacker, it takes two more buyers for one to keep still.
        let text = model(seed).replace("B[i in 1..1]", "B[i in 1..3]");
        let dice = &mut Dice::new(!seed);
        let (attack, relation) = (dice.pick(ATTACKS), dice.pick(&RELATIONS));
        let load = |side: usize, formulas: Vec<String>| {
            let mut settings = Settings::default();
            (settings.attack, settings.formulas) = ((side == 1).then(|| attack.to_owned()), formulas);
            Input::text("random", &text, Language::Tas).load(&settings)
        };
        let [Ok(plain), Ok(attacked)] = [0, 1].map(|side| load(side, Vec::new()).map(System::from)) else {
            continue;
        };
        let context = format!("{attack}, {relation:?}, seed {seed}\n{text}");
        let found = plain.compare(&attacked, relation, &eager(Engine::Auto));
        // A difference ends the search, as a model error does, so either may be met first.
        let ends_early = |outcome: &Result<Comparison, Error>| match outcome {
            Err(error) if error.kind != ErrorKind::Model => panic!("{error}, {context}"),
            outcome => outcome.as_ref().map_or(true, |comparison| comparison.difference.is_some()),
        };
        match plain.compare(&attacked, relation, &whole) {
            Err(error) if error.kind == ErrorKind::Limit => continue,
            listed => assert_eq!(ends_early(&found), ends_early(&listed), "{context}"),
        }
        let Ok(found) = found else { continue };
        short_cuts(&found).for_each(|each| *taken.entry(each).or_default() += 1);
        let Some((formula, holder)) = found.difference.and_then(|difference| difference.formula) else {
            continue;
        };
        for side in 0..2 {
            let report = load(side, vec![formula.clone()]).unwrap().check(&whole);
            if let Ok(Value::Verdict(holds)) = report.map(|mut report| report.outcomes.remove(0).value) {
                assert_eq!(holds, side == holder, "{formula}, {context}");
                *taken.entry("formula").or_default() += 1;
            }
        }
    }
    assert!(taken.len() == 5 && taken.values().all(|&count| count >= 3), "{taken:?}");
}

fn compared(attacks: [Option<&str>; 2]) -> Comparison {
    let [first, second] = attacks.map(|attack| System::from(bazaar(12, attack)));
    let mut options = Options::default();
    options.budget.memory = 1 << 28;
    first.compare(&second, Relation::Weak, &options).expect("they are compared")
}

#[test]
fn a_lie_that_nobody_hears_needs_no_listing() {
    let comparison = compared([Some("on_off(by = B[n])"), Some("smear")]);
    assert!(comparison.difference.is_none());
    assert_eq!(comparison.sizes, [None, None]);
}

#[test]
fn a_harm_to_one_of_many_is_found_among_a_few() {
    let difference = compared([None, Some("on_off(by = B[7])")]).difference.unwrap();
    assert_eq!((difference.able, difference.action.starts_with("B[7].order")), (1, true));
}
