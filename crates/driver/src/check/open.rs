//! What would settle a property.

use trust2smv_engine::Need;
use trust2smv_ir::{Goal, Model};

use super::hopes::Hope;
use super::outlook::needs;

/// A property without an answer yet.
pub struct Open {
    pub position: usize,
    pub needs: Vec<Need>,
    pub hopes: Vec<Hope>,
}

impl Open {
    pub fn of(model: &mut Model, position: usize, has_lower_bound: bool) -> Open {
        let (needs, hopes) = match model.properties[position].goal {
            Goal::Holds(formula) if !has_lower_bound => (needs(model, &[formula]), Hope::all(model, formula)),
            Goal::Value(number) => (needs(model, &[number]), Vec::new()),
            _ => (vec![Need::ALL], Vec::new()),
        };
        Open { position, needs, hopes }
    }

    pub fn may_end_early(&self) -> bool {
        !self.needs.contains(&Need::ALL) || !self.hopes.is_empty()
    }
}
