//! What rules can read in each state, and the tests that they make of it.

use trust2smv_ir::{Answer, ExprId, Num};

use crate::Explicit;
use crate::ties::Steps;

/// A number or a condition that rules may read.
#[derive(Clone, Copy)]
pub struct Term {
    pub value: ExprId,
    /// Otherwise its values are only equal or not.
    pub is_ordered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Comparison {
    AtLeast,
    AtMost,
    Is,
    IsNot,
}

/// A term, compared with the value that has a `rank` among those that it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Test {
    /// The one after the last is the number of steps left, which is its own rank, and is tested only for order.
    pub term: usize,
    pub comparison: Comparison,
    pub rank: u32,
}

impl Test {
    #[inline]
    pub(super) fn admits(&self, rank: u32) -> bool {
        match self.comparison {
            Comparison::AtLeast => rank >= self.rank,
            Comparison::AtMost => rank <= self.rank,
            Comparison::Is => rank == self.rank,
            Comparison::IsNot => rank != self.rank,
        }
    }

    /// The lowest rank of the upper side.
    #[inline]
    pub(super) fn cut(&self) -> u32 {
        self.rank + u32::from(self.comparison == Comparison::AtMost)
    }
}

/// A choice to be made in one state, with from `low` to `high` steps left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sample {
    pub state: u32,
    pub low: Steps,
    pub high: Steps,
    /// The position of what there is to choose from.
    pub case: u32,
}

pub struct Table {
    pub is_ordered: Vec<bool>,
    /// Those of each term, rising.
    pub values: Vec<Vec<Num>>,
    /// For each state, the rank of each term.
    pub ranks: Vec<u32>,
}

impl Table {
    pub fn new(engine: &mut Explicit, terms: &[Term]) -> Answer<Table> {
        let is_ordered = terms.iter().map(|term| term.is_ordered).collect();
        let mut table = Table { is_ordered, values: Vec::new(), ranks: Vec::new() };
        for (position, term) in terms.iter().enumerate() {
            let (values, column) = engine.column(term.value, terms.len())?;
            table.values.push(values);
            table.ranks.resize(column.len() * terms.len(), 0);
            table.ranks.chunks_mut(terms.len()).zip(column).for_each(|(row, rank)| row[position] = rank);
        }
        Ok(table)
    }

    /// The number of terms, which is also the term for the steps left.
    #[inline]
    pub fn width(&self) -> usize {
        self.is_ordered.len()
    }

    #[inline]
    pub fn row(&self, state: u32) -> &[u32] {
        &self.ranks[state as usize * self.width()..][..self.width()]
    }

    /// The part of `sample` that passes `test`, and the part that fails it.
    #[inline]
    pub fn split(&self, sample: Sample, test: &Test) -> [Option<Sample>; 2] {
        if let Some(&rank) = self.row(sample.state).get(test.term) {
            return if test.admits(rank) { [Some(sample), None] } else { [None, Some(sample)] };
        }
        let cut = test.cut();
        let upper = (sample.high >= cut).then(|| Sample { low: sample.low.max(cut), ..sample });
        let lower = (sample.low < cut).then(|| Sample { high: sample.high.min(cut - 1), ..sample });
        if test.comparison == Comparison::AtLeast { [upper, lower] } else { [lower, upper] }
    }

    /// The part of `sample` that passes all `tests`. The others go to `rest`.
    pub fn passing(&self, sample: Sample, tests: &[Test], mut rest: impl FnMut(Sample)) -> Option<Sample> {
        tests.iter().try_fold(sample, |sample, test| {
            let [inside, outside] = self.split(sample, test);
            outside.into_iter().for_each(&mut rest);
            inside
        })
    }
}
