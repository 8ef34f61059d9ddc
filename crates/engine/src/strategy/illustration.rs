//! One typical run of a strategy, and the mean of many.

use itertools::Itertools;
use trust2smv_ir::platform::checkpoint;
use trust2smv_ir::{Answer, Run};

use super::play::Field;
use super::rules::Rules;
use super::runs::{Stride, run};
use crate::Explicit;
use crate::markov::Task;

/// The steps of all runs together, and the fewest and the most runs.
const STEPS: usize = 1 << 14;
const RUNS: (usize, usize) = (5, 301);

/// Why a run that is shown stops.
pub enum Ending {
    /// Nothing counts any more.
    Over,
    Deadlock,
    Cut,
}

pub struct Illustration {
    /// The median, by what it gains, or else by whether and how soon it ends.
    pub run: Run,
    /// For each of its steps, the rules that were applied, and the mean time spent before it.
    pub applied: Vec<Vec<usize>>,
    pub sojourns: Vec<f64>,
    pub ending: Ending,
    /// The number of runs. After each number of steps, their mean gain so far, and the mean of each term.
    pub runs: usize,
    pub mean_gains: Vec<f64>,
    pub mean_terms: Vec<Vec<f64>>,
}

impl Illustration {
    /// Runs have at most `length` steps.
    pub(super) fn new(engine: &Explicit, field: Field, rules: &Rules, length: usize) -> Answer<Illustration> {
        let Field { game, table, .. } = field;
        let length = game.horizon().map_or(length, |horizon| horizon.min(length as u64) as usize);
        let runs = (STEPS / length.max(1)).clamp(RUNS.0, RUNS.1);
        let (mut mean_gains, mut mean_terms) =
            (vec![0.0; length + 1], vec![vec![0.0; length + 1]; table.width()]);
        let mut scores = Vec::new();
        for seed in 0..runs as u64 {
            checkpoint()?;
            let (mut strides, mut state, mut gain, mut made) = (run(field, rules, (seed, 0.0)), 0, 0.0, 0.0);
            for step in 0..=length {
                mean_gains[step] += gain / runs as f64;
                for ((means, values), &rank) in
                    mean_terms.iter_mut().zip(&table.values).zip(table.row(state as u32))
                {
                    means[step] += values[rank as usize].to_f64() / runs as f64;
                }
                if let Some(stride) = strides.next().filter(|_| step < length) {
                    gain += stride.turns().map(|turn| game.gain(turn.row)).sum::<f64>();
                    (state, made) = (stride.state, made + 1.0);
                }
            }
            let score = match &game.task {
                Task::Earned(..) => gain,
                Task::Plain(_) if !game.is_settled(state) => 0.0,
                Task::Plain(question) => {
                    (if question.goal.contains(state) { 1.0 } else { -1.0 }) / (made + 1.0)
                }
            };
            scores.push((score, seed));
        }
        scores.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut strides = run(field, rules, (scores[runs / 2].1, 0.0)).take(length + 1).collect_vec();
        let (shown, ending) = match strides.iter().position(|stride| stride.fired.is_empty()) {
            Some(stuck) => (stuck, Ending::Deadlock),
            None => (length, if strides.len() > length { Ending::Cut } else { Ending::Over }),
        };
        strides.truncate(shown);
        let sojourn = |stride: &Stride| stride.turns().map(|turn| game.arena.matrix.sojourn(turn.node)).sum();
        Ok(Illustration {
            run: engine.run_along(strides.iter().map(|stride| (stride.fired, stride.state))),
            applied: strides.iter().map(|stride| applied(field, rules, stride)).collect(),
            sojourns: strides.iter().map(sojourn).collect(),
            ending,
            runs,
            mean_gains,
            mean_terms,
        })
    }
}

fn applied(field: Field, rules: &Rules, stride: &Stride) -> Vec<usize> {
    let mut applied = Vec::new();
    for turn in stride.turns() {
        let ranks = field.table.row(field.game.arena.state_of(turn.node) as u32);
        let cases = field
            .menu(turn.node)
            .into_iter()
            .filter(|menu| !menu.rows.is_empty())
            .flat_map(|menu| &menu.cases);
        applied.extend(cases.filter_map(|case| rules.first_fit(ranks, turn.steps_left, case).0));
    }
    applied
}
