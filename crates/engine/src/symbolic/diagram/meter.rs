//! What stops an operation on diagrams half way.

use trust2smv_ir::{Budget, NoAnswer};

/// Steps between two looks at the budget: well under a millisecond's worth.
const STEPS_PER_LOOK: u64 = 1 << 12;

#[derive(Clone, PartialEq)]
pub enum Stop {
    /// The work in hand has made as many nodes as it was allowed.
    Allowance,
    /// The memory holds no more nodes.
    Full,
    /// Time is up, or the run is cancelled. This is final, so the tables may be left in any state.
    Budget(NoAnswer),
}

pub struct Meter {
    pub budget: Budget,
    pub stop: Option<Stop>,
    pub steps: u64,
    chores: u64,
    /// The nodes made so far, and how many may be.
    pub made: u64,
    pub allowance: u64,
}

impl Meter {
    pub fn new(budget: Budget) -> Meter {
        Meter { budget, stop: None, steps: 0, chores: 0, made: 0, allowance: u64::MAX }
    }

    /// Counts a step. `None` if the budget says to stop.
    #[inline(always)]
    pub fn step(&mut self) -> Option<()> {
        self.steps += 1;
        if self.steps & (STEPS_PER_LOOK - 1) == 0 { self.look() } else { Some(()) }
    }

    /// The same for keeping house, which is no part of the work.
    #[inline(always)]
    pub fn chore(&mut self) -> Option<()> {
        self.chores += 1;
        if self.chores & (STEPS_PER_LOOK - 1) == 0 { self.look() } else { Some(()) }
    }

    /// Counts a step whose result is held outside the table, and so takes the memory of a node.
    pub fn hold(&mut self) -> Option<()> {
        self.made += 1;
        if self.made > self.allowance { self.halt(Stop::Allowance) } else { self.step() }
    }

    /// Counts many steps at once.
    pub fn steps_by(&mut self, count: u64) -> Option<()> {
        let looks = self.steps / STEPS_PER_LOOK;
        self.steps += count;
        if self.steps / STEPS_PER_LOOK > looks { self.look() } else { Some(()) }
    }

    #[cold]
    fn look(&mut self) -> Option<()> {
        self.budget.check().map_or_else(|reason| self.halt(Stop::Budget(reason)), Some)
    }

    #[cold]
    pub fn halt<T>(&mut self, stop: Stop) -> Option<T> {
        self.stop = Some(stop);
        None
    }
}
