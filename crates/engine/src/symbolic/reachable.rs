//! The reachable states, and shortest runs to them.

use trust2smv_ir::{Answer, ExprId, NoAnswer, Run};

use super::Core;
use super::diagram::Bdd;
use super::steps::Wanted;
use super::system::{Case, Steps};

/// A breadth-first search that goes only as far as it has been asked to.
pub struct Rings {
    /// Each holds the states at one distance, and perhaps nearer ones.
    rings: Vec<Bdd>,
    seen: Bdd,
}

impl Rings {
    pub fn from(initial: Bdd) -> Rings {
        Rings { rings: vec![initial.clone()], seen: initial }
    }

    pub fn initial(&self) -> &Bdd {
        &self.rings[0]
    }
}

impl Core {
    pub(super) fn explore(&mut self) -> Answer<()> {
        let start = |variable| {
            self.model
                .variable(variable)
                .initial
                .map_or_else(|| self.in_domain(variable, 0), |value| self.has_value(variable, value, 0))
        };
        let initial =
            &self.manager.all(self.model.variable_ids().map(start)) & &self.truth(self.model.initial)?;
        self.rings = Rings::from(initial.clone());
        let relation = self.relation(Wanted::ALL)?;
        self.budget.report(|| "symbolic: finding the reachable states".to_owned());
        self.reachable = if relation.products.len() > 1 {
            self.chained(&relation, initial, |product, states| {
                self.found.replace(states.clone());
                product.after(states)
            })?
        } else {
            while self.add_ring()? {}
            self.rings.seen.clone()
        };
        self.fair = self.reachable.clone();
        let fault = self.model.any_fault();
        if self.model.fairness.is_empty() || self.truth(fault)?.meets(&self.reachable) {
            return Ok(());
        }
        self.fairness =
            self.model.fairness.clone().into_iter().map(|set| self.truth(set)).collect::<Answer<_>>()?;
        // What was worked out so far ignored fairness.
        self.truths.retain(|&id, _| !self.model.exprs.is_modal(id));
        let fair = self.model.fair_states();
        self.fair = self.truth(fair)?;
        Ok(())
    }

    /// Whether there was another ring to add.
    fn add_ring(&mut self) -> Answer<bool> {
        self.check()?;
        let relation = self.relation(Wanted::ALL)?;
        let Rings { rings, seen } = &mut self.rings;
        self.found.replace(seen.clone());
        self.budget.report(|| format!("symbolic: {} steps from the start", rings.len()));
        let image = relation.after(&self.manager, &rings[rings.len() - 1]);
        Ok(seen.absorb(&image).map(|ring| rings.push(ring)).is_some())
    }

    pub(super) fn run_to(&mut self, formula: ExprId) -> Answer<Option<Run>> {
        let goal = &self.truth(formula)? & &self.reachable;
        if goal.is_empty() {
            return Ok(None);
        }
        let mut depth = 0;
        while !self.rings.rings[depth].meets(&goal) {
            depth += 1;
            if depth == self.rings.rings.len() && !self.add_ring()? {
                return Err(NoAnswer::Internal("the symbolic engine lost a reachable state".to_owned()));
            }
        }
        let case = Case {
            condition: ExprId::TRUE,
            relation: self.relation(Wanted::ALL)?,
            targets: self.manager.yes.clone(),
        };
        let steps = Steps { cases: vec![case], tableau: None };
        let end = self.one_of(&(&self.rings.rings[depth] & &goal), &steps)?;
        let path = self.back_through(&self.rings.rings[..depth], end, &steps, &steps)?;
        self.run(&path).map(Some)
    }
}
