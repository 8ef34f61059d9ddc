//! Answering by random runs.

use trust2smv_engine::{Sampled, Sampler};
use trust2smv_ir::passes::Slice;
use trust2smv_ir::{Code, Diagnostic, NoAnswer, Value};

use super::checking::Checking;
use crate::{Error, ErrorKind};

impl Checking<'_> {
    pub fn sample(&mut self, whole: Slice) -> Result<(), Error> {
        let options = self.options;
        if options.sampling.runs < 2
            || !(options.sampling.confidence > 0.0 && options.sampling.confidence < 1.0)
        {
            return Err(Error::new(
                ErrorKind::Usage,
                "sampling needs two runs or more, and a confidence between 0 and 1, such as 0.99",
            ));
        }
        let mut sampler = Sampler::new(whole.model.clone(), options.sampling, &options.budget);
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
        let note = "these results are estimates, and only the states on the sampled runs were checked for model errors";
        self.observations.diagnostics.push(Diagnostic::of(Code::Estimated, note));
        Ok(())
    }
}
