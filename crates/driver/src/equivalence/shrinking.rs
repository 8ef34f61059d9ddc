//! Making a large model smaller before it is listed for a comparison.

use trust2smv_engine::lts::Relation;
use trust2smv_ir::passes::{Selection, Slice};

use super::bystanders;
use super::casts::{Cast, confine};
use crate::Options;
use crate::merging::{Merged, is_worth_merging, merge};

#[derive(Clone, Copy)]
pub struct Shrinking<'a> {
    /// What the result must keep.
    pub relation: Relation,
    /// If only these agents are to make visible steps.
    pub cast: Option<&'a Cast<'a>>,
}

impl Shrinking<'_> {
    pub fn apply(self, slice: &mut Slice, options: &Options) -> Merged {
        slice.model.watches.clear();
        if let Some(cast) = self.cast {
            confine(&mut slice.model, cast);
            *slice = slice.narrow(&Selection::all(&slice.model));
        }
        if !is_worth_merging(&slice.model, options) {
            return Merged::default();
        }
        let left_out = (self.relation != Relation::Strong).then(|| bystanders::leave_out(slice)).flatten();
        let mut merged = merge(slice, false);
        merged.reductions.extend(left_out);
        merged
    }
}
