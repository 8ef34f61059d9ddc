//! Results as a picture: a panel for each, one below the other.

mod panel;
pub(crate) mod results;
mod svg;
pub(crate) mod trust;
