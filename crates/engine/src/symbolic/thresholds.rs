//! Comparing a weighted sum with a constant, without the bits of the sum: those tell apart every value that it has,
//! and the comparison only the remainders that lead to different answers.

use std::collections::BTreeMap;

use itertools::Itertools;
use trust2smv_ir::{Answer, ExprId, Num, Op};

use super::core::Core;
use super::diagram::{Bdd, Manager};
use super::words::{Word, width};

/// A sum of fewer bits is cheap to add up.
const MIN_BITS: usize = 10;
/// The terms with one first level make a part, and each part a level of recursion.
const PARTS: std::ops::RangeInclusive<usize> = 3..=200;
/// The most values of one part, and remainders in all.
const MAX_VALUES: usize = 256;
const MAX_REMAINDERS: usize = 1 << 17;

/// Where the parts from some position on add up to at most any bound from `low` to `high`.
#[derive(Clone)]
struct Within {
    low: i64,
    high: i64,
    states: Bdd,
}

struct Search<'a> {
    manager: &'a Manager,
    /// The values of each part in falling order, each with where the part is at most that.
    parts: Vec<Vec<(i64, Bdd)>>,
    /// For each position, by `low`.
    known: Vec<BTreeMap<i64, Within>>,
    remainders: usize,
}

impl Search<'_> {
    fn within(&mut self, position: usize, bound: i64) -> Option<Within> {
        let Some(known) = self.known.get(position) else {
            let (low, high) = if bound < 0 { (i64::MIN, -1) } else { (0, i64::MAX) };
            return Some(Within { low, high, states: self.manager.constant(bound >= 0) });
        };
        if let Some((_, found)) = known.range(..=bound).next_back().filter(|(_, found)| bound <= found.high) {
            return Some(found.clone());
        }
        self.manager.sound().ok()?;
        self.remainders = self.remainders.checked_sub(1)?;
        let mut found = Within { low: i64::MIN, high: i64::MAX, states: self.manager.no.clone() };
        let mut previous = self.manager.no.clone();
        for index in 0..self.parts[position].len() {
            let value = self.parts[position][index].0;
            let rest = self.within(position + 1, bound - value)?;
            found.low = found.low.max(rest.low.saturating_add(value));
            found.high = found.high.min(rest.high.saturating_add(value));
            if rest.states != previous {
                found.states = self.parts[position][index].1.ite(&rest.states, &found.states);
                previous = rest.states;
            }
        }
        self.known[position].insert(found.low, found.clone());
        Some(found)
    }
}

impl Manager {
    /// Where `parts` add up to at most `bound`. `None` if they have too many values for this method.
    fn total_at_most(&self, parts: &[Word], bound: i64) -> Option<Bdd> {
        let parts = parts.iter().map(|part| self.values(part)).collect::<Option<Vec<_>>>()?;
        let known = vec![BTreeMap::new(); parts.len()];
        let mut search = Search { manager: self, parts, known, remainders: MAX_REMAINDERS };
        Some(search.within(0, bound)?.states)
    }

    /// One entry of [`Search::parts`].
    fn values(&self, word: &Word) -> Option<Vec<(i64, Bdd)>> {
        let mut values = vec![(word.low, self.yes.clone())];
        for (position, bit) in word.bits.iter().enumerate().rev() {
            let split = |(value, states): &(i64, Bdd)| {
                [(*value, states - bit), (value + (1 << position), states & bit)]
            };
            values = values.iter().flat_map(split).filter(|(_, states)| !states.is_empty()).collect();
            if values.len() > MAX_VALUES {
                return None;
            }
        }
        for index in 1..values.len() {
            values[index].1 = &values[index].1 | &values[index - 1].1;
        }
        values.reverse();
        Some(values)
    }
}

impl Core {
    /// `term = constant` or `term <= constant`, if `term` is a sum that this method suits, perhaps with a cap or a floor.
    pub(super) fn threshold(&mut self, op: &Op, term: ExprId, constant: ExprId) -> Answer<Option<Bdd>> {
        let Some(bound) = self.whole_number(constant) else { return Ok(None) };
        match self.term_at_most(term, bound)? {
            Some(at_most) if *op == Op::Eq => {
                Ok(self.term_at_most(term, bound - 1)?.map(|below| &at_most - &below))
            }
            at_most => Ok(at_most),
        }
    }

    fn whole_number(&self, id: ExprId) -> Option<i64> {
        self.model.exprs.as_number(id)?.to_i64()
    }

    fn term_at_most(&mut self, term: ExprId, bound: i64) -> Answer<Option<Bdd>> {
        match self.model.exprs.view(term) {
            (op @ (Op::Min | Op::Max), &[a, b]) => {
                let mut sides = [(a, b), (b, a)].into_iter();
                match sides.find_map(|(inner, limit)| Some((inner, self.whole_number(limit)? <= bound))) {
                    Some((_, holds)) if holds == (*op == Op::Min) => Ok(Some(self.manager.constant(holds))),
                    Some((inner, _)) => self.term_at_most(inner, bound),
                    None => Ok(None),
                }
            }
            (Op::Sum(_), _) => {
                let Some((constant, parts)) = self.parts(term)? else { return Ok(None) };
                Ok(self.manager.total_at_most(&parts, bound - constant))
            }
            _ => Ok(None),
        }
    }

    /// The constant of a wide sum, and its parts from the top of the order down.
    fn parts(&mut self, sum: ExprId) -> Answer<Option<(i64, Vec<Word>)>> {
        let exprs = &self.model.exprs;
        let (Op::Sum(linear), args) = exprs.view(sum) else { return Ok(None) };
        let is_wide = exprs.interval(sum).ends().is_some_and(|ends| width(ends) >= MIN_BITS);
        let term = |(&arg, weight): (&ExprId, &Num)| {
            let (weight, (low, high)) = (weight.to_i64()?, exprs.interval(arg).ends()?);
            Some((arg, weight, (weight * low).min(weight * high), (weight * low).max(weight * high)))
        };
        let terms = args.iter().zip(&linear.weights).map(term).collect::<Option<Vec<_>>>();
        let (true, Some(terms), Some(constant)) = (is_wide, terms, linear.constant.to_i64()) else {
            return Ok(None);
        };
        let mut by_top = BTreeMap::<_, Vec<_>>::new();
        for (arg, weight, low, high) in terms {
            let word = self.word(arg)?;
            by_top.entry(word.top()).or_default().push((weight, word, low, high));
        }
        let part = |alike: &Vec<(i64, Word, i64, i64)>| {
            let ends = alike.iter().fold((0, 0), |ends, term| (ends.0 + term.2, ends.1 + term.3));
            self.manager.linear(0, &alike.iter().map(|term| (term.0, &term.1)).collect_vec(), ends)
        };
        Ok(PARTS.contains(&by_top.len()).then(|| (constant, by_top.values().map(part).collect())))
    }
}

#[cfg(test)]
mod tests {
    use trust2smv_ir::Budget;

    use super::*;

    #[test]
    fn a_threshold_is_what_adding_up_gives() {
        for seed in 0..200 {
            let (mut random, manager) = (fastrand::Rng::with_seed(seed), Manager::new(8, &Budget::default()));
            let mut part = || {
                // Parts may share variables, and lie in any order.
                let bits = (0..random.usize(..4)).map(|_| manager.variable(random.u32(..8))).collect();
                let word = Word { low: random.i64(-3..3), bits };
                manager.linear(0, &[(random.i64(-90..90), &word)], (-1000, 1000))
            };
            let parts = [part(), part(), part(), part()];
            let sum = manager.linear(0, &parts.iter().map(|part| (1, part)).collect_vec(), (-4000, 4000));
            for bound in (0..20).map(|_| random.i64(-400..400)) {
                let expected = manager.at_most(&sum, &Word { low: bound, bits: Vec::new() });
                assert!(manager.total_at_most(&parts, bound) == Some(expected), "seed {seed}, bound {bound}");
            }
        }
    }
}
