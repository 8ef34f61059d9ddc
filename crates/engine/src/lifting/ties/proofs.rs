//! The exact arguments that were made. Each holds for any box in which the same rows are never best.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Map};

use super::closed_form::ClosedForm;
use super::matching::{Matching, Side};
use crate::lifting::algebra::{Fraction, Terms};
use crate::lifting::methods::Solver;
use crate::lifting::play::{Play, Span};
use crate::markov::Effort;

/// The most bits of keys that are kept.
const MOST_BITS: usize = 1 << 30;
/// The products of coefficients that a closed form may take. What others took in vain comes off it, down to the least.
const WORK: [u64; 2] = [1 << 13, 1 << 19];

/// A measure, and those of its dropped rows that best play meets.
type Key = (usize, Vec<FixedBitSet>);

#[derive(Default)]
pub struct Proofs {
    ties: Map<[Key; 2], Arc<FixedBitSet>>,
    /// By the state too.
    values: Map<(Key, usize), Option<Fraction>>,
    bits: usize,
    wasted: u64,
}

/// The nodes that best play can reach from `roots`, and the key of that part of a measure's play.
fn best_play(measure: usize, play: &Play, dropped: &[FixedBitSet], roots: &[usize]) -> (FixedBitSet, Key) {
    let reached =
        play.reached(roots, |row| dropped.is_empty() || dropped.iter().any(|level| !level.contains(row)));
    let mut rows = FixedBitSet::with_capacity(play.gains.len());
    reached.ones().for_each(|node| rows.insert_range(play.course.shape.rows(node)));
    let met = dropped.iter().map(|level| level & &rows).collect();
    (reached, (measure, met))
}

impl Proofs {
    /// Whether [`Proofs::ties`] may be asked.
    pub fn are_comparable(one: &Play, two: &Play) -> bool {
        one.span == two.span && !matches!(one.span, Span::Steps(0))
    }

    /// The positions of the states that are `asked` in which two measures are equal throughout the box for which
    /// their rows were `dropped`.
    pub fn ties(
        &mut self,
        (solvers, asked): (&[Solver], &[usize]),
        pair: [(usize, &[FixedBitSet]); 2],
        terms: &mut Terms,
        effort: &mut Effort,
    ) -> Answer<Arc<FixedBitSet>> {
        let [(one, first), (two, second)] = pair.map(|(measure, dropped)| {
            let play = &solvers[measure].play;
            let (reached, key) = best_play(measure, play, dropped, asked);
            (
                Side {
                    play,
                    dropped,
                    states: reached.ones().take_while(|&node| node < play.course.states).collect(),
                },
                key,
            )
        });
        let key = [first, second];
        if let Some(ties) = self.ties.get(&key) {
            return Ok(ties.clone());
        }
        let ties = Arc::new(Matching { sides: [one, two], asked }.ties(terms, effort)?);
        key.iter().for_each(|key| self.make_room(key));
        Ok(self.ties.entry(key).or_insert(ties).clone())
    }

    /// A measure in one state, as an exact function throughout the box for which its rows were `dropped`.
    pub fn value(
        &mut self,
        solvers: &[Solver],
        (measure, dropped): (usize, &[FixedBitSet]),
        state: usize,
        terms: &mut Terms,
    ) -> Option<Fraction> {
        let play = &solvers.get(measure).filter(|solver| !solver.circles())?.play;
        let (reached, key) = best_play(measure, play, dropped, &[state]);
        let key = (key, state);
        if let Some(value) = self.values.get(&key) {
            return value.clone();
        }
        let (before, work) = (terms.fractions.work, WORK[1].saturating_sub(self.wasted).max(WORK[0]));
        let value = ClosedForm::new(play, dropped, terms, work).value(state, &reached);
        self.wasted += if value.is_none() { terms.fractions.work - before } else { 0 };
        self.make_room(&key.0);
        self.values.entry(key).or_insert(value).clone()
    }

    fn make_room(&mut self, (_, dropped): &Key) {
        self.bits += dropped.iter().map(|level| level.len() + 256).sum::<usize>();
        if self.bits > MOST_BITS {
            *self = Proofs { wasted: self.wasted, ..Proofs::default() };
        }
    }
}
