//! Listing the initial states.

use std::ops::ControlFlow;

use crate::{ExprId, Model, Num, VarId};

/// Backtracks over the open variables, testing each conjunct of the initial condition as soon as one of
/// its variables gets a value.
struct Search<'a, Visit> {
    model: &'a Model,
    values: Vec<Option<i32>>,
    conjuncts_of: Vec<Vec<ExprId>>,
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
        let mut conjuncts_of = vec![Vec::new(); values.len()];
        for conjunct in self.exprs.conjuncts(self.initial) {
            for variable in self.exprs.support([conjunct]) {
                conjuncts_of[variable.index()].push(conjunct);
            }
        }
        let open: Vec<_> = self.variable_ids().filter(|id| values[id.index()].is_none()).collect();
        let mut search = Search { model: self, values, conjuncts_of, visit };
        if search.refutes(self.initial) { ControlFlow::Continue(()) } else { search.assign(&open) }
    }
}

impl<B, Visit: FnMut(Option<&[i32]>) -> ControlFlow<B>> Search<'_, Visit> {
    fn refutes(&self, condition: ExprId) -> bool {
        self.model.exprs.partial_value(condition, &|id| self.values[id.index()]) == Some(Num::ZERO)
    }

    fn assign(&mut self, open: &[VarId]) -> ControlFlow<B> {
        let Some((&variable, rest)) = open.split_first() else {
            let state: Vec<i32> = self.values.iter().flatten().copied().collect();
            let initial = self.model.exprs.in_state(&state).holds(self.model.initial);
            return (self.visit)(initial.then_some(&state));
        };
        for value in self.model.variable(variable).domain.values() {
            self.values[variable.index()] = Some(value);
            if self.conjuncts_of[variable.index()].iter().any(|&conjunct| self.refutes(conjunct)) {
                (self.visit)(None)?;
            } else {
                self.assign(rest)?;
            }
        }
        self.values[variable.index()] = None;
        ControlFlow::Continue(())
    }
}
