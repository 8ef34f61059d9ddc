//! Making agents keep to a strategy, by narrowing the guards of their moves.
//!
//! The questions are grounded first, so `enabled` still tells what an agent could do, and a query means what it
//! did when the strategy was found.

mod bans;
mod choices;
mod fitting;
mod narrowing;
mod warnings;

pub use choices::{agent_of, followers};
pub use narrowing::follow;
