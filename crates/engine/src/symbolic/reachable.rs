//! The reachable states. Each search can be stopped, and goes on later from what it had found.

use trust2smv_ir::{Answer, OnDeadlock, WhenStuck};

use super::closure::Closure;
use super::core::{Core, Translation};
use super::front::Front;
use super::relation::Wanted;
use super::tables::MOST_VALUES;

/// The nodes that the search may make before anything else is tried.
const FIRST_TURN: u64 = 1 << 14;

/// The same for translating the model.
const FIRST_TRANSLATION: u64 = 1 << 17;

/// The same for a search among the values that occur, where it comes first.
const NARROWING_TURN: u64 = 1 << 21;

/// How many times more the translation may make than the other way, in each turn but the first.
const PRECEDENCE: u64 = 2;

/// In nodes.
const SMALL_SET: usize = 10_000;

impl Core {
    /// Arithmetic on several counters can have huge diagrams over all their values, and small ones over those
    /// that occur. But translating the model again for each ring is a waste where the whole relation is within
    /// reach. So the two ways take turns of growing length, and cost a small multiple of the better one.
    pub(super) fn reach(&mut self) -> Answer<()> {
        self.start()?;
        let mut turn = FIRST_TRANSLATION;
        if self.needs_narrowing() && self.manages(NARROWING_TURN, Core::reach_ring_by_ring)? {
            return Ok(());
        }
        while turn <= self.manager.capacity() as u64 / 4 {
            if self.manages(turn, Core::translate_steps)? {
                return self.reach_by_whole_relation();
            }
            if self.manages(FIRST_TRANSLATION.max(turn / PRECEDENCE), Core::reach_ring_by_ring)? {
                return Ok(());
            }
            self.reorder()?;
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

    /// Whether a step has arithmetic that is cheap only over the values that a wide range really takes.
    fn needs_narrowing(&self) -> bool {
        let (model, exprs) = (&self.model, &self.model.exprs);
        let costly =
            model.commands.iter().flat_map(|command| command.reads()).filter(|&id| !exprs.is_plain(id));
        exprs.support(costly).into_iter().any(|variable| model.variable(variable).domain.size() > MOST_VALUES)
    }

    pub(super) fn start(&mut self) -> Answer<()> {
        self.budget.report(|| "symbolic: finding the reachable states".to_owned());
        let start = |variable| {
            let initial = self.model.variable(variable).initial;
            initial.map_or_else(|| self.in_domain(variable, 0), |value| self.has_value(variable, value))
        };
        let initial =
            &self.manager.all(self.model.variable_ids().map(start)) & &self.truth(self.model.initial)?;
        (self.front, self.reachable) = (Front::new(initial.clone()), initial);
        self.manager.sound()
    }

    /// Between turns of growing length, a share of the work goes into a better relation and a better order.
    fn reach_by_whole_relation(&mut self) -> Answer<()> {
        let (mut turn, mut closure) =
            (self.first_turn(FIRST_TURN), Closure::new(self.reachable.clone(), true));
        while !self.search(&mut closure, turn)? {
            if !self.improve_clusters(turn)? && self.reorder()? {
                closure = Closure::new(self.reachable.clone(), true);
            }
            turn = self.next_turn(turn);
        }
        Ok(())
    }

    /// Goes on for about `turn` nodes, and says whether all states are found.
    fn search(&mut self, closure: &mut Closure, turn: u64) -> Answer<bool> {
        if let Some(events) = &self.relation(Wanted::ALL)?.events {
            self.budget.report(|| "symbolic: saturating".to_owned());
            closure.found = self.reachable.clone();
            let is_closed = self.close(closure, events, &self.manager.yes, turn)?;
            self.reachable = closure.found.clone();
            return Ok(is_closed);
        }
        let (ends, mut grows) = (self.manager.made() + turn, true);
        while grows && self.manager.made() < ends {
            grows = self.add_ring()?;
        }
        self.reachable = &self.reachable | &self.front.seen;
        self.manager.sound().map(|()| !grows)
    }

    /// Translates the steps from one ring at a time. All that follows is translated for the reachable states only.
    pub(super) fn reach_ring_by_ring(&mut self) -> Answer<()> {
        loop {
            let whole =
                std::mem::replace(&mut self.known, Translation::within(Some(self.front.last().clone())));
            let has_grown = self.add_ring();
            self.known = whole;
            self.reachable = self.front.seen.clone();
            if !has_grown? {
                self.known = Translation::within(Some(self.reachable.clone()));
                return Ok(());
            }
        }
    }

    /// Whether there was another ring to add.
    fn add_ring(&mut self) -> Answer<bool> {
        self.check()?;
        self.budget.report(|| format!("symbolic: {} steps from the start", self.front.rings.len()));
        let image = self.relation(Wanted::ALL)?.after(&self.manager, self.front.last());
        self.front.advance(&self.manager, &image)
    }

    /// Whether a deadlock is reachable, where the relation tells.
    pub(super) fn has_deadlock(&mut self) -> Answer<Option<bool>> {
        if self.model.on_deadlock == OnDeadlock::Stutter {
            return Ok(None);
        }
        if self.model.blocks.iter().all(|block| block.when_stuck != WhenStuck::NoStep) {
            return Ok(Some(false));
        }
        // Most formulas need the confined relation, so that of a small set is no waste.
        let confined = self.reachable.nodes(SMALL_SET) <= SMALL_SET;
        let relation = self.relation(Wanted { confined, ..Wanted::ALL })?;
        let moving = relation.before_among(&self.manager, &self.manager.yes, &self.reachable);
        Ok(Some(moving != self.reachable))
    }

    /// Works out the fairness sets and the fair states, after which every formula respects them.
    pub(super) fn establish_fairness(&mut self) -> Answer<()> {
        (self.fair, self.is_explored) = (self.reachable.clone(), true);
        // A variable that had too many values for a table may take few of them.
        self.known.tables.retain(|_, table| table.is_some());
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
