//! Cells, the sets of points at which every decision comes out the same, and proving that known ones cover a box.

use std::sync::Arc;

use itertools::Itertools;
use trust2smv_engine::Stretch;
use trust2smv_engine::tuning::{Algebra, Literal, Signs, View};
use trust2smv_ir::{Map, Num};

use super::boxes;
use super::results::RegionAnswer;
use super::weights::{Bounder, Inside};

/// The most cases that one proof of a cover tells apart.
const MAX_CASES: usize = 64;
/// A box with more borders of every cell in it is cut first.
const MAX_BORDERS: usize = 6;

pub enum Status {
    /// An engine is yet to answer.
    Pending,
    Known(RegionAnswer),
    Moving(Arc<Bounder>),
}

pub struct Cell {
    /// What the conditions that compare one parameter with a number come to.
    pub hull: Vec<Stretch>,
    /// The other conditions.
    curves: Vec<Literal>,
    pub status: Status,
}

/// The cells that may meet one box. Those of a part are among them.
#[derive(Clone, Default)]
pub struct Nearby {
    cells: Vec<Near>,
    /// How many cells there were when these were chosen.
    seen: usize,
}

#[derive(Clone)]
pub struct Near {
    pub cell: usize,
    pub hull_covers: bool,
    /// Those of its curves that are not proven to hold throughout the box.
    pub borders: Vec<Literal>,
}

pub enum Cover {
    /// Every point lies in a cell with this answer.
    Uniform(RegionAnswer),
    /// The box lies in one cell, in which numbers move.
    Inside(Inside),
    /// It turns on an answer that is yet to come.
    Pending,
    /// Cells with different answers seem to meet the box.
    Mixed,
    /// Some point may lie in no known cell.
    Gap,
}

impl Cell {
    /// The `literals` hold at `point`. Where they leave out one value alone, it takes the side of the point.
    pub fn new(algebra: &Algebra, mut literals: Vec<Literal>, point: &[Num], range: &[Stretch]) -> Cell {
        let mut hull = range.to_vec();
        literals.retain(|literal| {
            let Some((axis, root)) = algebra.threshold(literal.condition) else { return true };
            let (side, has_root) = (Signs::of(&(&point[axis] - root)), literal.signs.meets(Signs::ZERO));
            let lacks = |other: Signs| side != other && !(has_root && literal.signs.meets(other));
            if lacks(Signs::NEGATIVE) {
                [_, hull[axis]] = hull[axis].split(root, !has_root);
            }
            if lacks(Signs::POSITIVE) {
                [hull[axis], _] = hull[axis].split(root, has_root);
            }
            false
        });
        literals.sort_unstable();
        literals.dedup();
        Cell { hull, curves: literals, status: Status::Pending }
    }
}

impl Nearby {
    /// Takes in the new cells, and drops what the box, which `view` looks at, has left behind.
    pub fn refresh(&mut self, cells: &[Cell], algebra: &Algebra, (stretches, view): (&[Stretch], &mut View)) {
        for (cell, Cell { hull, curves, .. }) in cells.iter().enumerate().skip(self.seen) {
            let may_meet = boxes::covers(hull, stretches).is_some()
                && curves.iter().all(|&curve| view.truth(algebra, curve) != Some(false));
            self.cells.extend(may_meet.then(|| Near { cell, hull_covers: false, borders: curves.clone() }));
        }
        self.seen = cells.len();
        self.cells.retain_mut(|near| {
            let Some(hull_covers) = boxes::covers(&cells[near.cell].hull, stretches) else { return false };
            let mut may_meet = true;
            near.hull_covers = hull_covers;
            near.borders.retain(|&border| {
                let truth = view.truth(algebra, border);
                may_meet &= truth != Some(false);
                truth.is_none()
            });
            near.borders.shrink_to_fit();
            may_meet
        });
    }

    /// The known cell of a point of the box.
    pub fn at(&self, cells: &[Cell], algebra: &Algebra, point: &[Num]) -> Option<&Near> {
        let stretches = boxes::as_box(point);
        let mut view = View::new(&stretches);
        self.cells.iter().find(|near| {
            boxes::holds(&cells[near.cell].hull, point)
                && near.borders.iter().all(|&border| view.truth(algebra, border) == Some(true))
        })
    }

    /// The curves that may run through the box, one for each condition.
    pub fn borders(&self) -> impl Iterator<Item = Literal> {
        self.cells.iter().flat_map(|near| &near.borders).copied().unique_by(|border| border.condition)
    }

    pub fn cover(&self, cells: &[Cell], algebra: &Algebra, view: &mut View) -> Cover {
        let candidates = self.cells.iter().filter(|near| near.hull_covers).collect_vec();
        let mut proof = Proof { algebra, view, assumed: Map::default(), cases: 0, used: Vec::new() };
        let is_covered = proof.covers(&candidates);
        let (mut answers, mut is_pending) = (Vec::new(), false);
        for &cell in &proof.used {
            match &cells[cell].status {
                Status::Pending => is_pending = true,
                Status::Known(answer) => answers.push(answer),
                Status::Moving(bounder) if proof.cases == 0 => return Cover::Inside(bounder.clone().into()),
                Status::Moving(_) => return Cover::Mixed,
            }
        }
        match answers.into_iter().all_equal_value() {
            Ok(answer) if is_covered && !is_pending => Cover::Uniform(answer.clone()),
            Err(differing) if differing.is_some() => Cover::Mixed,
            _ if is_covered => Cover::Pending,
            _ => Cover::Gap,
        }
    }
}

/// Goes through the cases of each border, until each case lies in one cell.
struct Proof<'a, 'b> {
    algebra: &'a Algebra,
    view: &'a mut View<'b>,
    assumed: Map<usize, Signs>,
    cases: usize,
    used: Vec<usize>,
}

impl Proof<'_, '_> {
    fn signs(&mut self, condition: usize) -> Signs {
        self.assumed.get(&condition).copied().unwrap_or_else(|| self.view.signs(self.algebra, condition))
    }

    /// The borders of a cell that the case leaves open; `None` if it lies outside the cell.
    fn open_borders(&mut self, near: &Near) -> Option<Vec<Literal>> {
        let mut open = Vec::new();
        for &border in &near.borders {
            match self.signs(border.condition).among(border.signs) {
                Some(truth) => truth.then_some(())?,
                None => open.push(border),
            }
        }
        Some(open)
    }

    fn covers(&mut self, candidates: &[&Near]) -> bool {
        let live = candidates.iter().filter_map(|&near| Some((near, self.open_borders(near)?))).collect_vec();
        let Some((nearest, open)) = live.iter().min_by_key(|(_, open)| open.len()) else { return false };
        let Some(&border) = open.first() else {
            self.used.push(nearest.cell);
            return true;
        };
        self.cases += 1;
        if self.cases > MAX_CASES || open.len() > MAX_BORDERS {
            return false;
        }
        let (before, live) = (self.signs(border.condition), live.iter().map(|it| it.0).collect_vec());
        let sides = [true, false].map(|truth| {
            self.assumed.insert(border.condition, before & border.with_truth(truth).signs);
            self.covers(&live)
        });
        self.assumed.insert(border.condition, before);
        sides == [true; 2]
    }
}
