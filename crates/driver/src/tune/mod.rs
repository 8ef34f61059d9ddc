//! A result for every real value of some parameters.
//!
//! `search` cuts the range into boxes. It learns from `charts` which conditions the system at a point rests on, keeps
//! those as `cells`, and has `subject` check one point of each. `evidence` and `best` then look at single points.

mod best;
mod boxes;
mod cells;
mod charts;
mod evidence;
mod json;
mod ledger;
mod merging;
mod piece;
mod refinement;
mod refusal;
mod request;
mod results;
mod search;
mod subject;
mod weights;
mod wording;

pub use request::TuneOptions;
pub use results::{Asking, Crossing, Optimum, Region, RegionAnswer, Tuning, Varied};
