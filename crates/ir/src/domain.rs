//! The values that a variable can take.

use std::sync::Arc;

use crate::Num;

/// The values of a variable. A state holds an integer for each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    /// 0 and 1.
    Bool,
    Range {
        low: i32,
        high: i32,
    },
    /// The integer `k` in `0..count` stands for `low + k * step`.
    Grid {
        low: Num,
        step: Num,
        count: u32,
    },
    /// The integer is a position in this list.
    Names(Arc<[String]>),
}

impl Domain {
    /// The magnitude of a variable's bounds, and the number of values on its grid. NuSMV has 32 bits.
    pub const LARGEST: i64 = 1 << 29;

    /// The least and the greatest integer.
    pub fn bounds(&self) -> (i32, i32) {
        match self {
            Domain::Bool => (0, 1),
            Domain::Range { low, high } => (*low, *high),
            Domain::Grid { count, .. } => (0, *count as i32 - 1),
            Domain::Names(names) => (0, names.len() as i32 - 1),
        }
    }

    pub fn values(&self) -> std::ops::RangeInclusive<i32> {
        let (low, high) = self.bounds();
        low..=high
    }

    pub fn size(&self) -> u64 {
        let (low, high) = self.bounds();
        (i64::from(high) - i64::from(low) + 1) as u64
    }

    /// The binary digits that tell its values apart.
    pub fn bits(&self) -> u32 {
        self.size().next_power_of_two().trailing_zeros()
    }
}
