//! Answering by random runs.

use trust2smv_engine::{Sampled, Sampler};
use trust2smv_ir::passes::Slice;
use trust2smv_ir::{Code, Diagnostic, NoAnswer, Value};

use super::checking::Checking;
use super::questions::Basics;
use crate::Error;

impl Checking<'_> {
    pub fn sample(&mut self, whole: Slice) -> Result<(), Error> {
        let options = self.options;
        options.check_sampling()?;
        let mut sampler = match Sampler::new(whole.model.clone(), options.sampling, &options.budget) {
            Err(NoAnswer::Limit(reason)) => {
                self.refuse(whole.properties, &reason);
                return Ok(());
            }
            sampler => sampler?,
        };
        for (property, &position) in whole.model.properties.iter().zip(&whole.properties) {
            match sampler.answer(property) {
                Ok(Sampled::Value(value)) => self.record(position, value, None),
                Ok(Sampled::Fault(run, fault)) => {
                    return Err(self.tracer.model_error(&whole, &run, fault)?);
                }
                Err(NoAnswer::Unsupported(reason) | NoAnswer::Limit(reason)) => {
                    self.record(position, Value::Unsupported(reason), None)
                }
                Err(other) => return Err(other.into()),
            }
        }
        self.warn_of_runs(&whole, sampler)?;
        let note = "these results are estimates, and only the states on the sampled runs were checked for model \
                    errors and warnings";
        self.observations.diagnostics.push(Diagnostic::of(Code::Estimated, note));
        Ok(())
    }

    /// Runs show that a state is reachable, but never that it is not.
    fn warn_of_runs(&mut self, whole: &Slice, Sampler { seen, .. }: Sampler) -> Result<(), Error> {
        for (position, (is_met, way)) in seen.watches.into_iter().zip(seen.ways).enumerate() {
            let way = way.filter(|_| self.options.traces);
            let trace = way.map(|run| self.tracer.trace(whole, &run.into(), None)).transpose()?;
            self.observations.note(position, is_met, trace);
        }
        self.observations.is_complete = false;
        let basics = Basics {
            states: None,
            has_initial_state: true,
            has_fair_initial_state: true,
            has_deadlock: seen.deadlock.then_some(true),
            reductions: Vec::new(),
        };
        self.finish_watches(whole, &[basics]);
        // The note on estimates says so already.
        self.observations.diagnostics.retain(|note| !note.is(Code::WarningsIncomplete));
        Ok(())
    }
}
