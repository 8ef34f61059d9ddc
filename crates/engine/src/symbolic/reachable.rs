//! The reachable states. Each search can be stopped, and goes on later from what it had found.

use std::cell::RefCell;

use trust2smv_ir::Answer;

use super::core::{Core, Translation};
use super::relation::Wanted;

/// The nodes that the whole relation may make before the other way gets its first turn.
const FIRST_TURN: u64 = 1 << 18;

/// How many times more it may make than the other way, in each turn.
const PRECEDENCE: u64 = 2;

impl Core {
    /// Arithmetic on several counters can have huge diagrams over all their values, and small ones over those
    /// that occur. But translating the model again for each ring is a waste where the whole relation is within
    /// reach. So the two ways take turns of growing length, and cost a small multiple of the better one.
    pub(super) fn reach(&mut self) -> Answer<()> {
        self.start()?;
        let mut turn = FIRST_TURN;
        while turn <= self.manager.capacity() as u64 / 4 {
            if self.manages(turn, Core::translate_steps)? {
                return self.reach_by_whole_relation();
            }
            if self.manages(turn / PRECEDENCE, Core::reach_ring_by_ring)? {
                return Ok(());
            }
            turn *= 2;
        }
        // Each way now gets all the memory.
        let translated = self.translate_steps();
        if !self.manager.recover() {
            return translated.and_then(|()| self.reach_by_whole_relation());
        }
        self.known = Translation::default();
        self.reach_ring_by_ring()
    }

    fn start(&mut self) -> Answer<()> {
        if !self.rings.is_empty() {
            return Ok(());
        }
        self.budget.report(|| "symbolic: finding the reachable states".to_owned());
        let start = |variable| {
            let initial = self.model.variable(variable).initial;
            initial.map_or_else(|| self.in_domain(variable, 0), |value| self.has_value(variable, value))
        };
        let initial =
            &self.manager.all(self.model.variable_ids().map(start)) & &self.truth(self.model.initial)?;
        self.manager.sound()?;
        (self.rings, self.ringed, self.reachable) = (vec![initial.clone()], initial.clone(), initial);
        Ok(())
    }

    pub(super) fn reach_by_whole_relation(&mut self) -> Answer<()> {
        self.start()?;
        let relation = self.relation(Wanted::ALL)?;
        if relation.products.len() <= 1 {
            while self.add_ring()? {}
            self.reachable = self.ringed.clone();
            return Ok(());
        }
        let found = RefCell::new(self.reachable.clone());
        let outcome = self.chained(&relation, self.reachable.clone(), |product, states| {
            found.replace(states.clone());
            product.after(states)
        });
        self.reachable = outcome.clone().unwrap_or(found.into_inner());
        outcome.map(drop)
    }

    /// Translates the steps from one ring at a time. All that follows is translated for the reachable states only.
    pub(super) fn reach_ring_by_ring(&mut self) -> Answer<()> {
        self.start()?;
        loop {
            let whole = std::mem::replace(&mut self.known, Translation::within(self.rings.last().cloned()));
            let has_grown = self.add_ring();
            self.known = whole;
            if !has_grown? {
                self.known = Translation::within(Some(self.ringed.clone()));
                self.reachable = self.ringed.clone();
                return Ok(());
            }
        }
    }

    /// Whether there was another ring to add.
    pub(super) fn add_ring(&mut self) -> Answer<bool> {
        self.check()?;
        self.budget.report(|| format!("symbolic: {} steps from the start", self.rings.len()));
        let image = self.relation(Wanted::ALL)?.after(&self.manager, &self.rings[self.rings.len() - 1]);
        let mut ringed = self.ringed.clone();
        let ring = ringed.absorb(&image);
        self.manager.sound()?;
        self.ringed = ringed;
        Ok(ring.map(|ring| self.rings.push(ring)).is_some())
    }

    /// Works out the fairness sets and the fair states, after which every formula respects them.
    pub(super) fn establish_fairness(&mut self) -> Answer<()> {
        self.fair = self.reachable.clone();
        let fault = self.model.any_fault();
        let sets: Vec<_> = self.model.state_fairness().collect();
        if sets.is_empty() || self.truth(fault)?.meets(&self.reachable) {
            return self.manager.sound();
        }
        self.fairness = sets.into_iter().map(|set| self.truth(set)).collect::<Answer<_>>()?;
        // What was worked out so far ignored fairness.
        self.known.truths.retain(|&id, _| !self.model.exprs.is_modal(id));
        self.known.lasting.clear();
        let fair = self.model.fair_states();
        self.fair = self.truth(fair)?;
        Ok(())
    }
}
