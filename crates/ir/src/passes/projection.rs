//! The states of a few variables only. A guard that the others could make true counts as true, so every state that
//! is reachable up to the first model error is among them.

use itertools::Itertools;

use crate::ids::{CommandId, ExprId, VarId};
use crate::model::Model;
use crate::num::Num;
use crate::{OrderedMap, OrderedSet};

/// A part of a guard with more nodes is taken to be true, since it seldom depends on few variables.
pub const LARGEST_TEST: u32 = 500;

/// The commands that write each variable.
pub struct Writers(Vec<Vec<CommandId>>);

impl Writers {
    pub fn new(model: &Model) -> Writers {
        let mut writers = vec![Vec::new(); model.variables.len()];
        for (position, command) in model.commands.iter().enumerate() {
            command.updates.iter().for_each(|(id, _)| writers[id.index()].push(CommandId::new(position)));
        }
        Writers(writers)
    }

    pub fn of(&self, variables: &OrderedSet<VarId>) -> Vec<CommandId> {
        variables.iter().flat_map(|id| &self.0[id.index()]).copied().sorted().dedup().collect()
    }
}

/// Each method gives `None` once the effort is spent.
pub struct Projection<'a> {
    pub model: &'a Model,
    pub listed: &'a OrderedSet<VarId>,
    /// In the nodes of the expressions that are evaluated, and the values that are stored.
    pub effort: u64,
}

/// A value for each listed variable.
pub type Values = Vec<i32>;

impl Projection<'_> {
    fn spend(&mut self, effort: u64) -> Option<()> {
        self.effort = self.effort.checked_sub(effort)?;
        Some(())
    }

    /// `commands` are those that write a listed one.
    pub fn states(&mut self, commands: &[CommandId]) -> Option<OrderedSet<Values>> {
        let mut blocks: OrderedMap<_, Vec<CommandId>> = OrderedMap::default();
        commands.iter().for_each(|&id| blocks.entry(self.model.block_of(id)).or_default().push(id));
        let mut states: OrderedSet<Values> = self.initial()?.into_iter().collect();
        let mut next = 0;
        while let Some(state) = states.get_index(next).cloned() {
            let mut successors = vec![state.clone()];
            // Any block may also fire a command that writes nothing listed, so the earlier successors stay.
            for commands in blocks.values() {
                let so_far = successors.clone();
                for &command in commands {
                    successors.extend(self.fire(command, &state, &so_far)?);
                }
            }
            states.extend(successors);
            next += 1;
        }
        Some(states)
    }

    fn initial(&mut self) -> Option<Vec<Values>> {
        let mut states = vec![vec![0; self.listed.len()]];
        for (position, &id) in self.listed.iter().enumerate() {
            let variable = self.model.variable(id);
            let (low, high) = variable.initial.map_or(variable.domain.bounds(), |value| (value, value));
            states = self.with_each_value(states, position, low.into(), high.into())?;
        }
        let mut possible = Vec::new();
        for state in states {
            possible.extend(self.may_hold(self.model.initial, &state)?.then_some(state));
        }
        Some(possible)
    }

    /// What `command`, fired in `state`, makes of the successors that the earlier blocks have begun.
    fn fire(&mut self, command: CommandId, state: &Values, begun: &[Values]) -> Option<Vec<Values>> {
        let command = self.model.command(command);
        if !self.may_hold(command.guard, state)? {
            return Some(Vec::new());
        }
        let mut successors = begun.to_vec();
        for &(variable, value) in &command.updates {
            let Some(position) = self.listed.get_index_of(&variable) else { continue };
            let known = self.value(value, state)?.and_then(|value| value.to_i64());
            let ends = known.map(|value| (value, value)).or_else(|| self.model.exprs.interval(value).ends());
            let (low, high) = ends.unwrap_or((i64::MIN, i64::MAX));
            // A value outside the domain is a model error in `state`, and no run goes on from one.
            let (least, greatest) = self.model.variable(variable).domain.bounds();
            successors =
                self.with_each_value(successors, position, low.max(least.into()), high.min(greatest.into()))?;
        }
        Some(successors)
    }

    /// Whether the other variables might make `condition` true.
    pub fn may_hold(&mut self, condition: ExprId, state: &Values) -> Option<bool> {
        let exprs = &self.model.exprs;
        for part in exprs.conjuncts(condition) {
            self.spend(1)?;
            if exprs.size(part) <= LARGEST_TEST && self.value(part, state)? == Some(Num::ZERO) {
                return Some(false);
            }
        }
        Some(true)
    }

    fn value(&mut self, id: ExprId, state: &Values) -> Option<Option<Num>> {
        self.spend(self.model.exprs.size(id).into())?;
        let known = |variable| self.listed.get_index_of(&variable).map(|position| state[position]);
        Some(self.model.exprs.partial_value(id, &known))
    }

    fn with_each_value(
        &mut self,
        states: Vec<Values>,
        at: usize,
        low: i64,
        high: i64,
    ) -> Option<Vec<Values>> {
        let count = u64::try_from(high.saturating_sub(low).saturating_add(1)).unwrap_or(0);
        self.spend(count.saturating_mul((states.len() * (self.listed.len() + 8)) as u64))?;
        let set = |(mut state, value): (Values, i64)| {
            state[at] = value as i32;
            state
        };
        Some(states.into_iter().cartesian_product(low..=high).map(set).collect())
    }
}
