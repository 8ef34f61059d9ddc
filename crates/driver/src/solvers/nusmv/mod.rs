//! NuSMV as an engine, and the text for NuSMV alone.

mod checker;
mod lasso;
mod preparation;
mod session;

pub use checker::NuSmv;
pub use preparation::{narrow, trust_encoding, warnings_of_width, wide_ranges};
