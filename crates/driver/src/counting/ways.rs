//! What one member in lockstep can do in each of its local states.

use itertools::Itertools;
use trust2smv_ir::{Answer, CommandId, ExprId, OrderedMap, platform};

use super::conduct::Conduct;
use super::crowd::Member;
use super::repertoire::Repertoire;
use super::translator::{Cell, Pin, Translator};

/// The moves among which a member draws: a branch that is picked for it, or else all.
pub struct Way {
    /// Where it can be picked.
    pub open: ExprId,
    /// Each command's position, with its weight, which is 0 where it is not enabled.
    pub moves: Vec<(usize, ExprId)>,
    pub outcomes: Vec<Outcome>,
}

/// The moves of one kind that have one effect.
pub struct Outcome {
    pub kind: Option<usize>,
    /// Each local state that may follow, with its condition.
    pub next: Vec<(usize, ExprId)>,
    pub possible: ExprId,
    pub weight: ExprId,
}

/// What is counted in a step of one crowd.
#[derive(Default)]
pub struct Counts {
    /// By local state and way, the members that take it.
    pub ways: Vec<Vec<ExprId>>,
    /// The members in a local state that fire a command of a kind.
    pub kinds: Vec<(Cell, ExprId)>,
    /// The branches of whoever picks for the crowd.
    pub picks: Vec<Vec<CommandId>>,
}

/// The first member of a crowd.
pub fn first(crowd: usize, state: usize, fired: Option<usize>) -> [Pin; 1] {
    [(Member { crowd, rank: 0 }, Cell { state, fired })]
}

impl Repertoire {
    /// By local state.
    pub fn ways(
        &self,
        translator: &mut Translator,
        crowd: usize,
        conduct: &Conduct,
        is_weighted: bool,
    ) -> Answer<Vec<Vec<Way>>> {
        let states = 0..translator.census.crowds[crowd].states.len();
        let ways = |state| {
            platform::checkpoint()?;
            let enabled = self.enabled(translator, &first(crowd, state, None), conduct);
            let mut by_branch = OrderedMap::<_, Vec<_>>::default();
            for (position, guard) in enabled.into_iter().enumerate().filter(|each| each.1 != ExprId::FALSE) {
                let branch = self.commands[0].get(position).map(|&id| translator.source.command(id).branch);
                by_branch.entry(branch.filter(|_| conduct.is_chosen)).or_default().push((position, guard));
            }
            Ok(by_branch
                .into_values()
                .map(|moves| self.way(translator, (crowd, state), moves, is_weighted))
                .collect())
        };
        states.map(ways).collect()
    }

    /// Where each of [`Repertoire::changes`] can happen. A barred branch is taken away, unless all with a move are.
    fn enabled(&self, translator: &mut Translator, pins: &[Pin], conduct: &Conduct) -> Vec<ExprId> {
        let mut guards =
            self.changes.iter().map(|change| translator.in_state(pins, change.guard)).collect_vec();
        let barred = conduct.barred.iter().map(|&barred| translator.in_state(pins, barred)).collect_vec();
        let exprs = &mut translator.target.exprs;
        let free =
            guards.iter().zip(&barred).map(|(&guard, &barred)| exprs.and_not(guard, barred)).collect_vec();
        let has_another = exprs.or(free);
        for (guard, barred) in guards.iter_mut().zip(barred) {
            let is_taken = exprs.and([barred, has_another]);
            *guard = exprs.and_not(*guard, is_taken);
        }
        guards
    }

    fn way(
        &self,
        translator: &mut Translator,
        (crowd, state): (usize, usize),
        enabled: Vec<(usize, ExprId)>,
        is_weighted: bool,
    ) -> Way {
        let (pins, mut moves) = (first(crowd, state, None), Vec::new());
        let mut by_effect = OrderedMap::<_, (Vec<_>, Vec<_>)>::default();
        for &(position, guard) in &enabled {
            let command = self.commands[0].get(position).filter(|_| is_weighted);
            let weight = command
                .map_or(ExprId::ONE, |&id| translator.in_state(&pins, translator.source.command(id).weight));
            let weight = translator.target.exprs.ite(guard, weight, ExprId::ZERO);
            let next =
                self.changes[position].next.iter().map(|&id| translator.in_state(&pins, id)).collect_vec();
            let (guards, weights) =
                by_effect.entry((self.kinds.get(position).copied().flatten(), next)).or_default();
            guards.push(guard);
            weights.push(weight);
            moves.push((position, weight));
        }
        let outcome = |((kind, next), (guards, weights)): ((_, Vec<_>), (Vec<_>, Vec<_>))| Outcome {
            kind,
            next: translator.states_among(crowd, &next),
            possible: translator.target.exprs.or(guards),
            weight: translator.target.exprs.sum(weights),
        };
        let outcomes = by_effect.into_iter().map(outcome).collect();
        Way { open: translator.target.exprs.or(enabled.into_iter().map(|each| each.1)), moves, outcomes }
    }
}
