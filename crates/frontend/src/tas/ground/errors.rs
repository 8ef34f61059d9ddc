//! The errors that grounding meets, and what they make of the faults that typing found.

use trust2smv_ir::{Diagnostic, Severity, Span};

use super::value::Grounded;
use crate::syntax::MAX_ERRORS;
use crate::tas::typed::{Fault, Typed};

#[derive(Default)]
pub struct Errors(Vec<Diagnostic>);

fn place(error: &Diagnostic) -> Option<Span> {
    error.labels.first().map(|label| label.0)
}

fn covers(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

/// Typing knows more of a set than grounding looks at, and so may point to a part of the same expression.
fn is_same(fault: &Fault, met: &Diagnostic) -> bool {
    let Some((found, at)) = place(&fault.error).zip(place(met)) else { return false };
    fault.error.code == met.code && (covers(at, found) || covers(found, at))
}

impl Errors {
    /// Notes an error and lets the work go on, so that one run reports several.
    pub fn attempt<T>(&mut self, outcome: Grounded<T>) -> Option<T> {
        let is_known = |errors: &[Diagnostic], error: &Diagnostic| {
            errors.iter().any(|other| other.code == error.code && place(other) == place(error))
        };
        outcome.map_err(|error| self.0.extend((!is_known(&self.0, &error)).then_some(error))).ok()
    }

    /// Whether looking for more errors is a waste of time.
    pub fn has_given_up(&self) -> bool {
        self.0.len() >= MAX_ERRORS || self.0.last().is_some_and(Diagnostic::is_limit)
    }

    /// The warnings if nothing went wrong, since no fault was then met. Otherwise all errors, and a fault is one
    /// of them unless it is unused, or lies inside an expression that was `evaluated` without it.
    pub fn with_faults(self, typed: &Typed, evaluated: &[bool]) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let (mut all, faults) = (self.0, &typed.faults);
        if all.is_empty() {
            return Ok(faults.iter().map(Fault::as_warning).collect());
        }
        if faults.is_empty() || all.iter().any(Diagnostic::is_limit) {
            return Err(all);
        }
        let judge = |fault: &Fault| {
            let mut around =
                typed.exprs.iter().filter(|expr| expr.span != fault.site && covers(expr.span, fault.site));
            let is_skipped = fault.unused.is_some() || around.any(|expr| evaluated[expr.index()]);
            if is_skipped && !all.iter().any(|met| is_same(fault, met)) {
                fault.as_warning()
            } else {
                fault.error.clone()
            }
        };
        let judged: Vec<_> = faults.iter().map(judge).collect();
        all.retain(|met| !faults.iter().any(|fault| is_same(fault, met)));
        all.extend(judged);
        all.sort_by_key(|diagnostic| (diagnostic.severity() != Severity::Error, place(diagnostic)));
        Err(all)
    }
}
