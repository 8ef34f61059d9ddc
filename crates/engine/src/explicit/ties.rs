//! Measures that are exactly equal, and games in fractions for some states only.

use std::sync::Arc;

use trust2smv_ir::{Answer, ExprId, Map, Measure, Measured, NoAnswer, Num, Payoff, Quantity};

use super::Explicit;
use super::solved::{Attempt, Method, Table};
use super::solving::EXACT_WORK;
use crate::markov::{Contest, Effort, Outcome};

impl Explicit {
    /// `id` with one of its measures in the place of another, and those of `states` in which that is proven to
    /// change nothing. `table` holds the bounds so far.
    pub(super) fn untied(
        &mut self,
        id: ExprId,
        (table, is_polishing): (&Table, bool),
        states: &[usize],
    ) -> Answer<Option<(ExprId, Vec<usize>)>> {
        let leaves = self.model.exprs.measured_leaves(id);
        let measures: Vec<ExprId> =
            leaves.iter().copied().filter(|&leaf| self.model.exprs.is_objective(leaf)).collect();
        let pairs = (0..measures.len()).flat_map(|later| (0..later).map(move |first| [first, later]));
        for pair in pairs.map(|pair| pair.map(|position| measures[position])) {
            self.budget.check()?;
            if is_polishing && pair.iter().all(|&leaf| self.model.exprs.as_measure(leaf).is_some()) {
                continue;
            }
            let overlap = |&state: &usize| match pair.map(|leaf| table.at(leaf, state).ok()?.joined()) {
                [Some(one @ Quantity::Near { .. }), Some(two @ Quantity::Near { .. })] => {
                    one.compare(&two).is_none()
                }
                _ => false,
            };
            let close: Vec<usize> = states.iter().copied().filter(overlap).collect();
            let tied = if close.is_empty() { close } else { self.tied(pair, &close)? };
            if !tied.is_empty() {
                let simpler = self.model.exprs.replace(id, &mut Map::default(), &mut |_, part| {
                    leaves.contains(&part).then_some(if part == pair[1] { pair[0] } else { part })
                });
                return Ok((simpler != id).then_some((simpler, tied)));
            }
        }
        Ok(None)
    }

    fn tied(&mut self, pair: [ExprId; 2], states: &[usize]) -> Answer<Vec<usize>> {
        let key = if let &[state] = states {
            Some((pair[0].min(pair[1]), pair[0].max(pair[1]), state))
        } else {
            None
        };
        if let Some(tied) = key.and_then(|key| self.measures.ties.get(&key)) {
            return Ok(tied.clone());
        }
        let tied = match self.prove_tie(pair, states) {
            Err(NoAnswer::Limit(_) | NoAnswer::Unsupported(_)) => self.budget.check().map(|()| Vec::new())?,
            tied => tied?,
        };
        self.measures.ties.extend(key.map(|key| (key, tied.clone())));
        Ok(tied)
    }

    fn prove_tie(&mut self, [one, two]: [ExprId; 2], states: &[usize]) -> Answer<Vec<usize>> {
        if !self.game(one)?.is_comparable(&self.game(two)?) {
            return Ok(Vec::new());
        }
        let (one, two) = (self.contest(one)?, self.contest(two)?);
        one.ties(&two, states, &mut Effort::new(&self.budget, EXACT_WORK))
    }

    fn contest(&mut self, id: ExprId) -> Answer<Contest> {
        let known = self.measures.solved.get(&(id, Method::Thorough, false)).cloned();
        let rough = known.map_or_else(|| self.built_in(id), Ok)?;
        let (floats, fractions) = (self.game(id)?, self.game_in::<Num>(id, false)?);
        Contest::new(fractions, &floats, rough, &mut Effort::new(&self.budget, u64::MAX))
    }

    /// As [`Explicit::solve`], but right only in `states`.
    pub(super) fn solve_in(
        &mut self,
        id: ExprId,
        attempt: Attempt,
        states: &[usize],
    ) -> Answer<Arc<Outcome>> {
        let payoff = self.model.exprs.as_objective(id).map(|objective| objective.payoff);
        if let (Method::Thorough, Some(Payoff::Plain(Measured { measure: Measure::TimeUntil, .. }))) =
            (attempt.method, payoff)
        {
            // Closing in on a time from both sides can take for ever, and would not settle a tie.
            let quick = self.built_in(id)?;
            if states.iter().all(|&state| quick.values.is_precise(state)) {
                return Ok(quick);
            }
        }
        if attempt.method != Method::Exact || self.model.exprs.as_measure(id).is_some() {
            return self.solve(id, attempt, false);
        }
        if self.game(id)?.is_timed() {
            let constant = self.contest(id)?.at_one_rate(states).map(Arc::new);
            return constant.map_or_else(|| self.solve(id, attempt, false), Ok);
        }
        let rough = self.built_in(id)?;
        if states.iter().any(|&state| rough.missed.contains(state)) {
            return Ok(rough);
        }
        let key = if let &[state] = states { Some((id, state)) } else { None };
        if let Some(outcome) = key.and_then(|key| self.measures.solved_in.get(&key)) {
            return Ok(outcome.clone());
        }
        let contest = self.contest(id)?;
        let outcome =
            Arc::new(contest.in_fractions(states, &mut Effort::new(&self.budget, attempt.work(EXACT_WORK)))?);
        if 32 * (self.measures.solved_in.len() * self.space.count()) as u64 > self.budget.memory / 16 {
            self.measures.solved_in.clear();
        }
        self.measures.solved_in.extend(key.map(|key| (key, outcome.clone())));
        Ok(outcome)
    }
}
