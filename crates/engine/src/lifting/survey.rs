//! Some expressions in some states, and solving all their measures over one box.

use std::array::from_fn;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use itertools::Itertools;
use trust2smv_ir::{Answer, Budget, ExprId, Map, Op};

use super::algebra::{FIRST_MEASURE, Term, Terms};
use super::methods::{Bounds, Solver};
use super::numbers::{AXES, Axes, Form};
use super::reading::{Source, locked};
use super::statement::{Reading, Statement};
use super::ties::Proofs;
use crate::markov::Effort;

/// Values in the middle of a box, or slopes, that differ by less than this share may be equal.
const SUSPICION: f64 = 1e-4;
/// Closed forms are not tried in more states.
const FEW_STATES: usize = 16;

static SURVEYS: AtomicUsize = AtomicUsize::new(0);

/// What all boxes of a cell share. The locks are taken in this order.
pub struct Shared {
    pub source: Mutex<Source>,
    pub terms: Mutex<Terms>,
    pub budget: Budget,
}

pub struct Survey {
    /// No other has it.
    pub number: usize,
    pub states: Vec<usize>,
    /// Which parameters it depends on.
    pub reads: [bool; AXES],
    /// For each state, the tuple of the expressions.
    tuples: Vec<Term>,
    solvers: Vec<Solver>,
    /// The measures that may be equal.
    pairs: Vec<[usize; 2]>,
    /// Both are locked after the terms.
    proofs: Mutex<Proofs>,
    statements: Mutex<Map<Term, Arc<Statement>>>,
}

/// A survey over one box. It holds for each part of that box too.
pub struct Solved {
    pub axes: Axes,
    /// For each state its statement, and the form of each measure.
    states: Vec<(Arc<Statement>, Vec<Form>)>,
    pub trouble: Option<&'static str>,
}

impl Solved {
    /// Each expression in the first state, then in the second, and so on.
    pub fn read(&self, axes: &Axes) -> Vec<Reading> {
        let (mut readings, mut measures) = (Vec::new(), Vec::new());
        for (statement, forms) in &self.states {
            measures.clear();
            measures.extend(forms.iter().map(|form| axes.narrowed(form, &self.axes)));
            statement.read(axes, &measures, &mut readings);
        }
        readings
    }
}

impl Survey {
    /// No comparison that moves may stand under a modal operator of the `roots`.
    pub fn new(shared: &Shared, source: &mut Source, roots: &[ExprId], states: Vec<usize>) -> Answer<Survey> {
        let (tuple, effort) = (source.exprs().tuple(roots), &mut Effort::new(&shared.budget, u64::MAX));
        let (mut tuples, measures) = source.read(tuple, &states, &mut locked(&shared.terms))?;
        let mut solvers = Vec::new();
        for measure in measures {
            let play = source.play(measure, &states, &shared.terms, effort)?;
            solvers.push(Solver::new(play, &states, &shared.terms, effort)?);
        }
        let terms = &mut *locked(&shared.terms);
        for (measure, Solver { play, .. }) in solvers.iter().enumerate() {
            let input = terms.input(FIRST_MEASURE + measure);
            for (tuple, &state) in
                tuples.iter_mut().zip(&states).filter(|(_, state)| !play.infinite.contains(**state))
            {
                *tuple =
                    play.settled[state].map_or(*tuple, |value| terms.exprs.substitute(*tuple, input, value));
            }
        }
        let mut reads = from_fn(|axis| solvers.iter().any(|solver| solver.reads[axis]));
        terms.exprs.visit(tuples.iter().copied(), |term| {
            if let &Op::Parameter(axis @ ..AXES) = terms.exprs.op(term) {
                reads[axis] = true;
            }
            true
        });
        let pairs = (0..solvers.len()).tuple_combinations().map(|(one, two)| [one, two]);
        let pairs = pairs
            .filter(|&[one, two]| Proofs::are_comparable(&solvers[one].play, &solvers[two].play))
            .collect();
        let (number, (proofs, statements)) = (SURVEYS.fetch_add(1, Ordering::Relaxed), Default::default());
        Ok(Survey { number, states, reads, tuples, solvers, pairs, proofs, statements })
    }

    pub fn solve(&self, shared: &Shared, axes: &Axes) -> Answer<Solved> {
        let effort = &mut Effort::new(&shared.budget, u64::MAX);
        let bounds = |measure: usize, prunes, effort: &mut Effort| {
            self.solvers[measure].bounds(axes, prunes, &shared.terms, effort)
        };
        let is_paired = |measure| self.pairs.iter().any(|pair| pair.contains(&measure));
        let all = (0..self.solvers.len()).map(|measure| bounds(measure, is_paired(measure), effort));
        let mut all = all.collect::<Answer<Vec<_>>>()?;
        let mut tuples = self.tuples.clone();
        self.equate(&mut tuples, &all, shared, effort)?;
        let wobble =
            (0..AXES).filter(|&axis| self.reads[axis]).map(|axis| axes.wobble(axis)).fold(0.0, f64::max);
        let mut states = Vec::with_capacity(tuples.len());
        for (position, mut tuple) in tuples.into_iter().enumerate() {
            let forms: Vec<Form> = all.iter().map(|bounds| bounds.forms[position]).collect();
            let statement = self.statement(tuple, shared);
            let is_tried = self.states.len() <= FEW_STATES;
            for subject in is_tried
                .then(|| statement.flat_subjects(axes, &forms, SUSPICION * wobble))
                .into_iter()
                .flatten()
            {
                for measure in (0..all.len()).filter(|&measure| !is_paired(measure)) {
                    if all[measure].dropped.is_empty() && self.solvers[measure].play.has_choices() {
                        all[measure] = bounds(measure, true, effort)?;
                    }
                }
                tuple = self.with_constant(tuple, subject, (self.states[position], &all), shared);
            }
            states.push((self.statement(tuple, shared), forms));
        }
        Ok(Solved { axes: *axes, states, trouble: all.iter().find_map(|bounds| bounds.trouble) })
    }

    fn statement(&self, tuple: Term, shared: &Shared) -> Arc<Statement> {
        let known = locked(&self.statements).get(&tuple).cloned();
        known.unwrap_or_else(|| {
            let statement = Arc::new(Statement::new(&locked(&shared.terms), tuple));
            locked(&self.statements).entry(tuple).or_insert(statement).clone()
        })
    }

    /// Puts one measure in the place of another, in the states where they are proven to be equal.
    fn equate(
        &self,
        tuples: &mut [Term],
        all: &[Bounds],
        shared: &Shared,
        effort: &mut Effort,
    ) -> Answer<()> {
        let mut replaced = vec![vec![false; tuples.len()]; all.len()];
        for &[one, two] in &self.pairs {
            let is_close = |&position: &usize| {
                let (a, b) = (all[one].forms[position], all[two].forms[position]);
                let are_near =
                    (a.jet.value - b.jet.value).abs() <= SUSPICION * a.jet.size().max(b.jet.size());
                are_near
                    && a.minus(&b).range.contains(0.0)
                    && !replaced[one][position]
                    && !replaced[two][position]
            };
            let mut close: Vec<usize> = (0..tuples.len()).filter(is_close).collect();
            // Symmetry needs no bounds, and bounds may happen to drop a row on one side only.
            for pair in [[one, two].map(|at| (at, &[][..])), [one, two].map(|at| (at, &all[at].dropped[..]))]
            {
                if close.is_empty() {
                    break;
                }
                let terms = &mut *locked(&shared.terms);
                let ties = locked(&self.proofs).ties((&self.solvers, &self.states), pair, terms, effort)?;
                let [kept, gone] = [one, two].map(|measure| terms.input(FIRST_MEASURE + measure));
                for position in close.extract_if(.., |position| ties.contains(*position)) {
                    tuples[position] = terms.exprs.substitute(tuples[position], gone, kept);
                    replaced[two][position] = true;
                }
            }
        }
        Ok(())
    }

    /// `tuple` with a number in the place of `subject`, if the closed forms of its measures show that it is one.
    fn with_constant(
        &self,
        tuple: Term,
        subject: Term,
        (state, all): (usize, &[Bounds]),
        shared: &Shared,
    ) -> Term {
        let (terms, mut known) = (&mut *locked(&shared.terms), Map::default());
        let is_measure = |term| matches!(terms.exprs.op(term), Op::Parameter(FIRST_MEASURE..));
        for input in terms.exprs.outermost(&[subject], is_measure) {
            let &Op::Parameter(position) = terms.exprs.op(input) else { continue };
            let measure = (position - FIRST_MEASURE, &all[position - FIRST_MEASURE].dropped[..]);
            let Some(value) = locked(&self.proofs).value(&self.solvers, measure, state, terms) else {
                return tuple;
            };
            known.insert(input, Some(value));
        }
        let constant =
            terms.fractions.given(&terms.exprs, subject, &mut known).and_then(|value| value.as_constant());
        constant.map_or(tuple, |constant| {
            let number = terms.exprs.number(constant);
            terms.exprs.substitute(tuple, subject, number)
        })
    }
}
