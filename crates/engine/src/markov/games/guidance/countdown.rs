//! The best rows for each number of steps left, noted during backward induction.

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use crate::markov::effort::Effort;
use crate::markov::games::horizon::{Forced, Induction};
use crate::ties::{Steps, TieLog, Ties};

/// Rows tie if they are within so many times the rounding of one step. The proven error is far wider, and a
/// run could lose that much at every step.
const TIE_ROUNDINGS: f64 = 8.0;

/// Once a step adds the same to every state, but for this share, the best rows stay the best.
const STEADY: f64 = 1e-10;

pub struct Countdown {
    pub ties: Ties,
    /// As in [`Guidance`](super::Guidance).
    pub regrets: Vec<(Steps, Vec<f32>)>,
}

/// A step moves the gap between two rows by no more than the values drift apart. So a node's one best row stays
/// the best until the drift may have eaten its lead.
#[derive(Clone, Copy, Default)]
struct Leader {
    row: usize,
    safe_below: f64,
}

/// What a step did to the states' values.
struct Movement {
    /// The least and the greatest change.
    low: f64,
    high: f64,
    /// The greatest size of a value.
    greatest: f64,
}

impl Movement {
    fn new(before: &[f64], after: &[f64]) -> Movement {
        let (mut low, mut high, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY, 0.0);
        for (before, after) in before.iter().zip(after) {
            let (change, size) = (after - before, after.abs());
            (low, high) =
                (if change < low { change } else { low }, if change > high { change } else { high });
            greatest = if size > greatest { size } else { greatest };
        }
        Movement { low, high, greatest }
    }
}

impl Countdown {
    /// Makes `steps` steps, or fewer if more would change no choice. Regrets are kept for each of the first `dense`
    /// steps, and then ever more seldom.
    pub fn new(
        open: &FixedBitSet,
        induction: &mut Induction<f64>,
        (steps, dense): (u64, usize),
        effort: &mut Effort,
    ) -> Answer<Countdown> {
        let (board, matrix) = (induction.board, induction.board.matrix);
        let choosing: Vec<usize> = open.ones().filter(|&node| matrix.rows(node).len() > 1).collect();
        let (mut leaders, mut drift) = (vec![Leader::default(); board.nodes()], 0.0);
        let (mut log, mut regrets) = (TieLog::new(board.nodes()), Vec::new());
        let (mut gaps, mut flags, mut spared_rows) = (Vec::new(), Vec::new(), 0);
        let mut is_last = steps == 0;
        while !is_last {
            let leading = |node: usize, _| (drift < leaders[node].safe_below).then_some(leaders[node].row);
            // A step with forced rows has one thread.
            induction.step(
                Some(&leading as Forced).filter(|_| 4 * spared_rows > 3 * matrix.row_count()),
                effort,
            )?;
            let Movement { low, high, greatest } =
                Movement::new(&induction.before[..board.states()], &induction.values);
            let is_steady = induction.gains.is_some() && high - low <= STEADY * high.abs();
            is_last = induction.steps == steps || is_steady || induction.is_settled();
            let left = Steps::try_from(induction.steps).unwrap_or(Steps::MAX);
            let is_kept = is_last || left.is_power_of_two() || left as usize <= dense;
            let mut level = vec![0.0; if is_kept { matrix.row_count() } else { 0 }];
            let widest = TIE_ROUNDINGS * board.slack * greatest;
            spared_rows = 0;
            for &node in &choosing {
                let (rows, best) = (matrix.rows(node), induction.values[node]);
                if drift < leaders[node].safe_below {
                    spared_rows += rows.len() - 1;
                    if !is_kept {
                        continue;
                    }
                }
                gaps.clear();
                gaps.extend(rows.clone().map(|row| (induction.worth(row) - best).abs()));
                // A chance of 1 is exact, as 0 is.
                let margin = match induction.cancelling {
                    Some(_) => widest,
                    None if best == 1.0 && induction.gains.is_none() => 0.0,
                    None => TIE_ROUNDINGS * board.slack * best.abs(),
                };
                let (mut first, mut least, mut second) = (0, f64::INFINITY, f64::INFINITY);
                for (row, &gap) in rows.clone().zip(&gaps) {
                    (first, least, second) =
                        if gap < least { (row, gap, least) } else { (first, least, second.min(gap)) };
                }
                flags.clear();
                flags.extend(gaps.iter().map(|&gap| gap <= least + margin));
                log.note(node, left, &flags);
                leaders[node] = Leader { row: first, safe_below: drift + second - least - 2.0 * widest };
                if is_kept {
                    level[rows].iter_mut().zip(&gaps).for_each(|(regret, &gap)| *regret = gap as f32);
                }
            }
            drift += high - low + board.slack * (greatest + drift);
            regrets.extend(is_kept.then_some((left, level)));
            if log.bytes() + (4 * regrets.len() * matrix.row_count()) as u64 > effort.budget.memory / 2 {
                return Err(effort.budget.out_of_memory("listing the best choices for each step"));
            }
        }
        Ok(Countdown { ties: log.finish(), regrets })
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use trust2smv_ir::Budget;

    use super::*;
    use crate::markov::games::board::Board;
    use crate::markov::{Gains, Matrix};

    #[test]
    fn skipping_nodes_misses_no_change() {
        const STEPS: Steps = 60;
        let (budget, mut changes) = (Budget::default(), 0);
        for seed in 0..200 {
            let (mut random, mut matrix) = (Rng::with_seed(seed), Matrix::default());
            for node in 0..12 {
                for _ in 0..random.usize(1..[4, 16][seed as usize % 2]) {
                    matrix.push_row([(node, 0.875), (random.usize(..12), 0.125)]);
                }
                matrix.close_state();
            }
            let gains = Gains::exactly((0..matrix.row_count()).map(|_| random.i8(-4..5).into()).collect());
            let (board, open) = (Board::new(&matrix, &[], |node| node % 3 > 0), (0..12).collect());
            let [mut quick, mut plain] = [(); 2].map(|()| Induction::of_gains(&board, &gains));
            let effort = &mut Effort::new(&budget, u64::MAX);
            let ties = Countdown::new(&open, &mut quick, (STEPS.into(), 0), effort).unwrap().ties;
            for steps in 1..=quick.steps as Steps {
                plain.step(None, effort).unwrap();
                for (node, (set, from)) in (0..12).filter_map(|node| Some((node, ties.at(node, steps)?))) {
                    for (row, &is_tie) in matrix.rows(node).zip(ties.flags(set)) {
                        let gap = (plain.worth(row) - plain.values[node]).abs();
                        assert!(if is_tie { gap < 1e-10 } else { gap > 0.0 }, "seed {seed}");
                    }
                    changes += usize::from(from == steps && steps > 8);
                }
            }
            assert_eq!(quick.values, plain.values, "seed {seed}");
        }
        assert!(changes > 100, "{changes}");
    }
}
