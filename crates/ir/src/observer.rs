//! What a tester sees of the steps of a model, where that is less than their labels.

use std::fmt::Debug;

/// A tester who sees less than the labels show, and remembers what it saw.
pub trait Observer: Debug + Send + Sync {
    /// Equal for two observers that start out alike.
    fn identity(&self) -> &str;

    /// What a step with a visible `label` looks like, given the `memory` of earlier ones, which is empty at first.
    /// `None` if the model has no such label.
    fn see(&self, memory: &[u32], label: &str, view: View) -> Option<Sight>;
}

/// What a tester can tell lies between these two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// A tester can see all that this shows.
    Coarse,
    /// No tester can see more than this shows.
    Fine,
}

pub struct Sight {
    pub appearance: String,
    pub memory: Vec<u32>,
}
