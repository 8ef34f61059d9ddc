//! Exact answers on games that are too large to solve in fractions. Floats prove which rows are worse than the
//! best, and without those, states that behave alike have the same value.

mod contenders;
mod contest;
mod equality;
mod forms;
mod lumps;
mod quotient;

pub use contest::Contest;
