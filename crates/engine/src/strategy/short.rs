//! A few rules that lose little.
//!
//! What a strategy loses is the sum of the regrets on its own runs. So rules are fitted to the regrets on runs of
//! the best strategy, and then again with their own runs added.

use itertools::Itertools;
use trust2smv_ir::{Answer, NoAnswer, OrderedMap, Quantity};

use super::exact::from_trees;
use super::fitting::{Fitter, RUINOUS};
use super::play::{Field, Play, Policy};
use super::rules::{Case, Label, Rule, Rules};
use super::runs::{Turn, run};
use super::splits::Splitter;
use super::table::Sample;
use crate::markov::{Effort, Span, Task};
use crate::ties::Ties;

const ROUNDS: u64 = 6;
/// In each round, the steps of all runs together, the fewest runs, the most steps of one, and the choices that are kept.
const STEPS: usize = 1 << 13;
const FEWEST_RUNS: u64 = 16;
const LONGEST_RUN: usize = 1 << 10;
const KEPT: usize = 600;
/// The share of random choices in the first runs, which show where mistakes lead.
const SLIPS: f64 = 0.15;
/// The regret of a tie that may go round for ever, as a share of the greatest.
const DAWDLING: f64 = 1e-3;

/// At most `most` rules, unless more are needed to fit everywhere, and what they guarantee.
pub fn rules(
    field: Field,
    advancing: Option<&Ties>,
    most: usize,
    effort: &mut Effort,
) -> Answer<Option<(Rules, Quantity)>> {
    let (game, matrix) = (field.game, &field.game.arena.matrix);
    // The induction stopped early, and might not for other rules.
    if game.horizon().is_some_and(|horizon| horizon > 16 * u64::from(field.guidance.last) + 1000) {
        return Ok(None);
    }
    let mut lessons = Lessons { field, advancing, samples: Vec::new(), regrets: Vec::new() };
    let mut candidates: Vec<(f64, Rules)> = Vec::new();
    for slips in [0.0, SLIPS] {
        lessons.learn_from(&Rules::new(Vec::new()), (0, slips));
    }
    for round in 1..=ROUNDS {
        let start = candidates.first().filter(|_| round % 3 != 1).map_or(&[][..], |best| &best.1.list);
        let rules = Rules::new(lessons.fitted(start, most)?);
        if candidates.iter().all(|known| known.1.list != rules.list) {
            candidates.push((lessons.learn_from(&rules, (round, 0.0)), rules));
            candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
    }
    // Rules that need more of their kind than there is room for can do worse than none.
    let fitted = candidates.first().map_or(Vec::new(), |best| best.1.list.clone());
    for dropped in 1..=fitted.iter().filter(|rule| !rule.tests.is_empty()).count() {
        let rules = Rules::new(fitted[dropped..].to_vec());
        candidates.push((lessons.learn_from(&rules, (ROUNDS, 0.0)), rules));
    }
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let anything = Ties::lasting(matrix.states(), |node| matrix.rows(node).map(|_| true));
    let (mut play, mut best) = (Play::new(field, &anything), None::<(Rules, Quantity)>);
    let mut valued = |rules| {
        let Some(rules) = completed(&mut play, rules)? else { return Ok(None) };
        match field.value_of(&rules, effort) {
            Err(NoAnswer::Limit(_) | NoAnswer::Unsupported(_)) => effort.budget.check().map(|()| None),
            value => value.map(|value| Some((rules, value))),
        }
    };
    let beats = |a: &Quantity, b: &Quantity| {
        a.compare(b).is_some_and(|order| order.is_ne() && order.is_gt() == game.maximise)
    };
    for (_, rules) in candidates.into_iter().take(3) {
        best =
            valued(rules)?.filter(|new| best.as_ref().is_none_or(|known| beats(&new.1, &known.1))).or(best);
        if best.is_some() && !game.is_small() {
            return Ok(best);
        }
    }
    // A rule may have been fitted to the runs of other rules only.
    let Some(mut best) = best else { return Ok(None) };
    for position in (0..best.0.list.len()).rev() {
        let mut fewer = best.0.list.clone();
        if !fewer.remove(position).tests.is_empty() {
            let is_as_good =
                |new: &(Rules, Quantity)| new.0.list.len() < best.0.list.len() && !beats(&best.1, &new.1);
            best = valued(Rules::new(fewer))?.filter(is_as_good).unwrap_or(best);
        }
    }
    Ok(Some(best))
}

/// With rules added for where none fits. `None` if one takes what is barred.
fn completed(play: &mut Play, mut rules: Rules) -> Answer<Option<Rules>> {
    let is_caught = |rules: &Rules, case: &Case| {
        let is_last_resort = |rule: &Rule| rule.tests.is_empty() && case.allows(rule.label).is_some();
        case.options.iter().all(|option| option.1) && rules.list.iter().any(is_last_resort)
    };
    while !play.field.menus.all.iter().flat_map(|menu| &menu.cases).all(|case| is_caught(&rules, case)) {
        let met = play.samples(Policy::Ruled(&rules))?;
        let missed = play.missed(&rules, &met);
        if missed.is_empty() {
            break;
        }
        rules = Rules::new([rules.list, from_trees(play, &missed)?].concat());
        if !play.missed(&rules, &missed).is_empty() {
            return Ok(None);
        }
    }
    Ok(Some(rules))
}

/// Choices that were met, each with the regret of its labels, times how often.
struct Lessons<'a> {
    field: Field<'a>,
    advancing: Option<&'a Ties>,
    /// The case of each is its position.
    samples: Vec<Sample>,
    regrets: Vec<Vec<(Label, f64)>>,
}

impl Lessons<'_> {
    /// Adds the choices on some runs of `rules`, and returns about what they lose.
    fn learn_from(&mut self, rules: &Rules, (round, slips): (u64, f64)) -> f64 {
        let Field { game, guidance, .. } = self.field;
        let discount =
            if let Task::Earned(_, Span::Discounted(factor)) = &game.task { factor.to_f64() } else { 1.0 };
        let (mut met, mut steps, mut runs, mut loss) = (Vec::new(), 0, 0, 0.0);
        while steps < STEPS || runs < FEWEST_RUNS {
            let weights = std::iter::successors(Some(1.0), |weight| {
                Some(weight * discount).filter(|&weight| weight > 1e-3)
            });
            for (stride, weight) in
                run(self.field, rules, (round << 32 | runs, slips)).zip(weights).take(LONGEST_RUN)
            {
                for turn in stride.turns().filter(|turn| self.field.menu(turn.node).is_some()) {
                    loss += weight * guidance.regret(turn.row, turn.steps_left).min(f32::MAX.into());
                    met.push((turn, weight));
                }
                steps += 1;
            }
            (steps, runs) = (steps + 1, runs + 1);
        }
        // Choices are kept in proportion to their weight, at even distances.
        let distance = met.iter().map(|(_, weight)| weight).sum::<f64>() / KEPT as f64;
        let (mut kept, mut passed) = (OrderedMap::<_, f64>::default(), 0.0);
        for (turn, weight) in met {
            passed += weight;
            if passed >= distance {
                *kept.entry(turn).or_default() += std::mem::take(&mut passed) / runs as f64;
            }
        }
        kept.into_iter().for_each(|(turn, weight)| self.add(turn, weight));
        loss / runs as f64
    }

    /// Each chooser's regrets, if the others choose as they did.
    fn add(&mut self, Turn { node, row, steps_left }: Turn, weight: f64) {
        let (Field { game, guidance, .. }, Some(menu)) = (self.field, self.field.menu(node)) else { return };
        let first = self.field.rows(node).start;
        let is_among = |ties: &Ties, position: usize| {
            ties.at(node, steps_left).is_none_or(|(set, _)| ties.flags(set)[position])
        };
        let regret = |position| match is_among(&guidance.ties, position) {
            false => weight * guidance.regret(first + position, steps_left).max(f32::MIN_POSITIVE.into()),
            // Marked by its sign, until the other regrets are known.
            true if self.advancing.is_some_and(|ties| !is_among(ties, position)) => -weight,
            true => 0.0,
        };
        for (chooser, case) in menu.cases.iter().enumerate() {
            let of_label = |&(label, is_free): &(Label, bool)| {
                let mut labels = menu.rows.get(row - first).cloned().unwrap_or_default();
                labels.get_mut(chooser).into_iter().for_each(|own| *own = label);
                let position = menu.rows.iter().position(|other| *other == labels);
                (label, if is_free { position.map_or(0.0, regret) } else { f64::INFINITY })
            };
            let (state, position) = (game.arena.state_of(node) as u32, self.samples.len() as u32);
            self.samples.push(Sample { state, low: steps_left, high: steps_left, case: position });
            self.regrets.push(case.options.iter().map(of_label).collect());
        }
    }

    /// `start` is what to improve on, and may be empty.
    fn fitted(&self, start: &[Rule], most: usize) -> Answer<Vec<Rule>> {
        let all = || self.regrets.iter().flatten();
        let greatest = |size: fn(f64) -> f64| {
            let sizes = all().map(|option| size(option.1)).filter(|size| size.is_finite() && *size > 0.0);
            sizes.reduce(f64::max).unwrap_or(1.0)
        };
        let (worst, longest) = (greatest(|regret| regret), greatest(|regret| -regret));
        let labels = all().map(|option| option.0).sorted().dedup().collect_vec();
        let place = |label| labels.partition_point(|&other| other < label) as Label;
        let cost = |&(label, regret): &(Label, f64)| {
            let cost =
                if regret < 0.0 { DAWDLING * -regret / longest } else { (regret / worst).min(RUINOUS) };
            (place(label), cost)
        };
        let costs = self.regrets.iter().map(|options| options.iter().map(cost).collect()).collect();
        let splitter = Splitter::new(self.field.table);
        let start = start.iter().map(|rule| Rule { label: place(rule.label), ..rule.clone() }).collect();
        let mut rules =
            Fitter { samples: &self.samples, costs, labels: labels.len(), splitter }.rules(start, most)?;
        rules.iter_mut().for_each(|rule| rule.label = labels[rule.label as usize]);
        Ok(rules)
    }
}
