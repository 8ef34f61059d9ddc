//! Fixpoints and witnesses over any set of steps: the model's own, some of them, or its product with a tableau.

use std::rc::Rc;

use trust2smv_ir::{Answer, ExprId, NoAnswer, Run};

use super::Core;
use super::diagram::{Bdd, Renaming};
use super::relation::Relation;

/// The steps of one relation that enter `targets`.
pub struct Case {
    pub condition: ExprId,
    pub relation: Rc<Relation>,
    pub targets: Bdd,
}

/// The bits that promise what holds from the next state on.
pub struct Tableau {
    /// Ties the bits before a step to the state and the bits after it, which it has on the next levels.
    pub promise: Bdd,
    pub before: Bdd,
    pub after: Bdd,
    pub to_after: Renaming,
    pub to_before: Renaming,
}

pub struct Steps {
    pub cases: Vec<Case>,
    pub tableau: Option<Tableau>,
}

fn lost() -> NoAnswer {
    NoAnswer::Internal("the symbolic engine found no witness for a formula that holds".to_owned())
}

impl Core {
    /// The reachable states with one of `steps` into `states`.
    pub(super) fn before(&self, steps: &Steps, states: &Bdd) -> Bdd {
        let promised = steps
            .tableau
            .as_ref()
            .map(|tableau| states.rename(&tableau.to_after).and_exists(&tableau.promise, &tableau.after));
        let states = promised.as_ref().unwrap_or(states);
        self.manager.any(
            steps
                .cases
                .iter()
                .map(|case| case.relation.before(&self.manager, &(states & &case.targets), &self.reachable)),
        )
    }

    fn after_case(&self, steps: &Steps, case: &Case, states: &Bdd) -> Bdd {
        let entered = &case.relation.after(&self.manager, states) & &case.targets;
        steps.tableau.iter().fold(entered, |entered, tableau| {
            entered.and_exists(&tableau.promise, &tableau.before).rename(&tableau.to_before)
        })
    }

    fn after(&self, steps: &Steps, states: &Bdd) -> Bdd {
        self.manager.any(steps.cases.iter().map(|case| self.after_case(steps, case, states)))
    }

    /// `states`, and all that at most `bound` of `steps` lead from into them.
    pub(super) fn leading_to(&self, steps: &Steps, states: Bdd, bound: Option<u64>) -> Answer<Bdd> {
        if let (None, None, [case]) = (bound, &steps.tableau, &steps.cases[..])
            && case.relation.products.len() > 1
        {
            return self.chained(&case.relation, states, |product, states| {
                product.before(&(states & &case.targets), &self.reachable)
            });
        }
        let (mut reached, mut frontier) = (states.clone(), states);
        for _ in 0..bound.unwrap_or(u64::MAX) {
            self.check()?;
            let Some(next) = reached.absorb(&self.before(steps, &frontier)) else { break };
            frontier = next;
        }
        Ok(reached)
    }

    /// Closes `states` under `image`. Each product sees at once what the one before it found, so a round
    /// covers many steps of an interleaving system.
    pub(super) fn chained(
        &self,
        relation: &Relation,
        mut states: Bdd,
        image: impl Fn(&super::relation::Product, &Bdd) -> Bdd,
    ) -> Answer<Bdd> {
        loop {
            let before = states.clone();
            for product in relation.products.iter().rev().chain(&relation.products) {
                self.check()?;
                states = &states | &image(product, &states);
            }
            if states == before {
                return Ok(states);
            }
        }
    }

    /// The states with a path of `steps` that goes on for `bound` steps; or forever, through each of
    /// `fairness` again and again (Emerson and Lei).
    pub(super) fn lasting(&self, steps: &Steps, bound: Option<u64>, fairness: &[Bdd]) -> Answer<Bdd> {
        let mut alive = self.reachable.clone();
        for _ in 0..bound.unwrap_or(u64::MAX) {
            self.check()?;
            let mut narrower = &alive & &self.before(steps, &alive);
            for set in fairness {
                let (mut frontier, mut reached) = (Some(&narrower & set), self.manager.no.clone());
                while let Some(states) = frontier {
                    self.check()?;
                    frontier = reached.absorb(&(&self.before(steps, &states) & &narrower));
                }
                narrower = reached;
            }
            if narrower == alive {
                break;
            }
            alive = narrower;
        }
        Ok(alive)
    }

    /// One state of a set, with its tableau bits if `steps` has any.
    pub(super) fn one_of(&self, states: &Bdd, steps: &Steps) -> Answer<Bdd> {
        self.check()?;
        let values = states.pick().ok_or_else(lost)?;
        let tableau = steps.tableau.iter().flat_map(|_| self.levels.tableau.iter().copied());
        Ok(self.manager.cube(self.levels.state().chain(tableau).map(|level| (level, values[level as usize]))))
    }

    /// A shortest path from the state `start`: `keep` steps within `region`, and then one of `last` into
    /// `goal`. Each step is its condition and the state that it enters.
    pub(super) fn path(
        &self,
        start: &Bdd,
        (keep, region): (&Steps, &Bdd),
        (last, goal): (&Steps, &Bdd),
    ) -> Answer<Option<Vec<(ExprId, Bdd)>>> {
        let (mut rings, mut seen) = (vec![start.clone()], start.clone());
        loop {
            self.check()?;
            let ring = &rings[rings.len() - 1];
            let next = self.after(keep, ring);
            let arrived =
                goal & &if std::ptr::eq(keep, last) { next.clone() } else { self.after(last, ring) };
            if !arrived.is_empty() {
                return self.back_through(&rings, self.one_of(&arrived, keep)?, keep, last).map(Some);
            }
            let Some(next) = seen.absorb(&(&next & region)) else { return Ok(None) };
            rings.push(next);
        }
    }

    /// The steps through one state of each ring, to `end`. The first entry is the state in the first ring.
    pub(super) fn back_through(
        &self,
        rings: &[Bdd],
        end: Bdd,
        keep: &Steps,
        last: &Steps,
    ) -> Answer<Vec<(ExprId, Bdd)>> {
        let (mut path, mut state) = (Vec::new(), end);
        for (position, ring) in rings.iter().rev().enumerate() {
            let steps = if position == 0 { last } else { keep };
            let source = self.one_of(&(&self.before(steps, &state) & ring), steps)?;
            let case = match &steps.cases[..] {
                [only] => Some(only),
                cases => cases.iter().find(|case| self.after_case(steps, case, &source).meets(&state)),
            };
            path.push((case.ok_or_else(lost)?.condition, std::mem::replace(&mut state, source)));
        }
        path.push((ExprId::TRUE, state));
        path.reverse();
        Ok(path)
    }

    pub(super) fn run(&mut self, path: &[(ExprId, Bdd)]) -> Answer<Run> {
        let states = path
            .iter()
            .map(|(_, state)| Ok(self.levels.decode(&state.pick().ok_or_else(lost)?)))
            .collect::<Answer<Vec<_>>>()?;
        let steps = (1..states.len())
            .map(|to| self.choices_between(&states[to - 1], &states[to], path[to].0))
            .collect::<Answer<_>>()?;
        Ok(Run { states, steps, loop_start: None })
    }

    pub(super) fn finite_witness(&mut self, start: &Bdd, keep: &Steps, last: &Steps) -> Answer<Run> {
        let path = self.path(start, (keep, &self.reachable), (last, &self.reachable))?.ok_or_else(lost)?;
        self.run(&path)
    }

    /// A fair lasso within `alive`. It visits each fairness set and tries to come back; where it cannot, it
    /// has moved to a later component, and tries again from there.
    pub(super) fn lasso(&mut self, start: &Bdd, steps: &Steps, alive: &Bdd, fairness: &[Bdd]) -> Answer<Run> {
        let mut path = vec![(ExprId::TRUE, self.one_of(&(start & alive), steps)?)];
        let extend = |path: &mut Vec<(ExprId, Bdd)>, goal: &Bdd| {
            let found = self.path(&path[path.len() - 1].1, (steps, alive), (steps, goal))?;
            Ok::<_, NoAnswer>(found.map(|found| path.extend(found.into_iter().skip(1))).is_some())
        };
        let loop_start = loop {
            let first = path.len() - 1;
            for set in fairness {
                if !path[first..].iter().any(|(_, state)| state.meets(set))
                    && !extend(&mut path, &(alive & set))?
                {
                    return Err(lost());
                }
            }
            let home = path[first].1.clone();
            if (first + 1 < path.len() && path[path.len() - 1].1 == home) || extend(&mut path, &home)? {
                break first;
            }
            // Twice as far each time, so that a long way to a cycle is not searched from each of its states.
            for _ in 0..=first {
                if !extend(&mut path, alive)? {
                    return Err(lost());
                }
            }
        };
        // Going too far may have gone round the cycle already.
        let repeat = (1..path.len())
            .find_map(|end| Some((path[..end].iter().position(|step| step.1 == path[end].1)?, end)));
        let (loop_start, end) =
            repeat.filter(|_| fairness.is_empty()).unwrap_or((loop_start, path.len() - 1));
        Ok(Run { loop_start: Some(loop_start), ..self.run(&path[..=end])? })
    }
}
