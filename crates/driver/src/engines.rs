//! Running a job on an engine, and choosing one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use rayon::ThreadPool;
use trust2smv_engine::{Explicit, Symbolic};
use trust2smv_ir::{Answer, Budget, Checker, Model, NoAnswer, Sources, Value};

use crate::judge::{Answered, Basics, Finding, Judge};
use crate::nusmv::NuSmv;
use crate::plan::Job;
use crate::solvers::MarkovSolver;
use crate::threads::{deep_thread, is_deep, no_thread, thread_pool};
use crate::{Engine, Options};

/// `auto` lists about this many steps before it tries diagrams: some tens of milliseconds' worth.
const QUICK_STEPS: u64 = 150_000;
/// How long an engine gets to notice that it should stop. One operation on diagrams can take longer.
const GRACE: Duration = Duration::from_millis(500);

/// What one engine found, and why it stopped if it did not finish.
pub struct Work {
    pub engine: Engine,
    pub findings: Vec<Finding>,
    pub end: Answer<()>,
}

#[derive(Clone, Copy)]
struct Entrant {
    engine: Engine,
    max_steps: Option<u64>,
}

enum News {
    Found(Finding),
    Ended(Answer<()>),
}

#[derive(Clone)]
pub struct Runner {
    options: Options,
    sources: Arc<Sources>,
    pub pool: Arc<ThreadPool>,
}

impl Runner {
    pub fn new(options: &Options, sources: Arc<Sources>) -> Answer<Runner> {
        Ok(Runner { options: options.clone(), sources, pool: thread_pool(options)? })
    }

    /// Runs as many jobs at once as there are threads, each with its share of the memory.
    pub fn run_all(&self, jobs: &[Job]) -> Vec<Work> {
        let lanes = self.pool.current_num_threads().min(jobs.len()).max(1);
        let mut lane = self.clone();
        lane.options.budget.memory /= lanes as u64;
        let next = AtomicUsize::new(0);
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&position| position < jobs.len());
        let work = || {
            std::iter::from_fn(take).map(|position| (position, lane.run(&jobs[position]))).collect::<Vec<_>>()
        };
        let mut works = std::thread::scope(|scope| {
            let others: Vec<_> = (1..lanes)
                .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok())
                .collect();
            let mut works = work();
            works.extend(
                others
                    .into_iter()
                    .flat_map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            );
            works
        });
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
        let entrant = |engine| Entrant { engine, max_steps: None };
        match self.options.engine {
            Engine::Auto if job.slice.model.exprs.has_measure(job.slice.model.formulas()) => {
                self.list_for_measures(job)
            }
            Engine::Auto if needs_diagrams(&job.slice.model) => self.race(job, &[entrant(Engine::Symbolic)]),
            Engine::Auto => {
                let quick =
                    self.race(job, &[Entrant { engine: Engine::Explicit, max_steps: Some(QUICK_STEPS) }]);
                if !quick.findings.is_empty() || self.options.budget.check().is_err() {
                    return quick;
                }
                let both = [Engine::Symbolic, Engine::Explicit].map(entrant);
                // Where half of the memory is too little for either, each gets all of it in turn.
                let alone = |best: Work, entrant| {
                    if self.is_final(&best) { best } else { best.or(self.race(job, &[entrant])) }
                };
                both.into_iter().fold(self.race(job, &both), alone)
            }
            engine => self.race(job, &[entrant(engine)]),
        }
    }

    /// Probabilities need the states listed. If there are too many, diagrams answer the other properties.
    fn list_for_measures(&self, job: &Job) -> Work {
        let (model, run) =
            (&job.slice.model, |engine| self.race(job, &[Entrant { engine, max_steps: None }]));
        let mut listed = run(Engine::Explicit);
        let (Err(NoAnswer::Limit(reason)), []) = (&mut listed.end, &listed.findings[..]) else {
            return listed;
        };
        *reason += ", or estimate with --engine sample";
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

    fn race(&self, job: &Job, entrants: &[Entrant]) -> Work {
        let over = Arc::new(AtomicBool::new(false));
        let budget = &self.options.budget;
        let share =
            budget.clone().with_stop_flag(over.clone()).with_memory(budget.memory / entrants.len() as u64);
        let (sender, news) = channel();
        let mut works: Vec<Work> = Vec::new();
        for (position, &entrant) in entrants.iter().enumerate() {
            self.start(job.clone(), entrant, share.clone(), position, sender.clone());
            works.push(Work {
                engine: entrant.engine,
                findings: Vec::new(),
                end: Err(NoAnswer::Internal("an engine stopped without a word".to_owned())),
            });
        }
        drop(sender);
        let mut overdue: Option<Instant> = None;
        loop {
            match news.recv_timeout(Duration::from_millis(20)) {
                Ok((position, News::Found(finding))) => works[position].findings.push(finding),
                Ok((position, News::Ended(end))) => {
                    works[position].end = end;
                    if works[position].is_complete() {
                        over.store(true, Ordering::Relaxed);
                        return works.swap_remove(position);
                    }
                }
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(reason) = budget.check()
                && overdue.get_or_insert_with(Instant::now).elapsed() > GRACE
            {
                works.iter_mut().for_each(|work| work.end = Err(reason.clone()));
                break;
            }
        }
        works.into_iter().reduce(Work::or).expect("a race has an entrant")
    }

    /// The thread is not joined, since the loser of a race may be deep in one long operation.
    fn start(
        &self,
        job: Job,
        entrant: Entrant,
        budget: Budget,
        position: usize,
        sender: Sender<(usize, News)>,
    ) {
        let (options, sources, pool, failure) =
            (self.options.clone(), self.sources.clone(), self.pool.clone(), sender.clone());
        let work = move || {
            let Job { slice, lower_bounds } = job;
            let judge = |checker: &mut dyn Checker| {
                let mut judge = Judge { checker, budget: &budget, traces: options.traces };
                judge.run(&lower_bounds, &mut |finding| _ = sender.send((position, News::Found(finding))))
            };
            let end = match entrant.engine {
                Engine::Symbolic => judge(&mut Symbolic::new(slice.model, &budget)),
                Engine::NuSmv => {
                    let extra = lower_bounds.values().copied().collect();
                    NuSmv::start(slice.model, extra, sources, &options, &budget)
                        .and_then(|mut checker| judge(&mut checker))
                }
                Engine::Prism | Engine::Storm => MarkovSolver::locate(&options, &budget).and_then(|solver| {
                    pool.install(|| {
                        let mut checker =
                            Explicit::new(slice.model, &budget, None, options.shared.as_deref())?;
                        checker.consult(Box::new(solver));
                        judge(&mut checker)
                    })
                }),
                _ => Explicit::new(slice.model, &budget, entrant.max_steps, options.shared.as_deref())
                    .and_then(|mut checker| judge(&mut checker)),
            };
            drop(pool);
            let _ = sender.send((position, News::Ended(end)));
        };
        // A short search on one thread takes less time than waking another for it.
        if entrant.max_steps.is_some() && self.pool.current_num_threads() == 1 && is_deep() {
            work();
        } else if entrant.engine == Engine::Explicit {
            self.pool.spawn(work);
        } else if let Err(error) = deep_thread().spawn(work) {
            let _ = failure.send((position, News::Ended(Err(no_thread(error)))));
        }
    }
}

impl Work {
    pub fn basics(&self) -> Option<&Basics> {
        if let Some(Finding::Basics(basics)) = self.findings.first() { Some(basics) } else { None }
    }

    /// The one with more answers, or else the later.
    fn or(self, later: Work) -> Work {
        if self.answers() > later.answers() { self } else { later }
    }

    fn answers(&self) -> usize {
        self.findings.iter().filter(|finding| !matches!(finding, Finding::Limit(_))).count()
    }

    fn is_complete(&self) -> bool {
        self.end.is_ok() && self.answers() == self.findings.len()
    }
}

/// Whether only the symbolic engine has all the operators.
fn needs_diagrams(model: &Model) -> bool {
    let mut operators = model.exprs.modal_nodes(model.formulas()).into_iter().map(|(_, operator)| operator);
    operators.any(|operator| Explicit::lacks(operator).is_some() && Symbolic::lacks(operator).is_none())
}
