//! Listing a little further once the answers are known, for model errors and warnings, and telling all that was found.

use std::time::Duration;

use trust2smv_engine::{Growth, Need};
use trust2smv_ir::passes::{Unreachable, deadlock};
use trust2smv_ir::{
    Answer, Budget, Checker, ExprId, Fault, Limit, Map, NoAnswer, Reduction, Value, WatchKind,
};

use super::lister::{Lister, Settled};
use super::questions::{Answered, Basics, Finding, Unsearched};

/// For each second of [`Limit::Search`], it may take so much besides what the answers took.
const STEPS: u64 = 200_000;
const BYTES: u64 = 12 << 20;
const TIME: Duration = Duration::from_millis(150);

pub struct Lookout<'a, 'b> {
    pub lister: &'b mut Lister<'a>,
    pub lower_bounds: &'b Map<usize, ExprId>,
    pub settled: Settled,
    /// For each property, the model errors that it may still have.
    pub faults: Vec<Vec<Fault>>,
    /// The limit that kept the other properties from their answers.
    pub wall: Option<String>,
    pub reductions: Vec<Reduction>,
}

/// What is worth listing more states for.
#[derive(Default)]
struct Sought {
    faults: Vec<Fault>,
    /// False where a deadlock needs no warning; `None` if there is no formula for it.
    deadlock: Option<ExprId>,
    watches: Vec<ExprId>,
    premises: Vec<ExprId>,
}

impl Sought {
    fn conditions(&self) -> impl Iterator<Item = ExprId> + '_ {
        let all = self.deadlock.iter().chain(&self.watches).chain(&self.premises);
        all.copied().filter(|&condition| condition != ExprId::FALSE)
    }
}

/// The same budget for at most so much `time` and `memory`. It ends a little sooner, so that the answers can be told.
pub fn limited(budget: &Budget, time: Duration, memory: u64) -> Budget {
    let time = budget.time_left().map_or(time, |left| time.min(left.mul_f64(0.9)));
    budget.clone().with_timeout(time).with_memory(budget.memory.min(memory))
}

impl Lookout<'_, '_> {
    pub fn finish(mut self, is_eager: bool, tell: &mut dyn FnMut(Finding)) -> Answer<()> {
        let states = self.lister.engine.listed_states();
        if self.settled.is_empty() && self.lister.is_done()? {
            self.lister.shorten_way_to_error(self.most_steps())?;
            let lower_bounds = self.lower_bounds;
            return self.lister.ask(|questions| questions.run(lower_bounds, tell));
        }
        let sought = self.sought();
        let is_done = match self.look(&sought) {
            Err(NoAnswer::Limit(_)) => false,
            is_done => is_done?,
        };
        if is_done {
            let (mut told, known, lower_bounds) = (Vec::new(), self.settled.clone(), self.lower_bounds);
            match self
                .lister
                .ask(|questions| questions.run_knowing(known, lower_bounds, &mut |found| told.push(found)))
            {
                // Time ran out, and the answers so far are worth more than the rest.
                Err(NoAnswer::Limit(reason)) => {
                    self.wall = Some(reason);
                    let answers = told.into_iter().filter(Finding::is_of_a_property);
                    for (position, answer) in answers.enumerate() {
                        self.settled.entry(position).or_insert(answer);
                    }
                }
                end => {
                    for finding in &mut told {
                        if let (Finding::Reductions(reductions), true) = (finding, is_eager) {
                            reductions.append(&mut self.reductions);
                        }
                    }
                    told.into_iter().for_each(tell);
                    return end;
                }
            }
        }
        self.tell_so_far(&sought, states, tell);
        Ok(())
    }

    fn sought(&mut self) -> Sought {
        let has_every_state = self.lister.engine.has_every_state();
        let model = self.lister.model();
        let mut sought = Sought::default();
        if !has_every_state {
            let mut unreachable = Unreachable::new(model);
            sought
                .faults
                .extend(model.faults.iter().filter(|fault| !unreachable.proves(fault.condition)).cloned());
        }
        for (position, property) in model.properties.iter().enumerate() {
            let Some(Finding::Answer(Some(answered))) = self.settled.get(&position) else { continue };
            sought.faults.append(&mut self.faults[position]);
            if answered.value == Value::Verdict(true) {
                sought.premises.extend(property.premises.iter().map(|(premise, _)| premise));
            }
        }
        sought.deadlock = if model.deadlock_is_usual { Some(ExprId::FALSE) } else { deadlock(model) };
        sought.watches =
            model.watches.iter().map(|watch| model.exprs.or(watch.conditions.iter().copied())).collect();
        sought
    }

    fn most_steps(&self) -> u64 {
        self.lister.steps.saturating_mul(2).saturating_add(STEPS * Limit::Search.get() as u64)
    }

    /// Returns whether there is no more to list.
    fn look(&mut self, sought: &Sought) -> Answer<bool> {
        let steps = self.most_steps();
        let (lister, seconds) = (&mut *self.lister, Limit::Search.get() as u32);
        let exprs = &lister.model().exprs;
        let (modal, plain): (Vec<_>, Vec<_>) =
            sought.conditions().partition(|&condition| exprs.is_modal(condition));
        let needs_all = !sought.faults.is_empty() || !modal.is_empty() || sought.deadlock.is_none();
        let time = TIME * seconds + lister.started.elapsed().min(2 * TIME * seconds);
        let memory = 3 * lister.engine.state_bytes() + BYTES * u64::from(seconds);
        let budget = limited(&lister.announcing(&self.settled), time, memory);
        budget.apply(|| {
            while !lister.is_done()? {
                let targets = lister.unseen(&plain)?;
                if self.wall.is_some() || (targets.is_empty() && !needs_all) {
                    return Ok(false);
                }
                let growth =
                    Growth { needs: &[Need::ALL], targets: &targets, states: usize::MAX, budget: &budget };
                if let Err(reason) = lister.grow(&growth, steps) {
                    return lister.unseen(&targets).and(Err(reason));
                }
            }
            lister.shorten_way_to_error(steps).map(|()| true)
        })
    }

    /// `states` were listed for the answers.
    fn tell_so_far(mut self, sought: &Sought, states: usize, tell: &mut dyn FnMut(Finding)) {
        let seen = std::mem::take(&mut self.lister.seen);
        let has_deadlock = sought.deadlock.and_then(|stuck| match stuck {
            ExprId::FALSE => Some(false),
            _ => seen.contains(&stuck).then_some(true),
        });
        tell(Finding::Basics(Basics {
            states: Some(states.into()),
            has_initial_state: true,
            has_fair_initial_state: true,
            has_deadlock,
            reductions: [self.lister.engine.reductions(), self.reductions].concat(),
        }));
        for position in 0..self.lister.model().properties.len() {
            let refusal = || Finding::Limit(self.wall.clone().unwrap_or_default());
            let mut finding = self.settled.remove(&position).unwrap_or_else(refusal);
            if let Finding::Answer(Some(Answered { value: Value::Verdict(true), warnings, .. })) =
                &mut finding
                && warnings.is_empty()
            {
                let premises = self.lister.model().properties[position].premises.iter();
                warnings.extend(
                    premises
                        .filter(|(premise, _)| *premise == ExprId::FALSE)
                        .map(|(_, warning)| warning.clone()),
                );
            }
            tell(finding);
        }
        let kinds: Vec<WatchKind> = self.lister.model().watches.iter().map(|watch| watch.kind).collect();
        let reached = |(&any, kind): (&ExprId, WatchKind)| {
            let is_shown = seen.contains(&any) && self.lister.traces && kind == WatchKind::ShowIfReached;
            let run = is_shown.then(|| self.lister.ask(|questions| questions.checker.run_to(any)).ok()?);
            (seen.contains(&any), run.flatten())
        };
        tell(Finding::Watches(sought.watches.iter().zip(kinds).map(reached).collect()));
        tell(Finding::Unsearched(Unsearched {
            error: sought.faults.first().map(|fault| fault.diagnostic.clone()),
            has_warnings: sought.deadlock.is_none() || sought.conditions().any(|id| !seen.contains(&id)),
        }));
    }
}
