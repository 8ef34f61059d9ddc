//! Trace equivalence, by the subset construction. It can be exponential, so it runs on reduced systems.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use trust2smv_ir::{Answer, Budget, OrderedSet};

use super::system::{Lts, Step, TAU};
use crate::groups::Groups;

/// The sets of states that a sequence of visible steps can lead to.
struct Subsets<'a> {
    lts: &'a Lts,
    budget: &'a Budget,
    sets: OrderedSet<Box<[u32]>>,
    work: u64,
}

impl<'a> Subsets<'a> {
    fn new(lts: &'a Lts, budget: &'a Budget) -> Self {
        Subsets { lts, budget, sets: OrderedSet::default(), work: 0 }
    }

    fn closure(&mut self, states: impl IntoIterator<Item = u32>) -> Answer<u32> {
        let mut set: Box<[u32]> = self.lts.closure(states, |_| true).into_iter().collect();
        set.sort_unstable();
        let size = 24 + set.len() as u64;
        let (number, is_new) = self.sets.insert_full(set);
        self.work += if is_new { size } else { 4 };
        if 4 * self.work > self.budget.memory {
            return Err(self.budget.out_of_memory("following all runs with the same trace"));
        }
        self.budget.check().map(|()| number as u32)
    }

    fn steps(&mut self, set: u32) -> Answer<Vec<Step>> {
        let mut targets: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        let steps = self.sets[set as usize].iter().flat_map(|&state| self.lts.steps(state));
        steps
            .filter(|step| step.label != TAU)
            .for_each(|step| targets.entry(step.label).or_default().push(step.target));
        targets
            .into_iter()
            .map(|(label, targets)| Ok(Step { label, target: self.closure(targets)? }))
            .collect()
    }
}

pub fn determinise(lts: &Lts, budget: &Budget) -> Answer<Lts> {
    let (mut subsets, mut steps) = (Subsets::new(lts, budget), Groups::default());
    let initial = subsets.closure([lts.initial])?;
    while steps.count() < subsets.sets.len() {
        steps.push_set(subsets.steps(steps.count() as u32)?);
    }
    Ok(Lts { labels: lts.labels.clone(), initial, steps, unexplored: Vec::new() })
}

/// A shortest trace that only one of two states has, and which has it. Hopcroft and Karp's search skips a
/// pair that follows from earlier ones. In a partial system it stops after about `max_work`.
pub fn difference(
    lts: &Lts,
    pair: [u32; 2],
    max_work: u64,
    budget: &Budget,
) -> Answer<Option<(usize, Vec<u32>)>> {
    let (mut subsets, mut alike) = (Subsets::new(lts, budget), UnionFind::<u32>::new_empty());
    // Each pair of sets, with the position of the one before it and the label in between.
    let mut queue = vec![([subsets.closure([pair[0]])?, subsets.closure([pair[1]])?], 0, TAU)];
    for position in 0.. {
        let Some(&(sets, ..)) = queue.get(position).filter(|_| subsets.work < max_work) else { break };
        (alike.len()..subsets.sets.len()).for_each(|_| _ = alike.new_set());
        let is_known =
            sets.iter().flat_map(|&set| &subsets.sets[set as usize]).all(|&state| lts.is_explored(state));
        if !is_known || !alike.union(sets[0], sets[1]) {
            continue;
        }
        let steps = [subsets.steps(sets[0])?, subsets.steps(sets[1])?];
        for side in 0..2 {
            let is_unmatched = |step: &&Step| {
                steps[1 - side].binary_search_by_key(&step.label, |other| other.label).is_err()
            };
            if let Some(step) = steps[side].iter().find(is_unmatched) {
                let earlier =
                    std::iter::successors(Some(position), |&at| Some(queue[at].1)).take_while(|&at| at > 0);
                let mut trace: Vec<u32> =
                    [step.label].into_iter().chain(earlier.map(|at| queue[at].2)).collect();
                trace.reverse();
                return Ok(Some((side, trace)));
            }
        }
        queue.extend(steps[0].iter().zip(&steps[1]).map(|(a, b)| ([a.target, b.target], position, a.label)));
    }
    Ok(None)
}
