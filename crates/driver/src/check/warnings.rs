//! The warnings that only exploring the model can give.

use trust2smv_ir::passes::Slice;
use trust2smv_ir::{Code, Control, Diagnostic, OnDeadlock, WatchKind};

use super::checking::Checking;
use super::plan::{self, Job};
use super::portfolio::Purpose;
use super::questions::Basics;

/// How many watched conditions on variables that the reduction dropped get a job of their own.
const MAX_FOLLOW_UPS: usize = 8;

impl Checking<'_> {
    /// Turns what the jobs on the `parts` of `whole` saw into warnings.
    pub fn finish_watches(&mut self, whole: &Slice, parts: &[Basics]) {
        self.watch_dropped_variables(whole);
        let model = self.model();
        let mut warnings = Vec::new();
        if parts.iter().any(|part| !part.has_initial_state) {
            warnings.push(Diagnostic::of(
                Code::NoInitialState,
                "there is no initial state, so every formula holds",
            ));
        } else if parts.iter().any(|part| !part.has_fair_initial_state) {
            warnings.push(Diagnostic::of(
                Code::NoInitialState,
                "no initial state starts a fair path, so every formula holds",
            ));
        }
        if !model.deadlock_is_usual && parts.iter().all(|part| part.has_deadlock == Some(true)) {
            let meaning = match model.on_deadlock {
                OnDeadlock::Stutter => "it stutters forever",
                OnDeadlock::Stop => "paths end there, so `AX` and `AF` of anything hold in it",
            };
            let warning = Diagnostic::of(Code::Deadlock, format!("a deadlock is reachable; {meaning}"));
            warnings.push(
                warning
                    .hint(format!("to see the way there, check with {}", Control::Formula("AG !deadlock"))),
            );
        }
        let is_complete = self.observations.is_complete;
        for (position, (watch, &reached)) in model.watches.iter().zip(&self.observations.reached).enumerate()
        {
            let is_known = reached || is_complete || watch.conditions.is_empty();
            if reached == (watch.kind != WatchKind::IfNeverReached) && is_known {
                let trace = self
                    .observations
                    .shown
                    .take_if(|shown| shown.0 == position)
                    .map(|shown| Box::new(shown.1));
                warnings.push(Diagnostic { trace, ..Diagnostic::clone(&watch.diagnostic) });
            }
        }
        // Where both counts are at the bound, the results would stay the same at any other, and mean no more.
        if warnings.iter().any(|warning| warning.is(Code::BothCountsAtBound)) {
            warnings
                .iter_mut()
                .filter(|warning| warning.is(Code::CountAtBound))
                .for_each(|warning| warning.hint = None);
        }
        warnings.extend((!is_complete).then(|| {
            Diagnostic::of(
                Code::WarningsIncomplete,
                "some warnings were not looked for, so there may be more",
            )
            .hint(self.observations.ended_early.then(|| {
                format!(
                    "the answers came before the last state; to list them all, use {}",
                    Control::Unreduced
                )
            }))
        }));
        self.observations.diagnostics.splice(0..0, warnings);
    }

    /// A count that no answer depends on is dropped, but reports still say when it reaches its bound.
    fn watch_dropped_variables(&mut self, whole: &Slice) {
        let model = self.model();
        let dropped = plan::dropped(model, whole);
        let mut follow_ups = 0;
        if self.observations.ended_early {
            self.portfolio.purpose = Purpose::Aside;
        }
        // These two doubt the answers, which a dropped variable does not touch.
        let is_moot =
            |warning: &Diagnostic| warning.is(Code::BothCountsAtBound) || warning.is(Code::FrozenDecay);
        let watches = model.watches.iter().enumerate();
        for (position, watch) in watches
            .filter(|(_, watch)| watch.kind != WatchKind::IfNeverReached && !is_moot(&watch.diagnostic))
        {
            for &condition in &watch.conditions {
                if self.observations.reached[position] || !self.observations.is_complete {
                    break;
                }
                if !model.exprs.support([condition]).iter().any(|variable| dropped.contains(variable)) {
                    continue;
                }
                follow_ups += 1;
                let mut follow_up = || {
                    let job = Job::from(plan::to_check(model, Vec::new(), true, &[condition]));
                    let job = self.without_dead_values(job);
                    self.run(&job)
                };
                if follow_ups > MAX_FOLLOW_UPS || follow_up().is_err() {
                    self.observations.is_complete = false;
                }
            }
        }
    }
}
