//! Changing to a better order while the reachable states are sought. The states found so far are carried over,
//! and the model is translated afresh.

use itertools::Itertools;
use trust2smv_ir::Answer;

use super::core::{Core, Translation};
use super::diagram::{Bdd, Level};
use super::levels::Levels;

/// The work before the first look at the order. A shorter search has seen too little to judge by.
const FIRST_PATIENCE: u64 = 1 << 20;

/// The nodes that sifting may visit for each step of the search, which takes several times as long as a visit.
const EFFORT: u64 = 4;

impl Core {
    /// Looks for a better order if the work since the last look pays for that, and says whether it found one.
    pub(super) fn reorder(&mut self) -> Answer<bool> {
        let (spent, changes) = (self.manager.work() - self.reordering.looked, self.reordering.changes);
        // Saturation depends on the order in a way that the size of its sets does not show.
        let patience =
            self.reordering.patience.max(FIRST_PATIENCE) * if self.model.blocks.len() == 1 { 16 } else { 1 };
        if spent < patience && !self.is_restless {
            return Ok(false);
        }
        self.budget.report(|| "symbolic: looking for a better order of the variables".to_owned());
        let looked = self.try_other_orders().and_then(|()| self.sift(EFFORT * spent));
        // The search can do without a better order.
        if !self.manager.recover() {
            looked?;
        }
        let has_changed = self.reordering.changes > changes;
        self.reordering.patience = if has_changed { spent } else { 4 * spent };
        self.reordering.looked = self.manager.work();
        Ok(has_changed)
    }

    fn try_other_orders(&mut self) -> Answer<()> {
        for order in std::mem::take(&mut self.reordering.untried) {
            let (diagrams, levels) = (self.telling_diagrams(), Levels::new(&self.model, &order));
            let (size, places) = (self.manager.nodes(&diagrams), self.levels.places_in(&levels));
            let moved =
                || self.manager.nodes(&diagrams.iter().map(|diagram| diagram.moved(&places)).collect_vec());
            if self.manager.within(4 * size as u64, moved).is_some_and(|moved| 2 * moved < size) {
                self.adopt(levels)?;
            }
        }
        self.manager.sound()
    }

    fn sift(&mut self, effort: u64) -> Answer<()> {
        let groups = self.levels.items.iter().map(|(_, levels)| levels.clone()).collect_vec();
        match self.manager.sift(&self.telling_diagrams(), &groups, effort) {
            Some(sifted)
                if 4 * sifted.after < 3 * sifted.before
                    || self.is_restless && sifted.after < sifted.before =>
            {
                let order = sifted.order.iter().map(|&position| self.levels.items[position].0).collect_vec();
                self.adopt(Levels::new(&self.model, &order))
            }
            _ => self.manager.sound(),
        }
    }

    /// The diagrams whose size tells how good the order is.
    fn telling_diagrams(&self) -> Vec<Bdd> {
        // A variable that has not moved yet would be sent to one end, away from those that it will depend on.
        let is_fixed = |&level: &Level| {
            let bit = self.manager.variable(level);
            !(self.reachable.meets(&bit) && self.reachable.meets(&!&bit))
        };
        let mut diagrams =
            vec![self.reachable.exists(&self.manager.set(self.levels.state().filter(is_fixed)))];
        match &self.known.factors {
            Some(factors) => diagrams.extend(factors.iter().map(|factor| factor.bdd.clone())),
            None => diagrams.extend(self.known.effects.values().chain(self.known.truths.values()).cloned()),
        }
        diagrams
    }

    fn adopt(&mut self, levels: Levels) -> Answer<()> {
        let places = self.levels.places_in(&levels);
        let (front, reachable) = (self.front.moved(&places), self.reachable.moved(&places));
        self.manager.sound()?;
        (self.levels, self.front, self.reachable, self.known) =
            (levels, front, reachable, Translation::default());
        self.reordering.changes += 1;
        Ok(())
    }
}
