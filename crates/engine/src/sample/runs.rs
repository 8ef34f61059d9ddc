//! The runs of one sample, on all threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use trust2smv_ir::{Answer, Budget, Estimate, Model, Moments, NoAnswer, Run, WatchKind, platform};

use super::rules::Rules;
use super::trial::{End, Trial};
use super::walk::Walk;

/// Runs that one thread takes at a time. Their sums are merged in order, so threads do not change a result.
const CHUNK: u64 = 64;
const CHUNKS_PER_ROUND: u64 = 64;

/// What is worth a warning.
pub struct Seen {
    /// For each watch of the model, whether a run met one of its conditions.
    pub watches: Vec<bool>,
    /// The way there, for those that show it.
    pub ways: Vec<Option<Run>>,
    pub deadlock: bool,
}

impl Seen {
    pub(super) fn new(model: &Model) -> Seen {
        let count = model.watches.len();
        Seen { watches: vec![false; count], ways: vec![None; count], deadlock: false }
    }
}

/// What cut a sample short.
pub enum Stop {
    /// With the position of the hazard, if the fault is the property's.
    Fault(Run, Option<usize>),
    Never,
    NoAnswer(NoAnswer),
}

impl From<NoAnswer> for Stop {
    fn from(reason: NoAnswer) -> Stop {
        Stop::NoAnswer(reason)
    }
}

pub struct Runs<'a> {
    pub model: &'a Model,
    pub rules: &'a Rules,
    pub start: &'a [i32],
    pub estimate: Estimate,
    pub budget: &'a Budget,
    pub seen: &'a mut Seen,
}

/// What the runs of one chunk found.
#[derive(Default)]
struct Findings {
    moments: Moments,
    /// A watch, after how many steps it was met, and the number of that run.
    sightings: Vec<(usize, u64, u64)>,
    deadlock: bool,
    stop: Option<Stop>,
}

impl<'a> Runs<'a> {
    pub fn starts_with_fault(&self) -> Answer<bool> {
        Ok(self.walk()?.position.has_fault)
    }

    pub fn sample(&mut self, trial: &Trial, name: &str) -> Result<Moments, Stop> {
        let (runs, mut moments) = (self.estimate.runs, Moments::default());
        for first in (0..runs).step_by((CHUNK * CHUNKS_PER_ROUND) as usize) {
            self.budget.report(|| format!("sampling {name}: {first} of {runs} runs"));
            let stopped_at = AtomicU64::new(u64::MAX);
            let chunk = |chunk: usize| {
                let (mut findings, from) = (Findings::default(), first + chunk as u64 * CHUNK);
                if from < stopped_at.load(Ordering::Relaxed) {
                    findings.stop = self.chunk(trial, from..runs.min(from + CHUNK), &mut findings).err();
                }
                if findings.stop.is_some() {
                    stopped_at.fetch_min(from, Ordering::Relaxed);
                }
                findings
            };
            let (mut sightings, mut stop) = (Vec::new(), None);
            for findings in
                platform::map((runs - first).div_ceil(CHUNK).min(CHUNKS_PER_ROUND) as usize, chunk)
            {
                moments = moments.merge(findings.moments);
                sightings.extend(findings.sightings);
                self.seen.deadlock |= findings.deadlock;
                stop = findings.stop;
                if stop.is_some() {
                    break;
                }
            }
            self.note(trial, sightings);
            stop.map_or(Ok(()), Err)?;
        }
        Ok(moments)
    }

    fn note(&mut self, trial: &Trial, mut sightings: Vec<(usize, u64, u64)>) {
        sightings.sort_unstable();
        sightings.dedup_by_key(|sighting| sighting.0);
        for (watch, steps, number) in sightings {
            self.seen.watches[watch] = true;
            if self.model.watches[watch].kind == WatchKind::ShowIfReached {
                // The warning stands even if the way there is past a limit.
                self.seen.ways[watch] = self.replay(trial, number, steps).ok();
            }
        }
    }

    fn walk(&self) -> Answer<Walk<'a>> {
        self.budget.check().and_then(|()| platform::checkpoint())?;
        let wanted = self.seen.watches.iter().map(|seen| !seen).collect();
        Walk::new(self.model, self.rules, self.start, wanted, self.budget)
    }

    /// Neighbouring seeds of the generator would give related streams.
    fn seed(&self, number: u64) -> u64 {
        fastrand::Rng::with_seed(fastrand::Rng::with_seed(self.estimate.seed).u64(..) ^ number).u64(..)
    }

    fn chunk(&self, trial: &Trial, numbers: Range<u64>, findings: &mut Findings) -> Result<(), Stop> {
        let mut walk = self.walk()?;
        let start = walk.position.clone();
        for number in numbers {
            walk.position.clone_from(&start);
            let end = trial.run(&mut walk, self.seed(number), |_| Ok(()));
            findings.sightings.extend(walk.sightings.drain(..).map(|(watch, steps)| (watch, steps, number)));
            let end = end?;
            findings.deadlock |= walk.total() == 0.0;
            let hazard = match end {
                End::Worth(value) => {
                    findings.moments = findings.moments.merge(Moments::of(value));
                    continue;
                }
                End::Never => return Err(Stop::Never),
                End::ModelError => None,
                End::Hazard(position) => Some(position),
            };
            return Err(Stop::Fault(self.replay(trial, number, walk.position.steps)?, hazard));
        }
        Ok(())
    }

    /// The first `steps` of a run that was made before.
    fn replay(&self, trial: &Trial, number: u64, steps: u64) -> Answer<Run> {
        let step_bytes = 48 + 4 * self.start.len() + 8 * self.model.blocks.len();
        if steps.saturating_mul(step_bytes as u64) > self.budget.memory {
            return Err(self.budget.out_of_memory("recording a run"));
        }
        let mut run = Run::at(self.start.to_vec());
        trial.run(&mut self.walk()?, self.seed(number), |walk| {
            if walk.position.steps <= steps {
                let (choices, state) = walk.last_step();
                run.push(choices, state);
            }
            Ok(())
        })?;
        Ok(run)
    }
}
