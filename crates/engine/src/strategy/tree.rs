//! Rules for any number of samples, from a decision tree.
//!
//! The first rule that fits applies, so a rule needs only the tests that passed on the way to its leaf.

use trust2smv_ir::platform::{self, checkpoint_now_and_then};
use trust2smv_ir::{Answer, NoAnswer, OrderedSet};

use super::rules::{Case, Label, Rule};
use super::splits::{Best, Splitter, thinned};
use super::table::{Sample, Table, Test};

/// A test is chosen on so many samples.
const WEIGHED: usize = 256;
/// With more samples, subtrees are grown on all threads.
const SHARED_ABOVE: usize = 64;

struct Grower<'a> {
    cases: &'a OrderedSet<Case>,
    splitter: Splitter<'a>,
    /// How many of the samples in hand have each case, and which cases those are.
    counts: Vec<usize>,
    met: Vec<u32>,
    /// For each label, in how many of them it will do, and whether it has a move in one where it will not.
    uses: Vec<(usize, bool)>,
}

/// The tests on the way to a node of the tree, and its samples.
type Node = (Vec<Test>, Vec<Sample>);

/// Rules that serve all `samples`, which are one chooser's.
pub fn rules(table: &Table, cases: &OrderedSet<Case>, samples: Vec<Sample>) -> Answer<Vec<Rule>> {
    let labels = cases.iter().flat_map(|case| &case.options).map(|option| option.0 as usize + 1).max();
    let grower = || {
        let (counts, uses) = (vec![0; cases.len()], vec![(0, false); labels.unwrap_or(0)]);
        Grower { cases, splitter: Splitter::new(table), counts, met: Vec::new(), uses }
    };
    let share = if samples.len() < SHARED_ABOVE { 0 } else { samples.len() / 16 };
    let mut left = Vec::new();
    let mut top = grower().grow((Vec::new(), samples), share, &mut left)?;
    let below =
        platform::map(left.len(), |position| grower().grow(left[position].1.clone(), 0, &mut Vec::new()));
    let mut pieces = Vec::new();
    for ((place, _), rules) in left.iter().zip(below).rev() {
        pieces.extend([top.split_off(*place), rules?]);
    }
    Ok(top.into_iter().chain(pieces.into_iter().rev().flatten()).collect())
}

impl Grower<'_> {
    /// The rules of a subtree. Nodes with fewer samples than `least` are `left`, each with the place of its rules.
    fn grow(&mut self, root: Node, least: usize, left: &mut Vec<(usize, Node)>) -> Answer<Vec<Rule>> {
        let (cases, table) = (self.cases, self.splitter.table);
        let (mut rules, mut pending) = (Vec::new(), vec![root]);
        while let Some((tests, mut samples)) = pending.pop() {
            if samples.len() < least {
                left.push((rules.len(), (tests, samples)));
                continue;
            }
            if samples.len() > WEIGHED { platform::checkpoint() } else { checkpoint_now_and_then() }?;
            while let Some(label) = self.harmless_label(&samples) {
                rules.push(Rule { tests: tests.clone(), label });
                samples.retain(|sample| cases[sample.case as usize].allows(label).is_none());
            }
            if samples.is_empty() {
                continue;
            }
            let test = self.best_test(&thinned(&samples, WEIGHED)).or_else(|| self.best_test(&samples));
            let test = test.ok_or_else(|| NoAnswer::Internal("no test tells two states apart".to_owned()))?;
            let mut inside = Vec::with_capacity(samples.len() / 2);
            samples.retain_mut(|sample| {
                let [passing, failing] = table.split(*sample, &test);
                inside.extend(passing);
                failing.map(|failing| *sample = failing).is_some()
            });
            let longer = tests.iter().copied().chain([test]).collect();
            pending.extend([(tests, samples), (longer, inside)]);
        }
        Ok(rules)
    }

    /// The most useful label that will do wherever it has a move. Leaves the `uses` of those in `samples`.
    fn harmless_label(&mut self, samples: &[Sample]) -> Option<Label> {
        for sample in samples {
            let count = &mut self.counts[sample.case as usize];
            self.met.extend((*count == 0).then_some(sample.case));
            *count += 1;
        }
        let options = || self.met.iter().flat_map(|&case| &self.cases[case as usize].options);
        options().for_each(|option| self.uses[option.0 as usize] = (0, false));
        for &case in &self.met {
            let count = std::mem::take(&mut self.counts[case as usize]);
            for &(label, is_allowed) in &self.cases[case as usize].options {
                let (uses, is_harmful) = &mut self.uses[label as usize];
                if is_allowed { *uses += count } else { *is_harmful = true }
            }
        }
        let harmless = options().map(|option| option.0).filter(|&label| !self.uses[label as usize].1);
        let best = harmless.max_by_key(|&label| self.merit(label));
        self.met.clear();
        best
    }

    fn merit(&self, label: Label) -> (usize, std::cmp::Reverse<Label>) {
        (self.uses[label as usize].0, std::cmp::Reverse(label))
    }

    /// By Gini's index, where each sample wants the most useful of its labels. The smaller side passes.
    fn best_test(&mut self, samples: &[Sample]) -> Option<Test> {
        let mut wanted = Vec::new();
        let class = |sample: &Sample| {
            let label = self.cases[sample.case as usize].allowed().max_by_key(|&label| self.merit(label));
            wanted.iter().position(|known| *known == label).unwrap_or_else(|| {
                wanted.push(label);
                wanted.len() - 1
            })
        };
        let classes: Vec<usize> = samples.iter().map(class).collect();
        let impurity = |counts: &[f64]| {
            let (all, squares) =
                counts.iter().fold((0.0, 0.0), |sums, count| (sums.0 + count, sums.1 + count * count));
            (all - squares / all, all)
        };
        let mut best = Best::above(f64::MIN / 2.0);
        let add = |position: usize, counts: &mut [f64]| counts[classes[position]] += 1.0;
        if wanted.len() > 1 {
            self.splitter.sweep(samples, (wanted.len(), add), |tests, sides| {
                let [one, other] = sides.map(impurity);
                best.offer(-one.0 - other.0, tests[usize::from(other.1 < one.1)]);
            });
        }
        best.found
    }
}
