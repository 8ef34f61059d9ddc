//! A model with parameters, and what its behaviour at one point rests on.

use std::sync::Arc;

use trust2smv_ir::{Answer, Budget, Diagnostic, ExprId, Model, NoAnswer, Num, State};

use super::algebra::{Algebra, Literal};
use super::formula::{Formula, Question};
use super::graph::{Graph, Listing, Room};
use super::instances::{Instances, Within};
use super::relaxation::Relaxation;
use super::steps::Steps;
use crate::stretch::Stretch;

/// If the sites have at most so many instances in all, they can be tried without listing a state.
const MAX_TRIED: u64 = 1 << 17;
/// They are, once more states than this are reachable.
const MAX_LISTED: usize = 1 << 18;
/// A listing for a box may take this many times the work of the largest for a point.
const PATIENCE: usize = 8;

/// An answer that needs no engine.
#[derive(Clone, Debug)]
pub enum Settled {
    Verdict(bool),
    /// `None` if it ranges over no state.
    Value(Option<Num>),
    Fault(Arc<Diagnostic>),
}

/// What holds around one point.
pub struct Survey {
    /// Wherever these hold, the model has the same error, or else the same states and steps, in which each
    /// comparison and rounding without a measure comes out the same.
    pub literals: Vec<Literal>,
    /// Whether a weight, a reward or a number in the question still moves with the parameters there.
    pub has_moving: bool,
    pub settled: Option<Settled>,
}

pub struct Atlas {
    model: Model,
    start: State,
    formula: Option<(Formula, Question)>,
    steps: Steps,
    instances: Instances,
    /// `None` if no state reads a parameter, and once the states have proven too many.
    graph: Option<Graph>,
    room: Room,
    budget: Budget,
    /// The work that may still go into boxes that turn out to have no one answer.
    credit: isize,
}

impl Atlas {
    /// The model has at most one property. Its initial condition reads parameters alone, and tells for which of
    /// their values it is right.
    pub fn new(mut model: Model, budget: &Budget) -> Answer<Atlas> {
        let validity = std::mem::replace(&mut model.initial, ExprId::TRUE);
        let start = model.sole_initial_state().filter(|_| model.exprs.support([validity]).is_empty());
        let start =
            start.ok_or_else(|| NoAnswer::Unsupported("there are several initial states".to_owned()))?;
        let property = model.properties.first().cloned();
        let formula = property.and_then(|property| Formula::of(&mut model, &property, &start));
        let steps = Steps::new(&mut model, validity, formula.as_ref().map(|it| &it.0), budget)?;
        let instances_of = |site: usize| {
            steps.sites[site].atoms.iter().fold(1u64, |count, &atom| {
                let ends = model.exprs.interval(atom).ends();
                count.saturating_mul(ends.map_or(u64::MAX, |(low, high)| high.abs_diff(low) + 1))
            })
        };
        if steps.unread.iter().any(|&site| instances_of(site) > MAX_TRIED) {
            let reason = "a varied parameter is compared with a number that is made of too many formulas";
            return Err(NoAnswer::Unsupported(reason.to_owned()));
        }
        let can_try_all =
            open_sites(&model, &steps).map(instances_of).fold(0, u64::saturating_add) <= MAX_TRIED;
        let states = if can_try_all { MAX_LISTED } else { u32::MAX as usize / 64 };
        let room = Room { states, bytes: budget.memory.min(8 << 30) as usize / 2, work: 0 };
        let decides = open_sites(&model, &steps).any(|site| site != steps.validity);
        let (graph, instances, budget) =
            (decides.then(|| Graph::new(&steps, &start)), Instances::default(), budget.clone());
        Ok(Atlas { model, start, formula, steps, instances, graph, room, budget, credit: 0 })
    }

    /// Whatever the initial condition was, it is now `true`.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// About what it holds.
    pub fn bytes(&self) -> usize {
        self.instances.bytes() + self.graph.as_ref().map_or(0, Graph::bytes)
    }

    /// Whether the model is proven to be right for a whole box.
    pub fn fits(&mut self, algebra: &mut Algebra, stretches: &[Stretch]) -> bool {
        let mut within = self.instances.within((&self.model.exprs, &self.steps.sites), algebra, stretches);
        is_valid(&self.steps, &mut within)
    }

    /// For a point that it [fits](Atlas::fits), given as a box.
    pub fn survey(&mut self, algebra: &mut Algebra, point: &[Stretch]) -> Answer<Survey> {
        self.make_room();
        let Atlas { model, formula, steps, instances, graph, room, .. } = self;
        let mut within = instances.within((&model.exprs, &steps.sites), algebra, point);
        let (mut settled, system) = (None, (&model.exprs, &*steps));
        if let Some(listed) = graph {
            let listing = listed.list(system, &mut within, Room { work: usize::MAX, ..*room })?;
            room.work = room.work.max(PATIENCE * listed.work);
            self.credit += 2 * listed.work as isize;
            if let Some(fault) = listing.fault {
                within.forget();
                listed.retrace(&listing, system, &mut within)?;
                settled = Some(Settled::Fault(model.faults[fault].diagnostic.clone()));
            } else if !listing.is_cut_short {
                settled = settle(model, formula.as_ref(), (listed, &listing), &within)?;
            } else if room.states == MAX_LISTED {
                *graph = None;
            } else {
                return Err(self.budget.out_of_memory("listing the states for varied parameters"));
            }
        }
        match graph {
            Some(_) => steps.unread.iter().try_for_each(|&site| within.try_all(site))?,
            None => open_sites(model, steps).try_for_each(|site| within.try_all(site))?,
        }
        is_valid(steps, &mut within);
        Ok(Survey { literals: within.literals(), has_moving: within.has_moving, settled })
    }

    /// The answer for a whole box, if that is cheap to prove although the steps may differ within it.
    pub fn throughout(&mut self, algebra: &mut Algebra, stretches: &[Stretch]) -> Answer<Option<Settled>> {
        self.credit += (self.room.work / (8 * PATIENCE)) as isize;
        if self.formula.is_none() || self.credit <= 0 {
            return Ok(None);
        }
        self.make_room();
        let Atlas { model, formula, steps, instances, graph: Some(graph), room, .. } = self else {
            return Ok(None);
        };
        let mut within = instances.within((&model.exprs, &steps.sites), algebra, stretches);
        if !is_valid(steps, &mut within) {
            return Ok(None);
        }
        let settled = match graph.list((&model.exprs, steps), &mut within, *room) {
            Ok(listing) if listing.fault.is_none() && !listing.is_cut_short => {
                settle(model, formula.as_ref(), (graph, &listing), &within)?
            }
            _ => self.budget.check().map(|()| None)?,
        };
        self.credit += if settled.is_some() { 2 } else { -1 } * graph.work as isize;
        Ok(settled)
    }

    /// What other points have left behind must not crowd out the next.
    fn make_room(&mut self) {
        if self.graph.is_some() && self.bytes() > self.room.bytes / 2 {
            (self.graph, self.instances) = (Some(Graph::new(&self.steps, &self.start)), Instances::default());
        }
    }
}

fn open_sites(model: &Model, steps: &Steps) -> impl Iterator<Item = usize> {
    (0..steps.sites.len()).filter(|&site| model.exprs.is_open(steps.sites[site].id))
}

fn is_valid(steps: &Steps, within: &mut Within) -> bool {
    let instance = within.instances.intern(&[steps.validity as i64]);
    let Ok(&[outcome]) = within.outcomes(instance) else { return false };
    within.instances.outcomes[outcome as usize] == Some(Num::ONE)
}

/// For a complete listing with no model error.
fn settle(
    model: &Model,
    formula: Option<&(Formula, Question)>,
    (graph, listing): (&Graph, &Listing),
    within: &Within,
) -> Answer<Option<Settled>> {
    let Some((formula, question)) = formula else { return Ok(None) };
    let mut relaxation = Relaxation::new(formula, graph, listing)?;
    for (&node, fault) in formula.faults.iter().zip(&model.properties[0].faults) {
        match relaxation.truth(node)? {
            Some(false) => {}
            is_met => return Ok(is_met.map(|_| Settled::Fault(fault.diagnostic.clone()))),
        }
    }
    Ok(match *question {
        Question::Holds(node) => relaxation.truth(node)?.map(Settled::Verdict),
        Question::Extreme { highest, filter, value } => {
            relaxation.extreme((highest, filter, value), &within.instances.outcomes)?.map(Settled::Value)
        }
    })
}
