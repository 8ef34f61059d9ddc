//! Merging the dead values of a job, and remembering that for its traces.

use super::checking::Checking;
use super::plan::Job;
use crate::merging::{is_worth_merging, merge};
use crate::{Engine, Language};

impl Checking<'_> {
    pub fn without_dead_values(&mut self, mut job: Job) -> Job {
        // An ISPL agent's evolution is a diagram of its own, which resetting would only tie to more variables.
        let is_for_diagrams =
            self.loaded.origin.0.language == Language::Ispl && self.options.engine != Engine::Explicit;
        if job.lower_bounds.is_empty() && !is_for_diagrams && is_worth_merging(&job.slice.model, self.options)
        {
            let weighted = job.slice.model.exprs.has_measure(job.slice.model.formulas());
            let merged = merge(&mut job.slice, weighted);
            self.tracer.overlook(&merged.variables);
            job.reductions.extend(merged.reductions);
        }
        job
    }
}
