//! Another solver's probabilities, in place of the built-in ones.

use trust2smv_ir::{Answer, ExprId, Model, Quantity, State};

/// A solver of Markov models.
pub trait Oracle: Send + Sync {
    /// The value of each measure, or why it has none. The first is needed now, and the others probably later.
    /// The solver must find that the model has so many `states`, and leave some time if there is `more_to_come`.
    fn measure(
        &mut self,
        model: &Model,
        asked: &[Asked],
        states: usize,
        more_to_come: bool,
    ) -> Answer<Vec<Answer<Told>>>;
}

/// A measure none of whose operands is modal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Asked {
    pub measure: ExprId,
    /// In every reachable state, or else in the initial one.
    pub everywhere: bool,
}

/// One measure, state by state.
pub type Told = Vec<(State, Quantity)>;
/// The same by the position of the state: for all, or for the first.
pub type Readings = Vec<Quantity>;
