//! Model errors that the answers did not need to rule out: proving that there are none, or looking for them apart.

use std::time::Duration;

use trust2smv_ir::passes::{Slice, Unreachable, cone};
use trust2smv_ir::{Code, Control, Diagnostic, ExprId, Goal, Limit, Model, Value};

use super::alike::is_small;
use super::checking::Checking;
use super::lister::announcing;
use super::lookout::limited;
use super::plan;
use super::portfolio::Purpose;
use crate::{Engine, Error, ErrorKind, Options};

/// For each second of [`Limit::Search`].
const BYTES: u64 = 100 << 20;

impl Checking<'_> {
    /// Leaves out the variables that only model errors depend on, where those can be proven not to occur.
    pub fn without_needless_faults(&self, mut whole: Slice) -> Slice {
        let Options { reduce, engine, .. } = *self.options;
        let (model, is_built_in) =
            (&mut whole.model, matches!(engine, Engine::Auto | Engine::Explicit | Engine::Symbolic));
        if !reduce || !is_built_in || model.faults.is_empty() {
            return whole;
        }
        let faults = std::mem::take(&mut model.faults);
        let could_shrink = cone(model, &[], false).variables.len() < model.variables.len();
        model.faults = faults;
        if !could_shrink || is_small(model, self.options) {
            return whole;
        }
        drop_impossible_faults(model);
        whole.narrow(&cone(&whole.model, &[], false))
    }

    /// Goes on looking where the answers came before the states that might have an error.
    pub fn look_for_errors(&mut self, selected: &[usize]) -> Result<(), Error> {
        let Some(doubt) = self.observations.doubted_error.take() else { return Ok(()) };
        let outcomes = selected.iter().filter_map(|position| self.outcomes.get(position));
        let budget =
            announcing(&self.options.budget, outcomes.map(|outcome| (&outcome.name[..], &outcome.value)));
        let (mut options, seconds) = (self.options.clone(), Limit::Search.get() as u64);
        (options.budget, options.traces) =
            (limited(&budget, Duration::from_secs(seconds), BYTES * seconds), false);
        let mut apart = Checking::new(self.loaded, &options);
        (apart.portfolio.purpose, apart.observations.is_complete) = (Purpose::Everything, false);
        let outcome = options.budget.apply(|| apart.answer(errors_alone(self.model(), selected)));
        let is_refused =
            apart.outcomes.values().any(|outcome| matches!(outcome.value, Value::Unsupported(_)));
        match outcome {
            Ok(_) if !is_refused => return Ok(()),
            Err(error) if error.kind != ErrorKind::Limit => return Err(error),
            _ => {}
        }
        let title = format!(
            "the answers hold unless the model has an error further on: the search met a limit, and could not rule out \"{}\"",
            doubt.title
        );
        let cure =
            if self.options.budget.time_left().is_some_and(|left| left < Duration::from_secs(seconds) / 4) {
                Control::Timeout
            } else {
                Control::Limit(Limit::Search)
            };
        let mut note =
            Diagnostic::of(Code::ErrorsIncomplete, title).hint(format!("look for longer with {cure}"));
        note.labels.extend(doubt.labels.first().map(|(span, _)| (*span, String::new())));
        self.observations.diagnostics.push(note);
        Ok(())
    }
}

fn drop_impossible_faults(model: &mut Model) {
    let mut unreachable = Unreachable::new(model);
    let possible =
        model.faults.iter().filter(|fault| !unreachable.proves(fault.condition)).cloned().collect();
    model.faults = possible;
}

/// What decides the errors of the model and of the `selected` properties, and nothing that only those properties read.
fn errors_alone(model: &Model, selected: &[usize]) -> Slice {
    let with_faults =
        selected.iter().copied().filter(|&position| !model.properties[position].faults.is_empty());
    let mut slice = plan::whole(model, with_faults.collect(), false, &[]);
    for property in &mut slice.model.properties {
        (property.goal, property.premises) = (Goal::Holds(ExprId::TRUE), Vec::new());
    }
    slice.model.watches.clear();
    drop_impossible_faults(&mut slice.model);
    slice.then(plan::to_check(&slice.model, (0..slice.properties.len()).collect(), true, &[]))
}
