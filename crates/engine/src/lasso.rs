//! A fair lasso from shortest paths alone, so that every engine can find the same one.

use std::hash::Hash;

use trust2smv_ir::{Answer, Map, NoAnswer};

pub enum Goal<'a, Point> {
    /// A point of the fairness set with this number.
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

    /// The first of the shortest paths of one step or more, with the point that each step enters.
    fn shortest(&mut self, from: &Self::Point, goal: Goal<Self::Point>) -> Answer<Option<Path<Self>>>;
}

pub type Path<P> = Vec<(<P as Paths>::Step, <P as Paths>::Point)>;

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
    let loop_start = loop {
        let (first, home) = (path.len(), point(&path, path.len()));
        for set in 0..paths.fairness_sets() {
            let is_met =
                paths.is_in(&home, set) || path[first..].iter().any(|step| paths.is_in(&step.1, set));
            if !is_met && !extend(paths, &mut path, Goal::Fair(set))? {
                return Err(lost());
            }
        }
        let is_home = first < path.len() && point(&path, path.len()) == home;
        if is_home || extend(paths, &mut path, Goal::Back(&home))? {
            break first;
        }
        // Twice as far each time, so that a long way to a cycle is not searched from each of its states.
        for _ in 0..=first {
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
