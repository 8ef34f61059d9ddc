//! The exact value of a small game: by backward induction under a step bound, else by trying every memoryless strategy.

use num_traits::{One, Zero};

use super::formulas::{Judge, iterate};
use super::game::{Game, Tally, Turn};
use super::linear::visit;
use super::moves::product;
use super::tree::Fraction;

const MAX_STATES: usize = 12;
const MAX_PLAYS: usize = 260;

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Worth {
    Exact(Fraction),
    Infinite,
    /// Some way of playing may miss the goal of a `total_until`.
    Undefined,
}

/// The turn of each state where the run goes on.
type Chain<'a> = [Option<&'a Turn>];

fn mean(turn: &Turn, values: &[Fraction]) -> Fraction {
    turn.next.iter().map(|(target, chance)| chance * &values[*target]).sum()
}

/// The solution of `x = constants + factor * mean(x)` where the chain has a turn, and `x = constants` elsewhere.
fn solve(chain: &Chain, mut constants: Vec<Fraction>, factor: &Fraction) -> Vec<Fraction> {
    let count = chain.len();
    let mut rows = vec![vec![Fraction::zero(); count]; count];
    for (row, turn) in rows.iter_mut().zip(chain) {
        turn.iter().flat_map(|turn| &turn.next).for_each(|(target, chance)| row[*target] += chance * factor);
    }
    // Puts the equation of each state into all the others.
    for state in 0..count {
        let leaves = Fraction::one() - std::mem::take(&mut rows[state][state]);
        let own: Vec<_> = rows[state]
            .iter()
            .enumerate()
            .filter(|cell| !cell.1.is_zero())
            .map(|(at, cell)| (at, cell / &leaves))
            .collect();
        own.iter().for_each(|(at, cell)| rows[state][*at] = cell.clone());
        constants[state] /= leaves;
        for other in 0..count {
            let share = std::mem::take(&mut rows[other][state]);
            if !share.is_zero() {
                own.iter().for_each(|(at, cell)| rows[other][*at] += &share * cell);
                constants[other] = &constants[other] + share * &constants[state];
            }
        }
    }
    constants
}

/// The value of each state, once both sides have fixed their choices.
fn play(game: &Game, chain: &Chain) -> Vec<Worth> {
    let (states, one) = (0..chain.len(), &Fraction::one());
    let targets = |turn: &Option<&Turn>| turn.iter().flat_map(|turn| &turn.next).map(|next| next.0).collect();
    let next: Vec<Vec<usize>> = chain.iter().map(targets).collect();
    let ahead: Vec<_> =
        states.clone().map(|state| visit(&next, state, &mut vec![false; next.len()])).collect();
    // The first state of each class that the run never leaves.
    let is_anchor = |state: usize| {
        chain[state].is_some()
            && ahead[state].iter().all(|&other| other >= state && ahead[other].contains(&state))
    };
    let cut: Vec<_> = states.clone().map(|state| chain[state].filter(|_| !is_anchor(state))).collect();
    let summed = |chain: &Chain, part: fn(&Turn) -> &Fraction, factor| {
        solve(chain, chain.iter().map(|turn| turn.map(part).cloned().unwrap_or_default()).collect(), factor)
    };
    let ending = |in_class: &dyn Fn(usize, &Turn) -> Fraction| {
        let value = |state: usize| match chain[state] {
            Some(turn) if is_anchor(state) => in_class(state, turn),
            Some(_) => Fraction::zero(),
            None => game.last[state].clone(),
        };
        solve(&cut, states.clone().map(value).collect(), one)
    };
    let values = match &game.tally {
        Tally::Outcome(stays) => ending(&|_, _| if *stays { Fraction::one() } else { Fraction::zero() }),
        Tally::Discounted(factor) => summed(chain, |turn| &turn.gain, factor),
        Tally::Average => {
            let (gains, times) = (summed(&cut, |turn| &turn.gain, one), summed(&cut, |turn| &turn.time, one));
            ending(&|_, turn| (&turn.gain + mean(turn, &gains)) / (&turn.time + mean(turn, &times)))
        }
        until => {
            let worth = |(state, value): (usize, _)| match ahead[state].iter().any(|&other| is_anchor(other))
            {
                false => Worth::Exact(value),
                true if *until == Tally::TimeUntil => Worth::Infinite,
                true => Worth::Undefined,
            };
            return summed(&cut, |turn| &turn.gain, one).into_iter().enumerate().map(worth).collect();
        }
    };
    values.into_iter().map(Worth::Exact).collect()
}

/// Each item, or `None` alone if there is none.
fn options<T>(items: &[T]) -> Vec<Option<&T>> {
    if items.is_empty() { vec![None] } else { items.iter().map(Some).collect() }
}

/// The value of each state, unless the game is too large or has a time bound.
pub fn values(judge: &Judge, game: &Game) -> Option<Vec<Worth>> {
    let plays = game.turns.iter().map(|picks| picks.concat().len().max(1)).fold(1, usize::saturating_mul);
    match game.tally {
        _ if game.turns.len() > MAX_STATES => return None,
        Tally::Steps(steps) => {
            let values = iterate(game.last.clone(), Some(steps), |values, state| {
                let value = game.guaranteed(&game.turns[state], |turn| &turn.gain + mean(turn, values));
                value.unwrap_or_else(|| game.last[state].clone())
            });
            judge.note_if(plays > 1 && values[0] != game.last[0], game.name);
            return Some(values.into_iter().map(Worth::Exact).collect());
        }
        Tally::Time(_) => return None,
        _ if plays > MAX_PLAYS => return None,
        _ => {}
    }
    let against = |picks: &Vec<Option<&Vec<Turn>>>| -> Vec<Vec<Worth>> {
        let replies: Vec<_> =
            picks.iter().map(|replies| options(replies.map_or(&[][..], |all| all))).collect();
        product(&replies).iter().map(|chain| play(game, chain)).collect()
    };
    let picks: Vec<_> = game.turns.iter().map(|picks| options(picks)).collect();
    let table: Vec<_> = product(&picks).iter().map(against).collect();
    let value = |state: usize| match table.iter().flatten().any(|values| values[state] == Worth::Undefined) {
        true => Some(Worth::Undefined),
        false => game.guaranteed(&table, |values| values[state].clone()),
    };
    let values: Vec<_> = (0..game.turns.len()).map(value).collect::<Option<_>>()?;
    if matches!(values[0], Worth::Exact(_)) {
        let picks_matter = table.iter().any(|row| row.iter().all(|play| play[0] != values[0]));
        let replies_matter = table.iter().any(|row| row.iter().any(|play| play[0] != row[0][0]));
        judge.note_if(picks_matter, game.name);
        judge.note_if(
            picks_matter && game.has_players,
            format!("players in {}", judge.system.source.mode.join(" ")).leak(),
        );
        judge.note_if(picks_matter && replies_matter, format!("two sides in {}", game.name).leak());
    }
    Some(values)
}
