//! The transition relation, in pieces, and the images of sets under it.

use trust2smv_ir::passes::Item;
use trust2smv_ir::{Map, Set, VarId};

use super::diagram::{Bdd, Level, Manager, Renaming};
use super::levels::Levels;

/// One factor of a relation, with what it depends on.
#[derive(Clone)]
pub struct Factor {
    pub bdd: Bdd,
    /// Current values, and choices.
    pub reads: Set<Item>,
    /// Next values.
    pub writes: Vec<VarId>,
}

/// A conjunction of factors. The variables that none of them writes keep their values.
pub struct Product {
    /// Each factor, with the variables that no later one needs going forwards, and going backwards.
    factors: Vec<(Bdd, Bdd, Bdd)>,
    to_next: Renaming,
    to_current: Renaming,
}

/// A union of products: many for an interleaving system, and one for agents that move at once.
pub struct Relation {
    pub products: Vec<Product>,
}

impl Product {
    /// Every choice is quantified as early as it can be, but for those that are `kept`.
    pub fn new(manager: &Manager, levels: &Levels, factors: Vec<Factor>, kept: &Set<Item>) -> Product {
        let written: Vec<VarId> = factors.iter().flat_map(|factor| factor.writes.iter().copied()).collect();
        let mut last_reader: Map<Item, usize> =
            written.iter().map(|&variable| (Item::Variable(variable), 0)).collect();
        for (position, factor) in factors.iter().enumerate() {
            for item in factor.reads.iter().filter(|item| !kept.contains(item)) {
                if matches!(item, Item::Choice(_)) || last_reader.contains_key(item) {
                    last_reader.insert(*item, position);
                }
            }
        }
        let mut done_with = vec![Vec::new(); factors.len()];
        last_reader.into_iter().for_each(|(item, position)| done_with[position].push(item));
        let next = |variables: &[VarId]| {
            variables
                .iter()
                .flat_map(|&v| levels.of_variable(v))
                .map(|level| level + 1)
                .collect::<Vec<Level>>()
        };
        let schedule = |(factor, items): (Factor, Vec<Item>)| {
            let forwards = items.iter().flat_map(|&item| levels.of_item(item)).copied();
            let choices = items
                .iter()
                .filter(|item| matches!(item, Item::Choice(_)))
                .flat_map(|&item| levels.of_item(item))
                .copied();
            (factor.bdd, manager.set(forwards), manager.set(choices.chain(next(&factor.writes))))
        };
        let next_levels = next(&written);
        Product {
            factors: factors.into_iter().zip(done_with).map(schedule).collect(),
            to_next: manager.renaming(next_levels.iter().map(|&level| (level - 1, level))),
            to_current: manager.renaming(next_levels.iter().map(|&level| (level, level - 1))),
        }
    }

    pub fn after(&self, states: &Bdd) -> Bdd {
        let step = |set: Bdd, (factor, done, _): &(Bdd, Bdd, Bdd)| set.and_exists(factor, done);
        self.factors.iter().fold(states.clone(), step).rename(&self.to_current)
    }

    /// The states of `within` that have a step into `states`.
    pub fn before(&self, states: &Bdd, within: &Bdd) -> Bdd {
        let step = |set: Bdd, (factor, _, done): &(Bdd, Bdd, Bdd)| set.and_exists(factor, done);
        &self.factors.iter().fold(states.rename(&self.to_next), step) & within
    }
}

impl Relation {
    pub fn after(&self, manager: &Manager, states: &Bdd) -> Bdd {
        manager.any(self.products.iter().map(|product| product.after(states)))
    }

    pub fn before(&self, manager: &Manager, states: &Bdd, within: &Bdd) -> Bdd {
        manager.any(self.products.iter().map(|product| product.before(states, within)))
    }
}
