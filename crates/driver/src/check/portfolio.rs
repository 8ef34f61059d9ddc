//! Running a job on an engine, and choosing one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use trust2smv_engine::symmetry::Unfolded;
use trust2smv_engine::{Explicit, Symbolic};
use trust2smv_ir::{
    Answer, Budget, Checker, Control, Modal, Model, NoAnswer, Quantifier, Sources, Value, platform,
};

use super::explain;
use super::plan::Job;
use super::questions::{Answered, Basics, Finding, Questions};
use crate::solvers::MarkovSolver;
use crate::solvers::nusmv::NuSmv;
use crate::{Engine, Options};

/// `auto` lists about this many steps before it tries diagrams: some tens of milliseconds' worth.
const QUICK_STEPS: u64 = 150_000;

/// Where they do not race, the engines take turns, of so many steps or nodes, before each gets all that it wants.
const TURNS: [u64; 2] = [1 << 22, 1 << 25];

/// What one engine found, and why it stopped if it did not finish.
pub struct Work {
    pub engine: Engine,
    pub findings: Vec<Finding>,
    pub end: Answer<()>,
}

#[derive(Clone, Copy)]
struct Entrant {
    engine: Engine,
    /// The most steps that it may list, or nodes that it may make.
    effort: Option<u64>,
    /// Whether the other engine might answer in its place, so that both must show the same runs.
    has_rival: bool,
}

#[derive(Clone)]
pub struct Portfolio {
    options: Options,
    sources: Arc<Sources>,
}

impl Portfolio {
    pub fn new(options: &Options, sources: Arc<Sources>) -> Portfolio {
        Portfolio { options: options.clone(), sources }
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
        let quick =
            self.race(job, &[Entrant { effort: Some(QUICK_STEPS), ..Entrant::alone(Engine::Explicit) }]);
        if !quick.findings.is_empty() || self.options.budget.check().is_err() {
            return quick;
        }
        // The first runs on this thread, which has the helpers that listing can use.
        let both = |effort| {
            [Engine::Explicit, Engine::Symbolic].map(|engine| Entrant { engine, effort, has_rival: true })
        };
        let is_sorted = job.symmetry.as_ref().is_some_and(|symmetry| symmetry.merges_states());
        let winner_shows = self.options.traces && (is_sorted || lassos_may_differ(&job.slice.model));
        let (first, turns) = match platform::has_threads() && !winner_shows {
            true => (self.race(job, &both(None)), &[][..]),
            false => (quick, &TURNS[..]),
        };
        let alone = |best: Work, entrant| {
            if self.is_final(&best) { best } else { best.or(self.race(job, &[entrant])) }
        };
        // Where half of the memory is too little for either, each gets all of it in turn.
        let efforts = turns.iter().copied().map(Some).chain([None]);
        let mut best = efforts.flat_map(|effort| both(effort).into_iter().rev()).fold(first, alone);
        if let (false, Err(reason)) = (best.is_complete(), self.options.budget.check()) {
            best.blame(reason);
        }
        best
    }

    /// Probabilities need the states listed. If there are too many, diagrams answer the other properties.
    fn list_for_measures(&self, job: &Job) -> Work {
        let (model, run) = (&job.slice.model, |engine| self.race(job, &[Entrant::alone(engine)]));
        let mut listed = run(Engine::Explicit);
        let (Err(NoAnswer::Limit(reason)), []) = (&mut listed.end, &listed.findings[..]) else {
            return listed;
        };
        *reason += &format!(", or estimate with {}", Control::Engine("sample"));
        if model.properties.iter().all(|property| model.exprs.has_measure(property.roots()))
            || self.options.budget.check().is_err()
        {
            return listed;
        }
        let mut rest = run(Engine::Symbolic);
        for finding in &mut rest.findings {
            if matches!(finding, Finding::Answer(Some(Answered { value: Value::Unsupported(_), .. }))) {
                *finding = Finding::Limit(reason.clone());
            }
        }
        rest.or(listed)
    }

    /// The first to answer everything stops the others.
    fn race(&self, job: &Job, entrants: &[Entrant]) -> Work {
        let (over, budget) = (Arc::new(AtomicBool::new(false)), &self.options.budget);
        let share =
            budget.clone().with_stop_flag(over.clone()).with_memory(budget.memory / entrants.len() as u64);
        let lane = |position: usize| {
            let (entrant, mut findings) = (entrants[position], Vec::new());
            let end =
                share.apply(|| self.ask(job.clone(), entrant, &share, &mut |finding| findings.push(finding)));
            let work = Work { engine: entrant.engine, findings, end };
            over.fetch_or(work.is_complete(), Ordering::Relaxed);
            work
        };
        match platform::side_by_side(entrants.len(), lane) {
            Ok(works) => works.into_iter().rev().reduce(Work::or).expect("a race has an entrant"),
            Err(reason) => Work { engine: entrants[0].engine, findings: Vec::new(), end: Err(reason) },
        }
    }

    fn ask(&self, job: Job, entrant: Entrant, budget: &Budget, tell: &mut dyn FnMut(Finding)) -> Answer<()> {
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
                let Some(symmetry) = symmetry else {
                    checker.list(entrant.effort, options.shared.as_deref())?;
                    return ask(&mut checker);
                };
                checker.use_symmetry(&symmetry);
                checker
                    .list(entrant.effort, options.shared.as_deref().filter(|_| !symmetry.merges_states()))?;
                ask(&mut Unfolded::new(&mut checker, &symmetry))
            }
        }
    }
}

impl Entrant {
    fn alone(engine: Engine) -> Entrant {
        Entrant { engine, effort: None, has_rival: false }
    }
}

impl Work {
    pub fn basics(&self) -> Option<&Basics> {
        if let Some(Finding::Basics(basics)) = self.findings.first() { Some(basics) } else { None }
    }

    /// The complete one, or the one with more answers, or else the later.
    fn or(self, later: Work) -> Work {
        if (self.is_complete(), self.answers()) > (later.is_complete(), later.answers()) {
            self
        } else {
            later
        }
    }

    /// What a share of the memory or a short turn left open, the whole of it might have settled but for `reason`.
    fn blame(&mut self, reason: NoAnswer) {
        for finding in &mut self.findings {
            if let Finding::Limit(met) = finding {
                *met = reason.to_string();
            }
        }
        self.end = Err(reason);
    }

    fn answers(&self) -> usize {
        self.findings.iter().filter(|finding| !matches!(finding, Finding::Limit(_))).count()
    }

    fn is_complete(&self) -> bool {
        let is_cut_short = |finding: &Finding| matches!(finding, Finding::Answer(Some(Answered { explanation: Some(story), .. })) if story.is_cut_short);
        self.end.is_ok() && self.answers() == self.findings.len() && !self.findings.iter().any(is_cut_short)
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
