//! Which boxes are worth cutting again, and when to stop.

use std::collections::VecDeque;

use itertools::Itertools;
use trust2smv_engine::Stretch;

use super::boxes;
use super::ledger::Ledger;
use super::piece::Piece;
use super::results::RegionAnswer;

/// With one parameter, a border that is no fraction is closed in on to this share of the range.
const NARROWEST: f64 = 1e-12;
/// That goes on only while the undecided stretches are this few.
const MAX_POLISHED: usize = 64;
/// Whatever the precision, no more boxes than this are kept undecided.
const MAX_UNDECIDED: f64 = 2e6;
/// Exact cuts go on for at least so many cells after the precision has stopped asking for them.
const PERSISTENCE: usize = 2000;

pub struct Refinement<'a> {
    range: &'a [Stretch],
    precision: f64,
    /// The share of the open boxes that have an interval.
    pub bounded: f64,
    /// The cuts that have gone into narrowing those intervals.
    narrowed: usize,
    /// Counts of cells: when boxes were last chosen, when the exact cuts were last looked at, and where they end.
    cells_at_start: usize,
    cells_at_look: usize,
    cells_at_end: Option<usize>,
}

impl<'a> Refinement<'a> {
    pub fn new(range: &'a [Stretch], precision: f64) -> Refinement<'a> {
        let (bounded, narrowed, cells_at_start, cells_at_look, cells_at_end) = Default::default();
        Refinement { range, precision, bounded, narrowed, cells_at_start, cells_at_look, cells_at_end }
    }

    /// The share that may stay open, beside what has been given up.
    fn allowed(&self, lost: f64) -> f64 {
        if lost < self.precision { self.precision - lost } else { self.precision }
    }

    /// Whether to give up the boxes that are left of exact cuts. Borders can be infinitely many, as those of
    /// `floor(1 / x)` are, and then crowd into ever less of the range.
    pub fn has_no_end(&mut self, left: &VecDeque<Piece>, cells: usize, lost: f64) -> bool {
        if self.cells_at_end.is_none() && cells >= self.cells_at_look + 64 {
            let share: f64 = left.iter().map(|piece| boxes::share(&piece.stretches, self.range)).sum();
            let end = cells + PERSISTENCE.max(3 * (cells - self.cells_at_start));
            (self.cells_at_look, self.cells_at_end) =
                (cells, (share <= self.allowed(lost) / 4.0).then_some(end));
        }
        self.cells_at_end.take_if(|end| cells > *end).is_some()
    }

    /// Positions among the `open` boxes.
    pub fn choose(&mut self, open: &[Piece], ledger: &Ledger, cells: usize) -> Vec<usize> {
        (self.cells_at_start, self.cells_at_look, self.cells_at_end) = (cells, cells, None);
        let sizes = |size: fn(&[Stretch], &[Stretch]) -> f64| {
            open.iter().map(|piece| size(&piece.stretches, self.range)).collect_vec()
        };
        let (shares, bulks, axes) = (sizes(boxes::share), sizes(boxes::bulk), self.range.len() as i32);
        let by_bulk = (0..open.len()).sorted_by(|&a, &b| bulks[b].total_cmp(&bulks[a]));
        let (mut undecided, bounded): (Vec<_>, Vec<_>) =
            by_bulk.partition(|&at| open[at].answer == RegionAnswer::Undecided);
        self.bounded = bounded.iter().map(|&at| shares[at]).sum();
        // The margin keeps the sum below the precision in whatever order it is added up.
        if undecided.iter().map(|&at| shares[at]).sum::<f64>() > self.allowed(ledger.lost) * (1.0 - 1e-9) {
            // The borders of any sensible model need fewer boxes.
            let most = (4096.0 * self.precision.powi(1 - axes)).min(MAX_UNDECIDED) as usize;
            undecided.truncate(if undecided.len() > most { 0 } else { undecided.len().div_ceil(3) });
        } else {
            let are_few = undecided.len() <= MAX_POLISHED;
            undecided.retain(|&at| match axes {
                1 => are_few && open[at].inside.is_none() && shares[at] > NARROWEST,
                // A face has no volume, so only this keeps it from staying undecided as a whole.
                _ => shares[at] == 0.0 && bulks[at] > self.precision.powi(axes - 1) / 64.0,
            });
        }
        if undecided.is_empty() { self.too_loose(open, bounded, &bulks, ledger) } else { undecided }
    }

    /// The boxes of a query whose interval is wide beside the spread of all values, or may hide a better value than
    /// the best that is proven.
    fn too_loose(
        &mut self,
        open: &[Piece],
        mut bounded: Vec<usize>,
        bulks: &[f64],
        ledger: &Ledger,
    ) -> Vec<usize> {
        let answers = ledger.regions.iter().map(|it| &it.answer).chain(open.iter().map(|it| &it.answer));
        let all = answers.filter_map(RegionAnswer::ends).collect_vec();
        let finite = |end: usize| all.iter().map(move |ends| ends[end]).filter(|end| end.is_finite());
        let (reached_up, reached_down) = (finite(0).reduce(f64::max), finite(1).reduce(f64::min));
        let (reached_up, reached_down) = (reached_up.unwrap_or(0.0), reached_down.unwrap_or(0.0));
        let spread = (reached_up - reached_down).max(1e-6 * reached_up.abs().min(reached_down.abs()));
        let widest = spread * self.precision.powf(1.0 / self.range.len() as f64);
        let margin = spread * self.precision;
        bounded.retain(|&at| {
            let RegionAnswer::Interval(low, high) = open[at].answer else { return false };
            // Beside a pole the spread has no bound, so closing in on it would loosen every other interval.
            let may_be_best =
                (high > reached_up + margin || low < reached_down - margin) && (high - low).is_finite();
            (high - low > widest && bulks[at] > self.precision / 8.0)
                || (may_be_best && bulks[at] > NARROWEST)
        });
        bounded.truncate(((40.0 / self.precision) as usize).saturating_sub(self.narrowed));
        self.narrowed += bounded.len();
        bounded
    }
}
