//! The states of a cell, listed once at its sample, and their steps with terms for chances.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fixedbitset::FixedBitSet;
use trust2smv_ir::{
    Answer, Budget, Checker, CommandId, ExprId, Exprs, Model, NoAnswer, Num, OrderedSet, Seat, platform,
};

use super::closing::{Closing, Effect};
use super::template::Template;
use crate::explicit::Explicit;
use crate::groups::Groups;
use crate::lifting::algebra::{Term, Terms};
use crate::lifting::play::Course;
use crate::markov::{Matrix, Scalar};

/// A panic ends the whole call, so nobody goes on with what it left behind.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A term that an arena can be built from. Only 0 and 1 come without their table.
#[derive(Clone, Copy)]
struct Share<'a>(Term, Option<&'a Mutex<Terms>>);

impl PartialEq for Share<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl PartialOrd for Share<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self == other).then_some(Ordering::Equal)
    }
}

impl<'a> Share<'a> {
    /// `unit` on the right changes nothing.
    fn with(&self, other: &Self, unit: Term, operation: fn(&mut Terms, Term, Term) -> Term) -> Self {
        match self.1.or(other.1) {
            Some(terms) if other.0 != unit => {
                Share(operation(&mut locked(terms), self.0, other.0), Some(terms))
            }
            _ => *self,
        }
    }
}

impl Scalar for Share<'_> {
    const ZERO: Self = Share(Term::ZERO, None);
    const ONE: Self = Share(Term::ONE, None);

    fn plus(&self, other: &Self) -> Self {
        Self::sum([*self, *other])
    }

    fn times(&self, other: &Self) -> Self {
        self.with(other, Term::ONE, Terms::times)
    }

    fn over(&self, other: &Self) -> Self {
        self.with(other, Term::ONE, Terms::over)
    }

    fn sum(shares: impl IntoIterator<Item = Self>) -> Self {
        let mut table = None;
        let parts: Vec<Term> =
            shares.into_iter().inspect(|share| table = table.or(share.1)).map(|s| s.0).collect();
        match (&parts[..], table) {
            (&[only], _) => Share(only, table),
            (_, Some(terms)) => Share(locked(terms).sum(&parts), table),
            // A step without a weight is the only one of its state.
            (_, None) => Self::ZERO,
        }
    }
}

/// A course, with who moves and what fires.
pub(super) struct Seated {
    pub course: Arc<Course>,
    pub opposed: FixedBitSet,
    pub moves: Vec<u32>,
    pub fired: Arc<Groups<CommandId>>,
}

pub struct Source {
    pub engine: Explicit,
    pub(super) closing: Closing,
    /// Of each command, smooth.
    weights: Vec<ExprId>,
    seated: Vec<(Vec<Seat>, Arc<Seated>)>,
}

impl Source {
    pub fn new(mut model: Model, sample: &[Num], budget: &Budget) -> Answer<Source> {
        let Model { exprs, commands, initial, fairness, faults, .. } = &mut model;
        if exprs.has_measure(fairness.iter().copied()) {
            return Err(NoAnswer::Unsupported("a fairness condition holds a measure".to_owned()));
        }
        let mut closing = Closing::new(sample);
        let weights: Vec<ExprId> = commands
            .iter()
            .map(|command| closing.smooth(exprs, command.weight, &mut OrderedSet::default()))
            .collect();
        closing.weights_move = weights.iter().any(|&weight| exprs.is_open(weight));
        let of_commands = commands.iter_mut().flat_map(|command| {
            let values = command.updates.iter_mut().map(|(_, value)| value);
            values.chain([&mut command.guard, &mut command.weight])
        });
        let conditions = faults.iter_mut().map(|fault| &mut fault.condition).chain(fairness).chain([initial]);
        of_commands.chain(conditions).for_each(|id| *id = closing.closed(exprs, *id));
        (model.properties, model.watches, model.gauges) = Default::default();
        let mut engine = Explicit::new(model, budget, None, None)?;
        if engine.run_to_fault()?.is_some() {
            return Err(NoAnswer::Unsupported("the model has an error".to_owned()));
        }
        Ok(Source { engine, closing, weights, seated: Vec::new() })
    }

    pub fn exprs(&mut self) -> &mut Exprs {
        &mut self.engine.model().exprs
    }

    /// See [`Closing::nested`].
    pub fn nested(&mut self, roots: Vec<(ExprId, Effect, bool)>) -> Vec<(ExprId, Effect)> {
        self.closing.nested(&self.engine.model().exprs, roots)
    }

    /// `formula` must be the same throughout the cell.
    pub fn states(&mut self, formula: ExprId) -> Answer<Arc<FixedBitSet>> {
        let formula = self.closing.closed(&mut self.engine.model().exprs, formula);
        self.engine.states_where(formula)
    }

    /// The term of `id` in each of `states`. Its measures become inputs, and are returned in their order.
    pub fn read(
        &mut self,
        id: ExprId,
        states: &[usize],
        terms: &mut Terms,
    ) -> Answer<(Vec<Term>, Vec<ExprId>)> {
        let (mut measures, mut found) = (OrderedSet::default(), Vec::with_capacity(states.len()));
        let smooth = self.closing.smooth(&mut self.engine.model().exprs, id, &mut measures);
        let sole = if let &[state] = states { Some(state) } else { None };
        let mut template = Template::new(&mut self.engine, smooth, sole)?;
        self.engine.in_frames(states.iter().copied(), |exprs, frame| {
            found.push(template.term((exprs, frame), terms))
        })?;
        Ok((found, measures.into_iter().collect()))
    }

    pub(super) fn seated(&mut self, seats: &[Seat], terms: &Mutex<Terms>) -> Answer<Arc<Seated>> {
        if let Some((_, seated)) = self.seated.iter().find(|(known, _)| known == seats) {
            return Ok(seated.clone());
        }
        let templates = self.weights.iter().map(|&weight| Template::new(&mut self.engine, weight, None));
        let templates = Mutex::new(templates.collect::<Answer<Vec<_>>>()?);
        let weight = |make: &dyn Fn(&mut Terms) -> Term| {
            let terms = &mut *locked(terms);
            let weight = make(terms);
            terms.natural.insert(weight);
            weight
        };
        // Threads would only queue for the terms.
        let arena = platform::with_threads(Some(1), || {
            self.engine.arena_with(seats, |exprs, command, frame| {
                Share(locked(&templates)[command].term_by((exprs, frame), weight), Some(terms))
            })
        })?;
        let (matrix, mut shape) = (&arena.matrix, Matrix::default());
        for node in 0..matrix.states() {
            matrix.rows(node).for_each(|row| shape.push_row(matrix.entries(row).map(|(to, _)| (to, 1.0))));
            shape.close_state();
        }
        let chances = matrix.numbers().take(matrix.size()).map(|share| share.0).collect();
        let rates = matrix.rates.iter().map(|share| share.0).collect();
        let course = Arc::new(Course { shape, chances, rates, states: arena.states, parents: arena.parents });
        let seated =
            Arc::new(Seated { course, opposed: arena.opposed, moves: arena.moves, fired: arena.fired });
        self.seated.push((seats.to_vec(), seated.clone()));
        Ok(seated)
    }
}
