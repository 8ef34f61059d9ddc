//! The explicit engine at work on a job, while it may still list more.

use std::sync::Arc;

use trust2smv_engine::symmetry::{Symmetry, Unfolded};
use trust2smv_engine::{Explicit, Growth, SharedSpaces};
use trust2smv_ir::platform::Stopwatch;
use trust2smv_ir::{Answer, Budget, Checker, ExprId, Map, Model, Set, Value};

use super::questions::{Finding, Questions};
use crate::Options;

/// What was found for some of a job's properties, by their positions.
pub type Settled = Map<usize, Finding>;

pub struct Lister<'a> {
    pub engine: Explicit,
    symmetry: Option<Arc<Symmetry>>,
    pub shared: Option<&'a SharedSpaces>,
    pub budget: &'a Budget,
    pub traces: bool,
    /// The conditions on one state that are known to be reachable.
    pub seen: Set<ExprId>,
    /// The steps that it has listed.
    pub steps: u64,
    pub started: Stopwatch,
    /// Whether it may have skipped states, so that the first way to another need not be a shortest one.
    has_halted: bool,
}

impl<'a> Lister<'a> {
    pub fn new(
        mut engine: Explicit,
        symmetry: Option<Arc<Symmetry>>,
        budget: &'a Budget,
        options: &'a Options,
    ) -> Lister<'a> {
        symmetry.iter().for_each(|symmetry| engine.use_symmetry(symmetry));
        let is_sorted = symmetry.as_ref().is_some_and(|symmetry| symmetry.merges_states());
        let (shared, traces) = (options.shared.as_deref().filter(|_| !is_sorted), options.traces);
        Lister {
            engine,
            symmetry,
            shared,
            budget,
            traces,
            seen: Set::default(),
            steps: 0,
            started: Stopwatch::start(),
            has_halted: false,
        }
    }

    pub fn model(&mut self) -> &mut Model {
        self.engine.model()
    }

    pub fn ask<T>(&mut self, ask: impl FnOnce(&mut Questions) -> T) -> T {
        let checker: &mut dyn Checker = match &self.symmetry {
            Some(symmetry) => &mut Unfolded::new(&mut self.engine, symmetry),
            None => &mut self.engine,
        };
        ask(&mut Questions { checker, budget: self.budget, traces: self.traces })
    }

    /// Does `work`, which fails if it would bring the steps listed to more than `most`.
    pub fn list(
        &mut self,
        most: u64,
        work: impl FnOnce(&mut Explicit, &mut u64) -> Answer<()>,
    ) -> Answer<()> {
        let allowed = most.saturating_sub(self.steps);
        let mut left = allowed;
        let outcome = work(&mut self.engine, &mut left);
        self.steps += allowed - left;
        outcome
    }

    pub fn grow(&mut self, growth: &Growth, most_steps: u64) -> Answer<()> {
        self.has_halted |= growth.needs.iter().all(|need| need.halt != ExprId::FALSE);
        self.list(most_steps, |engine, left| engine.grow(growth, left))
    }

    /// If it has found a model error, looks for a shortest way to one, for at most so many `steps`.
    pub fn shorten_way_to_error(&mut self, steps: u64) -> Answer<()> {
        if self.has_halted && self.engine.run_to_fault()?.is_some() {
            // Where this fails, the states so far remain.
            _ = self.engine.list(Some(steps), None);
        }
        Ok(())
    }

    /// Those of the `targets` that no state so far meets.
    pub fn unseen(&mut self, targets: &[ExprId]) -> Answer<Vec<ExprId>> {
        for &target in targets {
            if !self.seen.contains(&target) && self.engine.reaches(target)? {
                self.seen.insert(target);
            }
        }
        Ok(targets.iter().copied().filter(|target| !self.seen.contains(target)).collect())
    }

    pub fn announcing(&mut self, settled: &Settled) -> Budget {
        let properties = self.engine.model().properties.iter().enumerate();
        let answers = properties.filter_map(|(position, property)| match settled.get(&position)? {
            Finding::Answer(Some(answered)) => Some((&property.name[..], &answered.value)),
            _ => None,
        });
        announcing(self.budget, answers)
    }

    /// Whether there is no more to list, because it has every state or a model error.
    pub fn is_done(&mut self) -> Answer<bool> {
        Ok(self.engine.has_every_state() || self.engine.run_to_fault()?.is_some())
    }
}

/// The same budget, with the `answers` so far at the start of each line of progress.
pub fn announcing<'a>(budget: &Budget, answers: impl Iterator<Item = (&'a str, &'a Value)>) -> Budget {
    const MOST_SHOWN: usize = 6;
    let shown = |(name, value): (&str, &Value)| match value {
        Value::Verdict(verdict) => Some(format!("{name}: {verdict}")),
        Value::Number(Some(number)) => Some(format!("{name}: {}", number.shown(false).text)),
        _ => None,
    };
    let answers: Vec<String> = answers.filter_map(shown).take(MOST_SHOWN).collect();
    if answers.is_empty() {
        return budget.clone();
    }
    let (answers, outer) = (answers.join(", "), budget.clone());
    let announce = move |line: &str| outer.report(|| format!("{answers}; going on, {line}"));
    let budget = budget.clone().with_progress(Arc::new(announce));
    budget.report(|| "to the other states".to_owned());
    budget
}
