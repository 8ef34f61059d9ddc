//! From runs to estimates. All measures with the same prefix share one set of runs.

mod histogram;
mod run;
mod series;
mod subjects;
mod summary;

pub use series::{Series, Sightings};
pub use subjects::{Subject, wanted_by};
pub use summary::Summary;
