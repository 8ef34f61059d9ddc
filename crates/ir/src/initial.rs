//! Listing the initial states.

use std::ops::ControlFlow;

use crate::{Evaluator, ExprId, Map, Model, Num, Op, VarId};

/// A conjunct larger than this is tested once for each combination of values, until so many values are remembered.
const REMEMBER: (u32, usize) = (32, 1 << 20);

/// Backtracks over the open variables, testing each conjunct of the initial condition as soon as one of
/// its variables gets a value.
struct Search<'a, Visit> {
    model: &'a Model,
    values: Vec<Option<i32>>,
    /// Each with the open variables that it reads.
    conjuncts: Vec<(ExprId, Vec<VarId>)>,
    /// For each variable, positions in `conjuncts`.
    conjuncts_of: Vec<Vec<usize>>,
    /// By the position of a conjunct, followed by the values that its variables have so far.
    refuted: Map<Vec<i32>, bool>,
    remembered_values: usize,
    visit: Visit,
}

impl Model {
    /// Shows `visit` each initial state that has the `given` values, and `None` at each dead end of the
    /// search, until it breaks.
    pub fn initial_states<B>(
        &self,
        given: impl IntoIterator<Item = (VarId, i32)>,
        visit: impl FnMut(Option<&[i32]>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut values: Vec<_> = self.variables.iter().map(|variable| variable.initial).collect();
        for (variable, value) in given {
            values[variable.index()] = Some(value);
        }
        let (mut conjuncts, mut conjuncts_of) = (Vec::new(), vec![Vec::new(); values.len()]);
        for conjunct in self.exprs.conjuncts(self.initial) {
            let mut read = self.exprs.support([conjunct]);
            read.retain(|id| values[id.index()].is_none());
            read.sort_unstable();
            read.iter().for_each(|id| conjuncts_of[id.index()].push(conjuncts.len()));
            conjuncts.push((conjunct, read));
        }
        let open: Vec<_> = self.variable_ids().filter(|id| values[id.index()].is_none()).collect();
        let (all, refuted) = (0..conjuncts.len(), Map::default());
        let mut search =
            Search { model: self, values, conjuncts, conjuncts_of, refuted, remembered_values: 0, visit };
        if all.into_iter().any(|conjunct| search.refutes(conjunct)) {
            return ControlFlow::Continue(());
        }
        search.assign(&open)
    }
}

impl<B, Visit: FnMut(Option<&[i32]>) -> ControlFlow<B>> Search<'_, Visit> {
    /// It never misses, once all the variables of the conjunct have values.
    fn refutes(&mut self, conjunct: usize) -> bool {
        let ((condition, read), exprs, values) = (&self.conjuncts[conjunct], &self.model.exprs, &self.values);
        let test = || match read.iter().all(|id| values[id.index()].is_some()) {
            true => !Evaluator::new(exprs, |_, op| match op {
                Op::Var(id) => values[id.index()].map(|value| Num::int(value.into())),
                _ => None,
            })
            .holds(*condition),
            false => exprs.partial_value(*condition, &|id| values[id.index()]) == Some(Num::ZERO),
        };
        if exprs.size(*condition) <= REMEMBER.0 {
            return test();
        }
        let key: Vec<i32> =
            [conjunct as i32].into_iter().chain(read.iter().map_while(|id| values[id.index()])).collect();
        if let Some(&known) = self.refuted.get(&key) {
            return known;
        }
        let is_refuted = test();
        self.remembered_values += key.len();
        if self.remembered_values <= REMEMBER.1 {
            self.refuted.insert(key, is_refuted);
        }
        is_refuted
    }

    fn assign(&mut self, open: &[VarId]) -> ControlFlow<B> {
        let Some((&variable, rest)) = open.split_first() else {
            let state: Vec<i32> = self.values.iter().flatten().copied().collect();
            return (self.visit)(Some(&state));
        };
        for value in self.model.variable(variable).domain.values() {
            self.values[variable.index()] = Some(value);
            if (0..self.conjuncts_of[variable.index()].len())
                .any(|each| self.refutes(self.conjuncts_of[variable.index()][each]))
            {
                (self.visit)(None)?;
            } else {
                self.assign(rest)?;
            }
        }
        self.values[variable.index()] = None;
        ControlFlow::Continue(())
    }
}
