//! A few rules whose choices cost little on given samples.

use itertools::Itertools;
use trust2smv_ir::Answer;
use trust2smv_ir::platform::checkpoint;

use super::rules::{Label, Rule};
use super::splits::{Best, Splitter};
use super::table::{Sample, Test};

const MOST_TESTS: usize = 3;
/// A test or a rule must save this share of the cost that is left.
const WORTHWHILE: f64 = 0.02;
/// The cost of what must not be chosen. The greatest other is 1.
pub const RUINOUS: f64 = 1e3;

pub struct Fitter<'a> {
    pub samples: &'a [Sample],
    /// For each sample, those of the labels that have a move.
    pub costs: Vec<Vec<(Label, f64)>>,
    pub labels: usize,
    pub splitter: Splitter<'a>,
}

impl Fitter<'_> {
    /// Improves on `start`. There are more than `most` rules only if so many are needed to fit everywhere.
    pub fn rules(&mut self, mut rules: Vec<Rule>, most: usize) -> Answer<Vec<Rule>> {
        let resorts = self.last_resorts();
        let most = most.max(resorts.len() + 1);
        rules.retain(|rule| !rule.tests.is_empty());
        rules.truncate(most - resorts.len());
        rules.extend(resorts.iter().cloned());
        self.fill(&mut rules, most)?;
        self.refit(&mut rules, resorts.len())?;
        self.fill(&mut rules, most)?;
        Ok(rules)
    }

    /// Puts the rule that saves most in front, as long as there is room.
    fn fill(&mut self, rules: &mut Vec<Rule>, most: usize) -> Answer<()> {
        while rules.len() < most {
            let loss = self.loss(rules);
            let Some((_, rule)) = self.best_rule(rules, 0)?.filter(|best| best.0 > WORTHWHILE * loss) else {
                break;
            };
            rules.insert(0, rule);
        }
        Ok(())
    }

    /// Fits each rule again given the others, but for the last `resorts`.
    fn refit(&mut self, rules: &mut Vec<Rule>, resorts: usize) -> Answer<()> {
        for position in (0..rules.len() - resorts).rev() {
            let (loss, old) = (self.loss(rules), rules.remove(position));
            let needed = self.loss(rules) - loss;
            let better = self.best_rule(rules, position)?.filter(|best| best.0 > needed * (1.0 + 1e-6));
            let (saving, rule) = better.unwrap_or((needed, old));
            if saving > WORTHWHILE * loss {
                rules.insert(position, rule);
            }
        }
        Ok(())
    }

    /// Rules without tests, so that one fits each sample: first the label that costs least.
    fn last_resorts(&self) -> Vec<Rule> {
        let (mut rules, mut left) = (Vec::new(), self.costs.iter().collect_vec());
        loop {
            let mut sums = vec![(0.0, 0.0); self.labels];
            for &(label, cost) in left.iter().copied().flatten() {
                let sum = &mut sums[label as usize];
                *sum = (sum.0 + cost, sum.1 + 1.0);
            }
            let means = sums
                .iter()
                .zip(0..)
                .filter(|(sum, _)| sum.1 > 0.0)
                .map(|(sum, label)| (sum.0 / sum.1, label));
            let Some((_, label)) = means.min_by(|a, b| a.0.total_cmp(&b.0)) else { return rules };
            left.retain(|options| options.iter().all(|option| option.0 != label));
            rules.push(Rule { tests: Vec::new(), label });
        }
    }

    /// The first rule that fits, and what it costs.
    fn first_fit(&self, rules: &[Rule], sample: &Sample) -> (usize, f64) {
        let fit = |(position, rule): (usize, &Rule)| {
            self.splitter.table.passing(*sample, &rule.tests, drop)?;
            Some((position, self.costs[sample.case as usize].iter().find(|option| option.0 == rule.label)?.1))
        };
        rules.iter().enumerate().find_map(fit).unwrap_or((rules.len(), RUINOUS))
    }

    fn loss(&self, rules: &[Rule]) -> f64 {
        self.samples.iter().map(|sample| self.first_fit(rules, sample).1).sum()
    }

    /// The rule that saves most at `position`, and how much.
    fn best_rule(&mut self, rules: &[Rule], position: usize) -> Answer<Option<(f64, Rule)>> {
        checkpoint()?;
        let fits = self.samples.iter().map(|sample| self.first_fit(rules, sample)).collect_vec();
        let open = self
            .samples
            .iter()
            .copied()
            .filter(|sample| fits[sample.case as usize].0 >= position)
            .collect_vec();
        let mut best = Best::above(0.0);
        for label in 0..self.labels as Label {
            let saving = |(options, fit): (&Vec<(Label, f64)>, &(usize, f64))| {
                options.iter().find(|option| option.0 == label).map_or(0.0, |option| fit.1 - option.1)
            };
            let savings = self.costs.iter().zip(&fits).map(saving).collect_vec();
            let useful =
                open.iter().copied().filter(|sample| savings[sample.case as usize] != 0.0).collect_vec();
            let hope: f64 = useful.iter().map(|sample| savings[sample.case as usize].max(0.0)).sum();
            if hope > best.score {
                let (merit, saved, tests) = self.best_tests(&useful, &savings);
                best.offer(merit, (saved, Rule { tests, label }));
            }
        }
        Ok(best.found)
    }

    /// Grows a list of tests, and then tries to drop or replace each. Gives its merit and what it saves too.
    fn best_tests(&mut self, samples: &[Sample], savings: &[f64]) -> (f64, f64, Vec<Test>) {
        let table = self.splitter.table;
        let passing = |tests: &[Test]| {
            samples.iter().filter_map(|&sample| table.passing(sample, tests, drop)).collect_vec()
        };
        let judged = |tests: Vec<Test>| {
            let saved: f64 = passing(&tests).iter().map(|sample| savings[sample.case as usize]).sum();
            (saved - WORTHWHILE * saved.abs() * tests.len() as f64, saved, tests)
        };
        let (mut best, mut grown) = (judged(Vec::new()), Vec::new());
        while grown.len() < MOST_TESTS {
            let is_last = grown.len() + 1 == MOST_TESTS;
            let Some(test) = self.best_test(&passing(&grown), savings, is_last) else { break };
            grown.push(test);
            best = Some(judged(grown.clone())).filter(|longer| longer.0 > best.0).unwrap_or(best);
        }
        for position in (0..best.2.len()).rev() {
            let mut others = best.2.clone();
            others.remove(position);
            let test = self.best_test(&passing(&others), savings, true);
            let replaced = test.map(|test| [&others[..], &[test]].concat());
            for changed in replaced.into_iter().chain([others]).map(judged) {
                best = if changed.0 > best.0 { changed } else { best };
            }
        }
        best
    }

    /// Unless it `is_last`, harm counts for less, since later tests can still shut it out.
    fn best_test(&mut self, samples: &[Sample], savings: &[f64], is_last: bool) -> Option<Test> {
        let add = |position: usize, sums: &mut [f64]| {
            let saving = savings[samples[position].case as usize];
            sums[usize::from(saving < 0.0)] += saving.abs();
        };
        let mut best = Best::above(0.0);
        self.splitter.sweep(samples, (2, add), |tests, sides| {
            for (test, side) in tests.into_iter().zip(sides).filter(|(_, side)| side[0] > 1e-12) {
                best.offer(
                    if is_last { side[0] - side[1] } else { side[0] * side[0] / (side[0] + side[1]) },
                    test,
                );
            }
        });
        best.found
    }
}
