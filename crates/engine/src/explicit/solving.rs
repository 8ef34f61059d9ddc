//! Working out one measure by one method.

use std::sync::Arc;

use trust2smv_ir::{
    Answer, Chance, ExprId, Measure, Measured, NoAnswer, Num, Objective, Payoff, Role, Tally,
};

use super::Explicit;
use super::chances::{Chances, check_range};
use super::games::Weighing;
use super::solved::{Attempt, Method};
use crate::markov::{Effort, Game, Matrix, Outcome, Question, Span, Task, Values, no_time_bound};

/// The work that one solution in fractions may take: some seconds.
pub const EXACT_WORK: u64 = 1 << 32;
/// The same for a slower method that would only add digits to an answer.
const POLISHING_WORK: u64 = 1 << 28;

impl Attempt {
    pub const QUICK: Attempt = Attempt { method: Method::Quick, from_both_ends: false, is_polishing: false };

    /// The work that it may take, where an answer is worth `limit`.
    pub fn work(self, limit: u64) -> u64 {
        if self.is_polishing && self.method > Method::Quick { POLISHING_WORK } else { limit }
    }

    fn by(self, method: Method) -> Attempt {
        Attempt { method, ..self }
    }
}

impl Explicit {
    /// What the first built-in method makes of a measure.
    pub(super) fn built_in(&mut self, measure: ExprId) -> Answer<Arc<Outcome>> {
        self.solve(measure, Attempt::QUICK, false)
    }

    pub(super) fn solve(
        &mut self,
        id: ExprId,
        attempt: Attempt,
        as_complement: bool,
    ) -> Answer<Arc<Outcome>> {
        let key = (id, attempt.method, as_complement);
        if let Some(outcome) = self.measures.solved.get(&key) {
            return Ok(outcome.clone());
        }
        // Of the two, only the method for games gives a long-run share with choices in fractions.
        let is_plain = |measured: &Measured| {
            (measured.measure, self.model.chance, attempt.method)
                != (Measure::Steady, Chance::Mdp, Method::Exact)
        };
        let outcome = match self.model.exprs.as_measure(id).filter(is_plain) {
            Some(measured) => {
                let (question, floats) = (self.question(measured, as_complement)?, self.floats()?);
                let fractions = |engine: &mut Explicit| engine.fractions();
                self.solve_question(&question, (&floats, fractions), attempt)?.map(Outcome::from)
            }
            None => self.solve_game(id, attempt, as_complement)?,
        };
        let Some(outcome) = outcome else {
            // There is no such method for this question, so the one before it stands.
            let earlier = if attempt.method == Method::Exact { Method::Thorough } else { Method::Quick };
            return self.solve(id, attempt.by(earlier), as_complement);
        };
        if 20 * (self.measures.solved.len() * self.space.count()) as u64 > self.budget.memory / 8 {
            self.measures.solved.clear();
        }
        Ok(self.measures.solved.entry(key).or_insert(Arc::new(outcome)).clone())
    }

    fn solve_question(
        &mut self,
        question: &Question,
        (floats, fractions): (&Matrix<f64>, impl FnOnce(&mut Explicit) -> Answer<Arc<Matrix<Num>>>),
        attempt: Attempt,
    ) -> Answer<Option<Values>> {
        let budget = self.budget.clone();
        let effort = |limit| Effort::new(&budget, attempt.work(limit));
        Ok(Some(match (attempt.method, question.is_timed(floats)) {
            (Method::Quick, _) if question.suits_residuals(floats) => {
                let effort = &mut effort(u64::MAX);
                question
                    .by_residuals(floats, effort)?
                    .map_or_else(|| question.in_floats(floats, false, effort), Ok)?
            }
            (Method::Thorough, _) if question.suits_residuals(floats) => {
                question.in_floats(floats, false, &mut effort(u64::MAX))?
            }
            (Method::Oracle | Method::Quick, _) => {
                question.in_floats(floats, false, &mut effort(u64::MAX))?
            }
            (Method::Thorough, _) if question.suits_squaring(floats) => {
                question.by_squaring(floats, &*fractions(self)?, &mut effort(u64::MAX))?
            }
            (Method::Thorough, true) => question.in_floats(floats, true, &mut effort(u64::MAX))?,
            (Method::Exact, false) => question.in_fractions(&*fractions(self)?, &mut effort(EXACT_WORK))?,
            (Method::Thorough, false) | (Method::Exact, true) => return Ok(None),
        }))
    }

    fn solve_game(&mut self, id: ExprId, attempt: Attempt, as_complement: bool) -> Answer<Option<Outcome>> {
        let (game, budget) = (self.game_in::<f64>(id, as_complement)?, self.budget.clone());
        if let Some(question) = game.as_question() {
            let fractions =
                |engine: &mut Explicit| Ok(engine.game_in::<Num>(id, as_complement)?.arena.matrix.clone());
            return Ok(self
                .solve_question(&question, (&game.arena.matrix, fractions), attempt)?
                .map(Outcome::from));
        }
        let effort = |limit| Effort::new(&budget, attempt.work(limit));
        Ok(Some(match attempt.method {
            Method::Oracle | Method::Quick => game.in_floats(false, &mut effort(u64::MAX))?,
            Method::Thorough if game.has_thorough_method() => game.in_floats(true, &mut effort(u64::MAX))?,
            Method::Exact if !game.is_timed() => {
                let earlier = [Method::Thorough, Method::Quick]
                    .map(|method| self.measures.solved.get(&(id, method, false)));
                let guess = earlier.into_iter().flatten().find_map(|outcome| outcome.picks.clone());
                self.game_in::<Num>(id, as_complement)?.in_fractions(guess, &mut effort(EXACT_WORK))?
            }
            Method::Thorough | Method::Exact => return Ok(None),
        }))
    }

    /// Any measure, on the arena of its players.
    pub(crate) fn game(&mut self, measure: ExprId) -> Answer<Game> {
        self.game_in(measure, false)
    }

    pub(super) fn game_in<S: Weighing>(&mut self, measure: ExprId, as_complement: bool) -> Answer<Game<S>> {
        let objective = self.model.exprs.as_objective(measure);
        let objective = objective
            .ok_or_else(|| NoAnswer::Internal("a game was asked of what is no measure".to_owned()))?;
        let Objective { payoff, maximise, ref seats, .. } = objective;
        let is_timed = self.model.chance == Chance::Ctmc
            && objective.horizon().is_some()
            && !matches!(payoff, Payoff::Plain(Measured { measure: Measure::Next, .. }));
        if is_timed && objective.has(Role::Player) {
            return Err(no_time_bound());
        }
        let Explicit { model, program, space, budget, measures, .. } = self;
        let arena = measures.arenas.arena::<S>((model, program, space, budget), seats)?;
        let task = match payoff {
            Payoff::Plain(measured) => Game::plain(&arena, self.question(measured, as_complement)?),
            Payoff::Earned(reward, tally) => {
                let gains = measures.arenas.gains((model, program, space, budget), seats, reward)?;
                Task::Earned(gains, self.span(tally)?)
            }
        };
        Ok(Game { arena, maximise: maximise.unwrap_or(true), task })
    }

    fn span(&mut self, tally: Tally) -> Answer<Span> {
        let open = || NoAnswer::Internal("a horizon or a discount is no constant".to_owned());
        Ok(match tally {
            Tally::Total(horizon) => {
                let horizon = self.model.exprs.as_constant(horizon).ok_or_else(open)?;
                match self.model.chance {
                    Chance::Ctmc if !horizon.is_zero() => {
                        check_range([horizon.to_f64()].into_iter(), "a time bound")?;
                        Span::Time(horizon)
                    }
                    _ => Span::Steps(horizon.to_i64().map_or(u64::MAX, i64::unsigned_abs)),
                }
            }
            Tally::Until(goal) => Span::Until(self.states(goal)?),
            Tally::Discounted(factor) => {
                let factor = self.model.exprs.as_constant(factor).ok_or_else(open)?;
                let both = [factor.to_f64(), (&Num::ONE - &factor).to_f64()];
                check_range(both.into_iter(), "a discount, or its distance from 1,")?;
                Span::Discounted(factor)
            }
            Tally::Average => Span::Average,
        })
    }

    fn question(&mut self, measured: Measured, as_complement: bool) -> Answer<Question> {
        let is_number = measured.measure == Measure::Expected;
        Ok(Question {
            measure: measured.measure,
            maximise: measured.maximise.unwrap_or(true),
            hold: self.states(measured.hold)?,
            goal: self.states(if is_number { ExprId::FALSE } else { measured.operand })?,
            levels: if is_number { self.levels(measured.operand)? } else { Vec::new() },
            horizon: measured.horizon.and_then(|horizon| self.model.exprs.as_constant(horizon)),
            as_complement,
        })
    }

    /// Each value of an exact number, with the states that have it.
    pub(super) fn levels(&mut self, number: ExprId) -> Answer<Vec<(Num, Vec<u32>)>> {
        let classes = self.classes(vec![number], ExprId::TRUE)?;
        Ok(classes.into_iter().map(|(mut value, states)| (value.remove(0), states)).collect())
    }

    fn chances(&self) -> Chances<'_> {
        Chances { model: &self.model, program: &self.program, space: &self.space, budget: &self.budget }
    }

    fn floats(&mut self) -> Answer<Arc<Matrix<f64>>> {
        if let Some(floats) = &self.measures.floats {
            return Ok(floats.clone());
        }
        let Explicit { model, program, space, budget, measures, .. } = self;
        let needs_arena =
            |&(id, _): &(ExprId, _)| model.exprs.is_objective(id) && model.exprs.as_measure(id).is_none();
        let floats = if model.exprs.modal_nodes(model.formulas()).iter().any(needs_arena) {
            measures.arenas.arena((model, program, space, budget), &[])?.matrix.clone()
        } else {
            let weights = program.weights(model, budget)?;
            Arc::new(self.chances().in_floats(&weights)?)
        };
        Ok(self.measures.floats.insert(floats).clone())
    }

    fn fractions(&mut self) -> Answer<Arc<Matrix<Num>>> {
        let known = self.measures.fractions.clone();
        let fractions = known.map_or_else(|| self.chances().in_fractions().map(Arc::new), Ok)?;
        Ok(self.measures.fractions.insert(fractions).clone())
    }
}
