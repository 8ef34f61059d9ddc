//! What the engine found, in the words of the source.

use itertools::Itertools;
use trust2smv_engine::strategy::{self, Comparison, Ending, Extracted, Test};
use trust2smv_frontend::Rule;
use trust2smv_ir::{Map, Model, Num, Reading, Reward, Stepper, Trace};

use super::choosers::Choosers;
use super::results::{GOES_ON, Means};
use super::vocabulary::{Kind, Vocabulary, Word};

/// More would crowd a note or a plot.
const MOST_READINGS: usize = 4;

pub struct Teller<'a> {
    /// The engine's.
    pub model: &'a Model,
    pub vocabulary: &'a Vocabulary,
    pub choosers: &'a Choosers<'a>,
    pub found: &'a Extracted,
    /// The name for the steps left.
    pub counter: &'a str,
}

impl Teller<'_> {
    pub fn rules(&self, rules: &[strategy::Rule]) -> Vec<Rule> {
        let mut texts: Map<Test, String> = Map::default();
        let rule = |rule: &strategy::Rule| {
            let mut when = String::new();
            for &test in &rule.tests {
                when += if when.is_empty() { "" } else { " and " };
                when += texts.entry(test).or_insert_with(|| self.test(test));
            }
            self.choosers.rule(self.model, rule.label, if when.is_empty() { "true".to_owned() } else { when })
        };
        rules.iter().map(rule).collect()
    }

    fn test(&self, test: Test) -> String {
        match (self.vocabulary.words.get(test.term), test.comparison) {
            (Some(word), _) => word.tested(self.model, &self.found.values[test.term], test),
            (None, Comparison::AtLeast) => format!("{} >= {}", self.counter, test.rank),
            (None, Comparison::Is) => format!("{} = {}", self.counter, test.rank),
            (None, _) => format!("{} <= {}", self.counter, test.rank),
        }
    }

    /// What the typical run has gained after each number of steps.
    pub fn gains(&self, Reward { in_state, on_step }: Reward) -> Vec<f64> {
        let (run, sojourns) = (&self.found.illustration.run, &self.found.illustration.sojourns);
        let gain = |((state, choices), sojourn): ((&Vec<i32>, &Vec<_>), &f64)| {
            let mut evaluator = Stepper::new(self.model).during(state, choices);
            evaluator.value(on_step).to_f64() + evaluator.value(in_state).to_f64() * sojourn
        };
        let each = [0.0].into_iter().chain(run.states.iter().zip(&run.steps).zip(sojourns).map(gain));
        each.scan(0.0, |sum, gain| Some(*sum + gain).inspect(|&total| *sum = total)).collect()
    }

    /// Adds to each step of the typical run the rules that apply, and what is gained.
    pub fn annotate(&self, trace: &mut Trace, gains: Option<&[f64]>, reward: &str) {
        let brief = |amount: f64| {
            Num::from_f64((amount * 1e9).round() / 1e9).map_or(amount.to_string(), |amount| amount.rounded())
        };
        for (position, step) in trace.steps.iter_mut().enumerate() {
            step.notes.extend(
                self.found.illustration.applied[position].iter().map(|&rule| self.reason(rule, position)),
            );
            if let Some(&[before, after]) =
                gains.map(|gains| &gains[position..position + 2]).filter(|pair| pair[0] != pair[1])
            {
                step.notes.push(format!("{reward} so far: {} -> {}", brief(before), brief(after)));
            }
        }
        let remark = match self.found.illustration.ending {
            Ending::Over => return,
            Ending::Deadlock => "Nobody can move any more.",
            Ending::Cut => GOES_ON,
        };
        trace.remarks.push((trace.steps.len(), remark.to_owned()));
    }

    /// Such as `by rule 2, with trust(Ann, Sly) = 0.75`.
    fn reason(&self, rule: usize, step: usize) -> String {
        let reading = |term: usize| match self.vocabulary.words.get(term) {
            Some(word) => {
                let value =
                    self.model.exprs.in_state(&self.found.illustration.run.states[step]).value(word.value);
                let reading = word.reading(self.model, &value);
                matches!(reading, Reading::Number(_)).then(|| format!("{} = {reading}", word.text()))
            }
            None => Some(format!("{} = {}", self.counter, self.found.horizon? - step as u64)),
        };
        let terms = self.found.rules[rule].tests.iter().map(|test| test.term).dedup();
        let readings = terms.filter_map(reading).take(MOST_READINGS).join(", ");
        format!("by rule {}{}{readings}", rule + 1, if readings.is_empty() { "" } else { ", with " })
    }

    pub fn means(&self) -> Means {
        let Extracted { rules, short, illustration, .. } = self.found;
        let words = || self.vocabulary.words.iter().zip(&illustration.mean_terms).enumerate();
        let line = |(_, (word, means)): (usize, (&Word, &Vec<f64>))| {
            let (low, step) = (word.reading(self.model, &Num::ZERO), word.reading(self.model, &Num::ONE));
            let (Reading::Number(low), Reading::Number(next)) = (low, step) else { return None };
            Some((
                word.text(),
                means.iter().map(|mean| low.to_f64() + (&next - &low).to_f64() * mean).collect(),
            ))
        };
        let read = short.as_ref().map_or(rules, |short| &short.0).iter().flat_map(|rule| &rule.tests);
        let read = read.map(|test| test.term).unique().collect_vec();
        let is_trust = |word: &Word| matches!(word.kind, Kind::Trust);
        let others = words().filter(|(term, (word, _))| !is_trust(word) && read.contains(term));
        Means {
            runs: illustration.runs,
            gains: illustration.mean_gains.clone(),
            trusts: words()
                .filter(|(_, (word, _))| is_trust(word))
                .filter_map(line)
                .take(3 * MOST_READINGS)
                .collect(),
            others: others.filter_map(line).take(MOST_READINGS).collect(),
        }
    }
}
