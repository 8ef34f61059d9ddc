//! A fair lasso from shortest paths alone, so that every engine can find the same one.

use std::hash::Hash;

use trust2smv_ir::{Answer, Map, NoAnswer};

pub enum Goal<'a, Point> {
    /// What meets the fairness condition with this number: a step of its set, or unless it is strong, a point.
    Fair(usize),
    /// A point that the path so far has passed.
    Back(&'a Point),
    Any,
}

/// The steps that a lasso may take, among points that all start a fair path of them.
pub trait Paths {
    type Point: Clone + Eq + Hash;
    type Step;

    fn fairness_sets(&self) -> usize;

    fn is_in(&self, point: &Self::Point, set: usize) -> bool;

    /// Whether a step meets the condition, as a point in its set does.
    fn takes(&self, _from: &Self::Point, _step: &Self::Step, _set: usize) -> bool {
        false
    }

    /// Whether a cycle that takes no such step must have all its points in the set.
    fn is_strong(&self, _set: usize) -> bool {
        false
    }

    /// The first of the shortest paths of one step or more, with the point that each step enters. Any
    /// other path also gives a fair lasso, though not the same one on every engine.
    fn shortest(&mut self, from: &Self::Point, goal: Goal<Self::Point>) -> Answer<Option<Path<Self>>>;
}

pub type Path<P> = Vec<(<P as Paths>::Step, <P as Paths>::Point)>;

/// Whether the steps from `home` meet a fairness condition, should they close a cycle.
fn meets<P: Paths>(paths: &P, home: &P::Point, steps: &[(P::Step, P::Point)], set: usize) -> bool {
    let points = || [home].into_iter().chain(steps.iter().map(|step| &step.1));
    let is_in = |point| paths.is_in(point, set);
    (if paths.is_strong(set) { points().all(is_in) } else { points().any(is_in) })
        || points().zip(steps).any(|(from, (step, _))| paths.takes(from, step, set))
}

/// The steps, and how many of them come before the cycle. It visits each fairness set and tries to come back;
/// where it cannot, it has moved to a later component, and tries again from there.
pub fn lasso<P: Paths>(paths: &mut P, start: &P::Point) -> Answer<(Path<P>, usize)> {
    let point =
        |path: &Path<P>, steps: usize| steps.checked_sub(1).map_or(start, |last| &path[last].1).clone();
    let extend = |paths: &mut P, path: &mut Path<P>, goal: Goal<P::Point>| -> Answer<bool> {
        Ok(paths.shortest(&point(path, path.len()), goal)?.map(|found| path.extend(found)).is_some())
    };
    let lost = || NoAnswer::Internal("no lasso was found for a formula that holds".to_owned());
    let mut path = Path::<P>::new();
    let mut tries = 0;
    let loop_start = 'search: loop {
        let (first, home) = (path.len(), point(&path, path.len()));
        let mut open: Vec<usize> = (0..paths.fairness_sets()).rev().collect();
        loop {
            let is_unmet = |&set: &usize| !meets(paths, &home, &path[first..], set);
            // Any stretch may pass a point where a strong condition falls due.
            let unmet = std::iter::from_fn(|| open.pop())
                .chain((0..paths.fairness_sets()).filter(|&set| paths.is_strong(set)))
                .find(is_unmet);
            let goal = match unmet {
                Some(set) => Goal::Fair(set),
                None if first < path.len() && point(&path, path.len()) == home => break 'search first,
                None => Goal::Back(&home),
            };
            if !extend(paths, &mut path, goal)? {
                if unmet.is_some_and(|set| !paths.is_strong(set) || first == path.len()) {
                    return Err(lost());
                }
                break;
            }
        }
        // Farther each time, so that a long way to a cycle is not searched from each of its states. Under fairness
        // the steps may circle in an unfair component, and doubling them would only make the run huge.
        tries += 1;
        let onward = match paths.fairness_sets() {
            0 => first + 1,
            _ if first == path.len() => tries,
            _ => 0,
        };
        for _ in 0..onward {
            if !extend(paths, &mut path, Goal::Any)? {
                return Err(lost());
            }
        }
    };
    // Going too far may have gone round the cycle already.
    let mut seen = Map::default();
    let repeat = (0..=path.len()).find_map(|end| Some((seen.insert(point(&path, end), end)?, end)));
    let (loop_start, end) = repeat.filter(|_| paths.fairness_sets() == 0).unwrap_or((loop_start, path.len()));
    path.truncate(end);
    Ok((path, loop_start))
}
