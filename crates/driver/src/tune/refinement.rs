//! Which boxes are worth cutting again.

use itertools::Itertools;

use super::results::RegionAnswer;

/// With one parameter, a border that is no fraction is closed in on to this share of the range.
const NARROWEST: f64 = 1e-12;
/// That goes on only while the undecided stretches are this few.
const MAX_POLISHED: usize = 64;
/// Whatever the precision, no more boxes than this are kept undecided.
const MAX_UNDECIDED: f64 = 2e6;

/// What the choice needs to know of a box.
pub struct Candidate<'a> {
    pub answer: &'a RegionAnswer,
    pub share: f64,
    pub bulk: f64,
    /// Whether it lies within one cell.
    pub is_inside: bool,
}

pub struct Refinement {
    pub precision: f64,
    pub axes: usize,
    /// The cuts that have gone into narrowing the intervals of a query.
    pub narrowed: usize,
}

impl Refinement {
    /// The borders of any sensible model need fewer undecided boxes than this.
    pub fn most_undecided(&self) -> usize {
        (4096.0 * self.precision.powi(1 - self.axes as i32)).min(MAX_UNDECIDED) as usize
    }

    /// Positions among the `open` boxes. `lost` is the share that has been given up, and `values` are the answers of
    /// the boxes that are done.
    pub fn choose<'a>(
        &mut self,
        open: &[Candidate<'a>],
        lost: f64,
        values: impl Iterator<Item = &'a RegionAnswer>,
    ) -> Vec<usize> {
        let undecided = open.iter().positions(|it| *it.answer == RegionAnswer::Undecided).collect_vec();
        let allowed = if lost < self.precision { self.precision - lost } else { self.precision };
        let by_bulk = |a: &usize, b: &usize| open[*b].bulk.total_cmp(&open[*a].bulk);
        // The margin keeps the sum below the precision in whatever order it is added up.
        if undecided.iter().map(|&at| open[at].share).sum::<f64>() > allowed * (1.0 - 1e-9) {
            let count = if undecided.len() > self.most_undecided() { 0 } else { undecided.len().div_ceil(3) };
            return undecided.into_iter().sorted_by(by_bulk).take(count).collect();
        }
        let is_polished = |at: &usize| match self.axes {
            1 => undecided.len() <= MAX_POLISHED && !open[*at].is_inside && open[*at].share > NARROWEST,
            // A face has no volume, so only this keeps it from staying undecided as a whole.
            _ => open[*at].share == 0.0 && open[*at].bulk > self.precision.powi(self.axes as i32 - 1) / 64.0,
        };
        let polished = undecided.iter().copied().filter(is_polished).collect_vec();
        if polished.is_empty() { self.too_loose(open, values) } else { polished }
    }

    /// The boxes of a query whose interval is wide beside the spread of all values, or may hide a better value than
    /// the best that is proven.
    fn too_loose<'a>(
        &mut self,
        open: &[Candidate<'a>],
        values: impl Iterator<Item = &'a RegionAnswer>,
    ) -> Vec<usize> {
        let all = values.chain(open.iter().map(|it| it.answer)).filter_map(RegionAnswer::ends).collect_vec();
        let finite = |end: usize| all.iter().map(move |ends| ends[end]).filter(|end| end.is_finite());
        let (reached_up, reached_down) =
            (finite(0).fold(f64::MIN, f64::max), finite(1).fold(f64::MAX, f64::min));
        let spread = (reached_up - reached_down).max(1e-6 * reached_up.abs().min(reached_down.abs()));
        let (widest, margin) =
            (spread * self.precision.powf(1.0 / self.axes as f64), spread * self.precision);
        let is_loose = |it: &Candidate| match *it.answer {
            RegionAnswer::Interval(low, high) => {
                let may_be_best = high > reached_up + margin || low < reached_down - margin;
                (high - low > widest && it.bulk > self.precision / 8.0)
                    || (may_be_best && it.bulk > NARROWEST)
            }
            _ => false,
        };
        let room = ((40.0 / self.precision) as usize).saturating_sub(self.narrowed);
        let by_bulk = |a: &usize, b: &usize| open[*b].bulk.total_cmp(&open[*a].bulk);
        let loose = open.iter().positions(is_loose).sorted_by(by_bulk).take(room).collect_vec();
        self.narrowed += loose.len();
        loose
    }
}
