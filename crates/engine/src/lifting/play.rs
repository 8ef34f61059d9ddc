//! A measure on an arena whose chances and gains are terms, and what the graph alone tells of it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::algebra::Term;
use super::numbers::Ends;
use crate::markov::{Effort, Matrix};

/// The steps, with one seating. Its nodes are those of an [`Arena`](crate::markov::Arena).
pub struct Course {
    /// Only its graph counts.
    pub shape: Matrix<f64>,
    /// For each entry.
    pub chances: Vec<Term>,
    /// In a `ctmc`, for each state.
    pub rates: Vec<Term>,
    pub states: usize,
    pub parents: Vec<u32>,
}

/// Over what the gains are added up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    Steps(u64),
    Time(Term),
    /// Until a node is settled as 0 or 1. Nothing is gained, and a run that goes on for ever is worth this.
    Reach(bool),
    /// Until a node is settled, which best play makes sure of.
    Until,
    Discounted(Term),
    Average,
}

#[derive(Clone)]
pub struct Play {
    pub course: Arc<Course>,
    pub span: Span,
    pub maximising: FixedBitSet,
    /// The mean amount of each row, without what the decisions that it leads to earn.
    pub gains: Vec<Term>,
    /// The value of each node in which the play is over.
    pub settled: Vec<Option<Term>>,
    /// What each state is worth at the horizon.
    pub last: Vec<Term>,
    /// The settled nodes whose value is in truth infinite. No row that leads to one is of use.
    pub infinite: FixedBitSet,
    /// What every value lies in.
    pub limits: Ends,
}

impl Course {
    pub fn nodes(&self) -> usize {
        self.shape.states()
    }

    pub fn state_of(&self, node: usize) -> usize {
        node.checked_sub(self.states).map_or(node, |inner| self.parents[inner] as usize)
    }

    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, Term)> {
        self.shape.entries(row).map(|(to, _)| to).zip(self.chances[self.shape.span(row)].iter().copied())
    }
}

impl Play {
    pub fn is_open(&self, node: usize) -> bool {
        self.settled[node].is_none()
    }

    /// The rows of a node that count.
    pub fn rows(&self, node: usize) -> impl Iterator<Item = usize> {
        let is_finite = |&row: &usize| {
            self.infinite.is_empty() || self.course.entries(row).all(|(to, _)| !self.infinite.contains(to))
        };
        self.course.shape.rows(node).filter(move |_| self.is_open(node)).filter(is_finite)
    }

    pub fn chooses(&self, node: usize) -> bool {
        self.rows(node).nth(1).is_some()
    }

    pub fn has_choices(&self) -> bool {
        (0..self.course.nodes()).any(|node| self.chooses(node))
    }

    /// The nodes that `roots` lead to by rows that are `kept`.
    pub fn reached(&self, roots: &[usize], kept: impl Fn(usize) -> bool) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.course.nodes());
        let mut pending: Vec<usize> = roots.iter().copied().filter(|&root| !found.put(root)).collect();
        while let Some(node) = pending.pop() {
            let entries =
                self.rows(node).filter(|&row| kept(row)).flat_map(|row| self.course.shape.entries(row));
            pending.extend(entries.map(|(to, _)| to).filter(|&to| !found.put(to)));
        }
        found
    }

    /// Settles the nodes on which the values of `roots` do not depend.
    pub fn keep_to(&mut self, roots: &[usize]) {
        for node in self.reached(roots, |_| true).zeroes() {
            self.settled[node].get_or_insert(Term::ZERO);
        }
    }

    /// With only the rows that are `kept`. Each node must keep one.
    pub fn restricted(&self, kept: &FixedBitSet) -> Play {
        let Course { shape, chances, rates, states, parents } = &*self.course;
        let course = Course {
            shape: shape.restricted(|_, row| kept.contains(row)),
            chances: kept.ones().flat_map(|row| &chances[shape.span(row)]).copied().collect(),
            rates: rates.clone(),
            states: *states,
            parents: parents.clone(),
        };
        Play {
            course: Arc::new(course),
            gains: kept.ones().map(|row| self.gains[row]).collect(),
            ..self.clone()
        }
    }

    /// Settles the nodes of a [`Span::Reach`] whose value is 0 or 1.
    pub fn settle_certainties(&mut self, forever: bool, effort: &mut Effort) -> Answer<()> {
        let [lost, won] = if forever { [Term::ONE, Term::ZERO] } else { [Term::ZERO, Term::ONE] };
        let [possible, sure] = self.prospects(won, !forever, effort)?;
        possible.zeroes().for_each(|node| self.settled[node] = Some(lost));
        sure.ones().for_each(|node| self.settled[node] = Some(won));
        Ok(())
    }

    /// Settles as infinite the nodes from which the minimising side cannot make a settled one almost sure.
    pub fn settle_infinities(&mut self, effort: &mut Effort) -> Answer<()> {
        let [_, mut infinite] = self.prospects(Term::ZERO, false, effort)?;
        infinite.toggle_range(..);
        infinite.ones().for_each(|node| self.settled[node] = Some(Term::ZERO));
        self.infinite = infinite;
        Ok(())
    }

    /// The nodes from which some way of playing may never come to a settled one.
    pub fn may_miss(&self) -> FixedBitSet {
        let (shape, ends) =
            (&self.course.shape, (0..self.course.nodes()).filter(|&node| !self.is_open(node)));
        shape.attract(shape.attract(ends, |_| true, true).zeroes(), |node| self.is_open(node), false)
    }

    /// Where one side can make it possible, and where almost sure, to come to a node that is settled as `wanted`.
    fn prospects(&self, wanted: Term, maximises: bool, effort: &mut Effort) -> Answer<[FixedBitSet; 2]> {
        let (shape, nodes) = (&self.course.shape, self.course.nodes());
        let targets = || (0..nodes).filter(|&node| self.settled[node] == Some(wanted));
        let seeks = |node| self.maximising.contains(node) == maximises;
        let (mut sure, mut possible) = (FixedBitSet::with_capacity(nodes), None);
        sure.insert_range(..);
        loop {
            effort.spend(4 * shape.work())?;
            let is_safe = |node, row| {
                sure.contains(node)
                    && self.is_open(node)
                    && shape.entries(row).all(|(to, _)| sure.contains(to))
            };
            let hopeful = shape.force(targets(), [], is_safe, |node| !seeks(node), |_, _| {});
            let possible = possible.get_or_insert_with(|| hopeful.clone());
            if hopeful == sure {
                return Ok([possible.clone(), sure]);
            }
            sure = shape.force(hopeful.zeroes(), [], |node, _| self.is_open(node), seeks, |_, _| {});
            sure.toggle_range(..);
        }
    }
}
