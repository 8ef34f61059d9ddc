//! Counting the work of a search, so that where it gives up does not depend on the machine.

use trust2smv_ir::{Answer, Budget, NoAnswer};

/// Work between two looks at the budget.
const WORK_PER_CHECK: u64 = 1 << 18;

/// The unit is one look at an edge of a circuit.
pub struct Meter {
    budget: Budget,
    pub spent: u64,
    pub limit: u64,
    next_check: u64,
    /// The states that the searches came to.
    states: u64,
}

impl Meter {
    pub fn new(budget: &Budget, limit: u64) -> Meter {
        Meter { budget: budget.clone(), spent: 0, limit, next_check: 0, states: 0 }
    }

    pub fn spend(&mut self, work: usize) -> Answer<()> {
        self.spent += work as u64;
        if self.spent > self.limit {
            return Err(NoAnswer::Limit("the directed search does not end quickly".to_owned()));
        }
        if self.spent >= self.next_check {
            self.next_check = self.spent + WORK_PER_CHECK;
            self.budget.check()?;
            self.budget.report(|| format!("directed search: {} states", self.states));
        }
        Ok(())
    }

    /// Counts a new state of a search that now holds so many bytes.
    pub fn visit(&mut self, bytes: u64) -> Answer<()> {
        self.states += 1;
        self.hold(bytes)
    }

    pub fn hold(&self, bytes: u64) -> Answer<()> {
        if bytes > self.budget.memory {
            Err(self.budget.out_of_memory("searching for a run"))
        } else {
            Ok(())
        }
    }

    /// Lowers the limit to `quota` more than is spent, and returns the one to put back.
    pub fn ration(&mut self, quota: u64) -> u64 {
        let lower = self.limit.min(self.spent.saturating_add(quota));
        std::mem::replace(&mut self.limit, lower)
    }

    /// Puts back the `limit` from before a ration. `None` if the ration ran out, and that limit did not.
    pub fn restore<T>(&mut self, limit: u64, outcome: Answer<T>) -> Answer<Option<T>> {
        let ran_out = self.spent > self.limit && self.spent <= limit;
        self.limit = limit;
        match outcome {
            Err(NoAnswer::Limit(_)) if ran_out => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}
