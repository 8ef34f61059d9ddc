//! Numbers and comparisons that hold probabilities. Where the bounds of one method leave an answer open,
//! the next is tried, and after the last there is no answer.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, ExprId, Map, NoAnswer, Num, Offset, OrderedMap, Quantity};

use super::Explicit;
use super::solved::{Attempt, Column, Method, Table};
use crate::markov::{Effort, PROMISED_ERROR};

/// The most states for a slower method that would only add digits to an answer.
const POLISHING_STATES: usize = 100_000;

/// The bounds on a value, and whether more digits are wanted.
type Finding = Option<(Quantity, bool)>;

fn width(value: &Quantity) -> f64 {
    if let Quantity::Near { low, high, .. } = value { high - low } else { 0.0 }
}

fn still_open(found: &[Finding]) -> Vec<usize> {
    (0..found.len())
        .filter(|&position| found[position].as_ref().is_none_or(|(_, is_rough)| *is_rough))
        .collect()
}

impl Explicit {
    /// The value of a measured number, or of a comparison of such, in each of `states`.
    pub(super) fn measured(&mut self, id: ExprId, states: &[usize]) -> Answer<Vec<Quantity>> {
        let mut found: Vec<Finding> = vec![None; states.len()];
        let (mut obstacle, mut last) = (String::new(), None);
        for (method, from_both_ends) in
            Method::ORDER.into_iter().skip(usize::from(self.measures.oracle.is_none()))
        {
            // A tie is the likeliest reason why bounds leave something open, and the cheapest to prove.
            if let Some(table) = last.take().filter(|_| (method, from_both_ends) == (Method::Thorough, false))
            {
                self.settle_ties(id, &table, states, &mut found)?;
            }
            let open = still_open(&found);
            let is_polishing = method > Method::Quick && found.iter().all(Option::is_some);
            let is_cheap = || {
                states.len() == 1
                    && self.space.count() <= POLISHING_STATES
                    && !self.measures.left_rough.contains(&id)
            };
            if open.is_empty() || (is_polishing && !is_cheap()) {
                break;
            }
            let asked: Vec<usize> = open.iter().map(|&position| states[position]).collect();
            let table = match self.table(id, Attempt { method, from_both_ends, is_polishing }, &asked) {
                Err(NoAnswer::Limit(_)) if found.iter().all(Option::is_some) => {
                    self.measures.left_rough.insert(id);
                    break;
                }
                Err(NoAnswer::Limit(reason)) if method > Method::Quick => {
                    obstacle = self.budget.check().map(|()| format!(", and {reason}"))?;
                    break;
                }
                table => table?,
            };
            let mut effort = Effort::new(&self.budget, u64::MAX);
            for position in open.into_iter().filter(|_| !from_both_ends || table.has_complement()) {
                effort.spend(self.model.exprs.size(id).max(100).into())?;
                let Some(value) = self.read(id, &table, states[position])? else { continue };
                if found[position].as_ref().is_none_or(|(known, _)| width(&value) < width(known)) {
                    let is_rough = width(&value) > 2.0 * PROMISED_ERROR * value.ends()[1].abs();
                    found[position] = Some((value, is_rough && method != Method::Oracle));
                }
            }
            last = Some(table);
        }
        let range = self.model.exprs.range(id, 0);
        let values = found.into_iter().map(|found| Some(found?.0.inside(&range)));
        values.collect::<Option<_>>().ok_or_else(|| self.left_open(id, &obstacle))
    }

    /// Finds what is open in the states where two of its measures are equal.
    fn settle_ties(
        &mut self,
        id: ExprId,
        table: &Table,
        states: &[usize],
        found: &mut [Finding],
    ) -> Answer<()> {
        let mut positions: OrderedMap<usize, usize> =
            still_open(found).into_iter().map(|position| (states[position], position)).collect();
        while !positions.is_empty() {
            let open: Vec<usize> = positions.keys().copied().collect();
            let is_polishing = found.iter().all(Option::is_some);
            let Some((simpler, tied)) = self.untied(id, (table, is_polishing), &open)? else { break };
            let values = match self.measured(simpler, &tied) {
                Err(NoAnswer::Limit(_)) => return self.budget.check(),
                values => values?,
            };
            for (position, value) in tied.iter().filter_map(|state| positions.swap_remove(state)).zip(values)
            {
                found[position] = Some((value, false));
            }
        }
        Ok(())
    }

    /// `None` if the bounds leave it open, or are wider than promised.
    fn read(&self, id: ExprId, table: &Table, state: usize) -> Answer<Option<Quantity>> {
        if !self.model.exprs.is_boolean(id) && !table.is_precise(state) {
            return Ok(None);
        }
        let value = self.model.exprs.enclose_offsets(id, &mut |leaf| table.at(leaf, state))?;
        Ok(value.and_then(Offset::joined).filter(|value| width(value).is_finite()))
    }

    fn left_open(&self, id: ExprId, obstacle: &str) -> NoAnswer {
        let exprs = &self.model.exprs;
        let quoted = exprs
            .measured_leaves(id)
            .into_iter()
            .filter(|&leaf| exprs.is_measured(leaf))
            .find_map(|leaf| self.model.quotes.get(&leaf));
        let what = quoted.map_or("a probability".to_owned(), |quote| format!("`{quote}`"));
        NoAnswer::Limit(match exprs.is_boolean(id) {
            false => format!("{what} could not be bounded within {PROMISED_ERROR:e}{obstacle}"),
            true => format!(
                "{what} is too close to what it is compared with for floats to tell{obstacle}; ask for its value"
            ),
        })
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

    fn table(&mut self, id: ExprId, attempt: Attempt, states: &[usize]) -> Answer<Table> {
        let leaves = self.model.exprs.measured_leaves(id);
        let column = |leaf| {
            let column = match self.model.exprs.is_objective(leaf) {
                true if attempt.method == Method::Oracle => {
                    Column::Read(self.ask_oracle(leaf, states != [0])?)
                }
                true => {
                    let outcome = self.solve_in(leaf, attempt, states)?;
                    if let Some(&state) = states.iter().find(|&&state| outcome.missed.contains(state)) {
                        return Err(self.may_miss(leaf, state));
                    }
                    let helps = attempt.from_both_ends
                        && states.iter().any(|&state| outcome.values.is_near_top(state));
                    Column::Solved(outcome, helps.then(|| self.solve(leaf, attempt, true)).transpose()?)
                }
                false => {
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

    fn may_miss(&self, measure: ExprId, state: usize) -> NoAnswer {
        let what = self
            .model
            .quotes
            .get(&measure)
            .map_or("a `total_until`".to_owned(), |quote| format!("`{quote}`"));
        let place = if state < self.space.initial_count { "" } else { " in some reachable state" };
        NoAnswer::Unsupported(format!(
            "{what} has no value{place}, since some way of playing may never reach its goal; \
             widen the goal, or ask for `total` or `discounted`"
        ))
    }
}
