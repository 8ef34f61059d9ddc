//! Tables: CSV files as people save them, read into columns of exact numbers and texts.
//!
//! `layout` finds the separator, the header and where the data start, `rows` walks the records, and `cells` says
//! what each column holds.

mod cells;
mod contents;
mod layout;
mod reading;
mod rows;
#[cfg(test)]
mod tests;

pub use contents::{Column, Datum, Table, Text};
pub use reading::read;
