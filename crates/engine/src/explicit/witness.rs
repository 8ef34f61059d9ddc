//! Runs that show why a formula holds. Each stretch of one is as short as it can be.

use std::collections::VecDeque;

use trust2smv_ir::{Answer, ExprId, Map, Modal, NoAnswer, Op, Run};

use super::engine::{Explicit, choices_of};
use super::fixpoints::{Steps, fair_components};
use super::formulas::COMPONENT_BYTES;
use super::graph::Passed;
use crate::compiled::Code;
use crate::components::Components;
use crate::lasso::{Goal, Paths, lasso};

/// Steps, each by the tests that it passes and the state that it enters.
type Path = Vec<(Passed, usize)>;

/// What the search for a shortest path takes for each state that it has met.
const VISIT_BYTES: usize = 32;

fn no_witness() -> NoAnswer {
    NoAnswer::Internal("the explicit engine found no witness for a formula that holds".to_owned())
}

struct Alive<'a> {
    engine: &'a Explicit,
    tests: &'a [Code],
    steps: Steps,
    fair: Components,
}

impl Paths for Alive<'_> {
    type Point = usize;
    type Step = Passed;

    fn fairness_sets(&self) -> usize {
        self.engine.fairness.len()
    }

    fn is_in(&self, state: &usize, set: usize) -> bool {
        self.engine.fairness[set].contains(*state)
    }

    fn shortest(&mut self, &from: &usize, goal: Goal<usize>) -> Answer<Option<Path>> {
        let component = self.fair.of[from];
        if matches!(goal, Goal::Back(&home) if self.fair.of[home] != component || !self.fair.cyclic[component as usize])
        {
            return Ok(None);
        }
        let is_goal = |state: usize| match goal {
            Goal::Fair(set) => self.is_in(&state, set),
            Goal::Back(&home) => state == home,
            Goal::Any => true,
        };
        let last = |target, passed| self.steps.has(target, passed) && is_goal(target);
        self.engine.shortest(from, self.tests, &self.steps, last).map(Some)
    }
}

impl Explicit {
    /// The run by which the search first came to `state`.
    pub(super) fn run_to_state(&self, mut state: usize) -> Answer<Run> {
        let mut path = Path::new();
        while state >= self.space.initial_count {
            path.push((0, state));
            state = self.space.parents[state] as usize;
        }
        path.reverse();
        self.run(state, &path, &[])
    }

    pub(super) fn find_witness(&mut self, formula: ExprId, start: usize) -> Answer<Run> {
        let (op, args) = self.model.exprs.view(formula);
        let (op, args) = (op.clone(), args.to_vec());
        match op {
            Op::Modal(Modal::Path(_)) => return self.path_witness(args[0], start),
            Op::Modal(Modal::Keep(_)) if self.model.step_fairness().next().is_some() => {
                return self.fair_keep_witness(args[0], start);
            }
            _ => {}
        }
        let tests = self.model.exprs.entry_tests(&args);
        let (codes, keep) = (self.test_codes(&tests), self.steps(args[0], &tests)?);
        if let (Op::Modal(Modal::Reach(_)), &[_, last]) = (op, &args[..]) {
            let last = self.model.exprs.and([last, self.fair]);
            let last = self.steps(last, &tests)?;
            return self.run(
                start,
                &self.shortest(start, &codes, &keep, |target, passed| last.has(target, passed))?,
                &codes,
            );
        }
        let fair = fair_components(&*self.graph(&tests, COMPONENT_BYTES)?, &keep, &self.fairness)?;
        let (path, loop_start) = if self.matches_symbolic {
            let lasting = self.model.exprs.and([args[0], formula]);
            let steps = self.steps(lasting, &tests)?;
            lasso(&mut Alive { engine: self, tests: &codes, steps, fair }, &start)?
        } else {
            self.nearest_lasso(start, &codes, &keep, &fair)?
        };
        Ok(Run { loop_start: Some(loop_start), ..self.run(start, &path, &codes)? })
    }

    /// The steps to the nearest fair cycle and round it, and how many come before it.
    fn nearest_lasso(
        &self,
        start: usize,
        codes: &[Code],
        keep: &Steps,
        fair: &Components,
    ) -> Answer<(Path, usize)> {
        let to = |from: usize, goal: &dyn Fn(usize) -> bool| {
            self.shortest(from, codes, keep, |target, passed| keep.has(target, passed) && goal(target))
        };
        let end = |path: &Path| path.last().map_or(start, |step| step.1);
        let on_cycle = |state: usize| fair.cyclic[fair.of[state] as usize];
        let mut path = if on_cycle(start) { Path::new() } else { to(start, &on_cycle)? };
        let (loop_start, first) = (path.len(), end(&path));
        for set in &self.fairness {
            if !set.contains(first) && !path[loop_start..].iter().any(|step| set.contains(step.1)) {
                path.extend(to(end(&path), &|state| {
                    set.contains(state) && fair.of[state] == fair.of[first]
                })?);
            }
        }
        path.extend(to(end(&path), &|state| state == first)?);
        Ok((path, loop_start))
    }

    /// The shortest path of `keep` steps and then one that is `last`.
    fn shortest(
        &self,
        start: usize,
        tests: &[Code],
        keep: &Steps,
        last: impl Fn(usize, Passed) -> bool,
    ) -> Answer<Path> {
        let mut came_from: Map<u32, (u32, Passed)> = Map::default();
        let mut queue = VecDeque::from([start]);
        while let Some(mut state) = queue.pop_front() {
            let mut found = None;
            self.each_step(state, tests, |target, passed, _| {
                if last(target, passed) {
                    found.get_or_insert((passed, target));
                } else if keep.has(target, passed)
                    && target != start
                    && !came_from.contains_key(&(target as u32))
                {
                    came_from.insert(target as u32, (state as u32, passed));
                    queue.push_back(target);
                }
            })?;
            self.afford(VISIT_BYTES * came_from.len(), "looking for a shortest run")?;
            let Some(last_step) = found else { continue };
            let mut path = vec![last_step];
            while let Some(&(earlier, passed)) = came_from.get(&(state as u32)) {
                path.push((passed, state));
                state = earlier as usize;
            }
            path.reverse();
            return Ok(path);
        }
        Err(no_witness())
    }

    fn run(&self, start: usize, path: &[(Passed, usize)], tests: &[Code]) -> Answer<Run> {
        let (mut run, mut state) = (Run::at(self.unpack(start)), start);
        for &step in path {
            let mut found = None;
            self.each_step(state, tests, |target, passed, choices| {
                if (passed, target) == step && found.is_none() {
                    found = Some(choices_of(choices));
                }
            })?;
            state = step.1;
            run.push(found.ok_or_else(no_witness)?, self.unpack(state));
        }
        Ok(run)
    }
}
