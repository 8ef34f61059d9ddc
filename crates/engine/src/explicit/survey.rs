//! What a search for rules needs to know of the listed states.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Budget, CommandId, ExprId, Num, Run};

use super::Explicit;
use super::solved::Method;
use super::space::in_chunks;
use crate::markov::{Effort, Game, Guidance};

impl Explicit {
    /// Solves a measure for its best choices. Its value is then known too.
    pub(crate) fn guidance(&mut self, measure: ExprId) -> Answer<(Game, Guidance)> {
        let game = self.game(measure)?;
        let (outcome, guidance) = game.guidance(&mut Effort::new(&self.budget, u64::MAX))?;
        self.measures.solved.insert((measure, Method::Quick, false), Arc::new(outcome));
        Ok((game, guidance))
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.budget
    }

    pub(crate) fn holding(&mut self, condition: ExprId) -> Answer<Arc<FixedBitSet>> {
        self.states(condition)
    }

    /// The values of a number or a condition, rising, and the position among them of each state's.
    /// So many `others` of its size must fit as well.
    pub(crate) fn column(&mut self, term: ExprId, others: usize) -> Answer<(Vec<Num>, Vec<u32>)> {
        const MOST_COUNTED: i64 = 1 << 16;
        let states = self.space.count();
        self.afford(4 * states * (others + 2), "reading what rules could test")?;
        let exprs = &self.model.exprs;
        let ends = if exprs.is_boolean(term) { Some((0, 1)) } else { exprs.interval(term).ends() };
        let is_whole = exprs.is_boolean(term) || exprs.is_plain(term);
        let Some((low, high)) = ends.filter(|(low, high)| is_whole && high - low < MOST_COUNTED) else {
            let (mut levels, mut ranks) = (self.levels(term)?, vec![0; states]);
            levels.sort_unstable_by(|a, b| a.0.cmp(&b.0));
            for ((_, members), rank) in levels.iter().zip(0..) {
                members.iter().for_each(|&state| ranks[state as usize] = rank);
            }
            return Ok((levels.into_iter().map(|level| level.0).collect(), ranks));
        };
        let code = self.code(term)?;
        let chunks = in_chunks(0..states, |chunk| {
            self.program.with_worker_under(&self.budget, |worker| {
                let offset =
                    |id| code.value(&mut worker.frame(&self.model, self.space.store.get(id), id)) - low;
                Ok(chunk.map(offset).map(|offset| offset as u32).collect::<Vec<_>>())
            })
        });
        let mut column = chunks.into_iter().collect::<Answer<Vec<_>>>()?.concat();
        let (mut ranks, mut values) = (vec![0; (high - low) as usize + 1], Vec::new());
        column.iter().for_each(|&offset| ranks[offset as usize] = 1);
        for (rank, value) in ranks.iter_mut().zip(low..).filter(|(is_met, _)| **is_met == 1) {
            *rank = values.len() as u32;
            values.push(Num::int(value));
        }
        column.iter_mut().for_each(|offset| *offset = ranks[*offset as usize]);
        Ok((values, column))
    }

    /// The run from the initial state that fires these commands, and so reaches these states.
    pub(crate) fn run_along<'a>(&self, steps: impl Iterator<Item = (&'a [CommandId], usize)>) -> Run {
        let mut run = Run::at(self.unpack(0));
        for (fired, state) in steps {
            let mut choices = vec![None; self.model.blocks.len()];
            fired.iter().for_each(|&command| choices[self.model.block_of(command).index()] = Some(command));
            run.push(choices, self.unpack(state));
        }
        run
    }
}
