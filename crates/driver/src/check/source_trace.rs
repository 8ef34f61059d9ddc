//! Telling the runs of a slice in the terms of the source.

use trust2smv_ir::passes::{Lifter, Slice};
use trust2smv_ir::{Diagnostic, Fault, Gauge, Lasso, NoAnswer, Run, State, Trace, VarId};

use super::explain::Explanation;
use crate::{Error, Loaded};

pub struct SourceTracer<'a> {
    loaded: &'a Loaded,
    lifter: Lifter<'a>,
}

impl<'a> SourceTracer<'a> {
    pub fn new(loaded: &'a Loaded) -> Self {
        SourceTracer { loaded, lifter: Lifter::new(&loaded.model) }
    }

    /// From now on the values of these variables in a slice may only stand for those of the source.
    pub fn overlook(&mut self, variables: &[VarId]) {
        self.lifter.overlook(variables);
    }

    fn replay(&self, slice: &Slice, run: &Run, start: Option<&State>) -> Result<Run, Error> {
        let lifted = self.lifter.run(slice, run, start);
        let fault = |what: &str| NoAnswer::Internal(format!("a trace {what} on the source model"));
        let lifted = lifted.ok_or_else(|| fault("does not replay"))?;
        if Lasso::new(&self.loaded.model, &lifted).is_some_and(|lasso| !lasso.is_fair()) {
            return Err(fault("is not fair").into());
        }
        Ok(lifted)
    }

    pub fn trace(
        &self,
        slice: &Slice,
        explanation: &Explanation,
        start: Option<&State>,
    ) -> Result<Trace, Error> {
        self.trace_showing(&[], slice, explanation, start)
    }

    /// The trace of the property at `position`, with the `def`s that it reads.
    pub fn property_trace(
        &self,
        position: usize,
        slice: &Slice,
        explanation: &Explanation,
    ) -> Result<Trace, Error> {
        let name = &self.loaded.model.properties[position].name;
        let defs = self.loaded.annex.defs.iter().filter(|(property, _)| property == name);
        self.trace_showing(&defs.map(|(_, def)| def).collect::<Vec<_>>(), slice, explanation, None)
    }

    fn trace_showing(
        &self,
        defs: &[&Gauge],
        slice: &Slice,
        explanation: &Explanation,
        start: Option<&State>,
    ) -> Result<Trace, Error> {
        let run = self.replay(slice, &explanation.run, start)?;
        let mut trace = Trace::showing(&self.loaded.model, defs, &run);
        trace.remarks.extend(explanation.remarks.iter().cloned());
        if explanation.run.loop_start.is_some() && run.loop_start.is_none() {
            trace.remarks.push((run.steps.len(), "The run goes on like this forever.".to_owned()));
        }
        if let Some(detour) = &explanation.detour {
            trace.detour = Some(Box::new(self.trace_showing(defs, slice, detour, Some(run.last()))?));
        }
        Ok(trace)
    }

    /// `in_property` is the fault, if it is a property's and not the model's.
    pub fn model_error(&self, slice: &Slice, run: &Run, in_property: Option<Fault>) -> Result<Error, Error> {
        self.loaded.model_error(self.replay(slice, run, None)?, in_property)
    }
}

impl Loaded {
    /// The first model error on a run of the source, or else the one `in_property`.
    pub(crate) fn model_error(&self, mut run: Run, in_property: Option<Fault>) -> Result<Error, Error> {
        let model = &self.model;
        // Another part may have run into an error of its own on the way.
        let first = run.states.iter().enumerate().find_map(|(position, state)| {
            let mut evaluator = model.exprs.in_state(state);
            let fault = model.faults.iter().find(|fault| evaluator.holds(fault.condition))?;
            Some((position, fault, fault.value.map(|value| evaluator.value(value))))
        });
        let diagnostic = match (first, in_property) {
            (Some((position, fault, value)), _) => {
                run.steps.truncate(position);
                run.states.truncate(position + 1);
                let mut diagnostic = Diagnostic::clone(&fault.diagnostic);
                diagnostic.labels[0].1 = value.map_or(String::new(), |value| format!("this is {value}"));
                diagnostic
            }
            (None, Some(fault)) => Diagnostic::clone(&fault.diagnostic),
            (None, None) => {
                return Err(
                    NoAnswer::Internal("the trace to a model error does not end in one".to_owned()).into()
                );
            }
        };
        let mut error = Error::diagnosed(vec![diagnostic], self.sources.clone());
        error.trace = Some(Box::new(Trace::of(model, &run)));
        Ok(error)
    }
}
