//! What is known of a model's agents, groups, variables and steps. Each part only keeps and answers.

mod actions;
mod conduct;
mod knowledge;
mod membership;
mod opinions;
mod population;
mod shape;
mod variables;

pub use actions::{Act, ActionId, Participation, PhraseId};
pub use conduct::Conduct;
pub use knowledge::{LocalStates, Word, World};
pub use population::{Individual, Listing, Population};
pub use shape::{Dimension, Shape};
pub use variables::{Cell, Grid, Listed, Slot};
