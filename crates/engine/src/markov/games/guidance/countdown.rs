//! The best rows for each number of steps left, noted during backward induction.

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;

use crate::markov::effort::Effort;
use crate::markov::games::board::Board;
use crate::markov::games::horizon::Induction;
use crate::ties::{Steps, TieLog, Ties};

/// Regrets are kept for every step until they are so many, and then ever more seldom.
const DENSE_REGRETS: usize = 1 << 21;
/// Rows tie if they are within so many times the rounding of one step. The proven error is far wider, and a
/// run could lose that much at every step.
const TIE_ROUNDINGS: f64 = 8.0;

pub struct Countdown {
    pub ties: Ties,
    /// As in [`Guidance`](super::Guidance).
    pub regrets: Vec<(Steps, Vec<f32>)>,
}

impl Countdown {
    /// Makes `steps` steps, or fewer if the values settle. `cancels` if gains and losses may.
    pub fn new(
        (board, open): (&Board<f64>, &FixedBitSet),
        induction: &mut Induction<f64>,
        (steps, cancels): (u64, bool),
        effort: &mut Effort,
    ) -> Answer<Countdown> {
        let (matrix, tie) = (board.matrix, TIE_ROUNDINGS * board.slack);
        // A step moves the gap between two rows by no more than the values drift apart. So a node with one best row
        // is looked at again only when the drift may have eaten its lead.
        let choosing = open.ones().filter(|&node| matrix.rows(node).len() > 1);
        let mut watched: Vec<(u32, f64)> = choosing.map(|node| (node as u32, 0.0)).collect();
        let (mut log, mut regrets, mut drift) = (TieLog::new(board.nodes()), Vec::new(), 0.0);
        let (mut before, mut gaps, mut flags) = (Vec::new(), Vec::new(), Vec::new());
        let mut is_last = steps == 0;
        while !is_last {
            before.clear();
            before.extend_from_slice(&induction.values[..board.states()]);
            induction.step(None, effort)?;
            is_last = induction.steps == steps || induction.is_settled();
            let left = Steps::try_from(induction.steps).unwrap_or(Steps::MAX);
            let (spread, greatest) = movement(&before, &induction.values);
            let is_kept =
                is_last || left.is_power_of_two() || left as usize * matrix.row_count() <= DENSE_REGRETS;
            let mut level = vec![0.0; if is_kept { matrix.row_count() } else { 0 }];
            for (node, safe_below) in watched.iter_mut().filter(|(_, safe)| is_kept || drift >= *safe) {
                let (rows, best) = (matrix.rows(*node as usize), induction.values[*node as usize]);
                // A chance of 1 is exact, as 0 is.
                let margin = if cancels {
                    tie * greatest
                } else if best == 1.0 {
                    0.0
                } else {
                    tie * best.abs()
                };
                gaps.clear();
                gaps.extend(rows.clone().map(|row| (induction.worth(row) - best).abs()));
                let least = gaps.iter().copied().fold(f64::INFINITY, f64::min);
                flags.clear();
                flags.extend(gaps.iter().map(|&gap| gap <= least + margin));
                log.note(*node as usize, left, &flags);
                let lead =
                    gaps.iter().copied().filter(|&gap| gap > least + margin).fold(f64::INFINITY, f64::min);
                let is_sole = flags.iter().filter(|&&flag| flag).count() == 1;
                *safe_below = if is_sole { drift + lead - least - 2.0 * tie * greatest } else { 0.0 };
                if is_kept {
                    level[rows].iter_mut().zip(&gaps).for_each(|(regret, &gap)| *regret = gap as f32);
                }
            }
            drift += spread + board.slack * (greatest + drift);
            regrets.extend(is_kept.then_some((left, level)));
            if log.bytes() + (4 * regrets.len() * matrix.row_count()) as u64 > effort.budget.memory / 2 {
                return Err(effort.budget.out_of_memory("listing the best choices for each step"));
            }
        }
        Ok(Countdown { ties: log.finish(), regrets })
    }
}

/// How far apart the changes of the values lie, and the greatest size of a value.
fn movement(before: &[f64], after: &[f64]) -> (f64, f64) {
    let (mut low, mut high, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY, 0f64);
    for (before, after) in before.iter().zip(after) {
        (low, high) = (low.min(after - before), high.max(after - before));
        greatest = greatest.max(after.abs());
    }
    (high - low, greatest)
}
