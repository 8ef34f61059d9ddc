//! The outcome of one engine's turn at a job, and which of two is worth more.

use trust2smv_ir::{Answer, NoAnswer};

use super::plan::Job;
use super::questions::{Answered, Basics, Finding};
use crate::Engine;

/// What one engine found, and why it stopped if it did not finish.
pub struct Work {
    pub engine: Engine,
    pub findings: Vec<Finding>,
    pub end: Answer<()>,
}

impl Work {
    pub fn basics(&self) -> Option<&Basics> {
        if let Some(Finding::Basics(basics)) = self.findings.first() { Some(basics) } else { None }
    }

    /// The positions of the properties without an answer, if it met a limit that may lie in the number of states.
    pub fn open_at_the_wall(&self, job: &Job) -> Option<Vec<usize>> {
        /// In binary, of the number of states.
        const MANY_DIGITS: u64 = 20;
        let answers: Vec<&Finding> =
            self.findings.iter().filter(|finding| finding.is_of_a_property()).collect();
        let is_open = |&position: &usize| !matches!(answers.get(position), Some(Finding::Answer(_)));
        let open: Vec<usize> = (0..job.slice.properties.len()).filter(is_open).collect();
        let is_wall = match self.basics().and_then(|basics| basics.states.as_ref()) {
            Some(states) => !open.is_empty() && (self.ended_early() || states.bits() > MANY_DIGITS),
            None => self.findings.is_empty() && matches!(self.end, Err(NoAnswer::Limit(_))),
        };
        is_wall.then_some(open)
    }

    /// The complete one, or the one with more answers, or else the later.
    pub fn or(self, later: Work) -> Work {
        let merit = |work: &Work| {
            (work.is_complete(), work.answers(), work.basics().is_some() && !work.ended_early())
        };
        if merit(&self) > merit(&later) { self } else { later }
    }

    /// What a share of the memory or a short turn left open, the whole of it might have settled but for `reason`.
    pub fn blame(&mut self, reason: NoAnswer) {
        for finding in &mut self.findings {
            if let Finding::Limit(met) = finding {
                *met = reason.to_string();
            }
        }
        self.end = Err(reason);
    }

    fn answers(&self) -> usize {
        self.findings
            .iter()
            .filter(|finding| {
                !matches!(finding, Finding::Limit(_) | Finding::Reductions(_) | Finding::Unsearched(_))
            })
            .count()
    }

    pub fn has_run(&self) -> bool {
        self.findings.iter().any(|finding| match finding {
            Finding::Answer(Some(answered)) => answered.explanation.is_some(),
            Finding::Watches(reached) => reached.iter().any(|(_, run)| run.is_some()),
            finding => matches!(finding, Finding::Fault(..)),
        })
    }

    pub fn ended_early(&self) -> bool {
        matches!(self.findings.last(), Some(Finding::Unsearched(_)))
    }

    pub fn is_complete(&self) -> bool {
        let is_cut_short = |finding: &Finding| matches!(finding, Finding::Answer(Some(Answered { explanation: Some(story), .. })) if story.is_cut_short);
        self.end.is_ok()
            && !self
                .findings
                .iter()
                .any(|finding| matches!(finding, Finding::Limit(_)) || is_cut_short(finding))
    }
}
