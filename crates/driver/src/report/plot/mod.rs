//! Results as a picture: a panel for each, one below the other.

pub(super) mod panel;
mod population;
pub(super) mod regions;
pub(crate) mod results;
pub(super) mod svg;
pub(crate) mod trust;
