//! The steps of a model, with who decides what.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::CommandId;

use crate::groups::Groups;
use crate::markov::matrix::Matrix;
use crate::markov::scalar::Scalar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// With no players, the scheduler.
    Players,
    Opponents,
}

/// The first nodes are the states. The others are decisions within a step, and lead only to states.
/// The side of a node picks one of its rows, and chance one of that row's entries.
pub struct Arena<S> {
    pub matrix: Arc<Matrix<S>>,
    pub states: usize,
    /// For each node after the states, the state whose step it is part of. They rise.
    pub parents: Vec<u32>,
    /// The nodes of the opponents.
    pub opposed: FixedBitSet,
    /// For each entry, its position in `fired`. One that leads to a decision has that of a step by way of it.
    pub moves: Vec<u32>,
    pub fired: Arc<Groups<CommandId>>,
}

impl<S: Scalar> Arena<S> {
    pub fn state_of(&self, node: usize) -> usize {
        node.checked_sub(self.states).map_or(node, |inner| self.parents[inner] as usize)
    }

    pub fn side(&self, node: usize) -> Side {
        if self.opposed.contains(node) { Side::Opponents } else { Side::Players }
    }

    /// What fires in one of the steps of a row.
    pub fn commands(&self, row: usize) -> impl Iterator<Item = CommandId> {
        self.steps(row).take(1).flatten().copied()
    }

    /// What fires for each entry of a row.
    pub fn steps(&self, row: usize) -> impl Iterator<Item = &[CommandId]> {
        self.moves[self.matrix.span(row)].iter().map(|&step| &self.fired[step as usize])
    }

    /// With only the `kept` rows.
    pub fn restricted(&self, kept: &FixedBitSet) -> Arena<S> {
        Arena {
            matrix: Arc::new(self.matrix.restricted(|_, row| kept.contains(row))),
            states: self.states,
            parents: self.parents.clone(),
            opposed: self.opposed.clone(),
            moves: kept.ones().flat_map(|row| &self.moves[self.matrix.span(row)]).copied().collect(),
            fired: self.fired.clone(),
        }
    }
}
