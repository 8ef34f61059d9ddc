//! Some expressions in some states, and solving all their measures over one box.

use std::array::from_fn;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use trust2smv_ir::{Answer, ExprId, Map, Op};

use super::algebra::Term;
use super::measures::{Measures, SUSPICION, Shared};
use super::numbers::{AXES, Axes, Form};
use super::reading::{Source, locked};
use super::statement::{Reading, Statement};
use crate::markov::Effort;

/// Closed forms are not tried in more states.
const FEW_STATES: usize = 16;

static SURVEYS: AtomicUsize = AtomicUsize::new(0);

pub struct Survey {
    /// No other has it.
    pub number: usize,
    pub states: Vec<usize>,
    /// Which parameters it depends on.
    pub reads: [bool; AXES],
    /// For each state, the tuple of the expressions.
    tuples: Vec<Term>,
    measures: Measures,
    statements: Mutex<Map<Term, Arc<Statement>>>,
}

/// A survey over one box. It holds for each part of that box too.
pub struct Solved {
    pub axes: Axes,
    /// For each state its statement, and the form of each measure.
    states: Vec<(Arc<Statement>, Vec<Form>)>,
    /// See [`Measures::may_tie`].
    pub may_tie: bool,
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
        let tuple = source.exprs().tuple(roots);
        let (mut tuples, measures) = source.read(tuple, &states, &mut locked(&shared.terms))?;
        let measures = Measures::new(&measures, (&states, &mut tuples), shared, source)?;
        let mut reads = from_fn(|axis| measures.solvers.iter().any(|solver| solver.reads[axis]));
        let terms = locked(&shared.terms);
        terms.exprs.visit(tuples.iter().copied(), |term| {
            if let &Op::Parameter(axis @ ..AXES) = terms.exprs.op(term) {
                reads[axis] = true;
            }
            true
        });
        let number = SURVEYS.fetch_add(1, Ordering::Relaxed);
        Ok(Survey { number, states, reads, tuples, measures, statements: Mutex::default() })
    }

    pub fn solve(&self, shared: &Shared, axes: &Axes) -> Answer<Solved> {
        let effort = &mut Effort::new(&shared.budget, u64::MAX);
        let (found, mut tuples) = (self.measures.solve(axes, false, shared, effort)?, self.tuples.clone());
        self.measures.equate((&self.states, &mut tuples), &found, shared, effort)?;
        let may_tie = self.measures.may_tie((&self.states, &tuples), (axes, &found), shared, effort)?;
        let wobble =
            (0..AXES).filter(|&axis| self.reads[axis]).map(|axis| axes.wobble(axis)).fold(0.0, f64::max);
        let (mut states, mut pruned) = (Vec::with_capacity(tuples.len()), None);
        for (position, mut tuple) in tuples.into_iter().enumerate() {
            let forms = found.forms(position);
            let flat = match self.states.len() <= FEW_STATES {
                true => self.statement(tuple, shared).flat_subjects(axes, &forms, SUSPICION * wobble),
                false => Vec::new(),
            };
            for subject in flat {
                if pruned.is_none() && self.measures.lacks_pruning() {
                    pruned = Some(self.measures.solve(axes, true, shared, effort)?);
                }
                let (terms, known) = (&mut *locked(&shared.terms), pruned.as_ref().unwrap_or(&found));
                if let Some(number) = self.measures.constant(subject, self.states[position], known, terms) {
                    tuple = terms.exprs.substitute(tuple, subject, number);
                }
            }
            states.push((self.statement(tuple, shared), forms));
        }
        Ok(Solved {
            axes: *axes,
            states,
            may_tie,
            trouble: found.bounds.iter().find_map(|bounds| bounds.trouble),
        })
    }

    fn statement(&self, tuple: Term, shared: &Shared) -> Arc<Statement> {
        let known = locked(&self.statements).get(&tuple).cloned();
        known.unwrap_or_else(|| {
            let statement = Arc::new(Statement::new(&locked(&shared.terms), tuple));
            locked(&self.statements).entry(tuple).or_insert(statement).clone()
        })
    }
}
