//! What a command does to the counters, and to the variables that are kept.

use itertools::Itertools;
use trust2smv_ir::{CommandId, ExprId, Num, Op, VarId};

use super::crowd::{Member, is_constant};
use super::local_states::after;
use super::translator::{Pin, Translator, indicator};

/// A local state, 1 if members enter it or -1 if they leave, and how many do.
type Shift = (usize, Num, ExprId);

impl Translator {
    /// The local states that slots with these `values` may make, each with its condition.
    pub fn states_among(&mut self, crowd: usize, values: &[ExprId]) -> Vec<(usize, ExprId)> {
        let (states, exprs) = (&self.census.crowds[crowd].states, &mut self.target.exprs);
        let condition = |state: &Vec<i32>| {
            let mut parts = Vec::new();
            for (&value, &constant) in values.iter().zip(state) {
                parts.push(Some(is_constant(exprs, value, constant)).filter(|&part| part != ExprId::FALSE)?);
            }
            Some(exprs.and(parts)).filter(|&condition| condition != ExprId::FALSE)
        };
        states
            .iter()
            .map(condition)
            .enumerate()
            .filter_map(|(state, condition)| Some((state, condition?)))
            .collect()
    }

    /// For a command of an interleaving model.
    pub fn updates(&mut self, pins: &[Pin], command: CommandId) -> Vec<(VarId, ExprId)> {
        let mut updates = Vec::new();
        for (variable, value) in self.source.command(command).updates.clone() {
            let copy = self.census.kept[variable.index()];
            updates.extend(copy.map(|copy| (copy, self.kept_value(pins, (variable, copy), value))));
        }
        for crowd in 0..self.census.crowds.len() {
            let shifts = self.shifts(pins, crowd, command).into_iter().into_group_map_by(|shift| shift.0);
            for (state, shifts) in shifts.into_iter().sorted_by_key(|entry| entry.0) {
                let counter = self.census.counters[crowd][state];
                let before = self.target.read(counter);
                let terms =
                    shifts.into_iter().map(|(_, sign, count)| (sign, count)).chain([(Num::ONE, before)]);
                let after = self.target.exprs.linear(Num::ZERO, terms);
                updates.extend((after != before).then_some((counter, after)));
            }
        }
        updates
    }

    /// Where the variable comes to hold any member, its copy holds the first.
    fn kept_value(&mut self, pins: &[Pin], (variable, copy): (VarId, VarId), value: ExprId) -> ExprId {
        let held = self.census.held.iter().filter(|(held, _)| held.0 == variable);
        let held = held.map(|(held, first)| (held.1, first.1)).sorted().collect_vec();
        match self.source.exprs.view(value) {
            _ if held.is_empty() => self.in_state(pins, value),
            (&Op::Var(read), _) if read == variable => self.target.read(copy),
            (Op::Ite, &[condition, a, b]) => {
                let [a, b] = [a, b].map(|case| self.kept_value(pins, (variable, copy), case));
                let condition = self.in_state(pins, condition);
                self.target.exprs.ite(condition, a, b)
            }
            _ => {
                let (value, exprs) = (self.in_state(pins, value), &mut self.target.exprs);
                held.into_iter().fold(value, |rest, (own, first)| {
                    let (is_held, first) = (is_constant(exprs, value, own), exprs.int(first.into()));
                    exprs.ite(is_held, first, rest)
                })
            }
        }
    }

    fn shifts(&mut self, pins: &[Pin], crowd: usize, command: CommandId) -> Vec<Shift> {
        let slots = self.census.crowds[crowd].slots.iter().enumerate();
        let changed = slots.filter_map(|(rank, slots)| {
            Some((Member { crowd, rank }, after(&mut self.source, slots, command)?))
        });
        let (mut singly, others): (Vec<_>, Vec<_>) =
            changed.partition(|changed| pins.iter().any(|pin| pin.0 == changed.0));
        let mut shifts = self.shifts_of_all(pins, &others).unwrap_or_else(|| {
            singly.extend(others);
            Vec::new()
        });
        for (member, next) in singly {
            let slots = self.census.crowds[crowd].slots[member.rank].iter();
            let now = slots.map(|slot| slot.read(&mut self.source)).collect_vec();
            for (sign, values) in [(-1, now), (1, next)] {
                let values = values.into_iter().map(|value| self.in_state(pins, value)).collect_vec();
                for (state, condition) in self.states_among(crowd, &values) {
                    shifts.push((state, Num::int(sign), indicator(&mut self.target.exprs, condition)));
                }
            }
        }
        shifts
    }

    /// If all that are not singled out change by one rule, such as a broadcast's, they do so by the cell.
    fn shifts_of_all(&mut self, pins: &[Pin], changed: &[(Member, Vec<ExprId>)]) -> Option<Vec<Shift>> {
        let crowd = changed.first()?.0.crowd;
        if changed.len() + pins.iter().filter(|pin| pin.0.crowd == crowd).count()
            < self.census.crowds[crowd].size()
        {
            return None;
        }
        let by_slot = self.with_lineup(pins, |this, lineup| {
            let profiles = changed.iter().map(|(member, next)| {
                let profile = |&value: &ExprId| {
                    let mut read = this.unpinned(lineup, value).into_iter().flatten();
                    read.all(|other| other.crowd != crowd || other == *member)
                        .then(|| this.profile(lineup, *member, value))
                };
                next.iter().map(profile).collect::<Option<Vec<_>>>()
            });
            { profiles }.all_equal_value().ok().flatten()
        })?;
        let mut shifts = Vec::new();
        for (position, (cell, count)) in self.cells(pins, crowd).into_iter().enumerate() {
            shifts.push((cell.state, Num::int(-1), count));
            for (state, condition) in
                self.states_among(crowd, &by_slot.iter().map(|profile| profile[position]).collect_vec())
            {
                shifts.push((state, Num::ONE, self.target.exprs.ite(condition, count, ExprId::ZERO)));
            }
        }
        Some(shifts)
    }
}
