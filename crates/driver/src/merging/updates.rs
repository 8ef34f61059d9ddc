//! Making the commands store the state that stands for each class.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use trust2smv_ir::{CommandId, ExprId, Model, OrderedMap, OrderedSet, VarId};

use super::group::is_number;
use super::local::Local;

/// The values that a command would leave, and those to store.
type Row<'a> = (&'a [i32], &'a [i32]);

/// Returns the variables for which some command now stores something else.
pub fn rewrite(model: &mut Model, local: &Local, stand_ins: &[usize]) -> Vec<VarId> {
    let (mut changed, variables) = (Vec::new(), &local.variables);
    for (command, targets) in targets(local, stand_ins) {
        let row = |&state: &usize| (&local.states[state][..], &local.states[stand_ins[state]][..]);
        let (rows, old) = (targets.iter().map(row).collect_vec(), model.command(command).updates.clone());
        let next = |&id: &VarId| {
            old.iter().find(|update| update.0 == id).map_or_else(|| model.read(id), |update| update.1)
        };
        let next = variables.iter().map(next).collect_vec();
        for (at, &variable) in variables[..local.own].iter().enumerate() {
            let value = Table { model, variables, next: &next, at }.value(&rows);
            if value != next[at] {
                let keeps = value == model.read(variable);
                let updates = &mut model.commands[command.index()].updates;
                updates.retain(|update| update.0 != variable);
                updates.extend((!keeps).then_some((variable, value)));
                changed.push(variable);
            }
        }
    }
    changed
}

/// The states to which each command can lead, once only stand-ins are stored.
fn targets(local: &Local, stand_ins: &[usize]) -> BTreeMap<CommandId, BTreeSet<usize>> {
    let (mut stored, mut position) = (OrderedSet::from_iter([0]), 0);
    let mut targets: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    while let Some(&state) = stored.get_index(position) {
        for (command, next) in local.steps[state].iter().filter_map(|&(command, next)| Some((command, next?)))
        {
            targets.entry(command).or_default().insert(next);
            stored.insert(stand_ins[next]);
        }
        position += 1;
    }
    targets
}

/// The update of one variable in one command.
struct Table<'a> {
    model: &'a mut Model,
    variables: &'a [VarId],
    /// What the command would leave in each of them.
    next: &'a [ExprId],
    at: usize,
}

impl Table<'_> {
    /// It is right on `rows`, and no others occur.
    fn value(&mut self, rows: &[Row]) -> ExprId {
        let at = self.at;
        if rows.iter().all(|(left, stored)| left[at] == stored[at]) {
            return self.next[at];
        }
        let varies = |&position: &usize| !rows.iter().map(|(left, _)| left[position]).all_equal();
        let split = [at].into_iter().chain(0..self.variables.len()).find(varies);
        let Some(split) = split.filter(|_| !rows.iter().map(|(_, stored)| stored[at]).all_equal()) else {
            return self.model.constant(self.variables[at], rows[0].1[at]);
        };
        let mut parts: BTreeMap<i32, Vec<Row>> = BTreeMap::new();
        rows.iter().for_each(|&row| parts.entry(row.0[split]).or_default().push(row));
        let cases = parts.into_iter().map(|(value, rows)| (value, self.value(&rows))).collect_vec();
        if !is_number(self.model, self.variables[split]) {
            return self.by_equality(split, cases);
        }
        let ranges = cases.into_iter().coalesce(|a, b| if a.1 == b.1 { Ok(b) } else { Err((a, b)) });
        self.by_order(split, &ranges.collect_vec())
    }

    /// Names have no order, and none is singled out as the one that needs no test.
    fn by_equality(&mut self, split: usize, cases: Vec<(i32, ExprId)>) -> ExprId {
        let mut tests: OrderedMap<ExprId, Vec<ExprId>> = OrderedMap::default();
        for (value, result) in cases.into_iter().filter(|&(_, result)| result != self.next[self.at]) {
            let value = self.model.constant(self.variables[split], value);
            tests.entry(result).or_default().push(self.model.exprs.eq(self.next[split], value));
        }
        tests.into_iter().fold(self.next[self.at], |otherwise, (result, tests)| {
            let test = self.model.exprs.or(tests);
            self.model.exprs.ite(test, result, otherwise)
        })
    }

    /// Each range is given by its last value. Halving keeps the result shallow.
    fn by_order(&mut self, split: usize, ranges: &[(i32, ExprId)]) -> ExprId {
        if let [(_, only)] = ranges {
            return *only;
        }
        let (below, above) = ranges.split_at(ranges.len() / 2);
        let last = self.model.exprs.int(below[below.len() - 1].0.into());
        let is_below = self.model.exprs.le(self.next[split], last);
        let (below, above) = (self.by_order(split, below), self.by_order(split, above));
        self.model.exprs.ite(is_below, below, above)
    }
}
