//! Many runs, on all threads. Their results are taken in the order of their numbers, so threads change nothing.

use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;
use trust2smv_ir::platform::{self, Stopwatch};
use trust2smv_ir::{Budget, Code, Diagnostic, NoAnswer, OrderedMap, Span, Trace};

use super::run::{Record, walk};
use super::subjects::Subject;
use super::summary::Summary;
use crate::moves::Walker;
use crate::program::Id;
use crate::results::{Failure, Request};
use crate::stop::{Outcome, Stop};

/// A round of runs that takes less is doubled, as far as their records fit into so many bytes.
const SHORT_ROUND: Duration = Duration::from_millis(200);
const MOST_ROUND_BYTES: usize = 32 << 20;
/// A run with more deeds is not shown.
const LONGEST_STORY: u64 = 10_000;

/// What is worth a warning.
#[derive(Default)]
pub struct Sightings {
    pub warnings: OrderedMap<(Code, Span), Diagnostic>,
    /// How many decisions were guessed, and the node of the first.
    pub unsettled: Option<(u64, Id)>,
}

pub struct Series<'a> {
    /// Where every run starts.
    pub start: Walker<'a>,
    pub request: Request,
    pub budget: &'a Budget,
    pub sightings: Sightings,
}

/// What one run found.
struct Found {
    records: Outcome<Vec<Record>>,
    warnings: Vec<((Code, Span), (Diagnostic, u64))>,
    unsettled: Option<(u64, Id)>,
    steps: u64,
}

impl Sightings {
    pub fn add_unsettled(&mut self, more: Option<(u64, Id)>) {
        more.into_iter().for_each(|(count, id)| self.unsettled.get_or_insert((0, id)).0 += count);
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        match stop {
            Stop::Error(error) => Failure::Error(error, None),
            Stop::NoAnswer(reason) => Failure::NoAnswer(*reason),
            other => Failure::NoAnswer(NoAnswer::Internal(format!("an expression ended as {other:?}"))),
        }
    }
}

impl<'a> Series<'a> {
    /// Makes the runs with these `numbers` for summaries that have the same seats. `goal` is for the progress.
    pub fn extend(
        &mut self,
        summaries: &mut [&mut Summary],
        numbers: std::ops::Range<u64>,
        goal: &str,
    ) -> Result<(), Failure> {
        let bytes: usize =
            summaries.iter().map(|it| size_of::<Record>() + 8 * it.subject.moments.len()).sum();
        let (mut next, mut size, most) =
            (numbers.start, platform::threads(), MOST_ROUND_BYTES / (bytes + size_of::<Found>()));
        while next < numbers.end && summaries.iter().any(|summary| summary.end.is_none()) {
            let (count, started, done) =
                (size.min((numbers.end - next) as usize), Stopwatch::start(), format!("{next} {goal}"));
            self.budget.report(|| format!("sampling: {done}"));
            let open = summaries.iter().positions(|summary| summary.end.is_none()).collect_vec();
            let subjects = open.iter().map(|&position| &summaries[position].subject).collect_vec();
            let mut round = Vec::new();
            for (found, number) in
                platform::map(count, |nth| self.run(next + nth as u64, &subjects, &done, None).0)
                    .into_iter()
                    .zip(next..)
            {
                round.push(self.take_in(found, number, &subjects)?);
            }
            for records in round {
                open.iter().zip(records).for_each(|(&position, record)| summaries[position].add(record));
            }
            next += count as u64;
            size = if started.elapsed() < SHORT_ROUND { (2 * size).min(most).max(size) } else { size };
        }
        Ok(())
    }

    /// With a story, if that is to have so many steps at most.
    fn run(
        &self,
        number: u64,
        subjects: &[&Subject],
        done: &str,
        told: Option<u64>,
    ) -> (Found, Option<Trace>) {
        let (mut walker, mut records) = (self.start.clone(), vec![Record::NEW; subjects.len()]);
        // Neighbouring seeds of the generator would give related streams.
        walker.random = Rng::with_seed(
            Rng::with_seed(Rng::with_seed(self.request.sampling.seed).u64(..) ^ number).u64(..),
        );
        walker.story = told.map(|steps| (Vec::new(), steps));
        let outcome = walk(&mut walker, subjects, &mut records, (self.budget, done));
        let Walker { warnings, story, steps, eval, .. } = walker;
        let warnings =
            warnings.into_iter().filter(|(key, _)| !self.sightings.warnings.contains_key(key)).collect();
        let found = Found { records: outcome.map(|()| records), warnings, unsettled: eval.unsettled, steps };
        (found, story.map(|(steps, _)| self.start.trace(steps)))
    }

    fn take_in(
        &mut self,
        Found { records, warnings, unsettled, steps }: Found,
        number: u64,
        subjects: &[&Subject],
    ) -> Result<Vec<Record>, Failure> {
        let movers =
            if self.start.program.census.typed.lockstep { self.start.program.agents() as u64 } else { 1 };
        let story = |this: &Self, steps: u64| {
            let is_shown = this.request.traces && steps * movers <= LONGEST_STORY;
            is_shown.then(|| this.run(number, subjects, "again", Some(steps)).1).flatten().map(Box::new)
        };
        self.sightings.add_unsettled(unsettled);
        for (key, (mut warning, steps)) in warnings {
            if !self.sightings.warnings.contains_key(&key) {
                warning.trace = matches!(key.0, Code::AmbiguousMark | Code::NoRuleFits)
                    .then(|| story(self, steps))
                    .flatten();
                self.sightings.warnings.insert(key, warning);
            }
        }
        records.map_err(|stop| match (stop, story(self, steps)) {
            (Stop::Error(mut error), None) => {
                error.title += &format!(", after {steps} steps of run {}", number + 1);
                Failure::Error(error, None)
            }
            (Stop::Error(error), trace) => Failure::Error(error, trace),
            (other, _) => other.into(),
        })
    }
}
