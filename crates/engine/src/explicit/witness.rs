//! Runs that show why a formula holds. Each stretch of one is as short as it can be.

use std::collections::VecDeque;

use trust2smv_ir::{Answer, CommandId, ExprId, Map, Modal, NoAnswer, Op, Run};

use super::Explicit;
use super::fixpoints::{Steps, fair_components};
use super::graph::Passed;
use crate::compiled::{Code, STAYS};

/// Steps, each by the state that it enters and the tests that it passes.
type Path = Vec<(usize, Passed)>;

fn no_witness() -> NoAnswer {
    NoAnswer::Internal("the explicit engine found no witness for a formula that holds".to_owned())
}

impl Explicit {
    /// The run by which the search first came to `state`.
    pub(super) fn run_to_state(&self, mut state: usize) -> Answer<Run> {
        let mut path = Path::new();
        while state >= self.space.initial_count {
            path.push((state, 0));
            state = self.space.parents[state] as usize;
        }
        path.reverse();
        self.run(state, &path, &[])
    }

    pub(super) fn find_witness(&mut self, formula: ExprId, start: usize) -> Answer<Run> {
        let (op, args) = self.model.exprs.view(formula);
        let (op, args) = (op.clone(), args.to_vec());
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
        let fair = fair_components(&*self.graph(&tests)?, &keep, &self.fairness);
        let to = |from: usize, goal: &dyn Fn(usize) -> bool| {
            self.shortest(from, &codes, &keep, |target, passed| keep.has(target, passed) && goal(target))
        };
        let end = |path: &Path| path.last().map_or(start, |step| step.0);
        let on_cycle = |state: usize| fair.cyclic[fair.of[state] as usize];
        let mut path = if on_cycle(start) { Path::new() } else { to(start, &on_cycle)? };
        let (loop_start, first) = (path.len(), end(&path));
        for set in &self.fairness {
            if !set.contains(first) && !path[loop_start..].iter().any(|step| set.contains(step.0)) {
                path.extend(to(end(&path), &|state| {
                    set.contains(state) && fair.of[state] == fair.of[first]
                })?);
            }
        }
        path.extend(to(end(&path), &|state| state == first)?);
        Ok(Run { loop_start: Some(loop_start), ..self.run(start, &path, &codes)? })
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
                    found.get_or_insert((target, passed));
                } else if keep.has(target, passed)
                    && target != start
                    && !came_from.contains_key(&(target as u32))
                {
                    came_from.insert(target as u32, (state as u32, passed));
                    queue.push_back(target);
                }
            });
            let Some(last_step) = found else { continue };
            let mut path = vec![last_step];
            while let Some(&(earlier, passed)) = came_from.get(&(state as u32)) {
                path.push((state, passed));
                state = earlier as usize;
            }
            path.reverse();
            return Ok(path);
        }
        Err(no_witness())
    }

    fn run(&self, start: usize, path: &[(usize, Passed)], tests: &[Code]) -> Answer<Run> {
        let (mut run, mut state) = (Run::at(self.unpack(start)), start);
        for &step in path {
            let mut found = None;
            self.each_step(state, tests, |target, passed, choices| {
                if (target, passed) == step && found.is_none() {
                    found = Some(
                        choices
                            .iter()
                            .map(|&command| (command != STAYS).then_some(CommandId(command)))
                            .collect(),
                    );
                }
            });
            state = step.0;
            run.push(found.ok_or_else(no_witness)?, self.unpack(state));
        }
        Ok(run)
    }
}
