//! Parameters in weights: what `tune` says of a box, against `check` at its corners and at random points.

mod known;
mod models;
mod reports;

use trust2smv_driver::{
    Engine, Input, Language, Num, Quantity, Region, RegionAnswer, Settings, Stretch, TuneOptions, Tuning,
    Value, Varied,
};

use crate::dice::Dice;
use crate::seeds;
use crate::support::options;

/// So many boxes of each result are looked into.
const BOXES: usize = 6;

/// Of the result `asked`.
fn tuned(text: &str, varied: &[Varied], precision: f64) -> Tuning {
    let (mut settings, mut wanted) = (Settings::default(), TuneOptions::new(varied.to_vec()));
    let mut options = options(Engine::Explicit, true);
    (settings.only, wanted.precision, options.traces) = (vec!["asked".to_owned()], precision, false);
    let tuning = Input::text("model", text, Language::Tas).tune(&settings, &wanted, &options);
    tuning.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// `None` if the model has an error there.
fn checked(text: &str, varied: &[Varied], point: &[Num]) -> Option<Value> {
    let (mut settings, mut options) = (Settings::default(), options(Engine::Explicit, true));
    settings.defines =
        varied.iter().zip(point).map(|(it, value)| (it.name.clone(), Tuning::fraction(value))).collect();
    (settings.only, options.traces) = (vec!["asked".to_owned()], false);
    let loaded = Input::text("model", text, Language::Tas).load(&settings).ok()?;
    Some(loaded.check(&options).ok()?.outcomes.remove(0).value)
}

/// Mostly an end, where bounds are tightest; or just inside one that is left out.
fn within(dice: &mut Dice, stretch: &Stretch) -> Num {
    let first = i64::from(!stretch.includes_from);
    let (last, any) = (1000 - i64::from(!stretch.includes_to), 1 + dice.below(999) as i64);
    &stretch.from + &(&stretch.width() * &Num::ratio(dice.pick(&[first, last, first, last, any]), 1000))
}

/// Returns how many points were compared.
fn compare(dice: &mut Dice, text: &str, tuning: &Tuning) -> usize {
    let decided: Vec<&Region> =
        tuning.regions.iter().filter(|it| it.answer != RegionAnswer::Undecided).collect();
    let mut compared = 0;
    for _ in 0..BOXES.min(2 * decided.len()) {
        let Region { stretches, answer, .. } = dice.pick(&decided);
        let point: Vec<Num> = stretches.iter().map(|stretch| within(dice, stretch)).collect();
        let found = checked(text, &tuning.varied, &point);
        let is_right = match (answer, &found) {
            (_, Some(Value::Unsupported(_))) => continue,
            (RegionAnswer::Error(_), None) | (RegionAnswer::Value(None), Some(Value::Number(None))) => true,
            (RegionAnswer::Verdict(verdict), Some(Value::Verdict(found))) => verdict == found,
            (_, Some(Value::Number(Some(value)))) => {
                answer.ends().is_some_and(|[low, high]| low <= value.ends()[2] && value.ends()[0] <= high)
            }
            _ => false,
        };
        assert!(
            is_right,
            "{answer:?} for {}, but {found:?} at {}\n{text}",
            tuning.condition(stretches),
            tuning.place(&point)
        );
        compared += 1;
    }
    compared
}

/// Whole ranges have edges where a weight is 0. On narrow ones a slip of the second order shows.
fn ranges(dice: &mut Dice) -> Vec<Varied> {
    let names = dice.pick::<&[&str]>(&[&["p"], &["q"], &["p", "q"], &["p", "q"]]);
    let (width, from) = (dice.pick(&[1000, 300, 20]), dice.below(700) as i64);
    let from = from.min(1000 - width);
    names
        .iter()
        .map(|name| Varied::new(name, Num::ratio(from, 1000), Num::ratio(from + width, 1000)))
        .collect()
}

/// The value of `number` in the middle of the ranges, if it is finite.
fn in_the_middle(model: &str, number: &str, varied: &[Varied]) -> Option<f64> {
    let middle: Vec<Num> = varied.iter().map(|varied| varied.range.middle()).collect();
    match checked(&format!("{model}query asked = {number};"), varied, &middle)? {
        Value::Number(Some(value)) if !matches!(value, Quantity::Infinite { .. }) => Some(value.to_f64()),
        _ => None,
    }
}

#[test]
fn values_lie_within_the_bounds() {
    let (mut bounded, mut compared) = (0, 0);
    for seed in seeds(100) {
        let (dice, model) = (&mut Dice::new(seed), models::model(seed));
        let number =
            dice.pick(&["one", "one", "one", "one - p * two", "highest one where A.x != 1", "max(one, two)"]);
        let (text, varied) = (format!("{model}query asked = {number}; // seed {seed}"), ranges(dice));
        let tuning = tuned(&text, &varied, 0.1);
        compared += compare(dice, &text, &tuning);
        let is_bounded =
            |it: &Region| matches!(it.answer, RegionAnswer::Interval(low, high) if (high - low).is_finite());
        bounded += usize::from(tuning.regions.iter().any(is_bounded));
    }
    assert!(bounded * 3 >= seeds(100).count() && compared >= 3 * seeds(100).count(), "{bounded}, {compared}");
}

#[test]
fn verdicts_agree_and_reach_the_precision() {
    let (mut parted, mut short) = (0, Vec::new());
    for seed in seeds(100) {
        let (dice, model) = (&mut Dice::new(seed), models::model(seed));
        let varied = ranges(dice);
        let (number, formula) = dice.pick(&[
            ("one", "one <= $"),
            ("one", "one > $"),
            ("one - two", "one >= two + $"),
            ("one", "EF (A.x = 1 and one < $) and AX (one <= $ or B.x = 0)"),
        ]);
        let Some(border) = in_the_middle(&model, number, &varied) else { continue };
        let formula = formula.replace('$', &format!("({:.7})", border + 1e-6));
        let text = format!("{model}property asked = {formula}; // seed {seed}");
        let tuning = tuned(&text, &varied, 0.05);
        compare(dice, &text, &tuning);
        let has =
            |verdict| tuning.regions.iter().any(|region| region.answer == RegionAnswer::Verdict(verdict));
        parted += usize::from(has(true) && has(false));
        // Where `check` has no answer, neither has `tune`.
        let excuses = ["has no value", "two opposing sides"];
        short.extend(
            tuning
                .shortfall
                .filter(|it| !excuses.iter().any(|excuse| it.contains(excuse)))
                .map(|it| (seed, it)),
        );
    }
    assert!(parted * 5 >= seeds(100).count(), "only {parted} ranges had both verdicts");
    assert!(short.len() * 50 <= seeds(100).count(), "{short:?}");
}
