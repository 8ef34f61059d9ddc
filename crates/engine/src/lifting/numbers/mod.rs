//! Arithmetic on what is known of a function over a box. Every operation rounds outwards.

mod axes;
mod curves;
mod ends;
mod form;

pub use axes::Axes;
pub use ends::Ends;
pub use form::{AXES, Form, Jet, quadratic};
