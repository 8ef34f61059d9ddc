//! What is asked of a search for a strategy, and what it finds.

use std::time::Duration;

use itertools::Itertools;
use trust2smv_frontend::{Rule, Strategy};
use trust2smv_ir::{Quantity, Trace};

use crate::Report;

pub(super) const GOES_ON: &str = "The run goes on.";

/// Start from the default, and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StrategyOptions {
    /// If the value takes more rules than this, a short strategy is looked for too. `None` looks for one from
    /// four rules on, with half as many and at most six.
    pub most_rules: Option<usize>,
    /// The most steps of the typical run.
    pub steps: usize,
}

impl Default for StrategyOptions {
    fn default() -> StrategyOptions {
        StrategyOptions { most_rules: None, steps: 60 }
    }
}

/// What [`Loaded::strategy`](crate::Loaded::strategy) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StrategyReport {
    /// The query's result as the only outcome, and the warnings.
    pub report: Report,
    /// The measure that the players choose for, as it was written. It may be only a part of the query.
    pub measure: String,
    /// The value of that measure.
    pub value: Quantity,
    /// Rules that are checked to reach it.
    pub strategy: Strategy,
    /// Fewer rules, if those are many.
    pub short: Option<ShortStrategy>,
    /// A typical run, against opponents who do their best. Its notes give the rules that apply, and the gains.
    pub run: Trace,
    /// For each of its steps, the positions of the rules that apply.
    pub applied: Vec<Vec<usize>>,
    /// If the measure has a reward, what that run has gained after each number of steps from 0, undiscounted.
    pub gains: Option<Vec<f64>>,
    /// The time for listing the states and finding the value with its best choices.
    pub solving: Duration,
    /// The time for all else: the rules, their check, the short strategy and the runs.
    pub extracting: Duration,
    /// The reward as it was written, or a word for it.
    pub(crate) reward: String,
    pub(crate) means: Means,
    /// Whether one scheduler picks the agent as well as its branch.
    pub(crate) is_scheduled: bool,
}

/// The best few rules that were found. The search is greedy, so there may be better.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShortStrategy {
    /// The rules.
    pub strategy: Strategy,
    /// What they guarantee.
    pub value: Quantity,
    /// How far that is from the best.
    pub loss: Quantity,
}

/// Over many runs, after each number of steps.
#[derive(Clone, Debug)]
pub(crate) struct Means {
    pub runs: usize,
    pub gains: Vec<f64>,
    pub trusts: Vec<(String, Vec<f64>)>,
    /// The other numbers that the rules read.
    pub others: Vec<(String, Vec<f64>)>,
}

/// The rules of one chooser, in words.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleGroup {
    /// Such as `Sly takes the first branch that fits`.
    pub title: String,
    /// For each rule its number from 1, its branch, and words such as `when trusts(Ann, Sly)` or `otherwise`.
    pub lines: Vec<(usize, String, String)>,
}

impl StrategyReport {
    /// The rules of `strategy`, which is this one's or the short one.
    pub fn in_words(&self, strategy: &Strategy) -> Vec<RuleGroup> {
        let numbered = strategy.rules.iter().zip(1..).collect_vec();
        let group = |rules: &[(&Rule, usize)]| {
            let line = |&(rule, number): &(&Rule, usize)| {
                let condition = match rule.when.as_str() {
                    "true" if rules.len() == 1 => "always".to_owned(),
                    "true" if number == rules[rules.len() - 1].1 => "otherwise".to_owned(),
                    "true" => "when it can".to_owned(),
                    when => format!("when {when}"),
                };
                let agent = if self.is_scheduled { format!("{}: ", rule.agent) } else { String::new() };
                (number, agent + &rule.branch, condition)
            };
            let chooser = if self.is_scheduled { "The scheduler" } else { &rules[0].0.agent };
            let title = format!("{chooser} goes by the first rule that fits");
            RuleGroup { title, lines: rules.iter().map(line).collect() }
        };
        numbered.chunk_by(|a, b| self.is_scheduled || a.0.agent == b.0.agent).map(group).collect()
    }

    /// The start of the typical run: enough to see each rule that it applies early on.
    pub fn opening(&self) -> Trace {
        const FEWEST_STEPS: usize = 12;
        const MOST_STEPS: usize = 30;
        let uses = self
            .applied
            .iter()
            .enumerate()
            .flat_map(|(step, rules)| rules.iter().map(move |rule| (step, rule)));
        let first_uses = uses.unique_by(|(_, rule)| *rule).map(|(step, _)| step + 2);
        let length = first_uses.filter(|&length| length <= MOST_STEPS).fold(FEWEST_STEPS, usize::max);
        let mut run = self.run.clone();
        if run.steps.len() > length {
            run.steps.truncate(length);
            run.remarks = vec![(length, GOES_ON.to_owned())];
        }
        run
    }

    /// What the exact rules achieve, as a sentence.
    pub fn summary(&self) -> String {
        match self.strategy.rules.len() {
            0 => "No rule is needed, since no choice comes up while it counts.".to_owned(),
            1 => format!("This rule is checked to reach {}.", self.value),
            count => format!("These {count} rules are checked to reach {}.", self.value),
        }
    }

    /// The same for the short strategy.
    pub fn short_summary(&self) -> Option<String> {
        let ShortStrategy { value, loss, .. } = self.short.as_ref()?;
        let share = Some(100.0 * loss.to_f64() / self.value.to_f64().abs()).filter(|share| share.is_finite());
        let share = share.map_or(String::new(), |share| match share {
            ..0.01 => " (under 0.01%)".to_owned(),
            _ => format!(" ({share:.2}%)"),
        });
        Some(format!("The best short strategy that was found reaches {value}, and so loses {loss}{share}."))
    }
}
