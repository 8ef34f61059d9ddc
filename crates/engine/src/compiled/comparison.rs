//! The commonest guards, as one test without a branch.

use super::layout::Field;

/// Whether the difference of two variables lies in a range. The range may wrap round, so its opposite is one too.
#[derive(Clone, Copy)]
pub struct Comparison {
    fields: [Field; 2],
    first: i64,
    /// The last value, less the first.
    span: u64,
}

impl Comparison {
    /// Further than any two variables can be apart.
    const FAR: i64 = 1 << 40;

    pub fn is(field: Field, value: i64) -> Comparison {
        Comparison { fields: [field, Field::ZERO], first: value, span: 0 }
    }

    /// Of the first field less the second.
    pub fn at_most(fields: [Field; 2], bound: i64) -> Comparison {
        let last = bound.clamp(-Self::FAR, Self::FAR);
        Comparison { fields, first: -Self::FAR, span: last.abs_diff(-Self::FAR) }
    }

    pub fn opposite(self) -> Comparison {
        Comparison { first: self.first.wrapping_add_unsigned(self.span + 1), span: !self.span - 1, ..self }
    }

    #[inline]
    pub fn holds(&self, words: &[u64]) -> bool {
        (self.fields[0].get(words) - self.fields[1].get(words)).wrapping_sub(self.first) as u64 <= self.span
    }
}
