//! Random models with and without a random attack. `check` must confirm every distinguishing formula.

use trust2smv_driver::{Engine, ErrorKind, Input, Language, Loaded, Relation, Settings, System, Value};

use crate::dice::Dice;
use crate::naive::Naive;
use crate::support::options;
use crate::{compare, seeds, tas};

const ATTACKS: &[&str] = &[
    "lie(by = Ann, target = Bob)",
    "bad_mouthing(by = Bob, literal = true)",
    "ballot_stuffing(by = {Ann, Bob}, target = Ann)",
    "outsider(target = Bob, scores = {-1})",
    "sybil(identities = 2, target = Ann, scores = 1)",
    "selfish(by = Ann)",
    "on_off(by = {Ann, Bob})",
    "whitewash(by = Bob) + selfish(by = Bob)",
];

fn load(input: &Input, attack: Option<&str>, formula: Option<&str>) -> Loaded {
    let mut settings = Settings::default();
    (settings.attack, settings.formulas) =
        (attack.map(String::from), formula.into_iter().map(String::from).collect());
    input.load(&settings).unwrap_or_else(|error| panic!("{error}: {input:?}"))
}

#[test]
fn distinguishing_formulas_hold_on_one_side_only() {
    let (mut confirmed, mut broadcasts) = (0, 0);
    for seed in seeds(400) {
        let (text, attack) = (tas::model(seed, false), Dice::new(seed).pick(ATTACKS));
        let (input, attacks) = (Input::text("random", &text, Language::Tas), [None, Some(attack)]);
        let mut options = options(Engine::Explicit, seed % 2 == 0);
        options.budget.memory = 8 << 20;
        let [plain, attacked] = attacks.map(|attack| System::from(load(&input, attack, None)));
        for relation in [Relation::Strong, Relation::Branching, Relation::Weak, Relation::Trace] {
            let context = format!("seed {seed}, {attack}, {relation:?}\n{text}");
            let difference = match plain.compare(&attacked, relation, &options) {
                Err(error) if matches!(error.kind, ErrorKind::Model | ErrorKind::Limit) => break,
                comparison => comparison.unwrap_or_else(|error| panic!("{error}: {context}")).difference,
            };
            let Some((formula, side)) = difference.and_then(|difference| difference.formula) else {
                continue;
            };
            let Ok(reports) = attacks
                .iter()
                .map(|&attack| load(&input, attack, Some(&formula)).check(&options))
                .collect::<Result<Vec<_>, _>>()
            else {
                break;
            };
            let values = [0, 1].map(|side| reports[side].outcomes[0].value.clone());
            if !values.iter().any(|value| matches!(value, Value::Unsupported(_))) {
                assert_eq!(values, [side == 0, side == 1].map(Value::Verdict), "{formula}: {context}");
                (confirmed, broadcasts) =
                    (confirmed + 1, broadcasts + usize::from(formula.contains(".hear")));
            }
        }
    }
    assert!(confirmed * 2 > seeds(400).count() && broadcasts > 0, "{confirmed}, {broadcasts}");
}

#[test]
fn every_engine_checks_attacked_models() {
    let mut compared = 0;
    for seed in seeds(80) {
        let (text, attack) = (tas::model(seed, false), Dice::new(seed).pick(ATTACKS));
        let loaded = load(&Input::text("random", &text, Language::Tas), Some(attack), None);
        let Ok(mut naive) = Naive::new(&loaded.model) else { continue };
        for engine in crate::ENGINES {
            compare(
                &loaded,
                &mut naive,
                &options(engine, true),
                &format!("seed {seed}, {attack}, {engine:?}\n{text}"),
            );
        }
        compared += 1;
    }
    assert!(compared * 5 > seeds(80).count(), "{compared}");
}
