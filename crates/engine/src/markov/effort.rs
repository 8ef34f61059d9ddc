//! Counting the work of a method, so that it can be stopped or given up.

use trust2smv_ir::{Answer, Budget, NoAnswer};

/// Work between two looks at the clock.
const WORK_PER_CHECK: u64 = 1 << 20;

/// One unit is about one multiplication of floats.
pub struct Effort<'a> {
    pub budget: &'a Budget,
    spent: u64,
    limit: u64,
}

impl<'a> Effort<'a> {
    pub fn new(budget: &'a Budget, limit: u64) -> Effort<'a> {
        Effort { budget, spent: 0, limit }
    }

    #[inline]
    pub fn spend(&mut self, work: u64) -> Answer<()> {
        let before = self.spent;
        self.spent = before.saturating_add(work);
        if self.spent > self.limit {
            return Err(NoAnswer::Limit("exact fractions would take too long".to_owned()));
        }
        if before / WORK_PER_CHECK == self.spent / WORK_PER_CHECK { Ok(()) } else { self.budget.check() }
    }
}
