//! A difference as a game: one side makes a move, and no reply of the other leads to a state like it.
//! A winning strategy gives a formula, and one play of it gives a run.

use trust2smv_ir::platform::checkpoint;
use trust2smv_ir::{Answer, Map};

use super::system::{Relation, Step, TAU};

/// A formula is given up past this many operators, or this deep.
const MAX_OPERATORS: usize = 5000;
const MAX_DEPTH: u32 = 500;

#[derive(Clone)]
pub struct Challenge {
    /// Which of the two states moves.
    pub side: usize,
    pub step: Step,
    /// Where the other can get by the same label.
    pub replies: Vec<u32>,
    /// For branching bisimilarity, the states on the way to the step, and those to which the other can slip
    /// away silently. Each of the first differs from each of the second.
    pub way: Vec<u32>,
    pub exits: Vec<u32>,
}

pub trait Strategy {
    /// How many moves it takes to tell two states apart.
    fn rank(&self, pair: [u32; 2]) -> u32;

    /// A move after which every pair has a lower rank.
    fn challenge(&self, pair: [u32; 2]) -> Option<Challenge>;
}

/// Hennessy and Milner's logic, with an until.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    Not(Box<Formula>),
    /// True, if there is no part.
    And(Vec<Formula>),
    /// One step with this label leads to a state where it holds.
    Step(u32, Box<Formula>),
    /// Silent steps keep to the first, and then a step with the label, if there is one, leads to the second.
    Until(Box<Formula>, Option<u32>, Box<Formula>),
}

impl Formula {
    pub const TRUE: Formula = Formula::And(Vec::new());

    pub(super) fn negated(self) -> Formula {
        if let Formula::Not(inner) = self { *inner } else { Formula::Not(Box::new(self)) }
    }

    fn all(parts: Vec<Formula>) -> Formula {
        let mut distinct = Vec::new();
        parts.into_iter().for_each(|part| distinct.extend((!distinct.contains(&part)).then_some(part)));
        if distinct.len() == 1 { distinct.remove(0) } else { Formula::And(distinct) }
    }

    /// After silent steps, a step with `label` unless that is silent too, and more silent steps.
    fn weakly(label: u32, then: Formula) -> Formula {
        let is_closed =
            matches!(&then, Formula::Until(hold, ..) if **hold == Formula::TRUE) || then == Formula::TRUE;
        let then =
            if is_closed { then } else { Formula::Until(Box::new(Formula::TRUE), None, Box::new(then)) };
        if label == TAU { then } else { Formula::Until(Box::new(Formula::TRUE), Some(label), Box::new(then)) }
    }

    fn size(&self) -> usize {
        1 + match self {
            Formula::Not(inner) | Formula::Step(_, inner) => inner.size(),
            Formula::And(parts) => parts.iter().map(Formula::size).sum(),
            Formula::Until(hold, _, goal) => hold.size() + goal.size(),
        }
    }
}

/// A formula that holds in the first state of `pair` and not in the second, unless it is too large or the
/// current call must stop.
pub fn formula(strategy: &dyn Strategy, relation: Relation, pair: [u32; 2]) -> Option<Formula> {
    (strategy.rank(pair) <= MAX_DEPTH)
        .then(|| Writer { strategy, relation, known: Map::default() }.formula(pair))?
}

/// That these visible steps can be taken, unless they are too many.
pub fn trace_formula(trace: &[u32]) -> Option<Formula> {
    (trace.len() <= MAX_DEPTH as usize)
        .then(|| trace.iter().rfold(Formula::TRUE, |then, &label| Formula::weakly(label, then)))
}

struct Writer<'a> {
    strategy: &'a dyn Strategy,
    relation: Relation,
    known: Map<[u32; 2], Formula>,
}

impl Writer<'_> {
    fn apart_from(&mut self, state: u32, others: &[u32]) -> Option<Formula> {
        others.iter().map(|&other| self.formula([state, other])).collect::<Option<_>>().map(Formula::all)
    }

    fn formula(&mut self, pair: [u32; 2]) -> Option<Formula> {
        if let Some(known) = self.known.get(&pair) {
            return Some(known.clone());
        }
        checkpoint().ok()?;
        let Challenge { side, step, replies, way, exits } =
            self.strategy.challenge(pair).filter(|_| self.known.len() < MAX_OPERATORS)?;
        let then = self.apart_from(step.target, &replies)?;
        let formula = match self.relation {
            Relation::Strong => Formula::Step(step.label, Box::new(then)),
            Relation::Branching => {
                let off_the_way = way
                    .iter()
                    .map(|&state| Some(self.apart_from(state, &exits)?.negated()))
                    .collect::<Option<_>>()?;
                Formula::Until(
                    Box::new(Formula::all(off_the_way).negated()),
                    (step.label != TAU).then_some(step.label),
                    Box::new(then),
                )
            }
            _ => Formula::weakly(step.label, then),
        };
        let formula = Some(if side == 0 { formula } else { formula.negated() })
            .filter(|formula| formula.size() <= MAX_OPERATORS)?;
        Some(self.known.entry(pair).or_insert(formula).clone())
    }
}

/// One play, in which the other side always makes the reply that holds out longest.
pub struct Play {
    /// The label that both sides show, and where each gets.
    pub moves: Vec<(u32, [u32; 2])>,
    /// The side that can then do what the other cannot, and that label.
    pub last: (usize, u32),
}

pub fn play(strategy: &dyn Strategy, mut pair: [u32; 2]) -> Answer<Option<Play>> {
    let mut moves = Vec::new();
    loop {
        checkpoint()?;
        let Some(Challenge { side, step, replies, way, exits }) = strategy.challenge(pair) else {
            return Ok(None);
        };
        let answered = replies.iter().map(|&reply| (step.label, [step.target, reply]));
        let slipped = exits.iter().flat_map(|&exit| way.iter().map(move |&state| (TAU, [state, exit])));
        let Some((label, next)) =
            answered.chain(slipped).min_by_key(|&(_, next)| std::cmp::Reverse(strategy.rank(next)))
        else {
            return Ok(Some(Play { moves, last: (side, step.label) }));
        };
        pair = [next[side], next[1 - side]];
        moves.push((label, pair));
    }
}
