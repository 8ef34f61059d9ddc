//! Which rows of a game are best.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Num};

use super::average::Average;
use super::board::{Board, Gains, Worth, greatest_bulk};
use super::game::{Game, Outcome, Span, Task, amounts, no_time_bound};
use super::reach::Reach;
use super::recurrence::{Rate, Recurrence};
use crate::markov::effort::Effort;
use crate::markov::scalar::TINY;
use crate::markov::values::Numbers;

/// Within an end component, rows whose bias is so close to the best, relative to the greatest, count as ties.
const BIAS_TIE: f64 = 1e-9;

pub struct Advice {
    /// For each row, its place in a level. The sole rows of their nodes share the first.
    slots: Vec<u32>,
    /// The regrets with 1, 2, .. steps left. The last holds for any more, and without a bound.
    levels: Vec<Vec<f32>>,
    /// Under a bound, the first row of each node.
    #[cfg(test)]
    picks: Vec<u32>,
}

impl Advice {
    #[cfg_attr(not(test), expect(unused_variables, reason = "only tests play its picks"))]
    fn new(board: &Board<f64>, picks: Vec<u32>) -> Advice {
        let mut slots = vec![0; board.matrix.row_count()];
        let choices = (0..board.nodes()).map(|node| board.matrix.rows(node)).filter(|rows| rows.len() > 1);
        choices.flatten().zip(1..).for_each(|(row, slot)| slots[row] = slot);
        Advice {
            slots,
            levels: Vec::new(),
            #[cfg(test)]
            picks,
        }
    }

    fn push_level(&mut self, regrets: Vec<f64>) {
        let chosen = regrets.into_iter().zip(&self.slots).filter(|(_, slot)| **slot > 0);
        let short =
            chosen.map(|(regret, _)| if regret > 0.0 { (regret as f32).max(f32::MIN_POSITIVE) } else { 0.0 });
        self.levels.push([0.0].into_iter().chain(short).collect());
    }

    /// How much worse a row is than the best of its node; for an average, in the gain or else in the bias.
    /// It is 0 where floats cannot tell. But for a bias, any more is proven.
    pub fn regret(&self, row: usize, steps_left: u64) -> f64 {
        let level = &self.levels[steps_left.clamp(1, self.levels.len() as u64) as usize - 1];
        level[self.slots[row] as usize].into()
    }

    /// Without a bound, such rows may still go round for ever.
    pub fn is_optimal(&self, row: usize, steps_left: u64) -> bool {
        self.regret(row, steps_left) == 0.0
    }

    /// Together these are a best strategy for either side.
    #[cfg(test)]
    pub fn pick(&self, node: usize, steps_left: u64) -> usize {
        let first = self.picks[node] as usize;
        (first..self.slots.len()).find(|&row| self.is_optimal(row, steps_left)).unwrap_or(first)
    }
}

impl Game<f64> {
    pub fn advice(&self, effort: &mut Effort) -> Answer<Advice> {
        if self.is_timed() {
            return Err(no_time_bound());
        }
        let (board, open) = (self.board(), self.unsettled());
        let Some(steps) = self.horizon() else {
            let (regrets, picks, _) = self.without_bound(effort)?;
            let mut advice = Advice::new(&board, picks);
            advice.push_level(regrets);
            return Ok(advice);
        };
        let (mut induction, mut advice) =
            (self.induction(&board, &open), Advice::new(&board, board.first_rows()));
        while advice.levels.is_empty() || (induction.steps < steps && !induction.is_settled()) {
            induction.step(None, effort)?;
            advice.push_level(induction.regrets(steps));
            if (advice.levels.len() * (4 * advice.levels[0].len() + 32)) as u64 > effort.budget.memory / 2 {
                return Err(effort.budget.out_of_memory("listing the best choices for each step"));
            }
        }
        Ok(advice)
    }

    /// The regret of each row, a best row for each node, and the values.
    pub(super) fn without_bound(&self, effort: &mut Effort) -> Answer<(Vec<f64>, Vec<u32>, Outcome)> {
        let (board, open) = (self.board(), self.unsettled());
        let (mut regrets, picks, outcome) = match &self.task {
            Task::Plain(question) => {
                let mut reach = Reach::new(&board, question, effort)?;
                let solution = reach.by_residuals(true, effort)?.map_or_else(|| reach.solve(effort), Ok)?;
                let mut values = solution.values.clone();
                solution.infinite.ones().for_each(|node| values[node] = f64::INFINITY);
                let error = |(value, error): (&f64, &f64)| match *value {
                    0.0 | f64::INFINITY => 0.0,
                    _ if *error < 1e-3 => 1.01 * error * value + 1e10 * TINY,
                    _ => f64::INFINITY,
                };
                let errors = values.iter().zip(&solution.errors).map(error).collect();
                let worth = Worth { values, errors, picks: reach.picks };
                let outcome = question.values(Numbers::Floats(solution, TINY)).into();
                (regrets_of(&board, None, &worth, &open), worth.picks, outcome)
            }
            Task::Earned(gains, Span::Average) => {
                let (regrets, Worth { values, errors, picks }) = average_advice(&board, gains, effort)?;
                (regrets, picks, amounts(values, errors, gains, true).into())
            }
            Task::Earned(gains, span) => {
                let (worth, missed) = self.earned((gains, span), (None, true), effort)?;
                let factor = if let Span::Discounted(factor) = span { factor } else { &Num::ONE };
                let open = open.difference(&missed).collect();
                let regrets = regrets_of(&board, Some((gains, factor.to_f64())), &worth, &open);
                let values = amounts(worth.values, worth.errors, gains, true);
                (regrets, worth.picks, Outcome { missed, ..values.into() })
            }
        };
        picks.iter().for_each(|&row| regrets[row as usize] = 0.0);
        Ok((regrets, picks, outcome))
    }
}

/// How much worse than the best of an `open` node each row is, or 0 if that is not proven.
/// Gains come with their discount.
pub(super) fn regrets_of(
    board: &Board<f64>,
    gains: Option<(&Gains<f64>, f64)>,
    worth: &Worth<f64>,
    open: &FixedBitSet,
) -> Vec<f64> {
    let matrix = board.matrix;
    let mut regrets = vec![0.0; matrix.row_count()];
    for node in open.ones().filter(|&node| matrix.rows(node).len() > 1) {
        let sign = if board.maximises(node) { 1.0 } else { -1.0 };
        let bounds = |row: usize| {
            let (mut sum, mut error) =
                gains.map_or((0.0, 0.0), |(gains, _)| (gains.amounts[row], gains.error_of(row)));
            error += board.slack * sum.abs();
            for (to, weight) in matrix.entries(row) {
                let weight = weight * gains.filter(|_| to < board.states()).map_or(1.0, |(_, factor)| factor);
                sum += weight * worth.values[to];
                error += weight * (1.01 * worth.errors[to] + board.slack * worth.values[to].abs());
            }
            (sign * sum, if sum.is_infinite() { 0.0 } else { error })
        };
        let (best, best_error) = bounds(worth.picks[node] as usize);
        for (row, (value, error)) in matrix.rows(node).map(|row| (row, bounds(row))) {
            if best - value > best_error + error {
                regrets[row] = best - value;
            }
        }
    }
    regrets
}

fn average_advice(
    board: &Board<f64>,
    gains: &Gains<f64>,
    effort: &mut Effort,
) -> Answer<(Vec<f64>, Worth<f64>)> {
    let (average, mut lagging) = (Average::new(board, gains, effort)?, Vec::new());
    let watch = |group, within: &Recurrence<f64>, rate: &Rate<f64>, picks: &mut [usize], _: &mut Effort| {
        let tie = BIAS_TIE * (greatest_bulk(&rate.bias) + rate.gain.abs());
        for (position, &pick) in picks.iter().enumerate() {
            let best = within.value(pick, &rate.bias);
            let regrets = within
                .matrix
                .rows(position)
                .map(|row| (within.sources[row], (within.value(row, &rate.bias) - best).abs()));
            lagging.extend(
                regrets.filter(|(_, regret)| *regret > tie).map(|lag| (group, rate.gain, rate.error, lag)),
            );
        }
        Ok(())
    };
    let worth = average.solve(board.first_rows(), true, watch, effort)?;
    let mut regrets = regrets_of(board, None, &worth, &(0..board.nodes()).collect());
    for (group, gain, error, (row, regret)) in lagging {
        // The bias matters only where staying is best.
        let node = average.groups[group][0] as usize;
        if (worth.values[node] - gain).abs() <= worth.errors[node] + error {
            regrets[row as usize] = regret;
        }
    }
    Ok((regrets, worth))
}
