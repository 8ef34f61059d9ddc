//! Fixpoints over any set of steps: the model's own, some of them, or its product with a tableau.

use std::rc::Rc;

use trust2smv_ir::{Answer, ExprId};

use super::core::Core;
use super::diagram::{Bdd, Renaming};
use super::relation::{Product, Relation};

/// The steps of one relation that enter `targets`.
pub struct Case {
    pub condition: ExprId,
    pub relation: Rc<Relation>,
    pub targets: Bdd,
}

/// The bits that promise what holds from the next state on.
pub struct Tableau {
    /// Ties the bits before a step to the state and the bits after it, which it has on the next levels.
    pub promise: Bdd,
    pub before: Bdd,
    pub after: Bdd,
    pub to_after: Renaming,
    pub to_before: Renaming,
}

pub struct Steps {
    pub cases: Vec<Case>,
    pub tableau: Option<Tableau>,
}

impl Core {
    /// The reachable states with one of `steps` into `states`.
    pub(super) fn before(&self, steps: &Steps, states: &Bdd) -> Bdd {
        self.before_by(steps, states, |relation, states| {
            relation.before(&self.manager, states, &self.reachable)
        })
    }

    /// The same, among a few states.
    pub(super) fn before_among(&self, steps: &Steps, states: &Bdd, among: &Bdd) -> Bdd {
        self.before_by(steps, states, |relation, states| relation.before_among(&self.manager, states, among))
    }

    fn before_by(&self, steps: &Steps, states: &Bdd, image: impl Fn(&Relation, &Bdd) -> Bdd) -> Bdd {
        let promised = steps
            .tableau
            .as_ref()
            .map(|tableau| states.rename(&tableau.to_after).and_exists(&tableau.promise, &tableau.after));
        let states = promised.as_ref().unwrap_or(states);
        self.manager.any(steps.cases.iter().map(|case| image(&case.relation, &(states & &case.targets))))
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

    /// `states`, and all that at most `bound` of `steps` lead from into them.
    pub(super) fn leading_to(&self, steps: &Steps, states: Bdd, bound: Option<u64>) -> Answer<Bdd> {
        if let (None, None, [case]) = (bound, &steps.tableau, &steps.cases[..])
            && case.relation.products.len() > 1
        {
            return self.chained(&case.relation, states, |product, states| {
                product.before(&(states & &case.targets), &self.reachable)
            });
        }
        let (mut reached, mut frontier) = (states.clone(), states);
        for _ in 0..bound.unwrap_or(u64::MAX) {
            self.check()?;
            let Some(next) = reached.absorb(&self.before(steps, &frontier)) else { break };
            frontier = next;
        }
        Ok(reached)
    }

    /// Closes `states` under `image`. Each product sees at once what the one before it found, so a round
    /// covers many steps of an interleaving system.
    pub(super) fn chained(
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

    /// The states with a path of `steps` that goes on for `bound` steps; or forever, through each of
    /// `fairness` again and again (Emerson and Lei).
    pub(super) fn lasting(&self, steps: &Steps, bound: Option<u64>, fairness: &[Bdd]) -> Answer<Bdd> {
        let mut alive = self.reachable.clone();
        for _ in 0..bound.unwrap_or(u64::MAX) {
            self.check()?;
            let mut narrower = &alive & &self.before(steps, &alive);
            for set in fairness {
                let (mut frontier, mut reached) = (Some(&narrower & set), self.manager.no.clone());
                while let Some(states) = frontier {
                    self.check()?;
                    frontier = reached.absorb(&(&self.before(steps, &states) & &narrower));
                }
                narrower = reached;
            }
            if narrower == alive {
                break;
            }
            alive = narrower;
        }
        Ok(alive)
    }
}
