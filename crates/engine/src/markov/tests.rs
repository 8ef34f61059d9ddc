//! Each method in floats against fractions, or against the other, on seeded random matrices.

use fastrand::Rng;

use super::iteration::{Intervals, Narrowing};
use super::steady::Ratios;
use super::system::{System, Target};
use super::*;

/// The same matrix twice. Weights differ by up to `stiffness`.
fn matrices(
    random: &mut Rng,
    states: usize,
    max_rows: usize,
    stiffness: i64,
    timed: bool,
) -> (Matrix<f64>, Matrix<Num>) {
    let (mut floats, mut fractions) = (Matrix::default(), Matrix::default());
    floats.error = ROUNDING;
    for state in 0..states {
        for _ in 0..random.usize(1..=max_rows) {
            let mut targets: Vec<usize> = (0..random.usize(1..5)).map(|_| random.usize(..states)).collect();
            targets.sort_unstable();
            targets.dedup();
            if random.u8(..12) == 0 && states < 100 {
                targets = vec![state];
            }
            let weights: Vec<i64> = targets
                .iter()
                .map(|_| random.i64(1..4) * if random.bool() { stiffness } else { 1 })
                .collect();
            let total: i64 = weights.iter().sum();
            let entries =
                || targets.iter().copied().zip(weights.iter().map(|&weight| Num::ratio(weight, total)));
            floats.push_row(entries().map(|(target, chance)| (target, chance.to_f64())));
            fractions.push_row(entries());
            floats.rates.extend(timed.then_some(total as f64));
            fractions.rates.extend(timed.then_some(Num::int(total)));
        }
        floats.close_state();
        fractions.close_state();
    }
    (floats, fractions)
}

fn question(random: &mut Rng, states: usize, measure: Measure, horizon: Option<Num>) -> Question {
    let mut set = |tenths: u8| {
        let mut set = FixedBitSet::with_capacity(states);
        set.extend((0..states).filter(|_| random.u8(..10) < tenths));
        Arc::new(set)
    };
    let (hold, goal) = (set(9), set(if measure == Measure::Always { 9 } else { 1 }));
    Question { measure, maximise: random.bool(), hold, goal, levels: Vec::new(), horizon }
}

#[test]
fn bounds_hold_the_fractions() {
    let (budget, mut between) = (Budget::default(), 0);
    for seed in 0..3000 {
        let random = &mut Rng::with_seed(seed);
        let (states, kind, stiffness) = (random.usize(2..16), random.usize(..3), [1, 30][random.usize(..2)]);
        let (floats, fractions) = matrices(random, states, [1, 1, 3][kind], stiffness, kind == 1);
        let measure = [Measure::Next, Measure::Until, Measure::Always, Measure::Steady, Measure::TimeUntil]
            [random.usize(..5)];
        let is_bounded =
            kind != 1 && matches!(measure, Measure::Until | Measure::Always) && random.u8(..3) == 0;
        let question = question(random, states, measure, is_bounded.then_some(Num::int(6)));
        let near = question.in_floats(&floats, false, &budget).unwrap();
        let Ok(exact) = question.in_fractions(&fractions, &budget) else {
            assert!(measure == Measure::Steady && floats.has_choices(), "seed {seed}");
            continue;
        };
        for state in 0..states {
            let (found, expected) = (near.at(state), exact.at(state));
            let is_near = matches!(found, Quantity::Near { .. });
            let is_end = [Num::ZERO, Num::ONE].map(Quantity::from).contains(&expected)
                && measure != Measure::TimeUntil;
            assert!(
                found == expected || (is_near && !is_end && found.compare(&expected).is_none()),
                "seed {seed}: {found:?}, {expected:?}"
            );
            assert!(near.is_precise(state) || floats.has_choices(), "seed {seed}: {found:?}");
            between += usize::from(is_near);
        }
    }
    assert!(between > 4000, "{between}");
}

/// Small chains are eliminated, so the iterations get a test of their own.
#[test]
fn iteration_agrees_with_elimination() {
    let budget = Budget::default();
    let effort = &mut Effort::new(&budget, u64::MAX);
    let mut compared = 0;
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let (matrix, _) = matrices(random, 6, 1, 5, seed % 2 == 0);
        if matrix.components(|_| true).cyclic.len() > 1 {
            continue;
        }
        let aim = Aim { maximise: random.bool(), are_probabilities: false, tolerance: TOLERANCE };
        let shares = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0];
        let mut ratios = Ratios::new(&matrix, &shares);
        ratios.narrow(TOLERANCE, u64::MAX, effort).unwrap();
        let mut pairs = vec![(ratios.result().0, f64::long_run(&matrix, &shares, aim, effort).unwrap().0)];
        let mut system = System::default();
        let target = |state| if state == 5 { Target::Known(0.0) } else { Target::Node(state as u32) };
        (0..5).for_each(|state| system.push(&matrix, state, matrix.sojourn(state), target));
        let mut intervals = Intervals::new(&system, aim.maximise, false);
        intervals.narrow(TOLERANCE, u64::MAX, effort).unwrap();
        pairs.extend(intervals.values().into_iter().zip(f64::solve(&system, aim, effort).unwrap().0));
        assert!(pairs.iter().all(|(a, b)| (a - b).abs() <= 1.1 * TOLERANCE * b), "seed {seed}: {pairs:?}");
        compared += 1;
    }
    assert!(compared > 30, "{compared}");
}

#[test]
fn long_steps_agree_with_uniformisation() {
    let (budget, mut precise, mut all) = (Budget::default(), 0, 0);
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        // The large ones fill in, and so are iterated.
        let states = if seed % 40 == 0 { 1500 } else { random.usize(2..40) };
        let (matrix, _) = matrices(random, states, 1, 2000, true);
        let (measure, time) = (
            [Measure::Until, Measure::Always, Measure::Expected][seed as usize % 3],
            Num::ratio(random.i64(2..9), 8),
        );
        let question = question(random, states, measure, Some(time));
        let [quick, thorough] =
            [false, true].map(|thorough| question.in_floats(&matrix, thorough, &budget).unwrap());
        for state in 0..states {
            let (found, expected) = (quick.at(state), thorough.at(state));
            assert!(thorough.is_precise(state), "seed {seed}");
            assert!(
                found == expected || found.compare(&expected).is_none(),
                "seed {seed}: {found:?}, {expected:?}"
            );
            (precise, all) = (precise + usize::from(quick.is_precise(state)), all + 1);
        }
    }
    assert!(precise * 10 > all * 9, "{precise} of {all}");
}
