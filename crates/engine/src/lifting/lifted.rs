//! One property of one cell, to be judged over many boxes.

use std::sync::Mutex;

use trust2smv_ir::{Answer, Budget, Goal, Model, NoAnswer, Num, Property, platform};

use super::inquiry::{Conclusion, Finding, Inquiry};
use super::lead::{Lead, Visit};
use super::measures::Shared;
use super::numbers::{AXES, Axes};
use super::reading::{Source, locked};
use crate::explicit::Explicit;
use crate::stretch::Stretch;
use crate::tuning::simplest_between;

/// A stretch that is narrower than this, relative to its numbers, is not cut.
const FINEST: f64 = 1e-13;

/// A property of a model with open parameters, within a *cell*: a set of points at all of which every comparison and
/// rounding without a measure comes out alike in the reachable states. So there is one graph, and no weight on it is 0.
pub struct Lifted {
    shared: Shared,
    /// Whether the formula has a meaning.
    soundness: Inquiry,
    inquiry: Inquiry,
}

/// What [`Lifted::judge`] makes of a box.
#[derive(Clone)]
#[non_exhaustive]
pub struct Judged {
    pub finding: Finding,
    /// For judging the parts of the box.
    pub lead: Lead,
    /// The parameter that is best cut, and where. `None` if no cut would help.
    pub split: Option<(usize, Num)>,
}

/// A fraction that is easy to read.
fn near_middle(stretch: &Stretch) -> Num {
    let [low, high] = [15, 17].map(|part| &stretch.from + &(&stretch.width() * &Num::ratio(part, 32)));
    simplest_between(&low, &high)
}

impl Lifted {
    /// Lists the states at `sample`, a point of the cell, which has a value for each [`Op::Parameter`].
    ///
    /// [`Op::Parameter`]: trust2smv_ir::Op::Parameter
    pub fn new(model: Model, property: &Property, sample: &[Num], budget: &Budget) -> Answer<Lifted> {
        if sample.len() > AXES {
            return Err(NoAnswer::Unsupported(format!("measures are bounded for at most {AXES} parameters")));
        }
        let operators = model.exprs.modal_nodes(property.roots());
        if let Some(reason) = operators.into_iter().find_map(|(_, operator)| Explicit::lacks(operator)) {
            return Err(NoAnswer::Unsupported(reason));
        }
        let source = Mutex::new(Source::new(model, sample, budget)?);
        let sample = Axes::new(&sample.iter().cloned().map(Stretch::point).collect::<Vec<_>>());
        let shared = Shared { source, terms: Mutex::default(), sample, budget: budget.clone() };
        let [soundness, inquiry] = {
            let source = &mut *locked(&shared.source);
            let fault = source.exprs().or(property.faults.iter().map(|fault| fault.condition));
            [Goal::Holds(source.exprs().not(fault)), property.goal]
                .map(|goal| Inquiry::new(goal, &shared, source))
        };
        Ok(Lifted { soundness: soundness?, inquiry: inquiry?, shared })
    }

    /// What holds throughout a box within the cell. `lead` is from a box that holds this one, or else the default.
    /// It works on the caller's thread alone, and many threads may call it at once.
    pub fn judge(&self, stretches: &[Stretch], lead: &Lead) -> Answer<Judged> {
        self.shared.budget.check()?;
        let mut visit = lead.enter(stretches);
        // A thread that waited for helpers while it held a lock could wait for ever.
        let Conclusion { finding, doubt, reads, trouble } =
            platform::with_threads(Some(1), || self.conclude(&mut visit))?;
        let (shares, axes) = (visit.shares(), visit.axes());
        let cuttable =
            || (0..stretches.len().min(AXES)).filter(|&axis| reads[axis] && axes.wobble(axis) > FINEST);
        // Nothing tells which parameter a rest is due to, so the one that was cut least gets the blame.
        let widest = cuttable().map(|axis| shares[axis]).fold(f64::MIN_POSITIVE, f64::max);
        let blame = |axis: usize| doubt.slopes[axis] + doubt.rest * (shares[axis] / widest).powi(2);
        let axis = cuttable().rev().max_by(|&a, &b| blame(a).total_cmp(&blame(b)));
        let axis = axis.filter(|&axis| blame(axis) > 0.0 && trouble.is_none());
        let (finding, axis) = match (finding, trouble) {
            (Finding::Open(_) | Finding::Between(..), Some(trouble)) => (Finding::Open(trouble), None),
            (Finding::Open(_), _) if axis.is_none() => {
                (Finding::Open("a measure is too close to what it is compared with for floats to tell"), None)
            }
            (finding @ (Finding::Open(_) | Finding::Between(..)), _) => (finding, axis),
            (finding, _) => (finding, None),
        };
        Ok(Judged {
            finding,
            split: axis.map(|axis| (axis, near_middle(&stretches[axis]))),
            lead: visit.leave(),
        })
    }

    fn conclude(&self, visit: &mut Visit) -> Answer<Conclusion> {
        let sound = self.soundness.conclude(visit, &self.shared)?;
        let finding =
            Finding::Open("the formula may have no value, as where it divides by a measure that is 0");
        match sound.finding {
            Finding::Verdict(true) => self.inquiry.conclude(visit, &self.shared),
            Finding::Verdict(false) => {
                Ok(Conclusion { finding, trouble: Some("the formula has no value"), ..sound })
            }
            _ => Ok(Conclusion { finding, ..sound }),
        }
    }
}
