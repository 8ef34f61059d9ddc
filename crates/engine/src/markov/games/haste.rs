//! Short cuts for a sum over many steps. What a step adds to any state lies between the least and the greatest
//! that the step before added. So a row that lags by more than their spread cannot be best in the next step
//! (Hastings 1976), and once the spread is tiny all further steps are known.

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use super::board::{Board, Gains, greatest_bulk};
use super::horizon::Induction;
use crate::markov::effort::Effort;

/// The relative spread at which the remaining steps are foreseen.
const TOLERANCE: f64 = 1e-9;
/// Steps between two looks for a short cut.
const STRIDE: u64 = 4;
/// Rows are left out only if that is sure to last for so many steps, which pays for the copy.
const LASTING: u64 = 16;
/// Whether it pays is judged from about so many nodes.
const SAMPLE: usize = 512;

/// What the last step added to the states.
#[derive(Clone, Copy)]
struct Rise {
    middle: f64,
    /// From the least to the greatest, with the rounding of a step.
    spread: f64,
}

impl Induction<'_, f64> {
    /// As [`Induction::finish`] for gains, but only the values of the states are right afterwards.
    pub fn hasten(&mut self, steps: u64, effort: &mut Effort) -> Answer<()> {
        self.hasten_within(steps, f64::INFINITY, effort).map(drop)
    }

    /// Stops early once the spreads add up to the `allowance`, and returns what is left of that.
    fn hasten_within(&mut self, steps: u64, mut allowance: f64, effort: &mut Effort) -> Answer<f64> {
        let Some(gains) = self.gains else { return self.finish(steps, None, effort).map(|()| allowance) };
        let amount = greatest_bulk(&gains.amounts);
        while self.steps < steps && allowance > 0.0 {
            self.step(None, effort)?;
            let left = steps - self.steps;
            if self.is_settled() {
                self.steps = steps;
                break;
            }
            let rise = self.rise(gains, amount);
            allowance -= rise.spread;
            if left < LASTING || !self.steps.is_multiple_of(STRIDE) {
                continue;
            }
            if rise.spread <= TOLERANCE * rise.middle.abs() {
                if left as f64 * rise.spread < allowance {
                    self.leap(rise, left);
                }
                break;
            }
            let lag = allowance.min(left.min(2 * LASTING) as f64 * rise.spread);
            if lag >= LASTING as f64 * rise.spread && self.pays_to_drop(lag) {
                allowance -= self.without_laggards(gains, (steps, lag, rise), effort)?;
            }
        }
        Ok(allowance)
    }

    fn rise(&self, gains: &Gains<f64>, amount: f64) -> Rise {
        let (mut low, mut high, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY, 0.0);
        for (value, before) in self.values.iter().zip(&self.before).take(self.board.states()) {
            let rise = value - before;
            (low, high) = (if rise < low { rise } else { low }, if rise > high { rise } else { high });
            greatest = if value.abs() > greatest { value.abs() } else { greatest };
        }
        let rounding = self.relative_error(0) * (greatest + 4.0 * amount) + 2.0 * gains.doubt;
        Rise { middle: low.midpoint(high), spread: high - low + 4.0 * rounding }
    }

    fn leap(&mut self, rise: Rise, left: u64) {
        // The error so far may be in proportion to the values before, which gains of one sign only enlarge.
        self.values.iter_mut().for_each(|value| *value += left as f64 * rise.middle);
        (self.steps, self.leap) = (self.steps + left, (left, left as f64 * rise.spread));
    }

    fn contenders(&self, node: usize, lag: f64) -> impl Iterator<Item = usize> {
        self.board.matrix.rows(node).filter(move |&row| (self.worth(row) - self.values[node]).abs() <= lag)
    }

    fn pays_to_drop(&self, lag: f64) -> bool {
        let (matrix, (mut kept, mut all)) = (self.board.matrix, (0, 0));
        for node in (0..self.board.nodes()).step_by(self.board.nodes() / SAMPLE + 1) {
            kept += self.contenders(node, lag).map(|row| matrix.span(row).len()).sum::<usize>();
            all += matrix.rows(node).map(|row| matrix.span(row).len()).sum::<usize>();
        }
        2 * kept <= all
    }

    /// Goes on without the rows that are more than `lag` behind, for as long as they cannot catch up.
    /// Returns the sum of the spreads.
    fn without_laggards(
        &mut self,
        gains: &Gains<f64>,
        (steps, lag, rise): (u64, f64, Rise),
        effort: &mut Effort,
    ) -> Answer<f64> {
        let mut kept = FixedBitSet::with_capacity(self.board.matrix.row_count());
        kept.extend((0..self.board.nodes()).flat_map(|node| self.contenders(node, lag)));
        let (matrix, gains) =
            (self.board.matrix.restricted(|_, row| kept.contains(row)), gains.of_rows(kept.ones()));
        let board = Board { matrix: &matrix, maximising: self.board.maximising.clone(), ..*self.board };
        let mut narrow = Induction::of_gains(&board, &gains);
        (narrow.steps, narrow.cancelling, narrow.greatest) = (self.steps, self.cancelling, self.greatest);
        std::mem::swap(&mut narrow.values, &mut self.values);
        let unused = narrow.hasten_within(steps, lag - rise.spread, effort)?;
        (self.values, self.steps, self.greatest, self.leap) =
            (narrow.values, narrow.steps, narrow.greatest, narrow.leap);
        Ok(lag - rise.spread - unused)
    }
}
