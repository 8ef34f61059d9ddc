//! The boxes around a box, and what was solved over them.
//!
//! The rest of a form shrinks with the square of its box, so one solution decides many small boxes. Which solution a
//! box reads depends only on the boxes around it, and not on what other threads have done.

use std::sync::{Arc, Mutex};

use trust2smv_ir::{Answer, Map};

use super::measures::Shared;
use super::numbers::{AXES, Axes};
use super::reading::locked;
use super::survey::{Solved, Survey};
use crate::stretch::Stretch;

/// The roughness that a new solution aims at.
const SMOOTH: f64 = 0.25;

type Shelf = Arc<Mutex<Option<Arc<Solved>>>>;

struct Link {
    stretches: Vec<Stretch>,
    axes: Axes,
    outer: Option<Arc<Link>>,
    depth: usize,
    /// By survey.
    shelves: Mutex<Map<usize, Shelf>>,
}

impl Link {
    fn solved(&self, survey: &Survey, shared: &Shared) -> Answer<Arc<Solved>> {
        let shelf = locked(&self.shelves).entry(survey.number).or_default().clone();
        let mut shelf = locked(&shelf);
        let solved = shelf.clone().map_or_else(|| survey.solve(shared, &self.axes).map(Arc::new), Ok)?;
        Ok(shelf.insert(solved).clone())
    }
}

/// What was found out on the way to a box. It saves work on the parts of that box.
#[derive(Clone, Default)]
pub struct Lead(Option<Visit>);

/// A box that is being judged.
#[derive(Clone)]
pub(super) struct Visit {
    link: Arc<Link>,
    /// For each survey, the solution in use and the depth of its box.
    used: Vec<(usize, Arc<Solved>, usize)>,
}

impl Lead {
    pub(super) fn enter(&self, stretches: &[Stretch]) -> Visit {
        let holds = |(outer, inner): (&Stretch, &Stretch)| outer.from <= inner.from && inner.to <= outer.to;
        let outer = self.0.as_ref().filter(|outer| outer.link.stretches.iter().zip(stretches).all(holds));
        let link = Link {
            stretches: stretches.to_vec(),
            axes: Axes::new(stretches),
            outer: outer.map(|outer| outer.link.clone()),
            depth: outer.map_or(0, |outer| outer.link.depth + 1),
            shelves: Mutex::default(),
        };
        Visit { link: Arc::new(link), used: outer.map(|outer| outer.used.clone()).unwrap_or_default() }
    }
}

impl Visit {
    pub fn leave(self) -> Lead {
        Lead(Some(self))
    }

    pub fn axes(&self) -> &Axes {
        &self.link.axes
    }

    /// This box, and then each that holds it.
    fn links(&self) -> impl Iterator<Item = &Arc<Link>> {
        std::iter::successors(Some(&self.link), |link| link.outer.as_ref())
    }

    /// What share of its first width each axis has left.
    pub fn shares(&self) -> [f64; AXES] {
        let first = self.links().last().unwrap_or(&self.link);
        std::array::from_fn(|axis| self.axes().share_of(&first.axes, axis))
    }

    /// The solution in use, or else one for this box.
    pub fn solved(&mut self, survey: &Survey, shared: &Shared) -> Answer<Arc<Solved>> {
        match self.used.iter().find(|used| used.0 == survey.number) {
            Some((_, solved, _)) => Ok(solved.clone()),
            None => self.adopt(&self.link.clone(), survey, shared),
        }
    }

    /// A solution over a smaller box than the one in use, whose `roughness` here is too great; `None` if that is this
    /// very box. It takes the largest that is likely to do, since its neighbours can then share it.
    pub fn finer(&mut self, survey: &Survey, roughness: f64, shared: &Shared) -> Answer<Option<Arc<Solved>>> {
        let Some(position) =
            self.used.iter().position(|used| used.0 == survey.number && used.2 < self.link.depth)
        else {
            return Ok(None);
        };
        let (_, solved, depth) = self.used.swap_remove(position);
        let size = |axes: &Axes| -> f64 {
            (0..AXES)
                .filter(|&axis| survey.reads[axis])
                .map(|axis| axes.share_of(&solved.axes, axis).powi(2))
                .sum()
        };
        let will_do = |link: &&Arc<Link>| {
            link.depth > depth && roughness * size(&link.axes) <= SMOOTH * size(&solved.axes)
        };
        let link = self.links().take_while(will_do).last().unwrap_or(&self.link).clone();
        self.adopt(&link, survey, shared).map(Some)
    }

    fn adopt(&mut self, link: &Link, survey: &Survey, shared: &Shared) -> Answer<Arc<Solved>> {
        let solved = link.solved(survey, shared)?;
        self.used.push((survey.number, solved.clone(), link.depth));
        Ok(solved)
    }
}
