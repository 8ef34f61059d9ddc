//! Probabilistic bisimulation on two plays at once, where chances are alike if they are the same function.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, OrderedSet};

use crate::lifting::algebra::{Term, Terms};
use crate::lifting::play::{Play, Span};
use crate::markov::Effort;

/// It gives up after so many rounds, if they also came to so many states.
const MOST_ROUNDS: usize = 64;
const MOST_WORK: usize = 1 << 20;

/// A play without the rows that are never best.
pub struct Side<'a> {
    pub play: &'a Play,
    /// See [`Bounds::dropped`](crate::lifting::methods::Bounds::dropped).
    pub dropped: &'a [FixedBitSet],
    /// The states that are left.
    pub states: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Target {
    Class(usize),
    Choice(usize),
}

/// What a node does in one step, in terms of classes. Equal ones get one number.
struct Steps<'a> {
    terms: &'a mut Terms,
    /// Rows: a gain, and the chance of each target.
    lines: OrderedSet<(Term, Vec<(Target, Term)>)>,
    /// Nodes: their lines, and if there are several, whether the greatest counts.
    choices: OrderedSet<(Vec<usize>, bool)>,
}

type View<'a> = (&'a Play, Option<&'a FixedBitSet>, &'a [usize]);

impl Steps<'_> {
    fn choice(&mut self, view: View, node: usize) -> usize {
        let (play, dropped, _) = view;
        let kept = play.rows(node).filter(|&row| dropped.is_none_or(|dropped| !dropped.contains(row)));
        let mut lines: Vec<usize> = kept.map(|row| self.line(view, row)).collect();
        lines.sort_unstable();
        lines.dedup();
        let maximises = lines.len() > 1 && play.maximising.contains(node);
        self.choices.insert_full((lines, maximises)).0
    }

    fn line(&mut self, view: View, row: usize) -> usize {
        let (play, _, classes) = view;
        let (mut gains, mut entries) = (vec![play.gains[row]], Vec::new());
        for (to, chance) in play.course.entries(row) {
            if to < play.course.states {
                entries.push((Target::Class(classes[to]), chance));
                continue;
            }
            // A decision that leaves no choice is part of the row.
            let choice = self.choice(view, to);
            match (play.settled[to], &self.choices[choice].0[..]) {
                (Some(value), _) => entries.push((Target::Class(settled_class(value)), chance)),
                (None, &[only]) => {
                    let (gain, onward) = &self.lines[only];
                    gains.push(self.terms.times(chance, *gain));
                    entries.extend(
                        onward.iter().map(|&(target, share)| (target, self.terms.times(share, chance))),
                    );
                }
                _ => entries.push((Target::Choice(choice), chance)),
            }
        }
        entries.sort_unstable();
        let mut total = |parts: &[Term]| {
            let sum = self.terms.sum(parts);
            self.terms.name(sum)
        };
        let merged = entries.chunk_by(|a, b| a.0 == b.0);
        let merged = merged
            .map(|same| (same[0].0, total(&same.iter().map(|entry| entry.1).collect::<Vec<_>>())))
            .collect();
        self.lines.insert_full((total(&gains), merged)).0
    }
}

/// Classes are counted from 0 up, and those of settled nodes from the other end.
fn settled_class(value: Term) -> usize {
    usize::MAX - value.index()
}

pub struct Matching<'a> {
    pub sides: [Side<'a>; 2],
    pub asked: &'a [usize],
}

impl Matching<'_> {
    /// The positions of the states that are asked in which both plays are proven to have the same value.
    pub fn ties(&self, terms: &mut Terms, effort: &mut Effort) -> Answer<FixedBitSet> {
        if let Span::Steps(steps) = self.sides[0].play.span
            && self.sides.iter().any(|side| !side.dropped.is_empty())
        {
            return self.rounds(false, Some(steps as usize), terms, effort);
        }
        // Mostly each state is tied with itself, which one round shows.
        let ties = self.rounds(true, None, terms, effort)?;
        if ties.is_full() { Ok(ties) } else { Ok(&ties | &self.rounds(false, None, terms, effort)?) }
    }

    /// Refines classes until they are stable; or with a number of `steps`, names the values after each in turn.
    fn rounds(
        &self,
        by_place: bool,
        steps: Option<usize>,
        terms: &mut Terms,
        effort: &mut Effort,
    ) -> Answer<FixedBitSet> {
        let span = self.sides[0].play.span;
        let mut seeds = OrderedSet::default();
        let mut classes = self.sides.each_ref().map(|Side { play, states, .. }| {
            let mut classes = vec![0; play.course.states];
            for &state in states {
                let last =
                    matches!(span, Span::Steps(_) | Span::Time(_)).then(|| terms.name(play.last[state]));
                let rate =
                    play.course.rates.get(state).filter(|_| matches!(span, Span::Time(_) | Span::Average));
                let seed = (by_place.then_some(state), last, rate.map(|&rate| terms.name(rate)));
                classes[state] = play.settled[state].map_or_else(|| seeds.insert_full(seed).0, settled_class);
            }
            classes
        });
        let (mut count, work) = (seeds.len(), self.sides.iter().map(|side| side.states.len()).sum::<usize>());
        let mut ties = FixedBitSet::with_capacity(self.asked.len());
        let is_tied = |classes: &[Vec<usize>; 2], state: usize| {
            classes[0][state] == classes[1][state]
                && self.sides.iter().all(|side| !side.play.infinite.contains(state))
        };
        for round in 0..steps.unwrap_or(usize::MAX) {
            effort.spend(64 * work as u64)?;
            let is_lost = steps.is_none() && !self.asked.iter().any(|&state| is_tied(&classes, state));
            if is_lost || (round >= MOST_ROUNDS && round * work > MOST_WORK) {
                return Ok(ties);
            }
            let mut known =
                Steps { terms: &mut *terms, lines: OrderedSet::default(), choices: OrderedSet::default() };
            let mut names = OrderedSet::default();
            for (Side { play, dropped, states }, classes) in self.sides.iter().zip(&mut classes) {
                let (before, dropped) =
                    (classes.clone(), dropped.get(if steps.is_some() { round } else { 0 }));
                for &state in states.iter().filter(|&&state| play.is_open(state)) {
                    let name = (
                        steps.is_none().then_some(before[state]),
                        known.choice((play, dropped, &before), state),
                    );
                    classes[state] = names.insert_full(name).0;
                }
            }
            if std::mem::replace(&mut count, names.len()) == count && steps.is_none() {
                break;
            }
        }
        ties.extend((0..self.asked.len()).filter(|&position| is_tied(&classes, self.asked[position])));
        Ok(ties)
    }
}
