//! Numbers and comparisons that hold probabilities. Where the bounds of one method leave an answer open,
//! the next is tried, and after the last there is no answer.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, ExprId, Map, Measure, Measured, NoAnswer, Num, Quantity};

use super::Explicit;
use super::oracle::{Oracle, Readings};
use crate::markov::{Matrix, PROMISED_ERROR, Question, Values};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Method {
    Oracle,
    Quick,
    Thorough,
}

#[derive(Default)]
pub struct Measures {
    pub oracle: Option<Box<dyn Oracle>>,
    pub readings: Map<ExprId, Arc<Readings>>,
    floats: Option<Arc<Matrix<f64>>>,
    fractions: Option<Arc<Matrix<Num>>>,
    solved: Map<(ExprId, Method), Arc<Values>>,
}

/// One leaf of a measured expression, in every state.
enum Column {
    Solved(Arc<Values>),
    Read(Arc<Readings>),
    /// Each value, and the position among them of each state's.
    Listed(Vec<Num>, Vec<u32>),
}

struct Table(Vec<(ExprId, Column)>);

impl Table {
    fn at(&self, leaf: ExprId, state: usize) -> Answer<Quantity> {
        match self.0.iter().find(|(id, _)| *id == leaf).map(|(_, column)| column) {
            Some(Column::Solved(values)) => Ok(values.at(state)),
            Some(Column::Read(readings)) => Ok(readings[state].clone()),
            Some(Column::Listed(values, positions)) => Ok(values[positions[state] as usize].clone().into()),
            None => Err(NoAnswer::Internal("a part of a probability was not worked out".to_owned())),
        }
    }

    fn is_precise(&self, state: usize) -> bool {
        self.0
            .iter()
            .all(|(_, column)| !matches!(column, Column::Solved(values) if !values.is_precise(state)))
    }
}

impl Explicit {
    /// The value of a measured number, or of a comparison of such, in each of `states`.
    pub(super) fn measured(&mut self, id: ExprId, states: &[usize]) -> Answer<Vec<Quantity>> {
        let is_number = !self.model.exprs.is_boolean(id);
        let mut found: Vec<Option<Quantity>> = vec![None; states.len()];
        let methods = [Method::Oracle, Method::Quick, Method::Thorough];
        let mut obstacle = String::new();
        for method in methods.into_iter().skip(usize::from(self.measures.oracle.is_none())) {
            let table = match self.table(id, method, states != [0]) {
                Err(NoAnswer::Limit(reason)) if method == Method::Thorough => {
                    obstacle = self.budget.check().map(|()| format!(", and {reason}"))?;
                    break;
                }
                table => table?,
            };
            for (&state, found) in states.iter().zip(&mut found).filter(|(_, found)| found.is_none()) {
                if !is_number || table.is_precise(state) {
                    *found = self.model.exprs.enclose(id, &mut |leaf| table.at(leaf, state))?;
                }
            }
            if found.iter().all(Option::is_some) {
                return Ok(found.into_iter().flatten().collect());
            }
        }
        let exprs = &self.model.exprs;
        let quoted = exprs
            .measured_leaves(id)
            .into_iter()
            .filter(|&leaf| exprs.is_measured(leaf))
            .find_map(|leaf| self.model.quotes.get(&leaf));
        let what = quoted.map_or("a probability".to_owned(), |quote| format!("`{quote}`"));
        Err(NoAnswer::Limit(match is_number {
            true => format!("{what} could not be bounded within {PROMISED_ERROR:e}{obstacle}"),
            false => format!(
                "{what} is too close to what it is compared with for floats to tell{obstacle}; ask for its value"
            ),
        }))
    }

    /// The states in which a comparison of measures holds.
    pub(super) fn compared(&mut self, comparison: ExprId) -> Answer<FixedBitSet> {
        let states: Vec<usize> = (0..self.space.count()).collect();
        let mut holds = FixedBitSet::with_capacity(states.len());
        let truths = self.measured(comparison, &states)?;
        holds.extend(states.into_iter().filter(|&state| truths[state] != Num::ZERO.into()));
        Ok(holds)
    }

    /// `formula` with its outermost comparisons decided for one state, where a tie in another does no harm.
    pub(super) fn decided_in(&mut self, mut formula: ExprId, state: usize) -> Answer<ExprId> {
        for leaf in self.model.exprs.modal_leaves(&[formula]) {
            if self.model.exprs.compares_measures(leaf) && !self.program.compiler.modal.contains_key(&leaf) {
                let truth = ExprId::of_bool(self.measured(leaf, &[state])?[0] != Num::ZERO.into());
                formula = self.model.exprs.replace(formula, &mut Map::default(), &mut |exprs, id| match id
                    == leaf
                {
                    true => Some(truth),
                    false => (exprs.modal_leaves(&[id]) == [id] || !exprs.is_modal(id)).then_some(id),
                });
            }
        }
        Ok(formula)
    }

    fn table(&mut self, id: ExprId, method: Method, everywhere: bool) -> Answer<Table> {
        let leaves = self.model.exprs.measured_leaves(id);
        let column = |leaf| {
            let column = match self.model.exprs.as_measure(leaf) {
                Some(_) if method == Method::Oracle => Column::Read(self.ask_oracle(leaf, everywhere)?),
                Some(measured) => Column::Solved(self.solve(leaf, measured, method)?),
                None => {
                    let (mut values, mut positions) = (Vec::new(), vec![0; self.space.count()]);
                    for (value, states) in self.levels(leaf)? {
                        states.into_iter().for_each(|state| positions[state as usize] = values.len() as u32);
                        values.push(value);
                    }
                    Column::Listed(values, positions)
                }
            };
            Ok((leaf, column))
        };

        Ok(Table(leaves.into_iter().map(column).collect::<Answer<_>>()?))
    }

    /// Each value of an exact number, with the states that have it.
    fn levels(&mut self, number: ExprId) -> Answer<Vec<(Num, Vec<u32>)>> {
        let classes = self.classes(vec![number], ExprId::TRUE)?;
        Ok(classes.into_iter().map(|(mut value, states)| (value.remove(0), states)).collect())
    }

    fn solve(&mut self, id: ExprId, measured: Measured, method: Method) -> Answer<Arc<Values>> {
        if let Some(values) = self.measures.solved.get(&(id, method)) {
            return Ok(values.clone());
        }
        let is_number = measured.measure == Measure::Expected;
        let question = Question {
            measure: measured.measure,
            maximise: measured.maximise.unwrap_or(true),
            hold: self.states(measured.hold)?,
            goal: self.states(if is_number { ExprId::FALSE } else { measured.operand })?,
            levels: if is_number { self.levels(measured.operand)? } else { Vec::new() },
            horizon: measured.horizon.and_then(|horizon| self.model.exprs.as_constant(horizon)),
        };
        let floats = self.measures.floats.clone().map_or_else(|| self.float_matrix().map(Arc::new), Ok)?;
        self.measures.floats = Some(floats.clone());
        let values = if method == Method::Quick || question.is_timed(&floats) {
            question.in_floats(&floats, method == Method::Thorough, &self.budget)?
        } else {
            let fractions =
                self.measures.fractions.clone().map_or_else(|| self.exact_matrix().map(Arc::new), Ok)?;
            question.in_fractions(self.measures.fractions.insert(fractions), &self.budget)?
        };
        if 16 * (self.measures.solved.len() * self.space.count()) as u64 > self.budget.memory / 8 {
            self.measures.solved.clear();
        }
        Ok(self.measures.solved.entry((id, method)).or_insert(Arc::new(values)).clone())
    }
}
