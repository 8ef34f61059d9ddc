//! Games on a list of steps. Where a diagram has hardly fewer nodes than there are steps, each round of a fixpoint
//! costs as much as the whole of it does on a list.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::diagram::{Bdd, Level, Ranks, Step};

pub struct Listed {
    ranks: Ranks,
    /// By their source.
    steps: Vec<Step>,
    /// The positions of the steps by their target, and where those of each state begin.
    entering: Vec<u32>,
    starts: Vec<u32>,
    /// The level of each bit of a step's choice.
    choices: Vec<Level>,
}

/// For each step, the first of those that a player cannot choose between.
pub struct Moves(Vec<u32>);

/// The positions of `steps` in the order of `key`, and where each value of it begins.
fn grouped(steps: &[Step], states: usize, key: fn(&Step) -> u32) -> (Vec<u32>, Vec<u32>) {
    let (mut positions, mut starts) = (vec![0; steps.len()], vec![0; states + 1]);
    steps.iter().for_each(|step| starts[key(step) as usize] += 1);
    (1..=states).for_each(|state| starts[state] += starts[state - 1]);
    for (position, step) in steps.iter().enumerate() {
        starts[key(step) as usize] -= 1;
        positions[starts[key(step) as usize] as usize] = position as u32;
    }
    (positions, starts)
}

impl Listed {
    pub fn new(ranks: Ranks, steps: &[Step], choices: Vec<Level>) -> Listed {
        let (by_source, _) = grouped(steps, ranks.count(), |step| step.source);
        let steps = by_source.into_iter().map(|position| steps[position as usize]).collect_vec();
        let (entering, starts) = grouped(&steps, ranks.count(), |step| step.target);
        Listed { ranks, steps, entering, starts, choices }
    }

    /// The moves of a team that chooses at these levels; `None` if the list does not tell them.
    pub fn moves_of(&self, levels: &[Level]) -> Option<Moves> {
        let bit = |level| Some(1u64 << self.choices.binary_search(level).ok()?);
        let mask = levels.iter().map(bit).sum::<Option<u64>>()?;
        let (mut moves, mut order) = (vec![0; self.steps.len()], (0..self.steps.len() as u32).collect_vec());
        let key = |&position: &u32| {
            (self.steps[position as usize].source, self.steps[position as usize].choice & mask)
        };
        order
            .chunk_by_mut(|a, b| key(a).0 == key(b).0)
            .for_each(|of_state| of_state.sort_unstable_by_key(key));
        for alike in order.chunk_by(|a, b| key(a) == key(b)) {
            alike.iter().for_each(|&position| moves[position as usize] = alike[0]);
        }
        Some(Moves(moves))
    }

    /// The moves of a player who chooses the very step.
    pub fn free_moves(&self) -> Moves {
        Moves((0..self.steps.len() as u32).collect())
    }

    /// The move and the source of each step into `state`.
    fn steps_into<'a>(&'a self, state: usize, moves: &'a Moves) -> impl Iterator<Item = (usize, usize)> + 'a {
        let positions = &self.entering[self.starts[state] as usize..self.starts[state + 1] as usize];
        positions.iter().map(|&at| (moves.0[at as usize] as usize, self.steps[at as usize].source as usize))
    }

    /// Where some move surely enters `goal`.
    pub fn next(&self, moves: &Moves, goal: &Bdd) -> Bdd {
        let mut risky = FixedBitSet::with_capacity(self.steps.len());
        risky.extend(
            self.ranks.of(goal).zeroes().flat_map(|state| self.steps_into(state, moves)).map(|step| step.0),
        );
        let safe = self.steps.iter().zip(&moves.0).filter(|&(_, &own)| !risky.contains(own as usize));
        self.ranks.points(&safe.map(|(step, _)| step.source as usize).collect())
    }

    /// Where the player can force `goal`, with `hold` until then.
    pub fn until(&self, moves: &Moves, hold: &Bdd, goal: &Bdd) -> Bdd {
        let (hold, mut won, mut open_steps) =
            (self.ranks.of(hold), self.ranks.of(goal), vec![0u32; self.steps.len()]);
        moves.0.iter().for_each(|&own| open_steps[own as usize] += 1);
        let mut fresh = won.ones().collect_vec();
        while let Some(state) = fresh.pop() {
            for (own, source) in self.steps_into(state, moves) {
                open_steps[own] -= 1;
                fresh.extend(
                    (open_steps[own] == 0 && hold.contains(source) && !won.put(source)).then_some(source),
                );
            }
        }
        self.ranks.points(&won)
    }

    /// Where the player can go on within `safe` for ever.
    pub fn always(&self, moves: &Moves, safe: &Bdd) -> Bdd {
        let (mut safe, mut good_moves) = (self.ranks.of(safe), vec![0u32; self.ranks.count()]);
        for (position, step) in self.steps.iter().enumerate() {
            good_moves[step.source as usize] += u32::from(moves.0[position] as usize == position);
        }
        good_moves.iter().positions(|&count| count == 0).for_each(|state| safe.remove(state));
        let (mut lost, mut spoilt) =
            (safe.zeroes().collect_vec(), FixedBitSet::with_capacity(self.steps.len()));
        while let Some(state) = lost.pop() {
            for (_, source) in self.steps_into(state, moves).filter(|&(own, _)| !spoilt.put(own)) {
                good_moves[source] -= 1;
                if good_moves[source] == 0 && safe.contains(source) {
                    safe.remove(source);
                    lost.push(source);
                }
            }
        }
        self.ranks.points(&safe)
    }
}
