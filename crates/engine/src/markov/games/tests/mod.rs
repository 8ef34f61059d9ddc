//! Each method for games against the definition, on seeded random arenas.

mod naive;
mod random;
mod ties;

use trust2smv_ir::{Budget, Measure, Num, Quantity};

use self::naive::Value;
use self::random::{TASKS, at, rounded};
use super::{Game, Outcome, Side, Task};
use crate::markov::{Effort, Question};

fn holds(found: &Option<Quantity>, exact: &Option<Quantity>) -> bool {
    match (found, exact) {
        (Some(near @ Quantity::Near { .. }), Some(exact @ Quantity::Exact(_))) => {
            near.compare(exact).is_none()
        }
        _ => found == exact,
    }
}

/// Returns how many values are not precise at best.
fn check_floats(game: &Game<f64>, exact: &[Option<Quantity>], effort: &mut Effort, seed: u64) -> usize {
    let [quick, thorough] = [false, true].map(|thorough| game.in_floats(thorough, effort).unwrap());
    for (state, exact) in exact.iter().enumerate() {
        for found in [at(&quick, state), at(&thorough, state)] {
            assert!(holds(&found, exact), "seed {seed}, state {state}: {found:?}, {exact:?}");
        }
    }
    if let Some(Some(values)) = game
        .as_question()
        .filter(|question| question.steps().is_none())
        .map(|question| question.by_residuals(&game.arena.matrix, effort).unwrap())
    {
        let found = Outcome::from(values);
        assert!((0..exact.len()).all(|state| holds(&at(&found, state), &exact[state])), "seed {seed}");
    }
    (0..exact.len()).filter(|&state| !thorough.values.is_precise(state)).count()
}

#[test]
fn games_agree_with_trying_every_strategy() {
    let (budget, mut imprecise, mut opposed) = (Budget::default(), 0, 0);
    let effort = &mut Effort::new(&budget, u64::MAX);
    for seed in 0..100 * TASKS {
        let game = random::game(seed, 5, 5);
        let (mut floats, values) = (rounded(&game), naive::values(&game));
        let expected: Vec<_> = values.iter().map(Value::quantity).collect();
        for guess in [None, floats.in_floats(false, effort).unwrap().picks] {
            let exact = game.in_fractions(guess, effort).unwrap();
            let found: Vec<_> = (0..expected.len()).map(|state| at(&exact, state)).collect();
            assert_eq!(found, expected, "seed {seed}");
        }
        imprecise += check_floats(&floats, &expected, effort, seed);
        opposed += usize::from(game.board().sole_aim().is_none());
        if let Task::Plain(question) = &floats.task {
            let as_complement = question.measure != Measure::TimeUntil;
            floats.task = Task::Plain(Question { as_complement, ..question.clone() });
            check_floats(&floats, &expected, effort, seed);
        }
    }
    assert!(imprecise < 20 && opposed > 200, "{imprecise}, {opposed}");
}

/// These are too large to try every strategy, and take many rounds of improvement.
#[test]
fn bounds_hold_the_fractions_of_larger_games() {
    let (budget, mut imprecise) = (Budget::default(), 0);
    let effort = &mut Effort::new(&budget, u64::MAX);
    for seed in 0..20 * TASKS {
        let game = random::game(seed, 24, [30, 90][seed as usize % 2]);
        let exact = game.in_fractions(None, effort).unwrap();
        let exact: Vec<_> = (0..game.arena.states).map(|state| at(&exact, state)).collect();
        imprecise += check_floats(&rounded(&game), &exact, effort, seed);
    }
    assert!(imprecise < 60, "{imprecise}");
}

#[test]
fn the_advice_of_either_side_keeps_the_value() {
    let budget = Budget::default();
    let effort = &mut Effort::new(&budget, u64::MAX);
    for seed in 0..60 * TASKS {
        let game = random::game(seed, 6, 7);
        let (floats, exact) = (rounded(&game), game.in_fractions(None, effort).unwrap());
        let (Some(value), advice) = (at(&exact, 0), floats.advice(effort).unwrap()) else { continue };
        for side in [Side::Players, Side::Opponents] {
            let forced = |node, left| (game.arena.side(node) == side).then(|| advice.pick(node, left));
            let found = floats.value_under(&forced, 0, effort).unwrap();
            assert!(holds(&Some(found.clone()), &Some(value.clone())), "seed {seed}: {found:?}, {value:?}");
        }
    }
}

#[test]
fn far_horizons_agree_with_fractions() {
    let (budget, mut imprecise) = (Budget::default(), 0);
    let effort = &mut Effort::new(&budget, u64::MAX);
    for seed in (0..40).map(|round| round * TASKS + 7) {
        let mut game: Game<Num> = random::game(seed, 3, 3);
        let Task::Earned(_, span) = &mut game.task else { panic!("seed {seed} is no sum") };
        *span = super::Span::Steps(100);
        let exact: Vec<_> = naive::values(&game).iter().map(Value::quantity).collect();
        imprecise += check_floats(&rounded(&game), &exact, effort, seed);
    }
    assert_eq!(imprecise, 0);
}

#[test]
fn short_cuts_agree_with_making_every_step() {
    let (budget, mut leaps) = (Budget::default(), 0);
    let effort = &mut Effort::new(&budget, u64::MAX);
    for seed in (0..200).map(|round| round * TASKS + 7) {
        let game = rounded(&random::game(seed, 12, 80));
        let (board, open, steps) = (game.board(), game.unsettled(), [40, 150][seed as usize % 2]);
        let (mut hasty, mut plain) = (game.induction(&board, &open), game.induction(&board, &open));
        hasty.hasten(steps, effort).unwrap();
        plain.finish(steps, None, effort).unwrap();
        let errors = [hasty.errors(), plain.errors()];
        for (state, (own, other)) in errors[0].iter().zip(&errors[1]).enumerate().take(game.arena.states) {
            // Leaving rows out changes no bit.
            let error = if hasty.leap.0 == 0 { 0.0 } else { own + other };
            assert!((hasty.values[state] - plain.values[state]).abs() <= error, "seed {seed}");
        }
        leaps += usize::from(hasty.leap.0 > 0);
    }
    assert!((20..180).contains(&leaps), "{leaps}");
}
