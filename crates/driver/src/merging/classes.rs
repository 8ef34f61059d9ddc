//! The local states that no reader can tell apart, now or after any commands, and the one that stands for each class.

use std::hash::Hash;

use itertools::Itertools;
use trust2smv_ir::{Domain, Model, OrderedSet, Set};

use super::effort::Effort;
use super::local::Local;

/// The class of each state.
pub struct Classes(Vec<usize>);

/// Equal keys get one number, counted from 0 in the order of first appearance.
fn numbered<Key: Hash + Eq>(keys: impl Iterator<Item = Key>) -> Vec<usize> {
    let mut known = OrderedSet::default();
    keys.map(|key| known.insert_full(key).0).collect()
}

impl Classes {
    /// Only the watches that are `heeded` count as readers. `None` if no two reached states are in one class, or
    /// the effort is spent.
    pub fn of(local: &Local, heeded: impl Fn(usize) -> bool, mut effort: Effort) -> Option<Classes> {
        let (states, size) = (0..local.states.len(), local.steps.iter().map(|steps| 1 + steps.len()).sum());
        let watched = local.watched.iter().filter(|(watch, _)| heeded(*watch)).collect_vec();
        let seen = |state: usize| watched.iter().map(|(_, remainders)| remainders[state]).collect_vec();
        let mut classes = numbered(states.clone().map(|state| (local.looks[state], seen(state))));
        while classes[local.reached - 1] + 1 < local.reached {
            effort.spend(size)?;
            let onward =
                |state: usize| local.steps[state].iter().map(|(_, next)| next.map(|next| classes[next]));
            let finer = numbered(states.clone().map(|state| (classes[state], onward(state).collect_vec())));
            if finer == classes {
                return Some(Classes(classes));
            }
            classes = finer;
        }
        None
    }

    /// The watches that see a difference within a class.
    pub fn split_by(&self, local: &Local) -> Vec<usize> {
        let splits = |remainders: &[_]| numbered(self.0.iter().zip(remainders)) != self.0;
        local.watched.iter().filter(|(_, remainders)| splits(remainders)).map(|(watch, _)| *watch).collect()
    }

    /// For each state, the one to store in its place.
    pub fn stand_ins(&self, local: &Local, model: &Model) -> Vec<usize> {
        let agents: Set<&str> = model.agents.iter().map(|agent| agent.name.as_str()).collect();
        // To prefer one agent's name to another's would tell alike agents apart.
        let is_impartial = |&state: &usize| {
            local.variables[..local.own].iter().zip(&local.states[state]).all(|(&id, &value)| {
                !matches!(&model.variable(id).domain, Domain::Names(names) if agents.contains(&*names[value as usize]))
            })
        };
        let mut stand_ins = (0..self.0.len()).collect_vec();
        for members in (0..self.0.len()).into_group_map_by(|&state| self.0[state]).into_values() {
            let reached = members.iter().copied().filter(|&state| state < local.reached).collect_vec();
            let values = |state: usize| &local.states[state][..local.own];
            let reset = || members.iter().copied().find(|&state| values(state) == values(0));
            let chosen = match reached[..] {
                [only] => Some(only),
                [] => members.iter().copied().filter(is_impartial).min_by_key(|&state| values(state)),
                _ => reset()
                    .or_else(|| corner(&reached.into_iter().filter(is_impartial).collect_vec(), values)),
            };
            members.iter().for_each(|&state| stand_ins[state] = chosen.unwrap_or(state));
        }
        stand_ins
    }
}

/// The state that is least in every value, or else greatest, since that does not depend on the order of the
/// variables. Failing both, the first in that order.
fn corner<'a>(states: &[usize], values: impl Fn(usize) -> &'a [i32]) -> Option<usize> {
    let (least, greatest) = states.iter().copied().minmax_by_key(|&state| values(state)).into_option()?;
    let is_below =
        |low: usize, high: usize| values(low).iter().zip(values(high)).all(|(low, high)| low <= high);
    let has_least = states.iter().all(|&state| is_below(least, state));
    Some(if !has_least && states.iter().all(|&state| is_below(state, greatest)) { greatest } else { least })
}
