//! The listed states and their steps, for a caller that reads weights and amounts in its own way.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, CommandId, ExprId, Exprs, Modal, Reward, Seat};

use super::building::Builder;
use super::earning::Earning;
use super::listing::Listing;
use super::seating::Seating;
use crate::compiled::{Code, Frame};
use crate::explicit::chances::Chances;
use crate::explicit::engine::Explicit;
use crate::groups::Groups;
use crate::markov::{Arena, Scalar};

impl Explicit {
    /// Given the `weight` of each command.
    pub(crate) fn arena_with<S: Scalar>(
        &mut self,
        seats: &[Seat],
        weight: impl Fn(&Exprs, usize, &mut Frame) -> S + Sync,
    ) -> Answer<Arena<S>> {
        let Explicit { model, program, space, budget, .. } = self;
        let listing = &Listing::new(&Chances { model, program, space, budget })?;
        let seating = &Seating::new(model, (program, budget), &listing.fired, seats)?;
        let chances = &Chances { model, program, space, budget };
        Builder { chances, listing, seating }
            .arena(|command, frame| weight(&model.exprs, command, frame), 0.0)
    }

    /// A reward as numbers that read only the state, the first of which is the state's own; and which of them each
    /// move earns.
    pub(crate) fn amounts_of(
        &mut self,
        reward: Reward,
        fired: &Groups<CommandId>,
    ) -> Answer<(Vec<ExprId>, Vec<Option<u32>>)> {
        Earning::new(&mut self.model.exprs, reward, fired).map(|earning| (earning.amounts, earning.of_move))
    }

    pub(crate) fn in_frames(
        &self,
        states: impl Iterator<Item = usize>,
        mut visit: impl FnMut(&Exprs, &mut Frame),
    ) -> Answer<()> {
        self.program.with_worker_under(&self.budget, |worker| {
            for state in states {
                visit(&self.model.exprs, &mut worker.frame(&self.model, self.space.store.get(state), state));
                worker.scratch.work += 1;
                worker.scratch.check()?;
            }
            Ok(())
        })
    }

    /// A truth value or a whole number. If it is for one `sole` state, a tie in another does no harm.
    pub(crate) fn code_for(&mut self, id: ExprId, sole: Option<usize>) -> Answer<Code> {
        let id = sole.map_or(Ok(id), |state| self.decided_in(id, state))?;
        self.code(id)
    }

    pub(crate) fn states_where(&mut self, formula: ExprId) -> Answer<Arc<FixedBitSet>> {
        self.states(formula)
    }

    pub(crate) fn fair_starts(&mut self) -> Answer<Vec<usize>> {
        Ok(self.states(self.fair)?.ones().take_while(|&state| state < self.space.initial_count).collect())
    }

    /// A formula that holds in just these `states`.
    pub(crate) fn formula_for(&mut self, states: FixedBitSet) -> ExprId {
        // Any new modal node will do, since its states are known before anyone asks what it means.
        let exprs = &mut self.model.exprs;
        let mark = exprs.int(exprs.count() as i64);
        let view = exprs.tuple(&[mark]);
        let formula = exprs.modal(Modal::Knows, &[ExprId::FALSE, view]);
        self.program.compiler.modal.insert(formula, Arc::new(states));
        formula
    }
}
