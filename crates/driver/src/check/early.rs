//! Answering each property as soon as enough states are listed for it.

use itertools::Itertools;
use trust2smv_engine::{Growth, Need};
use trust2smv_ir::passes::Unreachable;
use trust2smv_ir::{Answer, Checker, ExprId, Fault, Goal, Map, NoAnswer, Property, Reduction, ReductionKind};

use super::hopes::{Hope, showing};
use super::lister::{Lister, Settled};
use super::lookout::Lookout;
use super::open::Open;
use super::outlook::needs;
use super::questions::Finding;

/// Answering on more states starts from nothing, so it waits until there are this many times as many.
const GROWTH: usize = 4;
/// With more states, a run that did not show itself at the first try is left to the whole listing.
const MOST_TRIED: usize = 1 << 20;
/// Checks that share their states, as the points of a sweep do, gain more from listing so many steps once.
const SHARED_STEPS: u64 = 1 << 23;

/// How much is listed before any answer, and in all.
pub struct Efforts {
    /// A model with no more steps is listed whole, so that its report tells of all its states.
    pub at_least: u64,
    pub at_most: u64,
    /// Whether to report an early answer even if all states are listed after it.
    pub is_eager: bool,
}

pub struct Early<'a, 'b> {
    lister: &'b mut Lister<'a>,
    lower_bounds: &'b Map<usize, ExprId>,
    open: Vec<Open>,
    /// For each property, its model errors that are neither ruled out nor looked for in every state that counts.
    faults: Vec<Vec<Fault>>,
    settled: Settled,
    /// For each way of settling, the names of the properties.
    ways: Vec<((ReductionKind, String), String)>,
}

impl<'a, 'b> Early<'a, 'b> {
    /// `None` if every property needs every state. Without properties it only looks out for warnings.
    pub fn new(lister: &'b mut Lister<'a>, lower_bounds: &'b Map<usize, ExprId>) -> Option<Early<'a, 'b>> {
        let model = lister.model();
        // Which states are fair depends on all that follows them.
        if model.state_fairness().next().is_some() {
            return None;
        }
        let open: Vec<Open> = (0..model.properties.len())
            .map(|at| Open::of(model, at, lower_bounds.contains_key(&at)))
            .collect();
        let (faults, settled, ways) = Default::default();
        let is_of_use = open.is_empty() || open.iter().any(Open::may_end_early);
        is_of_use.then_some(Early { lister, lower_bounds, open, faults, settled, ways })
    }

    pub fn run(mut self, efforts: Efforts, tell: &mut dyn FnMut(Finding)) -> Answer<()> {
        let wall = match self.start(&efforts).and_then(|()| self.answer(efforts.at_most)) {
            Ok(None) => None,
            Ok(Some(fault)) => {
                tell(fault);
                return Ok(());
            }
            Err(NoAnswer::Limit(reason)) if !self.settled.is_empty() => Some(reason),
            Err(reason) => return Err(reason),
        };
        let ways = self.ways.into_iter().into_group_map().into_iter().sorted();
        let reductions =
            ways.map(|((kind, way), names)| Reduction::used(kind, format!("{}, {way}", in_short(&names))));
        let Early { lister, lower_bounds, settled, faults, .. } = self;
        let lookout =
            Lookout { lister, lower_bounds, settled, faults, wall, reductions: reductions.collect() };
        lookout.finish(efforts.is_eager, tell)
    }

    fn start(&mut self, efforts: &Efforts) -> Answer<()> {
        let Lister { budget, shared, .. } = *self.lister;
        let steps = if shared.is_some() { SHARED_STEPS.min(efforts.at_most) } else { efforts.at_least };
        if steps > 0 {
            match self.lister.engine.list(Some(steps), shared) {
                Err(NoAnswer::Limit(_)) => budget.check()?,
                listed => return listed,
            }
        }
        self.lister.list(efforts.at_most, |engine, left| engine.begin(left))
    }

    /// A model error that lies within a bound is looked for as far as that.
    fn weigh_faults(&mut self) {
        let model = self.lister.model();
        let mut unreachable = Unreachable::new(model);
        let mut doubted = |property: &Property| {
            property.faults.iter().filter(|fault| !unreachable.proves(fault.condition)).cloned().collect()
        };
        self.faults = model.properties.iter().map(&mut doubted).collect();
        for open in &mut self.open {
            let conditions: Vec<ExprId> =
                self.faults[open.position].iter().map(|fault| fault.condition).collect();
            open.needs.extend(needs(model, &conditions).into_iter().filter(|need| need.steps < u64::MAX));
        }
    }

    /// Goes on until no property is open, or no more can be listed. Returns a property's model error.
    fn answer(&mut self, most_steps: u64) -> Answer<Option<Finding>> {
        if self.lister.is_done()? {
            return Ok(None);
        }
        self.weigh_faults();
        let (mut next_round, mut growth) = (0, Ok(()));
        while !self.lister.is_done()? {
            let targets = self.open.iter().flat_map(|open| &open.hopes).flat_map(Hope::targets).unique();
            let targets = self.lister.unseen(&targets.collect_vec())?;
            let count = self.lister.engine.listed_states();
            let is_round =
                count >= next_round || growth.is_err() || self.open.iter().all(|open| self.is_met(open));
            for mut open in std::mem::take(&mut self.open) {
                let is_due = is_round && self.is_met(&open);
                next_round = if is_due { GROWTH * count } else { next_round };
                match if is_due { Some(self.settle(&open)?) } else { self.try_hopes(&mut open)? } {
                    Some(fault @ Finding::Fault(..)) => return Ok(Some(fault)),
                    Some(finding) => _ = self.settled.insert(open.position, finding),
                    None => self.open.push(open),
                }
            }
            if self.open.is_empty() {
                break;
            }
            growth?;
            let needs = self.open.iter().flat_map(|open| &open.needs).copied();
            let needs = needs.filter(|&need| !self.lister.engine.meets(need)).unique().collect_vec();
            if needs.is_empty() {
                growth = Ok(());
                continue;
            }
            let hopes = self.open.iter().flat_map(|open| &open.hopes);
            let wanted: Vec<ExprId> =
                hopes.clone().flat_map(Hope::targets).filter(|id| targets.contains(id)).unique().collect();
            let waits = self.open.iter().any(|open| self.is_met(open)).then_some(next_round);
            let states = hopes
                .map(|hope| hope.next_try)
                .chain(waits)
                .filter(|&due| due > count)
                .min()
                .unwrap_or(usize::MAX);
            let budget = self.lister.announcing(&self.settled);
            growth = self
                .lister
                .grow(&Growth { needs: &needs, targets: &wanted, states, budget: &budget }, most_steps);
            // What the states so far can answer is worth one more round, if there is time for it.
            if growth.is_err() {
                self.lister.budget.check()?;
            }
        }
        Ok(None)
    }

    fn is_met(&self, open: &Open) -> bool {
        open.needs.iter().all(|&need| self.lister.engine.meets(need))
    }

    fn settle(&mut self, open: &Open) -> Answer<Finding> {
        let model = self.lister.model();
        let goal = model.properties[open.position].goal;
        let finding = self.ask(open.position, goal, true)?;
        let way = match open.needs.iter().map(|need| need.steps).max().unwrap_or(0) {
            0 => "only the start counts".to_owned(),
            1 => "only the first step counts".to_owned(),
            u64::MAX => "nothing counts past a state that decides the run".to_owned(),
            steps => format!("only the first {steps} steps count"),
        };
        self.note(open.position, ReductionKind::Horizon, way);
        Ok(finding)
    }

    fn try_hopes(&mut self, open: &mut Open) -> Answer<Option<Finding>> {
        let count = self.lister.engine.listed_states();
        for hope in open.hopes.iter_mut().filter(|hope| hope.next_try <= count) {
            let Some(formula) = hope.ripened(&mut self.lister.engine.model().exprs, &self.lister.seen) else {
                continue;
            };
            hope.next_try = GROWTH * count;
            match self.lister.ask(|questions| questions.verdict(formula, false)) {
                Ok((verdict, _)) if verdict == hope.verdict => {}
                Ok(_) => continue,
                Err(NoAnswer::Limit(_)) => self.lister.budget.check().map(|()| hope.next_try = usize::MAX)?,
                Err(reason) => return Err(reason),
            }
            if hope.next_try < usize::MAX {
                let shown = if hope.verdict { "witness" } else { "counterexample" };
                self.note(
                    open.position,
                    ReductionKind::OnTheFly,
                    format!("the search ended at the first {shown}"),
                );
                return self.ask(open.position, Goal::Holds(formula), false).map(Some);
            }
        }
        open.hopes.retain(|hope| hope.next_try <= MOST_TRIED);
        Ok(None)
    }

    /// Asks for `goal` in the place of the property's own, and for its model errors as far as the states show them.
    fn ask(&mut self, position: usize, goal: Goal, needs_are_met: bool) -> Answer<Finding> {
        let model = self.lister.model();
        let (mut asked, mut doubted) = (Vec::new(), Vec::new());
        for fault in std::mem::take(&mut self.faults[position]) {
            let is_listed = |need: &Need| needs_are_met && need.steps < u64::MAX;
            if needs(model, &[fault.condition]).iter().all(is_listed) {
                asked.push(fault);
            } else {
                asked.push(Fault { condition: showing(model, fault.condition, true), ..fault.clone() });
                doubted.push(fault);
            }
        }
        self.faults[position] = doubted;
        let property =
            Property { goal, faults: asked, premises: Vec::new(), ..model.properties[position].clone() };
        self.lister.ask(|questions| questions.finding(&property, None, None))
    }

    fn note(&mut self, position: usize, kind: ReductionKind, way: String) {
        self.ways.push(((kind, way), self.lister.model().properties[position].name.clone()));
    }
}

/// Such as "for `a`, `b`, `c` and 4 more".
fn in_short(names: &[String]) -> String {
    const MOST_NAMED: usize = 3;
    let named = names.iter().take(MOST_NAMED).map(|name| format!("`{name}`")).join(", ");
    match names.len().saturating_sub(MOST_NAMED) {
        0 => format!("for {named}"),
        more => format!("for {named} and {more} more"),
    }
}
