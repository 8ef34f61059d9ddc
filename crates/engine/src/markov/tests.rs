//! Each method in floats against fractions, or against the other, on seeded random matrices.

use std::sync::Arc;

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use trust2smv_ir::{Budget, Measure, Num, Quantity};

use super::iteration::{Intervals, Narrowing};
use super::methods::{Aim, Methods};
use super::steady::Ratios;
use super::system::{System, Target};
use super::unbounded::TOLERANCE;
use super::*;

fn at(values: &Values, state: usize) -> Quantity {
    values.at(state).joined().expect("the values are ordinary")
}

fn agree(a: &Quantity, b: &Quantity) -> bool {
    a == b || a.compare(b).is_none()
}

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
    Question {
        measure,
        maximise: random.bool(),
        hold,
        goal,
        levels: Vec::new(),
        horizon,
        as_complement: false,
    }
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
        let mut question = question(random, states, measure, is_bounded.then_some(Num::int(6)));
        let effort = &mut Effort::new(&budget, u64::MAX);
        let Ok(exact) = question.in_fractions(&fractions, effort) else {
            assert!(measure == Measure::Steady && floats.has_choices(), "seed {seed}");
            continue;
        };
        question.as_complement = seed % 3 == 0 && measure != Measure::TimeUntil;
        let near = question.in_floats(&floats, false, effort).unwrap();
        for state in 0..states {
            let (found, expected) = (at(&near, state), at(&exact, state));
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
        if matrix.components(|_| true).unwrap().cyclic.len() > 1 {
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
        let [quick, thorough] = [false, true].map(|thorough| {
            question.in_floats(&matrix, thorough, &mut Effort::new(&budget, u64::MAX)).unwrap()
        });
        for state in 0..states {
            let (found, expected) = (at(&quick, state), at(&thorough, state));
            assert!(thorough.is_precise(state), "seed {seed}");
            assert!(agree(&found, &expected), "seed {seed}: {found:?}, {expected:?}");
            (precise, all) = (precise + usize::from(quick.is_precise(state)), all + 1);
        }
    }
    assert!(precise * 10 > all * 9, "{precise} of {all}");
}

#[test]
fn squaring_agrees_with_single_steps() {
    let budget = Budget::default();
    let effort = &mut Effort::new(&budget, u64::MAX);
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let (states, timed) = (random.usize(2..9), seed % 2 == 0);
        let (floats, fractions) = matrices(random, states, 1, 30, timed);
        let measure = [Measure::Until, Measure::Always, Measure::Expected][seed as usize % 3];
        let horizon = Num::ratio(random.i64(1..60), if timed { 16 } else { 1 });
        let mut question = question(random, states, measure, Some(horizon));
        let stepped = question.in_floats(&floats, true, effort).unwrap();
        question.as_complement = random.bool();
        let squared = question.by_squaring(&floats, &fractions, effort).unwrap();
        for state in 0..states {
            let (found, expected) = (at(&squared, state), at(&stepped, state));
            assert!(
                squared.is_precise(state) && agree(&found, &expected),
                "seed {seed}: {found:?}, {expected:?}"
            );
            assert_eq!(
                matches!(found, Quantity::Exact(_)),
                matches!(expected, Quantity::Exact(_)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_limit_bounds_a_far_horizon() {
    let (budget, mut precise, mut all) = (Budget::default(), 0, 0);
    let effort = &mut Effort::new(&budget, u64::MAX);
    for seed in 0..100 {
        let random = &mut Rng::with_seed(seed);
        let states = random.usize(2..12);
        let (floats, fractions) = matrices(random, states, 1, 1, false);
        let measure = [Measure::Until, Measure::Always][seed as usize % 2];
        let mut question = question(random, states, measure, Some(Num::int(1 << 50)));
        question.as_complement = random.bool();
        let bounded = question.in_floats(&floats, false, effort).unwrap();
        let squared = question.by_squaring(&floats, &fractions, effort).unwrap();
        for state in 0..states {
            let (found, expected) = (at(&bounded, state), at(&squared, state));
            assert!(agree(&found, &expected), "seed {seed}: {found:?}, {expected:?}");
            (precise, all) = (precise + usize::from(bounded.is_precise(state)), all + 1);
        }
    }
    assert!(precise * 10 > all * 9, "{precise} of {all}");
}

#[test]
fn a_sum_by_long_steps_agrees_with_uniformisation() {
    let (budget, mut precise, mut all) = (Budget::default(), 0, 0);
    let effort = &mut Effort::new(&budget, u64::MAX);
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let states = random.usize(2..10);
        let (matrix, _) = matrices(random, states, 1, 2000, true);
        let earning: Vec<f64> = (0..states).map(|_| random.i8(-2..4).into()).collect();
        let [(quick, doubts), (thorough, errors)] = [false, true]
            .map(|thorough| accrual::accrued(&matrix, &earning, (1.5, thorough), effort).unwrap());
        for state in 0..states {
            assert!((quick[state] - thorough[state]).abs() <= doubts[state] + errors[state], "seed {seed}");
            (precise, all) = (precise + usize::from(doubts[state] < 1e-6), all + 1);
        }
    }
    assert!(precise * 10 > all * 9, "{precise} of {all}");
}
