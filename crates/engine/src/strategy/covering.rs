//! Short lists for few samples: each rule takes as many of those left as it can without a mistake.

use itertools::Itertools;
use trust2smv_ir::platform::checkpoint;
use trust2smv_ir::{Answer, OrderedSet};

use super::rules::{Case, Label, Rule, Rules};
use super::splits::{Best, Splitter};
use super::table::{Sample, Test};

/// What a sample counts for if any of its labels will do.
const INDIFFERENT: f64 = 1.0 / 1024.0;

/// Which of the rules for each label comes first.
#[derive(Clone, Copy)]
pub enum Preference {
    /// The one that takes the most samples.
    Widest,
    /// The one that leaves the least to do for its label.
    Finishing,
    /// That of the label which is needed least, so that the rules are exceptions to the last one.
    Rarest,
}

impl Preference {
    pub const ALL: [Preference; 3] = [Preference::Rarest, Preference::Finishing, Preference::Widest];
}

pub struct Coverer<'a> {
    pub cases: &'a OrderedSet<Case>,
    pub splitter: Splitter<'a>,
    pub most_work: usize,
}

impl Coverer<'_> {
    /// Rules that serve all `samples`, which are one chooser's. `None` if that takes too many, or too long.
    pub fn rules(
        &mut self,
        samples: &[Sample],
        preference: Preference,
        most: usize,
    ) -> Answer<Option<Vec<Rule>>> {
        let (mut rules, mut left) = (Vec::new(), samples.to_vec());
        while !left.is_empty() {
            checkpoint()?;
            let labels = left.iter().map(|sample| sample.case).unique();
            let labels = labels.flat_map(|case| self.cases[case as usize].allowed()).sorted().rev().dedup();
            let mut best = Best::above(0.0);
            for label in labels {
                let Some((tests, taken, all)) = self.grow(&left, label) else { continue };
                let merit = match preference {
                    _ if tests.is_empty() => 1e12 * taken,
                    Preference::Rarest if rules.last().is_some_and(|last: &Rule| last.label == label) => 1e6,
                    Preference::Rarest => {
                        if all < 0.25 {
                            all * 1e-9
                        } else {
                            1.0 / all
                        }
                    }
                    Preference::Widest => taken / (tests.len() as f64).sqrt(),
                    Preference::Finishing => taken / all / (tests.len() as f64).sqrt(),
                };
                best.offer(merit, Rule { tests, label });
            }
            let in_reach = rules.len() < most && self.splitter.work < self.most_work;
            let Some(rule) = best.found.filter(|_| in_reach) else { return Ok(None) };
            left = self.missed_by(&rule, &left);
            rules.push(rule);
        }
        Ok(Some(rules))
    }

    fn missed_by(&self, rule: &Rule, samples: &[Sample]) -> Vec<Sample> {
        let mut left = Vec::new();
        for &sample in samples {
            match self.cases[sample.case as usize].allows(rule.label) {
                Some(_) => _ = self.splitter.table.passing(sample, &rule.tests, |rest| left.push(rest)),
                None => left.push(sample),
            }
        }
        left
    }

    /// Tests that leave only samples in which `label` will do, with the weight of those, and of all such.
    /// Each is the best by the information gain of Quinlan's FOIL.
    fn grow(&mut self, samples: &[Sample], label: Label) -> Option<(Vec<Test>, f64, f64)> {
        let (cases, table) = (self.cases, self.splitter.table);
        let weights = |sample: &Sample| {
            let case = &cases[sample.case as usize];
            Some(match (case.allows(label)?, case.allowed().count()) {
                (false, _) => [0.0, 1.0],
                (true, allowed) if allowed == case.options.len() => [INDIFFERENT, 0.0],
                (true, allowed) => [if allowed == 1 { 1.0 } else { 0.25 }, 0.0],
            })
        };
        let (mut inside, mut tests, mut all) = (samples.to_vec(), Vec::new(), None);
        inside.retain(|sample| weights(sample).is_some());
        loop {
            let weights = inside.iter().filter_map(weights).collect_vec();
            let [good, bad] = [0, 1].map(|side| weights.iter().map(|weight| weight[side]).sum::<f64>());
            let all = *all.get_or_insert(good);
            if bad == 0.0 {
                return Some((tests, good, all));
            }
            let mut best = Best::above(f64::MIN / 2.0);
            let add = |position: usize, sums: &mut [f64]| {
                sums[0] += weights[position][0];
                sums[1] += weights[position][1];
            };
            self.splitter.sweep(&inside, (2, add), |tests, sides| {
                for (test, side) in
                    tests.into_iter().zip(sides).filter(|(_, side)| side[0] > 0.0 && side[1] < bad)
                {
                    best.offer(side[0] * (side[0] / (side[0] + side[1]) * (good + bad) / good).ln(), test);
                }
            });
            let test = best.found?;
            inside = inside.into_iter().filter_map(|sample| table.split(sample, &test)[0]).collect();
            tests.push(test);
        }
    }

    /// `rules` without those, and without the tests, that `samples` can do without.
    pub fn pruned(&mut self, mut rules: Vec<Rule>, samples: &[Sample]) -> Answer<Vec<Rule>> {
        loop {
            let before = rules.clone();
            for position in (0..rules.len()).rev() {
                checkpoint()?;
                let mut fewer = rules.clone();
                let rule = fewer.remove(position);
                if self.still_serve(&fewer, &rule, samples) {
                    rules = fewer;
                    continue;
                }
                for test in (0..rule.tests.len()).rev() {
                    let mut wider = rules.clone();
                    wider[position].tests.remove(test);
                    if self.still_serve(&wider, &wider[position], samples) {
                        rules = wider;
                    }
                }
            }
            if rules == before {
                return Ok(rules);
            }
        }
    }

    /// Whether `rules` serve the samples that `changed` fits. Once the work is spent, they are taken not to.
    fn still_serve(&mut self, rules: &[Rule], changed: &Rule, samples: &[Sample]) -> bool {
        if self.splitter.work >= self.most_work {
            return false;
        }
        let (table, rules) = (self.splitter.table, Rules::new(rules.to_vec()));
        samples.iter().all(|sample| {
            let case = &self.cases[sample.case as usize];
            let fitting =
                table.passing(*sample, &changed.tests, drop).filter(|_| case.allows(changed.label).is_some());
            self.splitter.work += if fitting.is_some() { rules.list.len() } else { 1 };
            fitting.is_none_or(|sample| rules.serve(table, &sample, case))
        })
    }
}
