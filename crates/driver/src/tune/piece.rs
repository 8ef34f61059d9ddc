//! A box that is not done with, and where it is cut.

use trust2smv_engine::Stretch;
use trust2smv_engine::tuning::{Algebra, Signs, View};

use super::boxes;
use super::cells::{Cell, Cover, Nearby};
use super::results::RegionAnswer;
use super::weights::Inside;

/// The borders of a box that are tried for an exact cut.
const MAX_TRIED: usize = 16;

#[derive(Clone)]
pub struct Piece {
    pub stretches: Vec<Stretch>,
    /// The best that is known so far.
    pub answer: RegionAnswer,
    pub nearby: Nearby,
    /// Set once it is known to lie in one cell in which numbers move.
    pub inside: Option<Inside>,
    /// Whether a proof for the box as a whole has been tried.
    pub was_tried: bool,
}

impl Piece {
    pub fn new(stretches: Vec<Stretch>) -> Piece {
        let (answer, nearby) = (RegionAnswer::Undecided, Nearby::default());
        Piece { stretches, answer, nearby, inside: None, was_tried: false }
    }

    pub fn parts(&self, parts: impl IntoIterator<Item = Vec<Stretch>>) -> impl Iterator<Item = Piece> {
        parts.into_iter().map(|stretches| Piece { stretches, was_tried: false, ..self.clone() })
    }

    pub fn cover(&mut self, cells: &[Cell], algebra: &Algebra) -> Cover {
        if let Some(inside) = &self.inside {
            return Cover::Inside(inside.clone());
        }
        let view = &mut View::new(&self.stretches);
        self.nearby.refresh(cells, algebra, (&self.stretches, view));
        self.nearby.cover(cells, algebra, view)
    }

    /// Along a border that is exactly known.
    pub fn cut_at_root(&self, algebra: &Algebra) -> Option<[Vec<Stretch>; 2]> {
        let mut view = View::new(&self.stretches);
        self.nearby.borders().take(MAX_TRIED).find_map(|border| {
            let (axis, root) = view.root(algebra, border.condition)?;
            let goes_with_less = border.signs.meets(Signs::NEGATIVE) == border.signs.meets(Signs::ZERO);
            boxes::cut(&self.stretches, axis, &root, goes_with_less)
        })
    }

    /// Across the widest side that matters.
    pub fn halves(&self, algebra: &Algebra, range: &[Stretch]) -> Option<[Vec<Stretch>; 2]> {
        let Piece { stretches, nearby, inside, .. } = self;
        if let Some(inside) = inside {
            let (axis, value) = inside.advice.as_ref()?;
            return boxes::cut(stretches, *axis, value, true);
        }
        let matters = |axis: &usize| nearby.borders().any(|border| algebra.reads(border.condition, *axis));
        let side = |axis: &usize| boxes::side(&stretches[*axis], &range[*axis]);
        let axes = (0..stretches.len()).rev().filter(|&axis| !stretches[axis].is_point()).filter(matters);
        let axis = axes.max_by(|a, b| side(a).total_cmp(&side(b)))?;
        boxes::cut(stretches, axis, &boxes::centre(&stretches[axis]), true)
    }
}
