//! Cutting a check into jobs: each is a smaller model, with the properties that it settles.

use std::sync::Arc;

use trust2smv_engine::symmetry::Symmetry;
use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::passes::{Parts, Selection, Slice, cone, fold_constants, trust_bounds};
use trust2smv_ir::{
    Answer, ExprId, Exprs, Goal, Map, Modal, Model, OrderedMap, Property, Reduction, Set, VarId, platform,
};

/// One model for one engine.
#[derive(Clone)]
pub struct Job {
    pub slice: Slice,
    /// For a property whose formula here is only an upper bound, the lower one.
    pub lower_bounds: Map<usize, ExprId>,
    /// What the passes that made it have to report.
    pub reductions: Vec<Reduction>,
    /// The agents that neither its model nor its properties tell apart.
    pub symmetry: Option<Arc<Symmetry>>,
}

impl From<Slice> for Job {
    fn from(slice: Slice) -> Job {
        Job { slice, lower_bounds: Map::default(), reductions: Vec::new(), symmetry: None }
    }
}

/// The model with the given properties, and if it is to be `reduce`d, without what cannot affect them or
/// the `watched` conditions.
pub fn whole(model: &Model, properties: Vec<usize>, reduce: bool, watched: &[ExprId]) -> Slice {
    narrowed(model, selected(model, properties), reduce, watched, false)
}

/// The same for an engine. Step fairness that bears on none of the properties is left out, since it rules out
/// no state.
pub fn to_check(model: &Model, properties: Vec<usize>, reduce: bool, watched: &[ExprId]) -> Slice {
    let mut selected = selected(model, properties);
    let Model { exprs, properties, fairness, .. } = &mut selected.model;
    if !looks_at_endless_paths(exprs, properties.iter().flat_map(Property::roots)) {
        fairness.retain(|&entry| exprs.as_step_fairness(entry).is_none());
    }
    narrowed(model, selected, reduce, watched, false)
}

/// Whether a verdict on `roots` can depend on which endless paths are fair, or its explanation be a lasso.
fn looks_at_endless_paths(exprs: &Exprs, roots: impl Iterator<Item = ExprId>) -> bool {
    exprs.modal_nodes(roots).into_iter().any(|(_, operator)| {
        !matches!(
            operator,
            Modal::Next(_)
                | Modal::Until(Exists, _)
                | Modal::Always(All, _)
                | Modal::ActionUntil(Exists)
                | Modal::Trust(_)
                | Modal::Measure(..)
        )
    })
}

/// As [`whole`], with the weights of the moves even if no property needs them.
pub fn weighted(model: &Model, properties: Vec<usize>, reduce: bool) -> Slice {
    narrowed(model, selected(model, properties), reduce, &[], true)
}

fn selected(model: &Model, properties: Vec<usize>) -> Slice {
    Slice::new(model, &Selection { properties, ..Selection::all(model) })
}

fn narrowed(model: &Model, selected: Slice, reduce: bool, watched: &[ExprId], weighted: bool) -> Slice {
    if !reduce {
        return selected;
    }
    let kept = model.exprs.support(watched.iter().copied());
    let mut folded = selected.then(fold_constants(&selected.model, |_| false));
    let ids = folded.model.variable_ids().filter(|id| kept.contains(&folded.variables[id.index()]));
    let roots: Vec<ExprId> = ids.collect::<Vec<_>>().into_iter().map(|id| folded.model.read(id)).collect();
    folded.narrow(&cone(&folded.model, &roots, weighted))
}

/// The variables that `model` writes, and `whole` lacks.
pub fn dropped(model: &Model, whole: &Slice) -> Set<VarId> {
    let written =
        whole.commands.iter().flat_map(|&command| &model.command(command).updates).map(|update| update.0);
    written.filter(|variable| whole.variables.binary_search(variable).is_err()).collect()
}

pub struct Split {
    /// Together they hold every part of the model.
    pub jobs: Vec<Job>,
    /// The properties that need all of it, as positions in the source.
    pub left: Vec<usize>,
}

/// A job for each set of independent parts that some property reads. `None` if that gains nothing.
/// Trust formulas go to a part only if they may be `bounded` there.
pub fn split(whole: &Slice, bounded: bool) -> Answer<Option<Split>> {
    let (model, parts) = (&whole.model, Parts::of(&whole.model));
    let mut groups: OrderedMap<Vec<usize>, Vec<usize>> = OrderedMap::default();
    for (position, property) in model.properties.iter().enumerate() {
        let mut read = parts.read_by(model, property.roots());
        read.extend(read.is_empty().then_some(0));
        groups.entry(read).or_default().push(position);
    }
    if parts.parts.len() < 2
        || (groups.len() == 1 && groups.keys().all(|read| read.len() == parts.parts.len()))
    {
        return Ok(None);
    }
    let mut covered = vec![false; parts.parts.len()];
    groups.keys().flatten().for_each(|&part| covered[part] = true);
    groups.extend((0..covered.len()).filter(|&part| !covered[part]).map(|part| (vec![part], Vec::new())));

    let mut split = Split { jobs: Vec::new(), left: Vec::new() };
    for (read, properties) in groups {
        platform::checkpoint()?;
        let mut job = Job::from(whole.narrow(&parts.select(&read, properties)));
        if read.len() < parts.parts.len() {
            split.left.extend(bound_trust(&mut job, bounded));
        }
        split.jobs.push(job);
    }
    Ok(Some(split))
}

/// Replaces each trust formula by its bounds. Takes out, and returns, the properties that have none.
fn bound_trust(job: &mut Job, allowed: bool) -> Vec<usize> {
    let Slice { model, properties: sources, .. } = &mut job.slice;
    let mut left = Vec::new();
    for (mut property, source) in
        std::mem::take(&mut model.properties).into_iter().zip(std::mem::take(sources))
    {
        property.premises.retain(|&(premise, _)| !model.exprs.has_trust([premise]));
        if model.exprs.has_trust(property.roots()) {
            let bounds = match property.goal {
                Goal::Holds(formula) if allowed && property.faults.is_empty() => {
                    trust_bounds(&mut model.exprs, formula)
                }
                _ => None,
            };
            let Some(bounds) = bounds else {
                left.push(source);
                continue;
            };
            property.goal = Goal::Holds(bounds.upper);
            job.lower_bounds.insert(sources.len(), bounds.lower);
        }
        model.properties.push(property);
        sources.push(source);
    }
    left
}
