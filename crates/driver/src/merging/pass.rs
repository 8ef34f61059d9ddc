//! Merging a model's groups in rounds, and saying what was done.

use itertools::Itertools;
use trust2smv_engine::Explicit;
use trust2smv_ir::passes::Slice;
use trust2smv_ir::platform::checkpoint;
use trust2smv_ir::{Answer, Budget, ExprId, Modal, Model, Reduction, ReductionKind, Set, VarId, WatchKind};

use super::classes::Classes;
use super::effort::Effort;
use super::group::{Grouping, size};
use super::local::{Lister, Local};
use super::readers::{Reader, Readers};
use super::{sightings, updates};
use crate::Options;

/// A model with no more combinations of values, or no more steps, is listed sooner than analysed.
const SMALL: (u64, u64) = (1 << 14, 100_000);
/// With more commands, no group's share of the effort is of use.
const MAX_COMMANDS: usize = 20_000;
/// The nodes that one round may rebuild for one kind of context, over all groups.
const EFFORT: u64 = 1_500_000;
/// A group's share grows with its values, up to so many.
const MAX_SHARE: u64 = 256;
/// Comparing two steps is about so much cheaper than rebuilding a node.
const STEPS_PER_NODE: u64 = 16;
/// Stopping early only leaves more values apart.
const MAX_ROUNDS: usize = 4;

/// What merging did to a slice.
#[derive(Clone, Default)]
pub struct Merged {
    /// The variables of the source whose values here may only stand for theirs.
    pub variables: Vec<VarId>,
    pub reductions: Vec<Reduction>,
}

/// Whether the options allow merging, it is sound, and the model is not quickly listed as it is.
pub fn is_worth_merging(model: &Model, options: &Options) -> bool {
    options.reduce && may_merge(model) && (options.eager || !is_small(model, &options.budget))
}

/// Trust operators ask whether two states differ, and a doubt is explained by the values of another state.
fn may_merge(model: &Model) -> bool {
    let mut operators = model.exprs.modal_nodes(model.formulas()).into_iter();
    model.commands.len() <= MAX_COMMANDS
        && !operators.any(|(_, operator)| matches!(operator, Modal::Trust(_) | Modal::Knows))
}

fn is_small(model: &Model, budget: &Budget) -> bool {
    size(model, &model.variable_ids().collect_vec()) <= SMALL.0
        || Explicit::new(
            Model { properties: Vec::new(), fairness: Vec::new(), ..model.clone() },
            budget,
            Some(SMALL.1),
            None,
        )
        .is_ok()
}

/// Changes only what the commands store. Weights stay intact if the result must be `weighted`.
pub fn merge(slice: &mut Slice, weighted: bool) -> Merged {
    if !may_merge(&slice.model) {
        return Merged::default();
    }
    let model = &mut slice.model;
    let mut pass = Pass { weighted, barred: Set::default(), changed: Vec::new(), in_the_way: Vec::new() };
    let mut waiting = Grouping::new(model, &Readers::of(model, weighted)).groups();
    for _ in 0..MAX_ROUNDS {
        if !waiting.is_empty() {
            // A round that must stop leaves the commands as they were, and the engine then meets the same limit.
            waiting = pass.round(model, waiting).unwrap_or_default();
        }
    }
    let changed = pass.changed.into_iter().sorted().dedup().collect_vec();
    let Model { exprs, gauges, .. } = model;
    let is_changed = |id: &VarId| changed.binary_search(id).is_ok();
    gauges.retain(|gauge| !exprs.support([gauge.value, gauge.undefined]).iter().any(is_changed));
    let kept_apart = pass.in_the_way.iter().map(|&watch| {
        let title = &model.watches[watch].diagnostic.title;
        Reduction::unused(
            ReductionKind::DeadValues,
            format!("some are kept apart, to find out whether {title}"),
        )
    });
    let reductions = described(model, &changed).into_iter().chain(kept_apart).collect();
    Merged { variables: changed.iter().map(|id| slice.variables[id.index()]).collect(), reductions }
}

fn described(model: &Model, changed: &[VarId]) -> Option<Reduction> {
    let name = |id: &VarId| &model.variable(*id).name;
    let names = match changed {
        [] => return None,
        [only] => name(only).clone(),
        [first, second] => format!("{} and {}", name(first), name(second)),
        [first, rest @ ..] => format!("{} and {} other variables", name(first), rest.len()),
    };
    Some(Reduction::used(
        ReductionKind::DeadValues,
        format!("values that nothing can tell apart are merged in {names}"),
    ))
}

struct Pass {
    weighted: bool,
    /// Variables that are no longer taken as context.
    barred: Set<VarId>,
    changed: Vec<VarId>,
    /// The watches that keep values apart, since no run met them.
    in_the_way: Vec<usize>,
}

/// A group with something to merge, watches aside.
struct Candidate {
    local: Local,
    classes: Classes,
    effort: Effort,
}

impl Pass {
    /// Returns the groups that must wait. If either of two values makes the other dead, only one may go; so a group
    /// is never merged in the round in which it is another's context.
    fn round(&mut self, model: &mut Model, groups: Vec<Vec<VarId>>) -> Answer<Vec<Vec<VarId>>> {
        let candidates = self.candidates(model, &groups)?;
        let settled = self.settle_watches(model, &candidates)?;
        let with_watches = |Candidate { local, effort, .. }| {
            Classes::of(&local, |watch| !settled.contains(&watch), effort).map(|classes| (local, classes))
        };
        let found = candidates.into_iter().filter_map(with_watches).collect_vec();
        let context: Set<VarId> =
            found.iter().flat_map(|(local, _)| &local.variables[local.own..]).copied().collect();
        let (mut later, count) = (Vec::new(), found.len());
        for (local, classes) in &found {
            let group = &local.variables[..local.own];
            if group.iter().any(|id| context.contains(id)) {
                later.push(group.to_vec());
            } else {
                let stand_ins = classes.stand_ins(local, model);
                self.changed.extend(updates::rewrite(model, local, &stand_ins));
            }
        }
        if later.len() == count {
            self.barred.extend(later.iter().flatten());
        }
        Ok(later)
    }

    fn candidates(&self, model: &Model, groups: &[Vec<VarId>]) -> Answer<Vec<Candidate>> {
        let (readers, scratch) = (&Readers::of(model, self.weighted), &mut model.exprs.clone());
        let (grouping, mut candidates) = (Grouping::new(model, readers), Vec::new());
        let share = |group: &Vec<VarId>| size(model, group).min(MAX_SHARE);
        let shares: u64 = groups.iter().map(share).sum();
        for group in groups {
            checkpoint()?;
            let effort = Effort(EFFORT * share(group) / shares);
            let Some(reading) = &readers.dependents(group, &mut { effort }) else { continue };
            let commands = readers.among(reading).into_iter().filter_map(|reader| match reader {
                Reader::Command(id) => Some(id),
                _ => None,
            });
            let mut contexts = grouping.contexts(group, &commands.collect_vec());
            contexts.iter_mut().for_each(|context| context.retain(|id| !self.barred.contains(id)));
            let list = |context: &Vec<VarId>| {
                Lister { model, readers, scratch, reading, effort }.list(group, context)
            };
            let Some(local) = contexts.iter().dedup().find_map(list) else { continue };
            let effort = Effort(effort.0 * STEPS_PER_NODE);
            candidates.extend(Classes::of(&local, |_| false, effort).map(|classes| Candidate {
                local,
                classes,
                effort,
            }));
        }
        Ok(candidates)
    }

    /// Looks for the watches that would keep values apart, and returns those that now need no looking for.
    fn settle_watches(&mut self, model: &mut Model, candidates: &[Candidate]) -> Answer<Vec<usize>> {
        let splitting =
            candidates.iter().flat_map(|each| each.classes.split_by(&each.local)).sorted().dedup();
        let is_open = |watch: &usize| {
            model.watches[*watch].kind != WatchKind::ShowIfReached && !self.in_the_way.contains(watch)
        };
        let wanted = splitting.filter(is_open).collect_vec();
        let settled = sightings::sighted(model, wanted.clone())?;
        settled.iter().for_each(|&watch| model.watches[watch].conditions = vec![ExprId::TRUE]);
        self.in_the_way.extend(wanted.into_iter().filter(|watch| !settled.contains(watch)));
        Ok(settled)
    }
}
