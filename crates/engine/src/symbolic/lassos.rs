//! Fair lassos.

use trust2smv_ir::{Answer, Choices, ExprId, Run, Stepper};

use super::core::{Core, Lasting};
use super::cycles::{FairSystem, Obligation};
use super::diagram::Bdd;
use super::runs::{Path, Point, lost};
use super::system::{Case, Steps};
use crate::lasso::{Goal, Paths, lasso};

/// The nodes that may go into making one stretch of a lasso a shortest one.
const SHORTEST_NODES: u64 = 1 << 16;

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
                    return self.core.stretch(from, (steps, self.states), (&last, self.states));
                }
            },
            Goal::Back(home) => self.core.only(home, steps),
            Goal::Any => self.states.clone(),
        };
        // Without step fairness the explicit engine finds the same lasso, from shortest paths.
        let search = if self.system.owes_steps() { Core::stretch } else { Core::path };
        search(self.core, from, (steps, self.states), (steps, &goal))
    }
}

impl Core {
    /// A fair lasso of the `system` that `formula` stands for.
    pub(super) fn lasso(&mut self, formula: ExprId, start: &Bdd, system: &FairSystem) -> Answer<Run> {
        let (Lasting { alive, settled }, steps) = (self.lasting(formula, system)?, &system.steps);
        let start = self.least(&(start & if start.meets(&settled) { &settled } else { &alive }), steps)?;
        let mut path = match settled.contains(&start) {
            true => Path::new(),
            false => self.stretch(&start, (steps, &alive), (steps, &settled))?.ok_or_else(lost)?,
        };
        let entry = path.last().map_or(&start, |step| &step.1);
        let (rest, lead_in) = lasso(&mut Settled { core: self, system, states: &settled }, entry)?;
        let mut loop_start = path.len() + lead_in;
        path.extend(rest);
        // The attempts that did not close a cycle have left steps that explain nothing.
        if lead_in > 0 && system.owes_steps() {
            let home = self.only(&path[loop_start - 1].1, steps);
            let direct = self.stretch(&start, (steps, &alive), (steps, &home))?.ok_or_else(lost)?;
            if direct.len() <= loop_start {
                path.splice(..std::mem::replace(&mut loop_start, direct.len()), direct);
            }
        }
        Ok(Run { loop_start: Some(loop_start), ..self.run(&start, path) })
    }

    /// As [`Core::path`], but a shortest one only if that is cheap. Among many agents, the states within so many
    /// steps are a far larger diagram than those that each agent in turn can reach.
    fn stretch(&mut self, start: &Point, way: (&Steps, &Bdd), end: (&Steps, &Bdd)) -> Answer<Option<Path>> {
        let mut shortest = None;
        if self.manages(SHORTEST_NODES, |core| core.path(start, way, end).map(|found| shortest = found))? {
            return Ok(shortest);
        }
        let ((keep, region), (last, goal)) = (way, end);
        let region = region | &self.only(start, keep);
        let arriving = &self.before(last, goal) & &region;
        let Some(layers) = self.widening_to(start, keep, arriving, &region)? else { return Ok(None) };
        let mut path = Path::new();
        loop {
            let point = path.last().map_or(start, |step| &step.1).clone();
            if layers[0].contains(&point) {
                path.extend(self.walk(&point, std::slice::from_ref(goal), last, last)?);
                return Ok(Some(path));
            }
            let next = self.after(keep, &self.only(&point, keep));
            let nearest = layers.get(layers.partition_point(|layer| !layer.meets(&next))).ok_or_else(lost)?;
            path.extend(self.walk(&point, std::slice::from_ref(nearest), keep, keep)?);
        }
    }
}
