//! Fixpoints over any set of steps: the model's own, some of them, or its product with a tableau.

use std::rc::Rc;

use trust2smv_ir::{Answer, ExprId};

use super::core::Core;
use super::diagram::{Bdd, Renaming};
use super::relation::{Product, Relation};

/// The steps of one relation that enter `targets`.
#[derive(Clone)]
pub struct Case {
    pub condition: ExprId,
    pub relation: Rc<Relation>,
    pub targets: Bdd,
}

/// The bits that promise what holds from the next state on.
pub struct Tableau {
    /// Ties the bits before a step to the state and the bits after it, which it has on the next levels.
    pub promise: Bdd,
    /// A tuple of conditions. The first bits say whether the next step meets each, and the relation sees to that.
    pub foretold: Option<ExprId>,
    pub before: Bdd,
    pub after: Bdd,
    pub to_after: Renaming,
    pub to_before: Renaming,
}

pub struct Steps {
    pub cases: Vec<Case>,
    pub tableau: Option<Rc<Tableau>>,
}

impl Steps {
    /// `states`, with the tableau bits of a step before them.
    fn promising(&self, states: &Bdd) -> Bdd {
        match &self.tableau {
            Some(tableau) => states.rename(&tableau.to_after).and_exists(&tableau.promise, &tableau.after),
            None => states.clone(),
        }
    }
}

impl Core {
    /// The reachable states with one of `steps` into `states`.
    pub(super) fn before(&self, steps: &Steps, states: &Bdd) -> Bdd {
        self.before_within(steps, states, &self.reachable)
    }

    /// The same, in a part of the reachable states.
    pub(super) fn before_within(&self, steps: &Steps, states: &Bdd, region: &Bdd) -> Bdd {
        self.before_by(steps, states, |relation, states| relation.before(&self.manager, states, region))
    }

    /// The same, among a few states.
    pub(super) fn before_among(&self, steps: &Steps, states: &Bdd, among: &Bdd) -> Bdd {
        self.before_by(steps, states, |relation, states| relation.before_among(&self.manager, states, among))
    }

    fn before_by(&self, steps: &Steps, states: &Bdd, image: impl Fn(&Relation, &Bdd) -> Bdd) -> Bdd {
        let states = steps.promising(states);
        self.manager.any(steps.cases.iter().map(|case| image(&case.relation, &(&states & &case.targets))))
    }

    pub(super) fn after_case(&self, steps: &Steps, case: &Case, states: &Bdd) -> Bdd {
        let entered = &case.relation.after(&self.manager, states) & &case.targets;
        steps.tableau.iter().fold(entered, |entered, tableau| {
            entered.and_exists(&tableau.promise, &tableau.before).rename(&tableau.to_before)
        })
    }

    pub(super) fn after(&self, steps: &Steps, states: &Bdd) -> Bdd {
        self.manager.any(steps.cases.iter().map(|case| self.after_case(steps, case, states)))
    }

    /// `states`, and all in `region` that `steps` lead from into them without leaving it.
    pub(super) fn leading_to(&self, steps: &Steps, states: Bdd, region: &Bdd) -> Answer<Bdd> {
        match &steps.cases[..] {
            [case] if let (Some(events), None) = (&case.relation.events, &steps.tableau) => {
                let inner = region & &case.targets;
                let entered = self.closed_backwards(events, &states & &case.targets, &inner)?;
                let sources = match inner == *region {
                    true => entered,
                    false => case.relation.before(&self.manager, &entered, region),
                };
                Ok(&states | &sources)
            }
            [case] if case.relation.products.len() > 1 => {
                self.chained(&case.relation, states, |product, states| {
                    if states == region {
                        return self.manager.no.clone();
                    }
                    product.before(&(&steps.promising(states) & &case.targets), region)
                })
            }
            _ => self.leading_within(steps, states, region, u64::MAX),
        }
    }

    /// The same, by at most `bound` steps.
    pub(super) fn leading_within(&self, steps: &Steps, states: Bdd, region: &Bdd, bound: u64) -> Answer<Bdd> {
        let (mut reached, mut frontier) = (states.clone(), states);
        for _ in 0..bound {
            self.check()?;
            if reached == *region {
                break;
            }
            let before = self.before_within(steps, &frontier, region);
            let Some(next) = reached.absorb(&before) else { break };
            frontier = next;
        }
        Ok(reached)
    }

    /// Closes `states` under `image`. Each product sees at once what the one before it found, so a round
    /// covers many steps of an interleaving system.
    fn chained(
        &self,
        relation: &Relation,
        mut states: Bdd,
        image: impl Fn(&Product, &Bdd) -> Bdd,
    ) -> Answer<Bdd> {
        loop {
            let before = states.clone();
            for product in relation.products.iter().rev().chain(&relation.products) {
                self.check()?;
                states = &states | &image(product, &states);
            }
            if states == before {
                return Ok(states);
            }
        }
    }

    /// Ever larger sets within `region`, from `states` up to one that holds `point`, if any does. What each adds
    /// has one of `steps` into the set before it.
    pub(super) fn widening_to(
        &self,
        point: &[bool],
        steps: &Steps,
        states: Bdd,
        region: &Bdd,
    ) -> Answer<Option<Vec<Bdd>>> {
        let products = steps.cases.iter().flat_map(|case| {
            let products = &case.relation.products;
            products.iter().rev().chain(products).map(|product| (product, &case.targets))
        });
        let mut layers = vec![states];
        loop {
            let known = layers.len();
            for (product, targets) in products.clone() {
                self.check()?;
                let widest = &layers[layers.len() - 1];
                if widest.contains(point) {
                    return Ok(Some(layers));
                }
                let wider = widest | &product.before(&(&steps.promising(widest) & targets), region);
                layers.extend((wider != *widest).then_some(wider));
            }
            if layers.len() == known {
                self.check()?;
                return Ok(layers[known - 1].contains(point).then_some(layers));
            }
        }
    }

    /// The states with a path of `bound` of `steps`.
    pub(super) fn going_on(&self, steps: &Steps, bound: u64) -> Answer<Bdd> {
        let mut alive = self.reachable.clone();
        for _ in 0..bound {
            self.check()?;
            let narrower = &alive & &self.before(steps, &alive);
            if narrower == alive {
                break;
            }
            alive = narrower;
        }
        Ok(alive)
    }
}
