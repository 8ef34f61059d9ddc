//! Expanding expressions. Families, memberships, variables and trust are all declared by expressions and read
//! by them, in any order, so each is worked out here when it is first needed.

mod action_sets;
mod arrays;
mod calls;
mod cases;
mod definitions;
mod evaluator;
mod expressions;
mod foreign;
mod formula;
mod held;
mod linear;
mod local_states;
mod measures;
mod membership;
mod opinions;
mod players;
mod population;
mod rewards;
mod sets;
mod slots;
mod tables;
mod trust;
mod variables;
mod wording;

pub use arrays::Reach;
pub use evaluator::{Evaluator, Hosting, Stage};
pub use local_states::position_of;
