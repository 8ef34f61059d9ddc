//! Listing only as many states as are needed, and more when more are.
//!
//! Between two calls the engine answers of what it has. There paths end in the states whose successors are missing,
//! and for measures those states stutter. The caller must know which answers that leaves true.

use std::sync::Arc;

use trust2smv_ir::{Answer, Budget, Checker, ExprId, NoAnswer};

use super::engine::Explicit;
use super::search::Search;
use super::space::{BATCH, CHUNK};
use crate::compiled::Code;

/// The states on the paths of at most so many `steps` from the start, as far as the first that satisfies `halt`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Need {
    pub steps: u64,
    /// It holds no modal operator.
    pub halt: ExprId,
}

impl Need {
    pub const ALL: Need = Need { steps: u64::MAX, halt: ExprId::FALSE };
}

/// What to list next. It ends once one of the needs is met, or one of the targets has been seen.
pub struct Growth<'a> {
    /// Each was in every growth before, or is [`Need::ALL`] from then on.
    pub needs: &'a [Need],
    pub targets: &'a [ExprId],
    /// It also ends at about so many states.
    pub states: usize,
    pub budget: &'a Budget,
}

impl Explicit {
    /// Lists the initial states, in place of [`Explicit::list`]. The model must have no state fairness.
    pub fn begin(&mut self, steps_left: &mut u64) -> Answer<()> {
        let search = Search::new(&self.model, &self.program, &self.budget, *steps_left);
        let space = search.initial_states();
        *steps_left = search.steps_left();
        space.map(|space| self.space = Arc::new(space))
    }

    /// Where it meets a limit, the states so far remain.
    pub fn grow(&mut self, growth: &Growth, steps_left: &mut u64) -> Answer<()> {
        self.forget_results();
        let halt = self.model.exprs.and(growth.needs.iter().map(|need| need.halt));
        let halt = (halt != ExprId::FALSE).then(|| self.program.compile(&self.model, halt));
        let depth = growth.needs.iter().map(|need| need.steps).min().unwrap_or(0);
        let mut scanned = self.space.count();
        loop {
            // Small batches at first, so that little is listed past a target.
            let most = if growth.targets.is_empty() { BATCH } else { self.space.expanded / 4 };
            let goes_on =
                self.expand(most.clamp(CHUNK / 8, BATCH), halt.as_ref(), growth.budget, steps_left)?;
            let (space, count) = (&self.space, self.space.count());
            if !goes_on || space.fault.is_some() || space.depth >= depth || count >= growth.states {
                return Ok(());
            }
            if count - scanned > scanned / 4 {
                scanned = count;
                for &target in growth.targets {
                    if self.reaches(target)? {
                        return Ok(());
                    }
                }
            }
        }
    }

    /// Returns whether there was anything to expand.
    fn expand(
        &mut self,
        most: usize,
        halt: Option<&Code>,
        budget: &Budget,
        steps_left: &mut u64,
    ) -> Answer<bool> {
        let space = Arc::get_mut(&mut self.space);
        let space =
            space.ok_or_else(|| NoAnswer::Internal("states that are shared cannot grow".to_owned()))?;
        let search = Search::new(&self.model, &self.program, budget, *steps_left);
        let outcome = match () {
            () if halt.is_none() && !space.skipped.is_empty() => search.catch_up(space),
            () if space.expanded < space.count() => search.advance(space, most, halt),
            () => return Ok(false),
        };
        outcome.map(|()| *steps_left = search.steps_left()).map(|()| true)
    }

    /// Drops what was worked out on the states so far.
    pub fn forget_results(&mut self) {
        self.program.compiler.forget_modal(&self.model);
        (self.graph, self.moves, self.alike, self.condensation, self.measures) = Default::default();
    }

    /// Whether the states of a `need` that was in every growth are listed.
    pub fn meets(&self, need: Need) -> bool {
        self.space.depth >= need.steps || self.space.expanded == self.space.count()
    }

    pub fn has_every_state(&self) -> bool {
        self.space.expanded == self.space.count() && self.space.skipped.is_empty()
    }

    pub fn listed_states(&self) -> usize {
        self.space.count()
    }

    /// What the states take.
    pub fn state_bytes(&self) -> u64 {
        self.space.bytes()
    }
}
