//! Listing one state for all that differ only in the order of interchangeable agents.

use trust2smv_ir::{Answer, Run};

use super::engine::Explicit;
use crate::symmetry::{Symmetry, Unfolder};

impl Explicit {
    /// To be called before any state is listed. Runs then go through sorted states, and
    /// [`Unfolded`](crate::symmetry::Unfolded) makes runs of the model from them.
    pub fn use_symmetry(&mut self, symmetry: &Symmetry) {
        self.program.sorter = symmetry.merges_states().then(|| symmetry.sorter(&self.model));
        self.reductions.extend(symmetry.reduction(&self.model));
    }

    /// The run of the model that a `listed` one from an initial state stands for.
    pub fn unfolded(&self, listed: Run, symmetry: Option<&Symmetry>) -> Answer<Run> {
        match symmetry {
            Some(symmetry) => Unfolder::new(&self.model, symmetry).run(&self.model, &listed),
            None => Ok(listed),
        }
    }
}
