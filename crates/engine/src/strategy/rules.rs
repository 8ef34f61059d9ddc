//! Lists of rules, of which the first that fits applies.

use super::table::{Comparison, Sample, Table, Test};
use crate::groups::Groups;
use crate::ties::Steps;

/// An agent's branches of one name.
pub type Label = u32;

/// It fits where its label has a move and all its tests pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub tests: Vec<Test>,
    pub label: Label,
}

impl Rule {
    /// The same without the tests that others imply, and with those of one term together.
    /// It is for telling only, since it may test the steps left for equality.
    pub(super) fn tidied(&self) -> Rule {
        let implies = |strong: &Test, weak: &Test| match (strong.comparison, weak.comparison) {
            _ if strong.term != weak.term || strong == weak => false,
            (Comparison::Is, _) => weak.admits(strong.rank),
            (Comparison::AtLeast | Comparison::AtMost, Comparison::IsNot) => !strong.admits(weak.rank),
            (Comparison::IsNot, _) => false,
            (first, second) => first == second && weak.admits(strong.rank),
        };
        let mut tests = self.tests.clone();
        tests.retain(|weak| !self.tests.iter().any(|strong| implies(strong, weak)));
        tests.sort_unstable();
        tests.dedup();
        tests.dedup_by(|upper, lower| {
            let meet = *lower == Test { comparison: Comparison::AtLeast, ..*upper }
                && upper.comparison == Comparison::AtMost;
            lower.comparison = if meet { Comparison::Is } else { lower.comparison };
            meet
        });
        Rule { tests, label: self.label }
    }
}

/// What one chooser has before it: each label that has a move, and whether it will do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    pub chooser: u32,
    pub options: Vec<(Label, bool)>,
}

impl Case {
    /// `None` if the label has no move.
    #[inline]
    pub fn allows(&self, label: Label) -> Option<bool> {
        self.options.iter().find(|option| option.0 == label).map(|option| option.1)
    }

    pub fn allowed(&self) -> impl Iterator<Item = Label> {
        self.options.iter().filter(|option| option.1).map(|option| option.0)
    }
}

/// Rules that start with the same tests share them, so a list that was made from a tree is as quick as the tree.
pub struct Rules {
    pub list: Vec<Rule>,
    /// How many of its first tests each has in common with the one before.
    shared: Vec<usize>,
    /// For each test, the next rule that does not share it; from the last rule back.
    skips: Groups<u32>,
}

impl Rules {
    pub fn new(list: Vec<Rule>) -> Rules {
        let common =
            |pair: &[Rule]| pair[0].tests.iter().zip(&pair[1].tests).take_while(|(a, b)| a == b).count();
        let shared: Vec<usize> = [0].into_iter().chain(list.windows(2).map(common)).chain([0]).collect();
        let (mut skips, mut current) = (Groups::default(), Vec::new());
        for (position, rule) in list.iter().enumerate().rev() {
            current.truncate(shared[position + 1]);
            current.resize(rule.tests.len(), position as u32 + 1);
            skips.items.extend(&current);
            skips.close();
        }
        Rules { list, shared, skips }
    }

    /// How hard they are to read. Rules count most; then tests, and each change from one label to another.
    pub fn burden(&self) -> usize {
        let tests = self.list.iter().flat_map(|rule| &rule.tests);
        let denials = tests.filter(|test| test.comparison == Comparison::IsNot).count();
        let changes = self.list.windows(2).filter(|pair| pair[0].label != pair[1].label).count();
        8 * self.list.len() + 2 * self.skips.items.len() + denials + 3 * changes
    }

    /// The first rule that fits, and the fewest steps left for which it is sure to be the same.
    #[inline]
    pub fn first_fit(&self, ranks: &[u32], steps: Steps, case: &Case) -> (Option<usize>, Steps) {
        let (mut position, mut low) = (0, 1);
        while let Some(Rule { tests, label }) = self.list.get(position) {
            let fails = |test: &Test| {
                let rank = ranks.get(test.term).copied().unwrap_or_else(|| {
                    low = if test.cut() <= steps { low.max(test.cut()) } else { low };
                    steps
                });
                !test.admits(rank)
            };
            let known = self.shared[position];
            position = match tests[known..].iter().position(fails) {
                Some(failed) => self.skips[self.list.len() - 1 - position][known + failed] as usize,
                None if case.allows(*label).is_some() => return (Some(position), low),
                None => position + 1,
            };
        }
        (None, low)
    }

    /// Whether they choose what will do, with any of the steps left.
    pub fn serve(&self, table: &Table, sample: &Sample, case: &Case) -> bool {
        let mut steps = sample.high;
        while steps >= sample.low {
            let (rule, low) = self.first_fit(table.row(sample.state), steps, case);
            if rule.is_none_or(|rule| case.allows(self.list[rule].label) != Some(true)) {
                return false;
            }
            steps = low - 1;
        }
        true
    }
}
