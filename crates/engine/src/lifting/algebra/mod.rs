//! Functions of the parameters: as terms, as exact fractions of polynomials, and compiled to run on forms.

mod fractions;
mod polynomial;
mod tape;
mod terms;

pub use fractions::Fraction;
pub use tape::{Slot, Tape};
pub use terms::{FIRST_MEASURE, TICK, Term, Terms};
