//! A crowd's joint step for an engine: blocks that split the members of a local state by branch, then by the kind
//! of their move, and then by its effect. A last block adds up where they went.

use itertools::Itertools;
use trust2smv_ir::{
    AgentId, Answer, Command, CommandId, ExprId, Model, Num, OrderedMap, Span, WhenStuck, platform,
};

use super::crowd::refuse;
use super::multinomials::{Multinomials, count_shares, shares};
use super::translator::{Cell, indicator};
use super::ways::{Counts, Outcome, Way};

/// The steps grow faster than the commands, and past this many no engine could list them.
const MOST_COMMANDS: f64 = 500_000.0;

/// So many members of a crowd go from a cell to a local state.
pub struct Flow {
    pub crowd: usize,
    pub from: Cell,
    pub to: usize,
    pub count: ExprId,
}

/// Adds the blocks of one crowd under one regime.
pub struct Splitter<'a> {
    pub model: &'a mut Model,
    pub multinomials: &'a mut Multinomials,
    pub flows: &'a mut Vec<Flow>,
    pub crowd: usize,
    pub owner: AgentId,
    /// Holds in the steps of the regime.
    pub active: ExprId,
    pub is_weighted: bool,
}

impl Splitter<'_> {
    /// Adds to `counts` the members in the next local state, of which there are `total`.
    pub fn add_state(&mut self, counts: &mut Counts, total: ExprId, ways: &[Way]) -> Answer<()> {
        let (state, most) =
            (counts.ways.len(), self.model.exprs.interval(total).ends().map_or(0, |ends| ends.1 as usize));
        let first = self.model.commands.len();
        let by_way = self.split((total, most), &ways.iter().map(|way| way.open).collect_vec(), None)?;
        counts.picks.extend((first..self.model.commands.len()).map(|id| vec![CommandId::new(id)]));
        for (way, &total) in ways.iter().zip(&by_way) {
            let mut kinds = OrderedMap::<_, Vec<&Outcome>>::default();
            way.outcomes.iter().for_each(|outcome| kinds.entry(outcome.kind).or_default().push(outcome));
            let by_kind = self.draw((total, most), kinds.values().map(Vec::as_slice))?;
            for ((&fired, outcomes), total) in kinds.iter().zip(by_kind) {
                let from = Cell { state, fired };
                let counted = self.model.exprs.ite(self.active, total, ExprId::ZERO);
                counts.kinds.extend(fired.map(|_| (from, counted)));
                for (outcome, total) in outcomes.iter().zip(self.draw((total, most), outcomes.chunks(1))?) {
                    for &(to, condition) in &outcome.next {
                        let happens = self.model.exprs.and([self.active, condition]);
                        let count = self.model.exprs.ite(happens, total, ExprId::ZERO);
                        self.flows.push(Flow { crowd: self.crowd, from, to, count });
                    }
                }
            }
        }
        counts.ways.push(by_way);
        Ok(())
    }

    fn draw<'o>(
        &mut self,
        total: (ExprId, usize),
        parts: impl Iterator<Item = &'o [&'o Outcome]>,
    ) -> Answer<Vec<ExprId>> {
        let exprs = &mut self.model.exprs;
        let part = |outcomes: &[&Outcome]| {
            (
                exprs.or(outcomes.iter().map(|each| each.possible)),
                exprs.sum(outcomes.iter().map(|each| each.weight)),
            )
        };
        let (possible, weights): (Vec<_>, Vec<_>) = parts.map(part).unzip();
        let all = exprs.sum(weights.iter().copied());
        let chances = weights.into_iter().map(|weight| exprs.div(weight, all)).collect_vec();
        self.split(total, &possible, Some(&chances))
    }

    /// Adds a block that shares out `total`, which is `most` at most, and returns each share. Without `chances`
    /// each way to do so is a branch.
    fn split(
        &mut self,
        (total, most): (ExprId, usize),
        possible: &[ExprId],
        chances: Option<&[ExprId]>,
    ) -> Answer<Vec<ExprId>> {
        if possible.len() < 2 {
            return Ok(vec![total; possible.len()]);
        }
        let (first, name) = (self.model.commands.len(), self.model.agent_name(self.owner));
        if first as f64 + count_shares(most, possible.len() + 1) > MOST_COMMANDS {
            return refuse(format!(
                "{name} can share themselves out among {} moves in too many ways",
                possible.len()
            ));
        }
        let (exprs, mut commands) = (&mut self.model.exprs, Vec::new());
        let mut terms = vec![Vec::new(); possible.len()];
        for members in 0..=most {
            let number = exprs.int(members as i64);
            let applies = [self.active, exprs.eq(total, number)];
            for counts in shares(members, possible.len()) {
                platform::checkpoint_now_and_then()?;
                let needed = counts.iter().zip(possible).filter(|part| *part.0 > 0).map(|part| *part.1);
                let mut command =
                    Command::new(exprs.and(needed.chain(applies)), Vec::new(), None, Span::default());
                match chances {
                    _ if command.guard == ExprId::FALSE => continue,
                    None => command.branch = commands.len() as u32,
                    Some(chances) if self.is_weighted => {
                        command.weight = self.multinomials.chance(exprs, &counts, chances)
                    }
                    Some(_) => {}
                }
                let fires = exprs.fires(CommandId::new(first + commands.len()));
                let fires = indicator(exprs, fires);
                terms
                    .iter_mut()
                    .zip(counts)
                    .for_each(|(terms, count)| terms.push((Num::int(count as i64), fires)));
                commands.push(command);
            }
        }
        let counts = terms.into_iter().map(|terms| exprs.linear(Num::ZERO, terms)).collect();
        self.model.add_block("split", Some(self.owner), WhenStuck::Stay, commands);
        Ok(counts)
    }
}
