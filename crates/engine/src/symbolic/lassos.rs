//! Fair lassos.

use trust2smv_ir::{Answer, Choices, ExprId, Run, Stepper};

use super::core::{Core, Lasting};
use super::cycles::{FairSystem, Obligation};
use super::diagram::Bdd;
use super::runs::{Path, Point, lost};
use super::system::{Case, Steps};
use crate::lasso::{Goal, Paths, lasso};

struct Settled<'a> {
    core: &'a mut Core,
    system: &'a FairSystem,
    states: &'a Bdd,
}

impl Paths for Settled<'_> {
    type Point = Point;
    type Step = Choices;

    fn fairness_sets(&self) -> usize {
        self.system.obligations.len()
    }

    fn is_in(&self, point: &Point, set: usize) -> bool {
        self.system.obligations[set].excused.contains(point)
    }

    fn takes(&self, from: &Point, step: &Choices, set: usize) -> bool {
        self.system.obligations[set].steps.as_ref().is_some_and(|&(condition, _)| {
            Stepper::new(&self.core.model).during(&self.core.levels.decode(from), step).holds(condition)
        })
    }

    fn is_strong(&self, set: usize) -> bool {
        self.system.obligations[set].strong
    }

    fn shortest(&mut self, from: &Point, goal: Goal<Point>) -> Answer<Option<Path>> {
        let steps = &self.system.steps;
        let goal = match goal {
            Goal::Fair(set) => match &self.system.obligations[set] {
                Obligation { excused, steps: None, .. } => self.states & excused,
                Obligation { excused, steps: Some((_, owed)), strong } => {
                    let excusing = (steps.cases.iter().filter(|_| !strong))
                        .map(|case| Case { targets: &case.targets & excused, ..case.clone() });
                    let cases = owed.cases.iter().cloned().chain(excusing).collect();
                    let last = Steps { cases, tableau: steps.tableau.clone() };
                    return self.core.path(from, (steps, self.states), (&last, self.states));
                }
            },
            // With many agents the way back is often missing, and rings would be a slow way to learn that.
            Goal::Back(home) if self.system.owes_steps() => {
                let home = self.core.only(home, steps);
                let region = self.core.leading_to(steps, home.clone(), self.states)?;
                if !region.contains(from) {
                    return self.core.check().map(|()| None);
                }
                return self.core.path(from, (steps, &region), (steps, &home));
            }
            Goal::Back(home) => self.core.only(home, steps),
            Goal::Any => self.states.clone(),
        };
        self.core.path(from, (steps, self.states), (steps, &goal))
    }
}

impl Core {
    /// A fair lasso of the `system` that `formula` stands for.
    pub(super) fn lasso(&mut self, formula: ExprId, start: &Bdd, system: &FairSystem) -> Answer<Run> {
        let (Lasting { alive, settled }, steps) = (self.lasting(formula, system)?, &system.steps);
        let start = self.least(&(start & if start.meets(&settled) { &settled } else { &alive }), steps)?;
        let mut path = match settled.contains(&start) {
            true => Path::new(),
            false => self.path(&start, (steps, &alive), (steps, &settled))?.ok_or_else(lost)?,
        };
        let entry = path.last().map_or(&start, |step| &step.1);
        let (rest, lead_in) = lasso(&mut Settled { core: self, system, states: &settled }, entry)?;
        let mut loop_start = path.len() + lead_in;
        path.extend(rest);
        // The attempts that did not close a cycle have left steps that explain nothing.
        if lead_in > 0 && system.owes_steps() {
            let home = self.only(&path[loop_start - 1].1, steps);
            let direct = self.path(&start, (steps, &alive), (steps, &home))?.ok_or_else(lost)?;
            path.splice(..std::mem::replace(&mut loop_start, direct.len()), direct);
        }
        Ok(Run { loop_start: Some(loop_start), ..self.run(&start, path) })
    }
}
