//! What the methods for games work on, and what they give.

use std::hint::select_unpredictable;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Num, platform};

use super::arena::{Arena, Side};
use crate::markov::bounded::error_per_step;
use crate::markov::matrix::Matrix;
use crate::markov::methods::Methods;
use crate::markov::scalar::TINY;

/// Nodes that one thread takes at a time.
const CHUNK: usize = 8192;

/// A number of either sign.
pub trait Signed: Methods {
    const IS_EXACT: bool;

    fn minus(&self, other: &Self) -> Self;

    fn to_float(&self) -> f64;

    /// What every number beats, if it has such a one.
    fn worst(_maximise: bool) -> Option<Self> {
        None
    }

    /// Raised in size if it is so small that its products could be rounded to 0.
    fn kept_from_zero(self) -> Self {
        self
    }

    /// What its rounding is in proportion to.
    #[inline]
    fn bulk(&self) -> f64 {
        if Self::IS_EXACT { 0.0 } else { self.to_float().abs() }
    }

    /// Whether it is better than `other` by more than rounding could account for, which is `margin`.
    #[inline]
    fn clearly_beats(&self, other: &Self, maximise: bool, margin: f64) -> bool {
        self.beats(other, maximise) && (Self::IS_EXACT || self.minus(other).bulk() > margin)
    }
}

impl Signed for f64 {
    const IS_EXACT: bool = false;

    fn minus(&self, other: &f64) -> f64 {
        self - other
    }

    fn to_float(&self) -> f64 {
        *self
    }

    #[inline]
    fn worst(maximise: bool) -> Option<f64> {
        Some(if maximise { f64::NEG_INFINITY } else { f64::INFINITY })
    }

    #[inline]
    fn kept_from_zero(self) -> f64 {
        if self.abs() < TINY && self != 0.0 { TINY.copysign(self) } else { self }
    }
}

impl Signed for Num {
    const IS_EXACT: bool = true;

    fn minus(&self, other: &Num) -> Num {
        self - other
    }

    fn to_float(&self) -> f64 {
        self.to_f64()
    }
}

pub fn greatest_bulk<S: Signed>(numbers: &[S]) -> f64 {
    numbers.iter().map(S::bulk).fold(0.0, |greatest, bulk| if bulk > greatest { bulk } else { greatest })
}

/// The first of the best `rows`, with its value. With one call of `value`, that is inlined.
#[inline(always)]
pub fn best_row<S: Signed>(rows: Range<usize>, maximise: bool, value: impl Fn(usize) -> S) -> (usize, S) {
    let (first, mut best) = (rows.start, (rows.start, S::ZERO));
    for row in rows {
        let value = value(row);
        best = select_unpredictable((row == first) | value.beats(&best.1, maximise), (row, value), best);
    }
    best
}

/// The same without the row, which is quicker.
#[inline(always)]
pub fn best_value<S: Signed>(rows: Range<usize>, maximise: bool, value: impl Fn(usize) -> S) -> S {
    let Some(mut best) = S::worst(maximise) else { return best_row(rows, maximise, value).1 };
    for row in rows {
        let value = value(row);
        best = match maximise {
            true => {
                if value > best {
                    value
                } else {
                    best
                }
            }
            false => {
                if value < best {
                    value
                } else {
                    best
                }
            }
        };
    }
    best
}

/// Shows `take` what `work` gives for each of `nodes`, in order. Many are shared among the threads.
#[inline]
pub fn for_nodes<T: Send>(
    nodes: Range<usize>,
    work: impl Fn(usize) -> T + Sync,
    mut take: impl FnMut(usize, T),
) {
    let chunk = |position: usize| {
        let start = nodes.start + position * CHUNK;
        (start..nodes.end.min(start + CHUNK)).map(&work).collect::<Vec<T>>()
    };
    for (position, found) in platform::map(nodes.len().div_ceil(CHUNK), chunk).into_iter().enumerate() {
        (nodes.start + position * CHUNK..).zip(found).for_each(|(node, found)| take(node, found));
    }
}

/// A matrix in which each node has a row, and seeks the greatest value or the least.
pub struct Board<'a, S> {
    pub matrix: &'a Matrix<S>,
    /// As in an [`Arena`].
    pub parents: &'a [u32],
    pub maximising: FixedBitSet,
    /// The relative error of a sum over a row, with room for a few more operations.
    pub slack: f64,
}

impl<'a, S: Signed> Board<'a, S> {
    pub fn new(matrix: &'a Matrix<S>, parents: &'a [u32], maximises: impl Fn(usize) -> bool) -> Self {
        let mut maximising = FixedBitSet::with_capacity(matrix.states());
        maximising.extend((0..matrix.states()).filter(|&node| maximises(node)));
        Board { matrix, parents, maximising, slack: 4.0 * error_per_step(matrix) }
    }

    /// Where the players `maximise`, or else minimise.
    pub fn of(arena: &'a Arena<S>, maximise: bool) -> Self {
        Board::new(&arena.matrix, &arena.parents, |node| (arena.side(node) == Side::Players) == maximise)
    }

    pub fn nodes(&self) -> usize {
        self.matrix.states()
    }

    pub fn states(&self) -> usize {
        self.nodes() - self.parents.len()
    }

    #[inline]
    pub fn maximises(&self, node: usize) -> bool {
        self.maximising.contains(node)
    }

    /// Whether the one side that has choices maximises. `None` if both have some.
    pub fn sole_aim(&self) -> Option<bool> {
        let mut aims = (0..self.nodes())
            .filter(|&node| self.matrix.rows(node).len() > 1)
            .map(|node| self.maximises(node));
        let first = aims.next().unwrap_or(true);
        aims.all(|aim| aim == first).then_some(first)
    }

    /// Puts `nodes` in the order in which values flow: from the last state back, each after its decisions.
    pub fn sort_for_sweeps(&self, nodes: &mut [u32]) {
        let states = self.states() as u32;
        let state_of =
            |node: u32| node.checked_sub(states).map_or(node, |inner| self.parents[inner as usize]);
        nodes.sort_by_key(|&node| std::cmp::Reverse((state_of(node), node)));
    }

    /// `start` plus the mean of `values` over a row.
    #[inline(always)]
    pub fn mean(&self, row: usize, start: S, values: &[S]) -> S {
        self.matrix.dot(row, start, values)
    }

    pub fn first_rows(&self) -> Vec<u32> {
        (0..self.nodes()).map(|node| self.matrix.rows(node).start as u32).collect()
    }
}

/// The mean amount of each row, without what the decisions that it leads to earn.
pub struct Gains<S> {
    pub amounts: Vec<S>,
    /// An amount is off by at most `error` times its size, plus `doubt`.
    pub error: f64,
    /// 0 unless gains and losses were added up.
    pub doubt: f64,
}

impl<S: Signed> Gains<S> {
    pub fn exactly(amounts: Vec<S>) -> Self {
        Gains { amounts, error: 0.0, doubt: 0.0 }
    }

    #[inline]
    pub fn error_of(&self, row: usize) -> f64 {
        self.error * self.amounts[row].bulk() + self.doubt
    }

    /// Whether no amount is below 0, or else none is above. `None` if there may be both.
    pub fn sole_sign(&self) -> Option<bool> {
        let has_only = |&gains: &bool| !self.amounts.iter().any(|amount| S::ZERO.beats(amount, gains));
        [true, false].into_iter().find(has_only).filter(|_| self.doubt == 0.0)
    }

    pub fn of_rows(&self, rows: impl Iterator<Item = usize>) -> Gains<S> {
        Gains { amounts: rows.map(|row| self.amounts[row].clone()).collect(), ..*self }
    }
}

/// For each node its value, the absolute error of that, and a best row.
pub struct Worth<S> {
    pub values: Vec<S>,
    pub errors: Vec<f64>,
    pub picks: Vec<u32>,
}

impl<S: Signed> Worth<S> {
    pub fn zero(picks: Vec<u32>) -> Self {
        Worth { values: vec![S::ZERO; picks.len()], errors: vec![0.0; picks.len()], picks }
    }
}
