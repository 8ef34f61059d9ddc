//! Running a job on an engine, and choosing one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use trust2smv_engine::{Explicit, Symbolic};
use trust2smv_ir::{
    Answer, Budget, Checker, Control, ExprId, Map, Modal, Model, NoAnswer, Property, Quantifier, Sources,
    Value, platform,
};

use super::counted::{self, Tell};
use super::early::{Early, Efforts};
use super::explain;
use super::lister::Lister;
use super::plan::Job;
use super::priority::list_in_priority;
use super::questions::{Answered, Finding, Questions};
pub use super::work::Work;
use crate::solvers::MarkovSolver;
use crate::solvers::nusmv::NuSmv;
use crate::{Engine, Options};

/// `auto` lists about this many steps before it tries diagrams: some tens of milliseconds' worth.
pub const QUICK_STEPS: u64 = 150_000;

/// Where they do not race, the engines take turns, of so many steps or nodes, before each gets all that it wants.
const TURNS: [u64; 2] = [1 << 22, 1 << 25];

#[derive(Clone, Copy)]
struct Entrant {
    engine: Engine,
    /// The most steps that it may list, or nodes that it may make.
    effort: Option<u64>,
    /// Whether the other engine might answer in its place, so that both must show the same runs.
    has_rival: bool,
}

/// What a job is run for, which says when listing may end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Without properties it is listed whole.
    Answers,
    /// It stands beside the jobs that give the answers, so even without properties it may end with a note.
    Aside,
    Everything,
}

#[derive(Clone)]
pub struct Portfolio {
    pub purpose: Purpose,
    options: Options,
    sources: Arc<Sources>,
}

impl Portfolio {
    pub fn new(options: &Options, sources: Arc<Sources>) -> Portfolio {
        let purpose = if options.reduce { Purpose::Answers } else { Purpose::Everything };
        Portfolio { purpose, options: options.clone(), sources }
    }

    /// Runs as many jobs at once as there are threads, each with its share of the memory.
    pub fn run_all(&self, jobs: &[Job]) -> Vec<Work> {
        let lanes = platform::threads().min(jobs.len()).max(1);
        let (threads, mut lane) = (platform::threads() / lanes, self.clone());
        lane.options.budget.memory /= lanes as u64;
        let next = AtomicUsize::new(0);
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&position| position < jobs.len());
        let work = || {
            std::iter::from_fn(take).map(|position| (position, lane.run(&jobs[position]))).collect::<Vec<_>>()
        };
        let Ok(works) = platform::side_by_side(lanes, |_| platform::with_threads(Some(threads), work)) else {
            return jobs.iter().map(|job| self.run(job)).collect();
        };
        let mut works: Vec<_> = works.into_iter().flatten().collect();
        works.sort_by_key(|(position, _)| *position);
        let with_all_memory = |(position, work)| {
            if lanes == 1 || self.is_final(&work) { work } else { self.run(&jobs[position]) }
        };
        works.into_iter().map(with_all_memory).collect()
    }

    /// Whether more memory could not improve on `work`.
    fn is_final(&self, work: &Work) -> bool {
        work.is_complete()
            || !matches!(work.end, Ok(()) | Err(NoAnswer::Limit(_)))
            || self.options.budget.check().is_err()
    }

    /// `auto` lists a model that turns out to be small. On any other, nothing tells in advance which engine
    /// wins, so both run and the first to finish counts.
    pub fn run(&self, job: &Job) -> Work {
        let entrant = Entrant::alone;
        match self.options.engine {
            Engine::Auto if job.slice.model.exprs.has_measure(job.slice.model.formulas()) => {
                self.list_for_measures(job)
            }
            Engine::Auto if needs_diagrams(&job.slice.model) => self.race(job, &[entrant(Engine::Symbolic)]),
            Engine::Auto => self.list_or_race(job),
            engine => self.race(job, &[entrant(engine)]),
        }
    }

    fn list_or_race(&self, job: &Job) -> Work {
        let mut quick =
            self.race(job, &[Entrant { effort: Some(QUICK_STEPS), ..Entrant::alone(Engine::Explicit) }]);
        if quick.is_complete() || (!quick.findings.is_empty() && !quick.ended_early()) {
            return quick;
        }
        if let Err(reason) = self.options.budget.check() {
            quick.blame(reason);
            return quick;
        }
        // The first runs on this thread, which has the helpers that listing can use.
        let both = |effort| {
            [Engine::Explicit, Engine::Symbolic].map(|engine| Entrant { engine, effort, has_rival: true })
        };
        let is_sorted = job.symmetry.as_ref().is_some_and(|symmetry| symmetry.merges_states());
        let winner_shows = self.options.traces && lassos_may_differ(&job.slice.model);
        let alone = |best: Work, entrant| {
            if self.is_final(&best) { best } else { best.or(self.race(job, &[entrant])) }
        };
        // Where half of the memory is too little for either, each gets all of it in turn.
        let take_turns = |first, turns: &[u64]| {
            let efforts = turns.iter().copied().map(Some).chain([None]);
            efforts.flat_map(|effort| both(effort).into_iter().rev()).fold(first, alone)
        };
        let raced =
            (platform::has_threads() && !winner_shows).then(|| take_turns(self.race(job, &both(None)), &[]));
        let mut best = match raced {
            // Sorted states give other runs than diagrams do, and which is shown must not be left to a race.
            Some(raced) if is_sorted && raced.has_run() => {
                let in_turns = take_turns(quick, &TURNS);
                if in_turns.is_complete() { in_turns } else { raced.or(in_turns) }
            }
            Some(raced) => raced,
            None => take_turns(quick, &TURNS),
        };
        if let (false, Err(reason)) = (best.is_complete(), self.options.budget.check()) {
            best.blame(reason);
        }
        best
    }

    /// Probabilities need the states listed. If there are too many, diagrams answer the other properties.
    fn list_for_measures(&self, job: &Job) -> Work {
        let (model, run) = (&job.slice.model, |engine| self.race(job, &[Entrant::alone(engine)]));
        let mut listed = run(Engine::Explicit);
        let advice = format!(", or estimate with {}", Control::Engine("sample"));
        let ended_early = listed.ended_early();
        let mut answers = match (&mut listed.end, listed.findings.is_empty()) {
            (Err(NoAnswer::Limit(reason)), true) => {
                *reason += &advice;
                vec![Finding::Limit(reason.clone()); model.properties.len()]
            }
            _ if ended_early => {
                listed.findings.iter().filter(|found| found.is_of_a_property()).cloned().collect()
            }
            _ => return listed,
        }
        .into_iter();
        let is_for_diagrams = |(property, answer): (&Property, &Finding)| {
            matches!(answer, Finding::Limit(_)) && !model.exprs.has_measure(property.roots())
        };
        if !model.properties.iter().zip(answers.as_slice()).any(is_for_diagrams)
            || self.options.budget.check().is_err()
        {
            return listed;
        }
        let mut rest = run(Engine::Symbolic);
        for (finding, answer) in
            rest.findings.iter_mut().filter(|found| found.is_of_a_property()).zip(&mut answers)
        {
            if matches!(finding, Finding::Answer(Some(Answered { value: Value::Unsupported(_), .. }))) {
                *finding = answer;
            }
        }
        // Diagrams have not looked for the errors and the warnings of the properties that they refuse.
        let has_more = |property: &Property| {
            model.exprs.has_measure(property.roots()) && property.faults.len() + property.premises.len() > 0
        };
        let is_unsearched = ended_early && model.properties.iter().any(has_more);
        rest.findings.extend(listed.findings.last().filter(|_| is_unsearched).cloned());
        rest.or(listed)
    }

    /// The first to answer everything stops the others.
    fn race(&self, job: &Job, entrants: &[Entrant]) -> Work {
        let (over, budget) = (Arc::new(AtomicBool::new(false)), &self.options.budget);
        let share =
            budget.clone().with_stop_flag(over.clone()).with_memory(budget.memory / entrants.len() as u64);
        let lane = |position: usize| {
            let (entrant, mut findings) = (entrants[position], Vec::new());
            let end = share
                .apply(|| self.enter(job.clone(), entrant, &share, &mut |finding| findings.push(finding)));
            let work = Work { engine: entrant.engine, findings, end };
            over.fetch_or(work.is_complete(), Ordering::Relaxed);
            work
        };
        match platform::side_by_side(entrants.len(), lane) {
            Ok(works) => works.into_iter().rev().reduce(Work::or).expect("a race has an entrant"),
            Err(reason) => Work { engine: entrants[0].engine, findings: Vec::new(), end: Err(reason) },
        }
    }

    fn enter(
        &self,
        job: Job,
        entrant: Entrant,
        budget: &Budget,
        tell: &mut dyn FnMut(Finding),
    ) -> Answer<()> {
        let is_quick = entrant.effort == Some(QUICK_STEPS) && !self.options.eager;
        if entrant.engine != Engine::Explicit || !self.options.reduce || is_quick {
            return self.ask(job, entrant, budget, tell);
        }
        let list = |job, effort, tell: &mut dyn FnMut(Finding)| {
            self.ask(job, Entrant { effort, ..entrant }, budget, tell)
        };
        let few = (!self.options.eager && !entrant.has_rival).then_some(QUICK_STEPS);
        list_in_priority((job, &list), (few, entrant.effort), budget, tell)
    }

    fn ask(&self, job: Job, entrant: Entrant, budget: &Budget, tell: Tell) -> Answer<()> {
        let ask = |job, tell: Tell| self.ask_engine(job, entrant, budget, tell);
        if entrant.engine == Engine::Explicit { counted::list(job, tell, ask) } else { ask(job, tell) }
    }

    fn ask_engine(&self, job: Job, entrant: Entrant, budget: &Budget, tell: Tell) -> Answer<()> {
        let (Job { mut slice, lower_bounds, symmetry, .. }, options) = (job, &self.options);
        let roots = slice.model.formulas().chain(lower_bounds.values().copied()).collect();
        explain::prepare(&mut slice.model, roots);
        let mut ask = |checker: &mut dyn Checker| {
            Questions { checker, budget, traces: options.traces }.run(&lower_bounds, tell)
        };
        match entrant.engine {
            Engine::Symbolic => ask(&mut Symbolic::new(slice.model, budget, entrant.effort)),
            Engine::NuSmv => {
                let extra = lower_bounds.values().copied().collect();
                ask(&mut NuSmv::start(slice.model, extra, self.sources.clone(), options, budget)?)
            }
            Engine::Prism | Engine::Storm => {
                let solver = MarkovSolver::locate(options, budget)?;
                let mut checker = Explicit::new(slice.model, budget, None, options.shared.as_deref())?;
                checker.consult(Box::new(solver));
                ask(&mut checker)
            }
            _ => {
                let mut checker = Explicit::unlisted(slice.model, budget)?;
                if entrant.has_rival {
                    checker.match_symbolic();
                }
                self.list(Lister::new(checker, symmetry, budget, options), entrant, &lower_bounds, tell)
            }
        }
    }

    fn list(
        &self,
        mut lister: Lister,
        entrant: Entrant,
        lower_bounds: &Map<usize, ExprId>,
        tell: &mut dyn FnMut(Finding),
    ) -> Answer<()> {
        let is_eager = self.options.eager;
        let may_end_early = match self.purpose {
            // The quick turn is for the models that are listed whole.
            _ if entrant.effort == Some(QUICK_STEPS) && !is_eager => false,
            Purpose::Answers => !lister.model().properties.is_empty(),
            purpose => purpose == Purpose::Aside,
        };
        if may_end_early && let Some(early) = Early::new(&mut lister, lower_bounds) {
            let at_least = if is_eager || entrant.has_rival { 0 } else { QUICK_STEPS };
            return early
                .run(Efforts { at_least, at_most: entrant.effort.unwrap_or(u64::MAX), is_eager }, tell);
        }
        lister.engine.list(entrant.effort, lister.shared)?;
        lister.ask(|questions| questions.run(lower_bounds, tell))
    }
}

impl Entrant {
    fn alone(engine: Engine) -> Entrant {
        Entrant { engine, effort: None, has_rival: false }
    }
}

/// Whether only the symbolic engine has all the operators.
fn needs_diagrams(model: &Model) -> bool {
    let mut operators = model.exprs.modal_nodes(model.formulas()).into_iter().map(|(_, operator)| operator);
    operators.any(|operator| Explicit::lacks(operator).is_some() && Symbolic::lacks(operator).is_none())
}

/// Whether the two engines may find different lassos, so that a race would leave the trace to chance.
fn lassos_may_differ(model: &Model) -> bool {
    let is_fair = model.step_fairness().next().is_some();
    model.exprs.modal_nodes(model.formulas()).into_iter().any(|(_, operator)| match operator {
        Modal::Ltl | Modal::Path(_) => true,
        Modal::Until(Quantifier::All, None) | Modal::ActionUntil(Quantifier::All) => is_fair,
        Modal::Always(quantifier, None) => is_fair && *quantifier != Quantifier::All,
        _ => false,
    })
}
