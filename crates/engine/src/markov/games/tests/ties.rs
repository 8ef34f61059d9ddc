//! Proofs of equality, and quotients, against solving the whole game in fractions.

use std::sync::Arc;

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use trust2smv_ir::{Budget, Num, Quantity};

use super::random::{self, TASKS, at, rounded};
use crate::markov::Effort;
use crate::markov::games::{Contest, Gains, Game, Task};

fn contest(game: Game<Num>, effort: &mut Effort) -> Contest {
    let floats = rounded(&game);
    let rough = Arc::new(floats.in_floats(false, effort).unwrap());
    Contest::new(game, &floats, rough, effort).unwrap()
}

#[test]
fn a_quotient_has_the_values_of_its_game() {
    let budget = Budget::default();
    let effort = &mut Effort::new(&budget, u64::MAX);
    for seed in 0..150 * TASKS {
        let game = random::game(seed, 8, 8);
        let exact = game.in_fractions(None, effort).unwrap();
        let asked = (0..game.arena.states).step_by(1 + seed as usize % 4);
        let asked: Vec<usize> = asked.filter(|&state| !exact.missed.contains(state)).collect();
        if !asked.is_empty() {
            let found = contest(game, effort).in_fractions(&asked, effort).unwrap();
            asked.iter().for_each(|&state| assert_eq!(at(&found, state), at(&exact, state), "seed {seed}"));
        }
    }
}

/// The game with fewer choices, and now and then an amount that is off by less than floats can see.
fn variant(game: &Game<Num>, random: &mut Rng, effort: &mut Effort) -> Game<Num> {
    let (matrix, advice) = (&game.arena.matrix, rounded(game).advice(effort).unwrap());
    let mut kept = FixedBitSet::with_capacity(matrix.row_count());
    for node in 0..matrix.states() {
        match random.u8(..8) {
            0 => kept.insert(random.usize(matrix.rows(node))),
            1 => kept.insert_range(matrix.rows(node)),
            _ => kept.insert(advice.pick(node, 3)),
        }
    }
    let mut variant = game.restricted(&kept);
    if let (Task::Earned(gains, _), 0) = (&mut variant.task, random.u8(..3)) {
        let (mut amounts, row) = (gains.amounts.clone(), random.usize(..gains.amounts.len()));
        amounts[row] = &amounts[row] + &Num::parse(["1e-25", "-1e-25"][random.usize(..2)]).unwrap();
        *gains = Arc::new(Gains::exactly(amounts));
    }
    variant
}

#[test]
fn only_equal_values_are_tied_and_most_are() {
    let budget = Budget::default();
    let effort = &mut Effort::new(&budget, u64::MAX);
    let (mut proven, mut equal) = ([0; TASKS as usize], [0; TASKS as usize]);
    for seed in 0..200 * TASKS {
        let one = random::game(seed, 7, 6);
        let two = variant(&one, &mut Rng::with_seed(seed), effort);
        let exact = [&one, &two].map(|game| game.in_fractions(None, effort).unwrap());
        let is_finite =
            |state| exact.iter().all(|exact| matches!(at(exact, state), Some(Quantity::Exact(_))));
        let asked: Vec<usize> =
            (0..one.arena.states).step_by(1 + seed as usize % 7).filter(|&state| is_finite(state)).collect();
        let tied = contest(one, effort).ties(&contest(two, effort), &asked, effort).unwrap();
        let is_equal = |&state: &usize| at(&exact[0], state) == at(&exact[1], state);
        assert!(tied.iter().all(is_equal), "seed {seed}");
        proven[(seed % TASKS) as usize] += tied.len();
        equal[(seed % TASKS) as usize] += asked.into_iter().filter(is_equal).count();
    }
    assert!(
        proven.iter().zip(equal).all(|(proven, equal)| 4 * proven > 3 * equal),
        "{proven:?} of {equal:?}"
    );
}
