//! Cutting the range into boxes until each has one answer, or what is left is small enough.
//!
//! One thread decides what to look at next, so that the regions are the same on every run. Checks and bounds are
//! gathered, and done on all cores.

use std::collections::VecDeque;
use std::mem::take;
use std::sync::Arc;

use itertools::Itertools;
use trust2smv_engine::Stretch;
use trust2smv_engine::tuning::{Signs, View};
use trust2smv_ir::{Budget, Model, Num, platform};

use super::boxes::{self, Point};
use super::cells::{Cell, Cover, Nearby, Status};
use super::charts::{Charts, Outlook};
use super::refinement::{Candidate, Refinement};
use super::results::{Region, RegionAnswer};
use super::subject::Subject;
use super::weights::{Bounder, Inside};
use crate::{Error, ErrorKind};

/// The cells that wait for an engine before they are answered, unless there are more cores.
const BATCH: usize = 16;
/// A box with more borders is cut before the cells in its corners are looked for.
const MAX_BORDERS_TO_CROSS: usize = 3;

/// A box that is not done with.
#[derive(Clone)]
struct Piece {
    stretches: Vec<Stretch>,
    /// The best that is known so far.
    answer: RegionAnswer,
    nearby: Nearby,
    inside: Option<Inside>,
    /// Whether a proof for the box as a whole has been tried.
    was_tried: bool,
}

pub struct Found {
    pub regions: Vec<Region>,
    /// The first reason to leave a box undecided.
    pub obstacle: Option<String>,
    /// The parameters that nothing reads.
    pub unread: Vec<usize>,
}

pub struct Search<'a> {
    subject: &'a Subject,
    budget: &'a Budget,
    refinement: Refinement,
    charts: Charts<'a>,
    cells: Vec<Cell>,
    /// The cells that wait for an engine, each with a point, and its model if numbers move in it.
    asked: Vec<(usize, Point, Option<Box<Model>>)>,
    fresh: VecDeque<Piece>,
    /// For the answer of a cell.
    waiting: Vec<Piece>,
    to_bound: Vec<Piece>,
    /// Only a cut can tell more of these.
    open: Vec<Piece>,
    done: Vec<Region>,
    /// The shares of the volume that are done: with an answer, and without.
    decided: f64,
    lost: f64,
    obstacle: Option<String>,
}

impl<'a> Search<'a> {
    pub fn new(subject: &'a Subject, precision: f64, budget: &'a Budget) -> Search<'a> {
        let (stretches, answer) = (subject.range.clone(), RegionAnswer::Undecided);
        let whole = Piece { stretches, answer, nearby: Nearby::default(), inside: None, was_tried: false };
        Search {
            subject,
            budget,
            refinement: Refinement { precision, axes: subject.range.len(), narrowed: 0 },
            charts: Charts::new(subject),
            cells: Vec::new(),
            asked: Vec::new(),
            fresh: [whole].into(),
            waiting: Vec::new(),
            to_bound: Vec::new(),
            open: Vec::new(),
            done: Vec::new(),
            decided: 0.0,
            lost: 0.0,
            obstacle: None,
        }
    }

    pub fn run(mut self) -> Result<Found, Error> {
        match self.work() {
            Err(error) if error.kind == ErrorKind::Limit => self.obstacle = Some(error.message),
            end => end?,
        }
        let is_finished = self.fresh.is_empty() && self.waiting.is_empty() && self.lost == 0.0;
        let left = [take(&mut self.fresh).into(), take(&mut self.waiting), take(&mut self.to_bound)];
        for mut piece in left.into_iter().flatten().chain(take(&mut self.open)) {
            // A cell that was found later may settle it.
            if let (None, Cover::Uniform(answer)) = (&piece.inside.clone(), self.cover(&mut piece)) {
                piece.answer = answer;
            }
            self.finish(piece);
        }
        let too_many = || "the undecided boxes do not shrink as they are cut".to_owned();
        Ok(Found {
            regions: self.done,
            obstacle: Some(self.obstacle.unwrap_or_else(too_many)),
            unread: self.charts.are_read.iter().positions(|is_read| is_finished && !is_read).collect(),
        })
    }

    fn work(&mut self) -> Result<(), Error> {
        while !self.fresh.is_empty() {
            let batch = BATCH.max(2 * platform::threads());
            while self.asked.len() < batch && !self.fresh.is_empty() {
                platform::checkpoint()?;
                self.fresh.pop_front().map_or(Ok(()), |piece| self.visit(piece))?;
                self.report(0.0);
            }
            self.answer_cells()?;
            self.bound()?;
            take(&mut self.waiting).into_iter().for_each(|piece| self.fresh.push_front(piece));
            if self.fresh.is_empty() {
                self.refine();
            }
        }
        Ok(())
    }

    fn report(&self, bounded: f64) {
        self.budget.report(|| format!("{:.1}% decided", (1000.0 * (self.decided + bounded)).floor() / 10.0));
    }

    fn finish(&mut self, Piece { stretches, answer, .. }: Piece) {
        let total = if answer == RegionAnswer::Undecided { &mut self.lost } else { &mut self.decided };
        *total += boxes::share(&stretches, &self.subject.range);
        self.done.push(Region { stretches, answer });
    }

    /// A limit that only one box or cell ran into is noted, and the search goes on.
    fn tolerate(&mut self, error: Error) -> Result<(), Error> {
        platform::checkpoint()?;
        if error.kind != ErrorKind::Limit {
            return Err(error);
        }
        self.obstacle.get_or_insert(error.message);
        Ok(())
    }

    fn cover(&self, Piece { stretches, nearby, .. }: &mut Piece) -> Cover {
        let (algebra, view) = (&self.charts.algebra, &mut View::new(stretches));
        nearby.refresh(&self.cells, algebra, (stretches, view));
        nearby.cover(&self.cells, algebra, view)
    }

    fn visit(&mut self, mut piece: Piece) -> Result<(), Error> {
        if piece.inside.is_some() {
            self.to_bound.push(piece);
            return Ok(());
        }
        match self.cover(&mut piece) {
            Cover::Uniform(answer) => self.finish(Piece { answer, ..piece }),
            Cover::Inside(bounder) => {
                self.to_bound.push(Piece {
                    inside: Some(bounder.into()),
                    nearby: Nearby::default(),
                    ..piece
                });
            }
            Cover::Pending => self.waiting.push(piece),
            Cover::Mixed => self.cut_at_root(piece),
            Cover::Gap => match self.fill(&mut piece) {
                Ok(next) => self.go_on(piece, next),
                Err(error) => {
                    self.finish(piece);
                    self.tolerate(error)?;
                }
            },
        }
        Ok(())
    }

    /// Learns more about a box that the known cells do not cover.
    fn fill(&mut self, piece: &mut Piece) -> Result<Next, Error> {
        let is_point = piece.stretches.iter().all(Stretch::is_point);
        if !std::mem::replace(&mut piece.was_tried, true)
            && !is_point
            && let Some(answer) = self.charts.throughout(&piece.stretches)?
        {
            return Ok(Next::Answered(answer));
        }
        let at = |point: &[Num]| piece.nearby.at(&self.cells, &self.charts.algebra, point);
        let middle = boxes::middle(&piece.stretches);
        let unknown = match at(&middle) {
            None => Some(middle),
            Some(near) if !near.hull_covers => return Ok(Next::Carve(near.cell)),
            Some(near) if near.borders.len() > MAX_BORDERS_TO_CROSS => None,
            Some(_) => boxes::near_corners(&piece.stretches).into_iter().find(|point| at(point).is_none()),
        };
        unknown.map_or(Ok(Next::Cut), |point| self.add_cell(point).map(|()| Next::Again))
    }

    fn go_on(&mut self, piece: Piece, next: Next) {
        match next {
            Next::Answered(answer) => self.finish(Piece { answer, ..piece }),
            Next::Again => self.fresh.push_front(piece),
            Next::Carve(cell) => self.replace(&piece, boxes::carve(&piece.stretches, &self.cells[cell].hull)),
            Next::Cut => self.cut_at_root(piece),
        }
    }

    fn add_cell(&mut self, point: Point) -> Result<(), Error> {
        let (literals, outlook) = self.charts.survey(&point)?;
        let mut cell = Cell::new(&self.charts.algebra, literals, &point, &self.subject.range);
        match outlook {
            Outlook::Known(answer) => cell.status = Status::Known(answer),
            Outlook::Moving(model) if !cell.hull.iter().all(Stretch::is_point) => {
                self.asked.push((self.cells.len(), point, Some(model)));
            }
            _ => self.asked.push((self.cells.len(), point, None)),
        }
        self.cells.push(cell);
        Ok(())
    }

    fn replace(&mut self, piece: &Piece, parts: impl IntoIterator<Item = Vec<Stretch>>) {
        self.fresh.extend(parts.into_iter().map(|stretches| Piece {
            stretches,
            was_tried: false,
            ..piece.clone()
        }));
    }

    /// Where a border is exactly known; else the box waits for its turn to be halved.
    fn cut_at_root(&mut self, piece: Piece) {
        let mut view = View::new(&piece.stretches);
        let parts = piece.nearby.borders().take(BATCH).find_map(|border| {
            let (axis, root) = view.root(&self.charts.algebra, border.condition)?;
            let goes_with_less = border.signs.meets(Signs::NEGATIVE) == border.signs.meets(Signs::ZERO);
            boxes::cut(&piece.stretches, axis, &root, goes_with_less)
        });
        match parts {
            Some(parts) => self.replace(&piece, parts),
            None => self.open.push(piece),
        }
    }

    fn answer_cells(&mut self) -> Result<(), Error> {
        let (asked, subject, mut end) = (take(&mut self.asked), self.subject, Ok(()));
        let statuses = subject.side_by_side(&asked, |(_, point, model), options| match model {
            Some(model) => Bounder::new(model, point, options).map(|it| Status::Moving(Arc::new(it))),
            None => subject.examine(point, options).map(|examined| Status::Known(examined.answer)),
        });
        for ((cell, ..), status) in asked.into_iter().zip(statuses) {
            self.cells[cell].status = status.unwrap_or_else(|error| {
                end = end.clone().and_then(|()| self.tolerate(error));
                Status::Known(RegionAnswer::Undecided)
            });
        }
        end
    }

    fn bound(&mut self) -> Result<(), Error> {
        let (pieces, subject, mut end) = (take(&mut self.to_bound), self.subject, Ok(()));
        let bounded = subject.side_by_side(&pieces, |piece, options| {
            piece
                .inside
                .as_ref()
                .map(|inside| inside.bound(&piece.stretches, &piece.answer, subject, options))
        });
        for (piece, bounded) in pieces.into_iter().zip(bounded.into_iter().flatten()) {
            match bounded {
                Ok((answer, inside @ Some(_))) => self.open.push(Piece { answer, inside, ..piece }),
                Ok((answer, None)) => self.finish(Piece { answer, ..piece }),
                Err(error) => {
                    self.finish(piece);
                    end = end.and_then(|()| self.tolerate(error));
                }
            }
        }
        end
    }

    fn refine(&mut self) {
        let range = &self.subject.range;
        let candidates = self.open.iter().map(|piece| Candidate {
            answer: &piece.answer,
            share: boxes::share(&piece.stretches, range),
            bulk: boxes::bulk(&piece.stretches, range),
            is_inside: piece.inside.is_some(),
        });
        let candidates = candidates.collect_vec();
        self.report(
            candidates.iter().filter(|it| *it.answer != RegionAnswer::Undecided).map(|it| it.share).sum(),
        );
        let chosen = self.refinement.choose(&candidates, self.lost, self.done.iter().map(|it| &it.answer));
        let mut open = take(&mut self.open).into_iter().map(Some).collect_vec();
        for piece in chosen.iter().filter_map(|&position| open[position].take()) {
            match self.halves(&piece) {
                Some(parts) => self.replace(&piece, parts),
                None => self.finish(piece),
            }
        }
        self.open = open.into_iter().flatten().collect();
        if self.fresh.is_empty() && !chosen.is_empty() {
            self.refine();
        }
    }

    /// Across the widest side that matters.
    fn halves(&self, Piece { stretches, nearby, inside, .. }: &Piece) -> Option<[Vec<Stretch>; 2]> {
        if let Some(inside) = inside {
            let (axis, value) = inside.advice.as_ref()?;
            return boxes::cut(stretches, *axis, value, true);
        }
        let matters =
            |axis: &usize| nearby.borders().any(|it| self.charts.algebra.reads(it.condition, *axis));
        let side = |axis: &usize| boxes::side(&stretches[*axis], &self.subject.range[*axis]);
        let axes = (0..stretches.len()).rev().filter(|&axis| !stretches[axis].is_point()).filter(matters);
        let axis = axes.max_by(|a, b| side(a).total_cmp(&side(b)))?;
        boxes::cut(stretches, axis, &boxes::centre(&stretches[axis]), true)
    }
}

/// What becomes of a box that was not covered.
enum Next {
    Answered(RegionAnswer),
    /// There is a new cell.
    Again,
    /// Along the hull of this cell.
    Carve(usize),
    Cut,
}
