//! Cutting the range into boxes until each has one answer, or what is left is small enough.
//!
//! One thread decides what to look at next, so that the regions are the same on every run. Checks and bounds are
//! gathered, and done on all cores.

use std::collections::VecDeque;
use std::mem::{replace, take};
use std::sync::Arc;

use itertools::Itertools;
use trust2smv_engine::Stretch;
use trust2smv_ir::{Budget, Model, Num, platform};

use super::boxes::{self, Point};
use super::cells::{Cell, Cover, Nearby, Status};
use super::charts::{Charts, Outlook};
use super::ledger::Ledger;
use super::piece::Piece;
use super::refinement::Refinement;
use super::results::RegionAnswer;
use super::subject::Subject;
use super::weights::Bounder;
use crate::{Error, ErrorKind};

/// The cells that wait for an engine before they are answered, unless there are more cores.
const BATCH: usize = 16;
/// A box with more borders is cut before the cells in its corners are looked for.
const MAX_BORDERS_TO_CROSS: usize = 3;

pub struct Search<'a> {
    subject: &'a Subject,
    budget: &'a Budget,
    refinement: Refinement<'a>,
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
    ledger: Ledger<'a>,
}

/// What becomes of a box.
enum Next {
    Answered(RegionAnswer),
    /// There is a new cell.
    Again,
    /// Along the hull of this cell.
    Carve(usize),
    Cut,
}

impl<'a> Search<'a> {
    pub fn new(subject: &'a Subject, precision: f64, budget: &'a Budget) -> Search<'a> {
        let (refinement, ledger) = (Refinement::new(&subject.range, precision), Ledger::new(&subject.range));
        let (charts, fresh) = (Charts::new(subject), [Piece::new(subject.range.clone())].into());
        let (cells, asked, waiting, to_bound, open) = Default::default();
        Search { subject, budget, refinement, charts, cells, asked, fresh, waiting, to_bound, open, ledger }
    }

    /// Every box, and the parameters that nothing reads.
    pub fn run(mut self) -> Result<(Ledger<'a>, Vec<usize>), Error> {
        match self.work() {
            Err(error) if error.kind == ErrorKind::Limit => self.ledger.obstacle = Some(error.message),
            end => end?,
        }
        let has_seen_all = self.ledger.obstacle.is_none();
        for mut piece in self.fresh.into_iter().chain(self.waiting).chain(self.to_bound).chain(self.open) {
            // A cell that was found later may settle it.
            if let Cover::Uniform(answer) = piece.cover(&self.cells, &self.charts.algebra) {
                piece.answer = answer;
            }
            self.ledger.finish(piece);
        }
        Ok((self.ledger, self.charts.are_read.iter().positions(|is_read| has_seen_all && !is_read).collect()))
    }

    fn work(&mut self) -> Result<(), Error> {
        let batch = BATCH.max(2 * platform::threads());
        while !self.fresh.is_empty() {
            while self.asked.len() < batch && !self.fresh.is_empty() {
                platform::checkpoint()?;
                self.fresh.pop_front().map_or(Ok(()), |piece| self.visit(piece))?;
                if self.refinement.has_no_end(&self.fresh, self.cells.len(), self.ledger.lost) {
                    self.ledger.obstacle.get_or_insert("the borders pile up without end".to_owned());
                    self.fresh.drain(..).for_each(|piece| self.ledger.finish(piece));
                }
                self.report();
            }
            self.answer_cells()?;
            self.bound()?;
            self.waiting.drain(..).for_each(|piece| self.fresh.push_front(piece));
            while self.fresh.is_empty() && self.refine() {}
        }
        Ok(())
    }

    fn report(&self) {
        let decided = self.ledger.decided + self.refinement.bounded;
        self.budget.report(|| format!("{:.1}% decided", (1000.0 * decided.min(1.0)).floor() / 10.0));
    }

    fn visit(&mut self, mut piece: Piece) -> Result<(), Error> {
        let next = match piece.cover(&self.cells, &self.charts.algebra) {
            Cover::Uniform(answer) => Ok(Next::Answered(answer)),
            Cover::Mixed => Ok(Next::Cut),
            Cover::Gap => self.fill(&mut piece),
            Cover::Inside(inside) => {
                self.to_bound.push(Piece { inside: Some(inside), nearby: Nearby::default(), ..piece });
                return Ok(());
            }
            Cover::Pending => {
                self.waiting.push(piece);
                return Ok(());
            }
        };
        match next {
            Ok(Next::Answered(answer)) => self.ledger.finish(Piece { answer, ..piece }),
            Ok(Next::Again) => self.fresh.push_front(piece),
            Ok(Next::Carve(cell)) => {
                self.fresh.extend(piece.parts(boxes::carve(&piece.stretches, &self.cells[cell].hull)));
            }
            Ok(Next::Cut) => match piece.cut_at_root(&self.charts.algebra) {
                Some(parts) => self.fresh.extend(piece.parts(parts)),
                None => self.open.push(piece),
            },
            Err(error) => {
                self.ledger.finish(piece);
                self.ledger.tolerate(error)?;
            }
        }
        Ok(())
    }

    /// Learns more about a box that the known cells do not cover.
    fn fill(&mut self, piece: &mut Piece) -> Result<Next, Error> {
        if !replace(&mut piece.was_tried, true)
            && !piece.stretches.iter().all(Stretch::is_point)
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

    fn answer_cells(&mut self) -> Result<(), Error> {
        let (asked, subject, mut end) = (take(&mut self.asked), self.subject, Ok(()));
        let statuses = subject.side_by_side(&asked, |(_, point, model), options| match model {
            Some(model) => Bounder::new(model, point, options).map(|it| Status::Moving(Arc::new(it))),
            None => subject.examine(point, options).map(|examined| Status::Known(examined.answer)),
        });
        for ((cell, ..), status) in asked.into_iter().zip(statuses) {
            self.cells[cell].status = status.unwrap_or_else(|error| {
                end = end.clone().and_then(|()| self.ledger.tolerate(error));
                Status::Known(RegionAnswer::Undecided)
            });
        }
        end
    }

    fn bound(&mut self) -> Result<(), Error> {
        let (pieces, mut end) = (take(&mut self.to_bound), Ok(()));
        let bounded = platform::map(pieces.len(), |position| {
            let Piece { stretches, answer, inside, .. } = &pieces[position];
            inside.as_ref().map_or(Ok((answer.clone(), None)), |inside| inside.bound(stretches, answer))
        });
        for (piece, bounded) in pieces.into_iter().zip(bounded) {
            match bounded {
                Ok((answer, inside @ Some(_))) => self.open.push(Piece { answer, inside, ..piece }),
                Ok((answer, None)) => self.ledger.finish(Piece { answer, ..piece }),
                Err(error) => {
                    self.ledger.finish(piece);
                    end = end.and_then(|()| self.ledger.tolerate(error));
                }
            }
        }
        end
    }

    /// Whether any box was worth cutting.
    fn refine(&mut self) -> bool {
        let chosen = self.refinement.choose(&self.open, &self.ledger, self.cells.len());
        let mut open = take(&mut self.open).into_iter().map(Some).collect_vec();
        for piece in chosen.iter().filter_map(|&position| open[position].take()) {
            match piece.halves(&self.charts.algebra, &self.subject.range) {
                Some(parts) => self.fresh.extend(piece.parts(parts)),
                None => self.ledger.finish(piece),
            }
        }
        self.open = open.into_iter().flatten().collect();
        !chosen.is_empty()
    }
}
