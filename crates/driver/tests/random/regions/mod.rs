//! Regions against `check` and `attack` at single points, which know nothing of open parameters.

mod known;
mod models;

use std::time::Duration;

use itertools::Itertools;
use trust2smv_driver::{
    Code, Error, ErrorKind, Input, Language, Num, Options, Region, RegionAnswer, Relation, Settings, Stretch,
    System, TuneOptions, Tuning, Value,
};
use trust2smv_engine::tuning::{Algebra, Atlas, Settled};

use crate::dice::Dice;
use crate::seeds;

/// One question about one model.
struct Case {
    text: String,
    settings: Settings,
    wanted: TuneOptions,
}

impl Case {
    /// `asked` is a property, a query, or an attack if it has a `(`.
    fn new(text: &str, asked: &str, varied: &[&str]) -> Case {
        let mut settings = Settings::default();
        match asked.contains('(') {
            true => settings.attack = Some(asked.to_owned()),
            false => settings.only = vec![asked.to_owned()],
        }
        let wanted = TuneOptions::new(varied.iter().map(|varied| varied.parse().expect("it is a number")));
        Case { text: text.to_owned(), settings, wanted }
    }

    fn input(&self) -> Input {
        Input::text("random", &self.text, Language::Tas)
    }

    fn options() -> Options {
        let mut options = Options::default();
        (options.threads, options.traces) = (Some(1), false);
        options
    }

    fn tune(&self) -> Tuning {
        let mut options = Case::options();
        // A search that never ends is to fail, not to hang.
        options.budget = options.budget.with_timeout(Duration::from_secs(30));
        let tuning = self.input().tune(&self.settings, &self.wanted, &options);
        assert!(options.budget.check().is_ok(), "{}", self.context());
        tuning.unwrap_or_else(|error| panic!("{error}\n{}", self.context()))
    }

    fn context(&self) -> String {
        format!("{:?} {:?} {:?}\n{}", self.settings.only, self.settings.attack, self.wanted.varied, self.text)
    }

    fn settings_at(&self, point: &[Num]) -> Settings {
        let (mut settings, names) =
            (self.settings.clone(), self.wanted.varied.iter().map(|it| it.name.clone()));
        settings.defines.extend(names.zip(point.iter().map(Num::to_string)));
        settings
    }

    /// `None` for a model error.
    fn value_at(&self, point: &[Num]) -> Option<Value> {
        let (mut settings, options) = (self.settings_at(point), Case::options());
        let value = self.input().load(&settings).and_then(|loaded| {
            if !settings.only.is_empty() {
                return Ok(loaded.check(&options)?.outcomes.remove(0).value);
            }
            settings.is_control = true;
            let control = System::from(self.input().load(&settings)?);
            Ok(Value::Verdict(
                control.compare(&loaded.into(), Relation::Weak, &options)?.difference.is_none(),
            ))
        });
        value.inspect_err(|error| assert_ne!(error.kind, ErrorKind::Limit, "{error}")).ok()
    }

    /// Tries points of some regions: at random, at each end, and just inside and outside it.
    fn confirm(&self, tuning: &Tuning, dice: &mut Dice) {
        let context = format!("{:#?}\n{}", tuning.outline(30), self.context());
        assert_eq!(tuning.regions.iter().fold(Num::ZERO, |sum, it| &sum + &volume(&it.stretches)), {
            volume(&self.wanted.varied.iter().map(|it| it.range.clone()).collect_vec())
        });
        let some = (0..8).map(|_| dice.below(tuning.regions.len())).unique().collect_vec();
        let mut points = Vec::new();
        for Region { stretches, .. } in some.into_iter().map(|position| &tuning.regions[position]) {
            let mut each = stretches.iter().map(|stretch| telling_values(stretch, dice)).collect_vec();
            each[1..].iter_mut().for_each(|values| values.rotate_left(dice.below(8)));
            points.extend((0..8).map(|at| each.iter().map(|values| values[at].clone()).collect_vec()));
        }
        points
            .retain(|point| self.wanted.varied.iter().zip(point).all(|(it, value)| it.range.contains(value)));
        for point in points.iter().unique() {
            let has =
                |region: &&Region| region.stretches.iter().zip(point).all(|(it, value)| it.contains(value));
            let Ok(region) = tuning.regions.iter().filter(has).exactly_one() else {
                panic!("{} is not in just one region\n{context}", tuning.place(point));
            };
            if region.answer != RegionAnswer::Undecided {
                let value = self.value_at(point);
                assert!(agrees(&region.answer, &value), "{value:?} at {}\n{context}", tuning.place(point));
            }
        }
    }
}

fn volume(stretches: &[Stretch]) -> Num {
    assert!(!stretches.iter().any(Stretch::is_empty));
    stretches.iter().fold(Num::ONE, |volume, stretch| &volume * &stretch.width())
}

fn telling_values(stretch: &Stretch, dice: &mut Dice) -> [Num; 8] {
    let (tiny, Stretch { from, to, .. }) = (Num::ratio(1, 1_000_000_007), stretch);
    let mut inner = || from + &(&stretch.width() * &Num::ratio(1 + dice.below(9972) as i64, 9973));
    [from - &tiny, from.clone(), from + &tiny, inner(), inner(), to - &tiny, to.clone(), to + &tiny]
}

fn agrees(answer: &RegionAnswer, value: &Option<Value>) -> bool {
    match (answer, value) {
        (RegionAnswer::Error(_), _) | (_, None) => matches!((answer, value), (RegionAnswer::Error(_), None)),
        (RegionAnswer::Verdict(claimed), Some(Value::Verdict(found))) => claimed == found,
        (RegionAnswer::Value(claimed), Some(Value::Number(found))) => {
            match claimed.as_ref().zip(found.as_ref()) {
                Some((claimed, found)) => claimed.compare(found).is_none_or(|order| order.is_eq()),
                None => claimed == found,
            }
        }
        (RegionAnswer::Interval(low, high), Some(Value::Number(Some(found)))) => {
            *low <= found.ends()[2] && found.ends()[0] <= *high
        }
        // A probability that ties with its bound has no verdict at the point.
        (RegionAnswer::Verdict(_), Some(Value::Unsupported(_))) => true,
        _ => false,
    }
}

/// Confirms each case, and counts those with several answers and those that reach the precision.
fn confirm_all(count: u64, case: impl Fn(u64, &mut Dice) -> Case) -> (usize, usize) {
    let (mut varied, mut precise) = (0, 0);
    for seed in seeds(count) {
        let dice = &mut Dice::new(seed);
        let case = case(seed, dice);
        let is_invalid = |error: Error| error.diagnostics.iter().any(|it| it.is(Code::TwoWriters));
        let ends = |range: &Stretch| [range.from.clone(), range.middle(), range.to.clone()];
        let mut points = case.wanted.varied.iter().map(|it| ends(&it.range)).multi_cartesian_product();
        if case.text.contains("mode lockstep")
            && points.any(|it| case.input().load(&case.settings_at(&it)).is_err_and(is_invalid))
        {
            continue;
        }
        let tuning = case.tune();
        case.confirm(&tuning, dice);
        assert_eq!(tuning.shortfall.is_none(), tuning.undecided <= case.wanted.precision);
        varied += usize::from(!tuning.regions.iter().map(|region| &region.answer).all_equal());
        precise += usize::from(tuning.shortfall.is_none());
    }
    let percent = |part: usize| 100 * part / seeds(count).count();
    (percent(varied), percent(precise))
}

#[test]
fn one_parameter_of_any_model() {
    let (varied, precise) = confirm_all(80, |seed, dice| {
        let asked = dice.pick(&["f1", "f2", "f3", "f4", "f5", "q2", "q3", "q4"]);
        Case::new(&models::opened(&crate::tas::model(seed, false), dice), asked, &["px=-1/2..3/2"])
    });
    assert!(varied >= 10 && precise >= 90, "{varied}% vary, and {precise}% are precise");
}

#[test]
fn one_parameter_of_a_chain_or_a_game() {
    let (varied, _) = confirm_all(40, |seed, dice| {
        let asked =
            dice.pick(&["m_bounded_until", "m_bounded_mean", "m_until", "m_time", "nested", "likely"]);
        let mut case = Case::new(&models::opened(&crate::tas::markov_model(seed), dice), asked, &["px=0..1"]);
        case.wanted.precision = 0.1;
        case
    });
    assert!(varied >= 10, "{varied}% vary");
}

#[test]
fn a_linear_parameter_leaves_nothing_undecided() {
    let (varied, _) = confirm_all(40, |_, dice| {
        let (text, asked) = models::market(dice, true);
        let case = Case::new(&text, asked, &[dice.pick(&["th=0..1", "th=0..1", "w=0..5/4"])]);
        let is_open = |region: &Region| region.answer == RegionAnswer::Undecided;
        assert!(!case.tune().regions.iter().any(is_open), "{}", case.context());
        case
    });
    assert!(varied >= 40, "{varied}% vary");
}

#[test]
fn two_and_three_parameters() {
    let (varied, precise) = confirm_all(30, |seed, dice| {
        let (text, asked) = models::market(dice, false);
        let count = if seed % 5 == 0 { 3 } else { 2 };
        let mut case = Case::new(&text, asked, &["th=0..1", "w=0..1", "level=0..1"][..count]);
        case.wanted.precision = if count == 3 { 0.2 } else { 0.05 };
        case
    });
    assert!(varied >= 40 && precise >= 90, "{varied}% vary, and {precise}% are precise");
}

/// Most of the speed comes of answering a box whose points have different systems.
#[test]
fn a_box_is_often_answered_as_a_whole() {
    let mut answered = 0;
    for seed in seeds(40) {
        let dice = &mut Dice::new(seed);
        let case = Case::new(&models::market(dice, true).0, "ctl", &["th=0..1"]);
        let mut settings = case.settings_at(&[Num::ZERO]);
        settings.varied = vec!["th".to_owned()];
        let model = case.input().load(&settings).unwrap().model;
        let (mut atlas, algebra) =
            (Atlas::new(model, &Case::options().budget).unwrap(), &mut Algebra::new(1));
        for tenths in 0..8 {
            let ends = [tenths, tenths + 3].map(|tenths| Num::ratio(tenths, 10));
            let literals = ends.clone().map(|end| {
                atlas
                    .survey(algebra, &[Stretch::point(end)])
                    .unwrap()
                    .literals
                    .into_iter()
                    .sorted()
                    .collect_vec()
            });
            let whole = [Stretch::closed(ends[0].clone(), ends[1].clone())];
            if let Some(Settled::Verdict(verdict)) = atlas.throughout(algebra, &whole).unwrap() {
                answered += usize::from(literals[0] != literals[1]);
                for value in [whole[0].middle(), dice.pick(&ends)] {
                    assert_eq!(case.value_at(&[value]), Some(Value::Verdict(verdict)), "{}", case.context());
                }
            }
        }
    }
    assert!(answered >= seeds(40).count(), "only {answered} boxes");
}
