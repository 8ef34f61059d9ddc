//! Narrowing the range of a variable to the values that it can reach.
//!
//! A [`Projection`] gives every reachable value and perhaps more. It lists the variable itself, then those that its
//! commands read, and so on while the effort lasts.

use itertools::Itertools;

use super::projection::{Projection, Writers};
use crate::OrderedSet;
use crate::budget::Answer;
use crate::domain::Domain;
use crate::ids::VarId;
use crate::model::Model;
use crate::platform::checkpoint;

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
    let writers = Writers::new(model);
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

fn reachable_bounds(model: &Model, writers: &Writers, variable: VarId, effort: u64) -> (i32, i32) {
    let mut bounds = model.variable(variable).domain.bounds();
    let mut listed = OrderedSet::from_iter([variable]);
    for _ in 0..ROUNDS {
        let commands = writers.of(&listed);
        let states = (Projection { model, listed: &listed, effort }).states(&commands);
        if let Some((low, high)) = states.iter().flatten().map(|state| state[0]).minmax().into_option() {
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
