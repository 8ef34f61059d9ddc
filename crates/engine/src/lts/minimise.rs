//! The smallest system that is related to a given one.

use trust2smv_ir::{Answer, Budget};

use super::system::{Lts, Relation};
use super::{refinement, rounds, traces};
use crate::groups::Groups;

impl Lts {
    /// A related system with the fewest states; for [`Relation::Trace`], the smallest deterministic one.
    pub fn minimise(&self, relation: Relation, budget: &Budget) -> Answer<Lts> {
        let (reduced, _) = refinement::reduce(self, relation != Relation::Strong, budget)?;
        let minimal = match relation {
            Relation::Strong | Relation::Branching => reduced,
            Relation::Weak => {
                let classes = rounds::Rounds::new(&reduced, relation, None, budget)?.partition;
                let members = Groups::new(
                    classes.count(),
                    classes.block_of.iter().map(|&block| block as usize).zip(0..),
                );
                reduced.quotient(&classes.block_of, &members, false)?
            }
            Relation::Trace => refinement::reduce(&traces::determinise(&reduced, budget)?, false, budget)?.0,
        };
        minimal.reachable()
    }
}
