//! One state of a population, stored sparsely, with a record of when each of its parts last changed.

mod reads;
mod sheet;
mod whole;

pub use reads::{Line, Reads, Source};
pub use sheet::Sheet;
pub use whole::{MARKS, MEMBERSHIP, OPINIONS, PROCESSES, Place, State, VARIABLES};
