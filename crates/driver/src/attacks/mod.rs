//! Whether a system resists an attack, and what the attack does to its properties.

mod applicability;
mod leverage;
mod results;
mod trial;

pub(crate) use applicability::why_not;
pub use results::{AttackReport, AttackResult, Leverage, Play};
