//! Analyses and rewrites of a model that know neither its language nor its solver.

mod choices;
mod cone;
mod constants;
mod cycles;
mod integers;
mod lift;
mod order;
mod parts;
mod projection;
mod ranges;
mod slice;
mod tabulate;
mod trust_bounds;
mod unreachable;

pub use crate::checker::search_extremes;
pub use choices::{deadlock, read_blocks, some_step};
pub use cone::cone;
pub use constants::fold_constants;
pub use cycles::returning_variables;
pub use integers::{Integers, Ranked};
pub use lift::Lifter;
pub use order::{Item, variable_orders};
#[doc(hidden)]
pub use order::{Order, best_order};
pub use parts::{Part, Parts};
#[doc(hidden)]
pub use ranges::narrow_ranges;
pub use slice::{Selection, Slice};
pub use tabulate::atoms;
pub use trust_bounds::{TrustBounds, trust_bounds};
#[doc(hidden)]
pub use unreachable::Unreachable;
