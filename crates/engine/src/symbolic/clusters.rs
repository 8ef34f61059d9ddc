//! Ordering the factors of agents that move at once, and joining them into clusters.

use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::passes::Item;
use trust2smv_ir::{Answer, Map, Set};

use super::core::Core;
use super::diagram::{Bdd, Level};
use super::relation::{Factor, Relation, Wanted};

/// Factors are joined if the result has at most the `usual` nodes; or up to the `largest`, if it is not much larger
/// than they are.
struct Sizes {
    usual: usize,
    largest: usize,
}

const SMALL: Sizes = Sizes { usual: 300, largest: 900 };
const LARGE: Sizes = Sizes { usual: 5_000, largest: 300_000 };

/// The most nodes that may go into making the clusters one.
const MOST_UNITING: u64 = 1 << 21;

/// Small clusters do for a search of shorter turns than this, unless its set has so many states for each node.
const LONG_TURN: u64 = 1 << 18;
const STATES_PER_NODE: usize = 24;

impl Core {
    /// Spends about as much on larger clusters as the last `turn` of the search took, if they are likely to pay.
    /// Says whether the relation has changed.
    pub(super) fn improve_clusters(&mut self, turn: u64) -> Answer<bool> {
        let relation = self.relation(Wanted::ALL)?;
        if relation.events.is_some() || turn > MOST_UNITING {
            return Ok(false);
        }
        // Many states in few nodes come from agents that go their own ways, and those gain most by saturation.
        let (states, nodes) =
            (self.reachable.count(self.levels.state().count()), self.reachable.nodes(usize::MAX));
        let is_compact = states >= (STATES_PER_NODE * nodes).into() || self.is_restless;
        if !self.has_large_clusters && (is_compact || turn >= LONG_TURN) {
            self.has_large_clusters = true;
            self.known.relations.clear();
            return Ok(true);
        }
        let unite = || relation.products[0].confined(&self.manager.yes, LARGE.largest, || self.check());
        let whole = if is_compact { self.manager.within(turn, unite).transpose()?.flatten() } else { None };
        self.manager.sound()?;
        let united =
            whole.map(|whole| self.known.relations.insert(Wanted::ALL, Rc::new(Relation::new(vec![whole]))));
        Ok(united.is_some())
    }

    /// From the top of the order down, with each choice made just before the first factor that reads it. A
    /// factor that came before the choices it reads would be applied for actions that nobody can take.
    fn scheduled(&self, factors: Vec<Factor>) -> Vec<Factor> {
        let top = |factor: &Factor| {
            factor
                .writes
                .iter()
                .filter_map(|&variable| self.levels.of_variable(variable).last().copied())
                .min()
        };
        let mut places: Vec<Level> = factors.iter().map(|factor| top(factor).unwrap_or(Level::MAX)).collect();
        // Factors stand in the order of their blocks, and read earlier blocks only.
        for (position, factor) in factors.iter().enumerate().rev() {
            for item in &factor.reads {
                if let Item::Choice(block) = item {
                    places[block.index()] = places[block.index()].min(places[position]);
                }
            }
        }
        places.into_iter().zip(factors).sorted_by_key(|(place, _)| *place).map(|(_, factor)| factor).collect()
    }

    /// Joins neighbouring factors while they stay small. A choice goes as soon as one factor holds all its uses.
    pub(super) fn clustered(&self, factors: Vec<Factor>, kept: &Set<Item>) -> Answer<Vec<Factor>> {
        let factors = self.scheduled(factors);
        let mut uses: Map<Item, usize> = Map::default();
        let choices = |factor: &Factor| {
            factor.reads.iter().copied().filter(|item| matches!(item, Item::Choice(_))).collect::<Vec<_>>()
        };
        factors.iter().flat_map(choices).for_each(|item| *uses.entry(item).or_default() += 1);
        // In rounds of pairs, so that the work is near linear in the number of agents.
        let mut sealed: Vec<(Factor, bool)> = factors.into_iter().map(|factor| (factor, false)).collect();
        loop {
            let (mut joined, mut may_join) = (Vec::<(Factor, bool)>::new(), false);
            let mut tried = false;
            for (factor, is_sealed) in sealed {
                self.check()?;
                let Some((last, last_sealed)) =
                    joined.last_mut().filter(|(_, last_sealed)| may_join && !last_sealed)
                else {
                    joined.push((factor, is_sealed));
                    may_join = true;
                    continue;
                };
                tried = true;
                let shared: Vec<Item> =
                    choices(&factor).into_iter().filter(|item| last.reads.contains(item)).collect();
                let local: Vec<Item> =
                    shared.iter().copied().filter(|item| uses[item] == 2 && !kept.contains(item)).collect();
                let Some(bdd) = self.small_join(&last.bdd, &factor.bdd, &local) else {
                    *last_sealed = true;
                    joined.push((factor, is_sealed));
                    continue;
                };
                shared.iter().for_each(|item| *uses.entry(*item).or_default() -= 1);
                last.reads.extend(factor.reads);
                local.iter().for_each(|item| _ = last.reads.remove(item));
                last.writes.extend(factor.writes);
                (last.bdd, *last_sealed, may_join) = (bdd, is_sealed, false);
            }
            sealed = joined;
            if !tried {
                return Ok(sealed.into_iter().map(|(factor, _)| factor).collect());
            }
        }
    }

    /// The conjunction of two factors with their `local` choices quantified, if it is small enough to keep.
    fn small_join(&self, a: &Bdd, b: &Bdd, local: &[Item]) -> Option<Bdd> {
        let Sizes { usual, largest } = if self.has_large_clusters { LARGE } else { SMALL };
        let sizes = (a.nodes(largest), b.nodes(largest));
        // Even a join that is thrown away can cost the product of the two sizes.
        if sizes.0.min(sizes.1) > usual || sizes.0.max(sizes.1) > largest {
            return None;
        }
        let choices = self.manager.set(local.iter().flat_map(|&item| self.levels.of_item(item)).copied());
        let most = (2 * (sizes.0 + sizes.1)).clamp(usual, largest);
        self.manager
            .within(3 * most as u64, || a.and_exists(b, &choices))
            .filter(|joined| joined.nodes(most) <= most)
    }
}
