//! Seeded random games, each in fractions and in floats.

use std::sync::Arc;

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use trust2smv_ir::{Measure, Num, Quantity};

use crate::markov::games::{Arena, Gains, Game, Outcome, Span, Task};
use crate::markov::{Matrix, Question, ROUNDING};

pub const TASKS: u64 = 11;

pub fn at(outcome: &Outcome, state: usize) -> Option<Quantity> {
    (!outcome.missed.contains(state)).then(|| outcome.values.at(state).joined().unwrap())
}

fn set(random: &mut Rng, count: usize, tenths: u8) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(count);
    set.extend((0..count).filter(|_| random.u8(..10) < tenths));
    set
}

/// At most `choices` rows are not the first of their node.
fn arena(random: &mut Rng, states: usize, mut choices: usize, is_timed: bool) -> Arena<Num> {
    let parents: Vec<u32> = (0..states as u32).filter(|_| choices > 0 && random.u8(..4) == 0).collect();
    let (nodes, stiffness) = (states + parents.len(), [1, 1, 1000][random.usize(..3)]);
    let mut extra = vec![0; nodes];
    while choices > 0 {
        let is_decision = nodes > states && random.bool();
        extra[if is_decision { random.usize(states..nodes) } else { random.usize(..states) }] += 1;
        choices -= 1;
    }
    let mut matrix = Matrix::default();
    for (node, extra) in extra.into_iter().enumerate() {
        let decision = parents.iter().position(|&parent| parent as usize == node).map(|inner| states + inner);
        let is_sink = node < states && decision.is_none() && random.u8(..6) == 0;
        for row in 0..=extra {
            let mut targets: Vec<usize> = (0..random.usize(1..4)).map(|_| random.usize(..states)).collect();
            if is_sink && row == 0 {
                targets = vec![node];
            }
            targets[0] = decision.filter(|_| row == 0).unwrap_or(targets[0]);
            let weights: Vec<i64> = targets
                .iter()
                .map(|_| random.i64(1..4) * if random.bool() { stiffness } else { 1 })
                .collect();
            let total = weights.iter().sum();
            matrix.push_row(
                targets.into_iter().zip(weights.into_iter().map(|weight| Num::ratio(weight, total))),
            );
        }
        matrix.close_state();
        matrix.rates.extend((is_timed && node < states).then(|| Num::ratio(random.i64(1..9), 3)));
    }
    matrix.instants = parents.len();
    let tenths = [0, 5, 5, 5][random.usize(..4)];
    let (opposed, moves) = (set(random, nodes, tenths), vec![0; matrix.size()]);
    Arena { matrix: Arc::new(matrix), states, parents, opposed, moves, fired: Arc::default() }
}

/// Many amounts are 0, so that there are cycles without gain, and ties.
fn gains(random: &mut Rng, rows: usize) -> Arc<Gains<Num>> {
    let (range, tenths) = ([-3..4, 0..4, -3..1][random.usize(..3)].clone(), random.u8(2..11));
    let amount =
        |_| if random.u8(..10) < tenths { Num::ratio(random.i64(range.clone()), 3) } else { Num::ZERO };
    Arc::new(Gains::exactly((0..rows).map(amount).collect()))
}

/// The seed picks the task in turn.
pub fn game(seed: u64, most_states: usize, most_choices: usize) -> Game<Num> {
    let (random, kind) = (&mut Rng::with_seed(seed), seed % TASKS);
    let (states, choices) = (random.usize(2..=most_states), random.usize(..=most_choices));
    let is_timed = matches!(kind, 0 | 1 | 5 | 6 | 9 | 10) && random.u8(..3) == 0;
    let mut arena = arena(random, states, choices, is_timed);
    if matches!(kind, 6 | 10) {
        arena.opposed.clear();
        arena.opposed.set_range(.., random.bool());
    }
    let (maximise, steps) = (random.bool(), random.i64(0..6));
    let plain = |random: &mut Rng, measure, horizon: Option<i64>| {
        let goal = set(random, states, if measure == Measure::Always { 8 } else { 3 });
        let level = |state| (Num::ratio(random.i64(-3..4), 2), vec![state]);
        let levels = (0..states as u32).filter(|_| measure == Measure::Expected).map(level).collect();
        let (hold, goal, horizon) = (Arc::new(set(random, states, 8)), Arc::new(goal), horizon.map(Num::int));
        Game::plain(&arena, Question { measure, maximise, hold, goal, levels, horizon, as_complement: false })
    };
    let gains = gains(random, arena.matrix.row_count());
    let task = match kind {
        0 => plain(random, Measure::Until, None),
        1 => plain(random, Measure::Always, None),
        2 => plain(random, [Measure::Until, Measure::Always][seed as usize % 2], Some(steps)),
        3 => plain(random, Measure::Next, None),
        4 => plain(random, Measure::Expected, Some(steps)),
        5 => plain(random, Measure::TimeUntil, None),
        6 => plain(random, Measure::Steady, None),
        7 => Task::Earned(gains, Span::Steps(steps as u64)),
        8 => Task::Earned(gains, Span::Discounted(Num::ratio([500, 900, 999][random.usize(..3)], 1000))),
        9 => Task::Earned(gains, Span::Until(Arc::new(set(random, states, 4)))),
        _ => Task::Earned(gains, Span::Average),
    };
    Game { arena: Arc::new(arena), maximise, task }
}

pub fn rounded(game: &Game<Num>) -> Game<f64> {
    let (Arena { matrix: source, states, parents, opposed, moves, fired }, mut matrix) =
        (&*game.arena, Matrix::default());
    for node in 0..source.states() {
        for row in source.rows(node) {
            matrix.push_row(source.entries(row).map(|(to, chance)| (to, chance.to_f64())));
        }
        matrix.close_state();
    }
    matrix.rates = source.rates.iter().map(Num::to_f64).collect();
    (matrix.error, matrix.instants) = (ROUNDING, source.instants);
    let task = match &game.task {
        Task::Plain(question) => Task::Plain(question.clone()),
        Task::Earned(gains, span) => {
            let amounts = gains.amounts.iter().map(Num::to_f64).collect();
            Task::Earned(Arc::new(Gains { amounts, error: ROUNDING, doubt: 0.0 }), span.clone())
        }
    };
    let (parents, opposed, moves, fired) = (parents.clone(), opposed.clone(), moves.clone(), fired.clone());
    let arena = Arena { matrix: Arc::new(matrix), states: *states, parents, opposed, moves, fired };
    Game { arena: Arc::new(arena), maximise: game.maximise, task }
}
