//! Rules that reach the value, as few as can be found.

use itertools::Itertools;
use trust2smv_ir::{Answer, NoAnswer, Quantity};

use super::covering::{Coverer, Preference};
use super::play::{Field, Play, Policy};
use super::rules::{Rule, Rules};
use super::splits::{Splitter, thinned};
use super::table::Sample;
use super::tree;
use crate::markov::{Effort, PROMISED_ERROR};
use crate::ties::Ties;

/// A longer list will not become readable, however it is made.
const WORTH_SHORTENING: usize = 400;
/// How many samples each round of shortening adds, and how many rounds and how much work it may take.
const NEW_SAMPLES: usize = 1000;
const ROUNDS: usize = 12;
const SHORTENING_WORK: usize = 1 << 24;

/// Whether the bounds allow that they are the same.
pub fn may_equal(a: &Quantity, b: &Quantity) -> bool {
    a.compare(b).is_none_or(|order| order.is_eq())
}

/// Rules that are checked to reach `value`.
pub fn rules(field: Field, advancing: Option<&Ties>, value: &Quantity, effort: &mut Effort) -> Answer<Rules> {
    let (Field { guidance, .. }, matrix) = (field, &field.game.arena.matrix);
    // Under a bound, best rows at every step make the value, by induction.
    let Some(picks) = &guidance.picks else { return within(field, &guidance.ties) };
    let all = Some(&guidance.ties).filter(|_| advancing.is_none() || field.game.is_small());
    for ties in all.into_iter().chain(advancing) {
        let rules = within(field, ties)?;
        if may_equal(&field.value_of(&rules, effort)?, value) {
            return Ok(rules);
        }
    }
    let picked = |node| matrix.rows(node).map(move |row| row == picks[node] as usize);
    let rules = within(field, &Ties::lasting(matrix.states(), picked))?;
    let reached = field.value_of(&rules, effort)?;
    match may_equal(&reached, value) || (reached.to_f64() / value.to_f64() - 1.0).abs() <= PROMISED_ERROR {
        true => Ok(rules),
        false => Err(NoAnswer::Limit(format!(
            "floats cannot tell the best choices apart: the rules that were found reach {reached}, and not {value}"
        ))),
    }
}

/// Rules that take only rows of `ties`, wherever they lead.
fn within(field: Field, ties: &Ties) -> Answer<Rules> {
    let mut play = Play::new(field, ties);
    let samples = play.samples(Policy::Any)?;
    let mut rules = Rules::new(from_trees(&play, &samples)?);
    if !play.missed(&rules, &samples).is_empty() {
        return Err(NoAnswer::Internal("the rules make a choice that is not the best".to_owned()));
    }
    let is_small = field.game.is_small();
    let seeds = if is_small { play.samples(Policy::First)? } else { thinned(&samples, NEW_SAMPLES) };
    for preference in Preference::ALL {
        let count = rules.list.len();
        if count > 1 && (is_small || count <= WORTH_SHORTENING) {
            let lessons = (&seeds[..], Some(&samples[..]).filter(|_| !is_small));
            let shorter = shortened(&mut play, lessons, preference, count.min(WORTH_SHORTENING))?;
            rules = shorter.filter(|shorter| shorter.burden() < rules.burden()).unwrap_or(rules);
        }
    }
    Ok(rules)
}

pub fn from_trees(play: &Play, samples: &[Sample]) -> Answer<Vec<Rule>> {
    let trees = by_chooser(play, samples).map(|own| tree::rules(play.field.table, &play.cases, own));
    trees.flatten_ok().collect()
}

fn by_chooser(play: &Play, samples: &[Sample]) -> impl Iterator<Item = Vec<Sample>> {
    let chooser = |case: u32| play.cases[case as usize].chooser;
    let choosers = play.cases.iter().map(|case| case.chooser).sorted().dedup();
    choosers.map(move |own| samples.iter().copied().filter(|sample| chooser(sample.case) == own).collect())
}

/// Learns from a few `seeds`, and adds the samples that the rules meet and do not serve, until there are none. So
/// the rules need not serve what only other ties lead to, unless `all` is given to spare the walks.
fn shortened(
    play: &mut Play,
    (seeds, all): (&[Sample], Option<&[Sample]>),
    preference: Preference,
    most: usize,
) -> Answer<Option<Rules>> {
    let (mut samples, table) = (thinned(seeds, NEW_SAMPLES), play.field.table);
    let mut most_work = if all.is_some() { SHORTENING_WORK / 4 } else { SHORTENING_WORK };
    for _ in 0..ROUNDS {
        let mut coverer = Coverer { cases: &play.cases, splitter: Splitter::new(table), most_work };
        let mut list = Vec::new();
        for own in by_chooser(play, &samples) {
            let Some(rules) = coverer.rules(&own, preference, 2 * most)? else { return Ok(None) };
            list.extend(coverer.pruned(rules, &own)?);
        }
        most_work = most_work.saturating_sub(coverer.splitter.work);
        let rules = Rules::new(list);
        let met = if all.is_some() { Vec::new() } else { play.samples(Policy::Ruled(&rules))? };
        let missed = play.missed(&rules, all.unwrap_or(&met));
        if missed.is_empty() {
            return Ok(Some(if all.is_some() { rules } else { trimmed(play, rules, &met)? }));
        }
        samples.extend(thinned(&missed, NEW_SAMPLES));
    }
    Ok(None)
}

/// Without what served only the samples that earlier rules led to. `met` are those that these lead to.
fn trimmed(play: &mut Play, rules: Rules, met: &[Sample]) -> Answer<Rules> {
    let splitter = Splitter::new(play.field.table);
    let mut coverer = Coverer { cases: &play.cases, splitter, most_work: SHORTENING_WORK };
    let fewer = Rules::new(coverer.pruned(rules.list.clone(), met)?);
    if fewer.list == rules.list {
        return Ok(rules);
    }
    let met = play.samples(Policy::Ruled(&fewer))?;
    Ok(if play.missed(&fewer, &met).is_empty() { fewer } else { rules })
}
