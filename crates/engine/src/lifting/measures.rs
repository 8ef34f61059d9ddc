//! The measures of a survey, and what can be put in their place because it is proven to be equal.

use std::sync::Mutex;

use itertools::Itertools;
use trust2smv_ir::{Answer, Budget, ExprId, Map, Op};

use super::algebra::{FIRST_MEASURE, Slot, Tape, Term, Terms};
use super::doubt::RESOLUTION;
use super::methods::{Bounds, Solver, Wanted};
use super::numbers::{Axes, Ends, Form};
use super::play::Span;
use super::reading::{Source, locked};
use super::ties::Proofs;
use crate::markov::Effort;

/// Values in the middle of a box, or slopes, that differ by less than this share may be equal.
pub const SUSPICION: f64 = 1e-4;

/// What all boxes of a cell share. The locks are taken in this order.
pub struct Shared {
    pub source: Mutex<Source>,
    pub terms: Mutex<Terms>,
    /// A point of the cell.
    pub sample: Axes,
    pub budget: Budget,
}

/// Where a discount `d` moves, a sum is nearly a constant gain over `1 - d`, which no plane fits. So each step gains
/// that much less, and the *offset* over `1 - d` is added afterwards, where it cancels in a difference. It is the input
/// after those of the measures.
struct Offset {
    /// The measure to which it is fitted.
    measure: usize,
    factor: Term,
    /// For `1 - d`.
    tape: Tape,
    slot: Slot,
}

pub struct Measures {
    pub solvers: Vec<Solver>,
    /// Those that are still read.
    used: Vec<usize>,
    /// Those that may be equal.
    pairs: Vec<[usize; 2]>,
    offset: Option<Offset>,
    /// It is locked after the terms.
    proofs: Mutex<Proofs>,
}

/// The measures over one box.
pub struct Found {
    pub bounds: Vec<Bounds>,
    offset: Form,
}

impl Found {
    /// The inputs for the state in one `position`.
    pub fn forms(&self, position: usize) -> Vec<Form> {
        let form = |bounds: &Bounds| bounds.forms.get(position).copied().unwrap_or(Form::exactly(0.0));
        self.bounds.iter().map(form).chain([self.offset]).collect()
    }
}

impl Measures {
    /// Rewrites the `tuples` that read them, one for each of `states`, with what holds throughout the cell.
    pub fn new(
        measures: &[ExprId],
        (states, tuples): (&[usize], &mut [Term]),
        shared: &Shared,
        source: &mut Source,
    ) -> Answer<Measures> {
        let effort = &mut Effort::new(&shared.budget, u64::MAX);
        let (mut solvers, mut offset) = (Vec::new(), None::<Offset>);
        for (measure, &id) in measures.iter().enumerate() {
            let mut play = source.play(id, states, &shared.terms, effort)?;
            let mut terms = locked(&shared.terms);
            let [input, less] = [measure, measures.len()].map(|at| terms.input(FIRST_MEASURE + at));
            let mut whole = input;
            if let Span::Discounted(factor) = play.span
                && terms.exprs.is_open(factor)
                && !states.is_empty()
                && offset.as_ref().is_none_or(|offset| offset.factor == factor)
            {
                let (rest, mut tape) = (terms.rest(factor), Tape::default());
                let (slot, added) = (tape.slot(&terms, rest), terms.over(less, rest));
                offset.get_or_insert(Offset { measure, factor, tape, slot });
                let rows = play.course.shape.rows(play.course.states - 1).end;
                play.gains[..rows].iter_mut().for_each(|gain| *gain = terms.exprs.sub(*gain, less));
                whole = terms.exprs.sum([input, added]);
            }
            for (tuple, &state) in tuples.iter_mut().zip(states) {
                let known = play.settled[state].filter(|_| !play.infinite.contains(state));
                if known.is_some() || whole != input {
                    *tuple = terms.exprs.substitute(*tuple, input, known.unwrap_or(whole));
                }
            }
            drop(terms);
            solvers.push(Solver::new(play, states, &shared.terms, effort)?);
        }
        let (used, pairs, proofs) = Default::default();
        let mut all = Measures { solvers, used, pairs, offset, proofs };
        all.keep_those_in(tuples, shared);
        // Symmetry needs no bounds, and saves solving both sides.
        if !all.pairs.is_empty() {
            let found =
                all.solve_with(&shared.sample, Form::exactly(0.0), |_| Wanted::Plane, shared, effort)?;
            all.equate((states, tuples), &found, shared, effort)?;
            all.keep_those_in(tuples, shared);
            let has_choices = |&measure: &usize| all.solvers[measure].has_choices;
            all.pairs = all.pairs.iter().copied().filter(|pair| pair.iter().any(has_choices)).collect();
        }
        Ok(all)
    }

    fn keep_those_in(&mut self, tuples: &[Term], shared: &Shared) {
        self.used =
            self.read_by(tuples, &locked(&shared.terms)).into_iter().map(|(_, at)| at).sorted().collect();
        let pairs = self.used.iter().tuple_combinations().map(|(&one, &two)| [one, two]);
        let play = |measure: usize| &self.solvers[measure].play;
        self.pairs = pairs.filter(|&[one, two]| Proofs::are_comparable(play(one), play(two))).collect();
    }

    /// Each measure under `roots`, after its input.
    fn read_by(&self, roots: &[Term], terms: &Terms) -> Vec<(Term, usize)> {
        let measure = |term| match *terms.exprs.op(term) {
            Op::Parameter(input) => input.checked_sub(FIRST_MEASURE).filter(|&at| at < self.solvers.len()),
            _ => None,
        };
        let inputs = terms.exprs.outermost(roots, |term| measure(term).is_some());
        inputs.into_iter().filter_map(|input| Some((input, measure(input)?))).collect()
    }

    /// With the rows that are never best: of every measure if it `prunes`, or else of those that may be equal.
    pub fn solve(&self, axes: &Axes, prunes: bool, shared: &Shared, effort: &mut Effort) -> Answer<Found> {
        let mut offset = Form::exactly(0.0);
        if let Some(Offset { measure, tape, slot, .. }) = &self.offset {
            let sum = self.solvers[*measure].bounds(axes, (Wanted::Plane, offset), &shared.terms, effort)?;
            let gain = sum.forms[0].times(&tape.run(|axis| axes.parameter(axis))[*slot as usize]).jet;
            // Any function will do, so long as it is the same wherever it is read.
            offset = if gain.size().is_finite() { Form::new(gain, Ends::ZERO, Ends::ALL) } else { offset };
        }
        let wanted = |measure| match prunes || self.pairs.iter().any(|pair| pair.contains(&measure)) {
            true => Wanted::Pruning,
            false => Wanted::Bounds,
        };
        self.solve_with(axes, offset, wanted, shared, effort)
    }

    fn solve_with(
        &self,
        axes: &Axes,
        offset: Form,
        wanted: impl Fn(usize) -> Wanted,
        shared: &Shared,
        effort: &mut Effort,
    ) -> Answer<Found> {
        let mut bounds: Vec<Bounds> = self.solvers.iter().map(|_| Bounds::default()).collect();
        for &measure in &self.used {
            bounds[measure] =
                self.solvers[measure].bounds(axes, (wanted(measure), offset), &shared.terms, effort)?;
        }
        Ok(Found { bounds, offset })
    }

    /// Whether solving with more pruning could tell more.
    pub fn lacks_pruning(&self) -> bool {
        let is_paired = |measure| self.pairs.iter().any(|pair| pair.contains(measure));
        self.used.iter().any(|measure| self.solvers[*measure].has_choices && !is_paired(measure))
    }

    /// Puts one measure in the place of another, in the states where they are proven to be equal.
    pub fn equate(
        &self,
        (states, tuples): (&[usize], &mut [Term]),
        Found { bounds, offset }: &Found,
        shared: &Shared,
        effort: &mut Effort,
    ) -> Answer<()> {
        let mut replaced = vec![vec![false; tuples.len()]; bounds.len()];
        for &pair in &self.pairs {
            let [one, two] = pair;
            let is_close = |&position: &usize| {
                let [a, b] = pair.map(|measure| bounds[measure].forms[position].jet);
                a.minus(&b).size() <= SUSPICION * (a.size().max(b.size()) + offset.jet.size())
                    && pair.iter().all(|&measure| !replaced[measure][position])
            };
            let close: Vec<usize> = (0..tuples.len()).filter(is_close).collect();
            if close.is_empty() {
                continue;
            }
            let (terms, sides) = (&mut *locked(&shared.terms), pair.map(|at| (at, &bounds[at].dropped[..])));
            let ties = locked(&self.proofs).ties((&self.solvers, states), sides, terms, effort)?;
            let [kept, gone] = [one, two].map(|measure| terms.input(FIRST_MEASURE + measure));
            for position in close.into_iter().filter(|&position| ties.contains(position)) {
                tuples[position] = terms.exprs.substitute(tuples[position], gone, kept);
                replaced[two][position] = true;
            }
        }
        Ok(())
    }

    /// Whether two measures that are still apart in `tuples` may be proven equal in a smaller box, although their
    /// bounds could not be closer.
    pub fn may_tie(
        &self,
        (states, tuples): (&[usize], &[Term]),
        (axes, found): (&Axes, &Found),
        shared: &Shared,
        effort: &mut Effort,
    ) -> Answer<bool> {
        let read = self.read_by(tuples, &locked(&shared.terms));
        let is_apart = |pair: &&[usize; 2]| pair.iter().all(|measure| read.iter().any(|it| it.1 == *measure));
        let is_tight = |&[one, two]: &[usize; 2]| {
            let mut forms = found.bounds[one].forms.iter().zip(&found.bounds[two].forms);
            forms.any(|(a, b)| {
                a.minus(b).range.size() <= RESOLUTION * a.jet.size().max(found.offset.jet.size())
            })
        };
        if !self.pairs.iter().filter(is_apart).any(is_tight) {
            return Ok(false);
        }
        let (in_the_middle, mut equated) =
            (self.solve(&axes.middle(), false, shared, effort)?, tuples.to_vec());
        self.equate((states, &mut equated), &in_the_middle, shared, effort)?;
        Ok(equated != tuples)
    }

    /// The number that `subject` is in `state`, if the closed forms of its measures show that it is one.
    pub fn constant(&self, subject: Term, state: usize, found: &Found, terms: &mut Terms) -> Option<Term> {
        let mut known = Map::default();
        for (input, measure) in self.read_by(&[subject], terms) {
            let pruned = (measure, &found.bounds[measure].dropped[..]);
            known.insert(input, Some(locked(&self.proofs).value(&self.solvers, pruned, state, terms)?));
        }
        let constant = terms.fractions.given(&terms.exprs, subject, &mut known)?.as_constant()?;
        Some(terms.exprs.number(constant))
    }
}
