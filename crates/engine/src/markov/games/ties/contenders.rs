//! The rows of a game that may be best. Taking the others away changes no value.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, NoAnswer};

use crate::markov::effort::Effort;
use crate::markov::games::advice::regrets_of;
use crate::markov::games::average::Average;
use crate::markov::games::board::{Board, Gains, Worth, greatest_bulk};
use crate::markov::games::game::{Game, Span, Task};
use crate::markov::games::recurrence::{Rate, Recurrence};
use crate::markov::games::stopping::Stopping;
use crate::markov::matrix::Matrix;

/// The most work for a bound on the time to one state of an end component.
const RETURNING_WORK: u64 = 1 << 33;

pub struct Contenders {
    /// With any number of steps left.
    pub rows: FixedBitSet,
    /// With 1, 2, .. steps left. The last holds for any more.
    levels: Vec<FixedBitSet>,
    /// For an average, the nodes of the end components in which staying may tie with leaving.
    pub lingering: FixedBitSet,
}

fn rows_where(matrix: &Matrix<f64>, holds: impl Fn(usize) -> bool) -> FixedBitSet {
    let mut rows = FixedBitSet::with_capacity(matrix.row_count());
    rows.extend((0..matrix.row_count()).filter(|&row| holds(row)));
    rows
}

impl Contenders {
    pub fn new(game: &Game, effort: &mut Effort) -> Answer<Contenders> {
        let matrix = &*game.arena.matrix;
        let rows = match (&game.task, game.horizon()) {
            _ if !matrix.has_choices() => rows_where(matrix, |_| true),
            (_, Some(steps)) => return Contenders::by_step(game, steps, effort),
            (Task::Earned(gains, Span::Average), _) => {
                return Contenders::on_average(&game.board(), gains, effort);
            }
            _ => {
                let advice = game.advice(effort)?;
                rows_where(matrix, |row| advice.is_optimal(row, 0))
            }
        };
        Ok(Contenders { rows, levels: Vec::new(), lingering: FixedBitSet::new() })
    }

    pub fn with_steps_left(&self, left: u64) -> &FixedBitSet {
        self.levels.get(left as usize - 1).or(self.levels.last()).unwrap_or(&self.rows)
    }

    fn by_step(game: &Game, steps: u64, effort: &mut Effort) -> Answer<Contenders> {
        let (board, open) = (game.board(), game.unsettled());
        let (mut induction, mut levels) = (game.induction(&board, &open), Vec::new());
        let mut rows = FixedBitSet::with_capacity(board.matrix.row_count());
        while levels.is_empty() || (induction.steps < steps && !induction.is_settled()) {
            induction.step(None, effort)?;
            let regrets = induction.regrets(steps);
            let level = rows_where(board.matrix, |row| regrets[row] == 0.0);
            rows.union_with(&level);
            levels.push(level);
            if (levels.len() * (rows.len() / 8 + 64)) as u64 > effort.budget.memory / 8 {
                return Err(effort.budget.out_of_memory("listing the best choices for each step"));
            }
        }
        Ok(Contenders { rows, levels, lingering: FixedBitSet::new() })
    }

    fn on_average(board: &Board<f64>, gains: &Gains<f64>, effort: &mut Effort) -> Answer<Contenders> {
        let (average, mut rates) = (Average::new(board, gains, effort)?, Vec::new());
        let watch = |group, _: &Recurrence<f64>, rate: &Rate<f64>, picks: &mut [usize], _: &mut Effort| {
            rates.push((group, rate.clone(), picks.to_vec()));
            Ok(())
        };
        let worth = average.solve(board.first_rows(), true, watch, effort)?;
        let stays = &average.ends.stays;
        // An exit is measured against the value of its whole end component.
        let mut rows = rows_where(board.matrix, {
            let regrets = regrets_of(board, None, &worth, &(0..board.nodes()).collect());
            move |row| regrets[row] == 0.0 || stays.contains(row)
        });
        let mut lingering = FixedBitSet::with_capacity(board.nodes());
        for (group, rate, picks) in rates {
            let members = || average.groups[group].iter().map(|&node| node as usize);
            let first = average.groups[group][0] as usize;
            if (worth.values[first] - rate.gain).abs() > 1.1 * (worth.errors[first] + rate.error) {
                continue;
            }
            let is_exit = |row| rows.contains(row) && !stays.contains(row);
            if members().flat_map(|node| board.matrix.rows(node)).any(is_exit) {
                lingering.extend(members());
            } else if let Some(within) = average.recurrence(group).filter(|of| of.matrix.has_choices()) {
                match within.lagging(&rate, picks, &mut Effort::new(effort.budget, RETURNING_WORK)) {
                    Err(NoAnswer::Limit(_)) => effort.budget.check()?,
                    lagging => lagging?.into_iter().for_each(|row| rows.remove(within.sources[row] as usize)),
                }
            }
        }
        Ok(Contenders { rows, levels: Vec::new(), lingering })
    }
}

impl Recurrence<f64> {
    /// Rows without which the best rate is the same. If all other rows lead to one hub, their true bias is off
    /// by at most the error of the rate over the way there, and a row that lags by more cannot improve on them.
    fn lagging(&self, rate: &Rate<f64>, picks: Vec<usize>, effort: &mut Effort) -> Answer<Vec<usize>> {
        let lag =
            |node: usize, row| (self.value(row, &rate.bias) - self.value(picks[node], &rate.bias)).abs();
        let lags: Vec<f64> =
            (0..picks.len()).flat_map(|node| self.matrix.rows(node).map(move |row| lag(node, row))).collect();
        let (hub, mut tie) = (self.lead_to_one_hub(&mut picks.clone(), &[], effort)?, 1e3 * rate.error);
        loop {
            let time = longest_way(&self.matrix.restricted(|_, row| lags[row] <= tie), hub, effort)?;
            let doubt = 6.0 * rate.error * time;
            if !doubt.is_finite() {
                return Ok(Vec::new());
            }
            if lags.iter().all(|&lag| lag <= tie || lag > doubt) {
                return Ok((0..lags.len()).filter(|&row| lags[row] > tie).collect());
            }
            tie = 4.0 * doubt;
        }
    }
}

/// A bound on the mean time to `hub` and one step more, from any node and however they choose.
fn longest_way(matrix: &Matrix<f64>, hub: usize, effort: &mut Effort) -> Answer<f64> {
    let mut open = matrix.attract([hub].into_iter(), |_| true, true);
    if !open.is_full() {
        return Ok(f64::INFINITY);
    }
    open.remove(hub);
    let times = (0..matrix.states()).flat_map(|node| matrix.rows(node).map(move |_| matrix.sojourn(node)));
    let (board, gains) = (Board::new(matrix, &[], |_| true), Gains::exactly(times.collect()));
    let mut worth = Worth::zero(board.first_rows());
    Stopping::new(&board, &gains, None, false).roughly().solve(&mut worth, &open, effort)?;
    Ok(greatest_bulk(&worth.values) + greatest_bulk(&worth.errors) + greatest_bulk(&gains.amounts))
}
