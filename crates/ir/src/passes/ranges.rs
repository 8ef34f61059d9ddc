//! Narrowing the range of a variable to the values that it can reach.
//!
//! The states are listed for a few variables only, and a guard that the others could make true counts as true.
//! That gives every reachable value and perhaps more. The few are the variable itself, then those that its
//! commands read, and so on while the effort lasts.

use itertools::Itertools;

use crate::budget::Answer;
use crate::domain::Domain;
use crate::ids::{CommandId, ExprId, VarId};
use crate::model::Model;
use crate::num::Num;
use crate::platform::checkpoint;
use crate::{OrderedMap, OrderedSet};

/// Effort is counted in the nodes of the expressions that are evaluated, and the values that are stored.
const EFFORT_OF_A_LISTING: u64 = 400_000;
const EFFORT_OF_A_MODEL: u64 = 2_000_000;
/// How often the listed variables are joined by those that they depend on.
const ROUNDS: usize = 3;

/// Narrows each range of more than `wide` values, where that can be shown safe cheaply. The reachable states stay
/// the same, up to the first model error. Returns whether any range changed.
///
/// Expressions keep their wider intervals until the model is sliced again.
pub fn narrow_ranges(model: &mut Model, wide: u64) -> Answer<bool> {
    let is_wide = |&id: &VarId| {
        let domain = &model.variable(id).domain;
        matches!(domain, Domain::Range { .. } | Domain::Grid { .. }) && domain.size() > wide
    };
    let candidates: Vec<VarId> = model.variable_ids().filter(is_wide).collect();
    if candidates.is_empty() {
        return Ok(false);
    }
    let mut writers = vec![Vec::new(); model.variables.len()];
    for (position, command) in model.commands.iter().enumerate() {
        command.updates.iter().for_each(|(id, _)| writers[id.index()].push(CommandId::new(position)));
    }
    // Each variable gets its share, so that one does not use up the effort of the rest.
    let effort = (EFFORT_OF_A_MODEL / candidates.len() as u64).min(EFFORT_OF_A_LISTING);
    let mut narrowed = false;
    for variable in candidates {
        checkpoint()?;
        let (low, high) = reachable_bounds(model, &writers, variable, effort);
        let domain = &mut model.variables[variable.index()].domain;
        let before = domain.size();
        match domain {
            Domain::Grid { count, .. } => *count = high as u32 + 1,
            _ => *domain = Domain::Range { low, high },
        }
        narrowed |= domain.size() < before;
    }
    Ok(narrowed)
}

fn reachable_bounds(model: &Model, writers: &[Vec<CommandId>], variable: VarId, effort: u64) -> (i32, i32) {
    let mut bounds = model.variable(variable).domain.bounds();
    let mut listed = OrderedSet::from_iter([variable]);
    for _ in 0..ROUNDS {
        let commands: Vec<CommandId> =
            listed.iter().flat_map(|id| &writers[id.index()]).copied().sorted().dedup().collect();
        if let Some((low, high)) = (Listing { model, listed: &listed, effort }).bounds(&commands) {
            bounds = (bounds.0.max(low), bounds.1.min(high));
        }
        let count = listed.len();
        listed.extend(model.exprs.support(commands.iter().flat_map(|&id| model.command(id).reads())));
        if listed.len() == count || listed.len() as u64 * commands.len() as u64 > effort {
            break;
        }
    }
    bounds
}

/// Each method gives `None` once the effort is spent.
struct Listing<'a> {
    model: &'a Model,
    listed: &'a OrderedSet<VarId>,
    effort: u64,
}

/// A value for each listed variable.
type Values = Vec<i32>;

impl Listing<'_> {
    fn spend(&mut self, effort: u64) -> Option<()> {
        self.effort = self.effort.checked_sub(effort)?;
        Some(())
    }

    /// The least and the greatest value of the first variable. `commands` are those that write a listed one.
    fn bounds(mut self, commands: &[CommandId]) -> Option<(i32, i32)> {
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
        states.iter().map(|state| state[0]).minmax().into_option()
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
            possible.extend((self.value(self.model.initial, &state)? != Some(Num::ZERO)).then_some(state));
        }
        Some(possible)
    }

    /// What `command`, fired in `state`, makes of the successors that the earlier blocks have begun.
    fn fire(&mut self, command: CommandId, state: &Values, begun: &[Values]) -> Option<Vec<Values>> {
        let command = self.model.command(command);
        if self.value(command.guard, state)? == Some(Num::ZERO) {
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
