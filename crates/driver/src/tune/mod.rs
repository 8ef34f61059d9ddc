//! A result for every real value of some parameters.

mod results;
mod wording;

pub use results::{Asking, Crossing, Optimum, Region, RegionAnswer, Tuning, Varied};
