//! What each method is given, and what it finds.

use fixedbitset::FixedBitSet;

use crate::lifting::numbers::{AXES, Ends, Form};

/// What sweeps may go on for, in passes over an entry, if that is more than [`FEWEST_SWEEPS`].
const SWEEPING_WORK: usize = 1 << 27;
const FEWEST_SWEEPS: usize = 2_000;
const MOST_SWEEPS: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// An estimate. The rest and the range of its form mean nothing.
    Plane,
    Bounds,
    /// The rows that are never best too.
    Pruning,
}

#[derive(Clone, Copy)]
pub struct Aim {
    /// The axes along which the planes slope.
    pub sloped: [bool; AXES],
    /// The relative change at which an iteration for a plane may stop. No bound rests on it.
    pub tolerance: f64,
    pub wanted: Wanted,
    /// What every value lies in.
    pub limits: Ends,
}

impl Aim {
    pub fn axes(&self) -> impl Iterator<Item = usize> {
        (0..AXES).filter(|&axis| self.sloped[axis])
    }

    /// How many sweeps of so much `work` an iteration for a plane may take.
    pub fn most_sweeps(work: usize) -> usize {
        (SWEEPING_WORK / work.max(1)).clamp(FEWEST_SWEEPS, MOST_SWEEPS)
    }
}

#[derive(Default)]
pub struct Bounds {
    /// For each state that is asked.
    pub forms: Vec<Form>,
    /// Rows without which those values are the same at every point of the box. Under a step bound there is a set
    /// for 1, 2, .. steps left. Empty if none are known.
    pub dropped: Vec<FixedBitSet>,
    /// Why the forms say nothing, if a smaller box may not help.
    pub trouble: Option<&'static str>,
}
