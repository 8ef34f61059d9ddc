//! The value of a game in doubles, where it is too large for fractions or has a time bound.

use num_traits::ToPrimitive;

use super::formulas::iterate;
use super::game::{Game, Tally, Turn};
use super::tree::Fraction;

struct RoundedTurn {
    next: Vec<(usize, f64)>,
    gain: f64,
    time: f64,
}

pub fn real(fraction: &Fraction) -> f64 {
    fraction.to_f64().expect("a finite number")
}

impl RoundedTurn {
    fn of(Turn { next, gain, time }: &Turn) -> Self {
        let next = next.iter().map(|(target, chance)| (*target, real(chance))).collect();
        RoundedTurn { next, gain: real(gain), time: real(time) }
    }

    fn mean(&self, values: &[f64]) -> f64 {
        self.next.iter().map(|&(target, chance)| chance * values[target]).sum()
    }
}

/// The value of each state, for the measures that plain iteration settles.
pub fn values(game: &Game) -> Option<Vec<f64>> {
    let rounded = |replies: &Vec<Turn>| replies.iter().map(RoundedTurn::of).collect();
    let turns: Vec<Vec<Vec<_>>> =
        game.turns.iter().map(|picks| picks.iter().map(rounded).collect()).collect();
    let last: Vec<_> = game.last.iter().map(real).collect();
    let (rounds, factor) = match &game.tally {
        Tally::Steps(steps) => (*steps, 1.0),
        Tally::Outcome(_) => (100_000, 1.0),
        Tally::Discounted(factor) => (100_000, real(factor)),
        Tally::Time(time) => {
            return Some(after_time(
                &turns.iter().map(|picks| picks.first()?.first()).collect::<Vec<_>>(),
                last,
                *time,
            ));
        }
        _ => return None,
    };
    Some(iterate(last.clone(), Some(rounds), |values, state| {
        game.guaranteed(&turns[state], |turn| turn.gain + factor * turn.mean(values)).unwrap_or(last[state])
    }))
}

/// Taylor's series for the backward equation, on slices of time so short that few terms are enough.
fn after_time(chain: &[Option<&RoundedTurn>], mut values: Vec<f64>, time: f64) -> Vec<f64> {
    let slices = (time * chain.iter().flatten().map(|turn| turn.time.recip()).fold(1.0, f64::max)).ceil();
    for _ in 0..slices as usize {
        let mut term = values.clone();
        for order in 1..20 {
            term = iterate(term, Some(1), |term, state| {
                chain[state].map_or(0.0, |turn| {
                    let change = turn.mean(term) - term[state] + if order == 1 { turn.gain } else { 0.0 };
                    change / turn.time * time / slices / f64::from(order)
                })
            });
            values.iter_mut().zip(&term).for_each(|(value, term)| *value += term);
        }
    }
    values
}
