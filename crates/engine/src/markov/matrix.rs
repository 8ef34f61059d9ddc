//! The steps of a Markov chain or decision process, and what their graph alone tells.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::effort::Effort;
use super::scalar::Scalar;
use crate::components::Components;
use crate::groups::Groups;

/// Each state has a row for each choice of the scheduler, and a row gives each successor a positive weight.
pub struct Matrix<S> {
    /// The rows of each state.
    states: Groups<()>,
    targets: Groups<u32>,
    weights: Vec<S>,
    /// In a `ctmc`, the sum of each state's rates; its weights are then those of the next jump.
    pub rates: Vec<S>,
    /// The relative error of each weight and rate.
    pub error: f64,
    /// So many of the last states are decisions within a step, and take no time.
    pub instants: usize,
    backwards: OnceLock<Backwards>,
}

struct Backwards {
    /// The rows that lead to each state.
    rows: Groups<u32>,
    owners: Vec<u32>,
}

/// The maximal sets of states that a scheduler can stay in forever, visiting each.
pub struct EndComponents {
    /// Of the rows that stay. A component is an end component if its members have such rows.
    pub components: Components,
    pub stays: FixedBitSet,
}

impl<S> Default for Matrix<S> {
    fn default() -> Self {
        let (states, targets) = (Groups::default(), Groups::default());
        Matrix {
            states,
            targets,
            weights: Vec::new(),
            rates: Vec::new(),
            error: 0.0,
            instants: 0,
            backwards: OnceLock::new(),
        }
    }
}

impl<S: Scalar> Matrix<S> {
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, S)>) {
        entries.into_iter().for_each(|(target, weight)| self.push_entry(target, weight));
        self.close_row();
    }

    #[inline]
    pub fn push_entry(&mut self, target: usize, weight: S) {
        self.targets.items.push(target as u32);
        self.weights.push(weight);
    }

    /// Makes a row of the entries that were pushed since the last call.
    #[inline]
    pub fn close_row(&mut self) {
        self.targets.close();
        self.states.items.push(());
    }

    /// The same, with each weight multiplied.
    #[inline]
    pub fn close_scaled_row(&mut self, scale: &S) {
        self.close_row();
        let span = self.span(self.row_count() - 1);
        self.weights[span].iter_mut().for_each(|weight| *weight = weight.times(scale));
    }

    /// Gives the rows that were pushed since the last call to the next state.
    pub fn close_state(&mut self) {
        self.states.close();
    }

    pub fn append(&mut self, mut other: Matrix<S>) {
        self.states.append(other.states);
        self.targets.append(other.targets);
        self.weights.append(&mut other.weights);
        self.rates.append(&mut other.rates);
    }

    /// Makes room for the rows that some states of another matrix have, and returns how many those are.
    pub fn reserve_for(&mut self, source: &Matrix<S>, states: &[u32]) -> usize {
        let rows = || states.iter().map(|&state| source.rows(state as usize));
        let size = rows().map(|rows| source.targets.span(rows).len()).sum();
        self.targets.items.reserve(size);
        self.weights.reserve(size);
        rows().map(|rows| rows.len()).sum()
    }

    /// Keeps the memory of the rows.
    pub fn clear(&mut self) {
        self.states.clear();
        self.targets.clear();
        self.weights.clear();
        self.backwards.take();
    }

    /// Raises the targets from `first` on.
    pub fn shift_targets(&mut self, first: usize, by: usize) {
        let shifted = self.targets.items.iter_mut().filter(|target| **target as usize >= first);
        shifted.for_each(|target| *target += by as u32);
    }

    /// With only the rows that are `kept`, given their state.
    pub fn restricted(&self, kept: impl Fn(usize, usize) -> bool) -> Matrix<S> {
        let kept = &kept;
        self.with_rows(|state| self.rows(state).filter(move |&row| kept(state, row)))
    }

    /// With one row for each state.
    pub fn picked(&self, picks: &[usize]) -> Matrix<S> {
        self.with_rows(|state| [picks[state]])
    }

    fn with_rows<R: IntoIterator<Item = usize>>(&self, rows: impl Fn(usize) -> R) -> Matrix<S> {
        let (rates, error, instants) = (self.rates.clone(), self.error, self.instants);
        let mut matrix = Matrix { rates, error, instants, ..Matrix::default() };
        for state in 0..self.states() {
            for row in rows(state) {
                matrix.targets.items.extend(self.targets[row].iter().copied());
                matrix.weights.extend(self.weights[self.span(row)].iter().cloned());
                matrix.close_row();
            }
            matrix.close_state();
        }
        matrix
    }

    pub fn row_count(&self) -> usize {
        self.targets.count()
    }

    /// The positions of a row's entries among all entries.
    pub fn span(&self, row: usize) -> Range<usize> {
        self.targets.range(row)
    }

    pub fn states(&self) -> usize {
        self.states.count()
    }

    pub fn size(&self) -> usize {
        self.weights.len()
    }

    /// What one pass over it costs.
    pub fn work(&self) -> u64 {
        (self.size() + self.row_count()) as u64
    }

    pub fn has_choices(&self) -> bool {
        self.targets.count() > self.states()
    }

    /// Every weight and rate.
    pub fn numbers(&self) -> impl Iterator<Item = &S> {
        self.weights.iter().chain(&self.rates)
    }

    /// The most entries in one row.
    pub fn width(&self) -> usize {
        self.targets.iter().map(<[u32]>::len).max().unwrap_or(0)
    }

    #[inline]
    pub fn rows(&self, state: usize) -> Range<usize> {
        self.states.range(state)
    }

    #[inline]
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, &S)> + Clone {
        let range = self.targets.range(row);
        self.targets.items[range.clone()].iter().map(|&target| target as usize).zip(&self.weights[range])
    }

    /// `start` plus the weighted sum of `values` over a row. Most rows are short, and a loop would cost more.
    #[inline(always)]
    pub fn dot(&self, row: usize, start: S, values: &[S]) -> S {
        let range = self.targets.range(row);
        let add = |sum: S, target: u32, weight: &S| sum.plus(&weight.times(&values[target as usize]));
        match (&self.targets.items[range.clone()], &self.weights[range]) {
            (&[target], [weight]) => add(start, target, weight),
            (&[one, two], [first, second]) => add(add(start, one, first), two, second),
            (targets, weights) => {
                targets.iter().zip(weights).fold(start, |sum, (&to, weight)| add(sum, to, weight))
            }
        }
    }

    /// The mean steps or time from entering a state to its next move.
    pub fn sojourn(&self, state: usize) -> S {
        let without_rate = || S::of_bool(state + self.instants < self.states());
        self.rates.get(state).map_or_else(without_rate, |rate| S::ONE.over(rate))
    }

    fn backwards(&self) -> &Backwards {
        self.backwards.get_or_init(|| Backwards {
            rows: Groups::new(
                self.states(),
                self.targets.numbered().map(|(row, &target)| (target as usize, row as u32)),
            ),
            owners: self.states.numbered().map(|(state, ())| state as u32).collect(),
        })
    }

    /// The states from which `goal` has a positive chance, by way of states that are `open`: under every
    /// scheduler, or under some.
    pub fn attract(
        &self,
        goal: impl Iterator<Item = usize>,
        open: impl Fn(usize) -> bool,
        every: bool,
    ) -> FixedBitSet {
        self.force(goal, [], |state, _| open(state), |_| every, |_, _| {})
    }

    /// The same where two sides choose, and taking one of the `goal_rows` counts too. A state needs one row that
    /// is `usable` and leads there, or `every` row. `found_by` is told each new state, and the row that settled it.
    pub fn force(
        &self,
        goal: impl IntoIterator<Item = usize>,
        goal_rows: impl IntoIterator<Item = u32>,
        usable: impl Fn(usize, usize) -> bool,
        every: impl Fn(usize) -> bool,
        mut found_by: impl FnMut(usize, usize),
    ) -> FixedBitSet {
        let Backwards { rows, owners } = self.backwards();
        let mut pending: VecDeque<usize> = goal.into_iter().collect();
        let mut found = FixedBitSet::with_capacity(self.states());
        found.extend(pending.iter().copied());
        let mut leads_there = FixedBitSet::with_capacity(owners.len());
        let mut counts = vec![0u32; self.states()];
        let goal_rows: Vec<u32> = goal_rows.into_iter().collect();
        let mut entering = &goal_rows[..];
        loop {
            for row in entering.iter().map(|&row| row as usize).filter(|&row| !leads_there.put(row)) {
                let state = owners[row] as usize;
                if found.contains(state) || !usable(state, row) {
                    continue;
                }
                counts[state] += 1;
                if !every(state) || counts[state] as usize == self.rows(state).len() {
                    found.insert(state);
                    found_by(state, row);
                    pending.push_back(state);
                }
            }
            let Some(target) = pending.pop_front() else { return found };
            entering = &rows[target];
        }
    }

    /// The strongly connected components among the states that are `open`.
    pub fn components(&self, open: impl Fn(usize) -> bool) -> Answer<Components> {
        let edges = |state| self.targets.span(self.rows(state));
        Components::in_time(self.states(), edges, |state, edge| {
            Some(self.targets.items[edge] as usize).filter(|&target| open(state) && open(target))
        })
    }

    /// The end components among the states that are `open`.
    pub fn end_components(&self, open: impl Fn(usize) -> bool, effort: &mut Effort) -> Answer<EndComponents> {
        let mut stays = FixedBitSet::with_capacity(self.row_count());
        let mut entries = FixedBitSet::with_capacity(self.size());
        for state in (0..self.states()).filter(|&state| open(state)) {
            stays.insert_range(self.rows(state));
            entries.insert_range(self.targets.span(self.rows(state)));
        }
        loop {
            effort.spend((self.size() + self.states()) as u64)?;
            let components = Components::in_time(
                self.states(),
                |state| self.targets.span(self.rows(state)),
                |_, entry| entries.contains(entry).then(|| self.targets.items[entry] as usize),
            )?;
            let mut leaving = Vec::new();
            for state in (0..self.states()).filter(|_| components.cyclic.len() > 1) {
                let is_outside = |&target: &u32| components.of[target as usize] != components.of[state];
                let leaves = |&row: &usize| stays.contains(row) && self.targets[row].iter().any(is_outside);
                leaving.extend(self.rows(state).filter(leaves));
            }
            if leaving.is_empty() {
                return Ok(EndComponents { components, stays });
            }
            let Backwards { rows, owners } = self.backwards();
            while let Some(row) = leaving.pop() {
                if stays.contains(row) {
                    stays.remove(row);
                    entries.remove_range(self.span(row));
                    let state = owners[row] as usize;
                    if !stays.contains_any_in_range(self.rows(state)) {
                        leaving.extend(rows[state].iter().map(|&row| row as usize));
                    }
                }
            }
        }
    }
}

impl EndComponents {
    pub fn contains<S: Scalar>(&self, matrix: &Matrix<S>, state: usize) -> bool {
        self.stays.contains_any_in_range(matrix.rows(state))
    }
}
