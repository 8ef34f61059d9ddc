//! What `.rt` and `.ccs` borrow from `.tas`: parameters, definitions, expressions and formulas.

pub use crate::tas::guest::{Guest, Lexicon, Reply, Use, checked, compile, refuse_trust};
pub use crate::tas::program::Reader;
pub use crate::tas::tables::{Tables as Checked, twice};
pub use crate::tas::{Host, construct};
