//! Listing the steps of a system that its diagrams do not compress.

use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::{Answer, ExprId, Modal};

use super::core::Core;
use super::diagram::{Level, Ranks};
use super::listed::Listed;
use super::relation::Wanted;

/// A list pays if it has at most so many steps for each node of the relation.
const STEPS_PER_NODE: u64 = 16;

/// Nothing stops a game on a list half way, so it must be short.
const MOST_STEPS: u64 = 1 << 22;

impl Core {
    /// The steps with the choices of every team, if listing them pays.
    pub(super) fn listed(&mut self) -> Answer<Option<Rc<Listed>>> {
        if self.known.listed.is_none() {
            let listed = self.list()?.map(Rc::new);
            self.manager.sound()?;
            self.known.listed = Some(listed);
        }
        Ok(self.known.listed.clone().flatten())
    }

    /// The levels of a team's choices, from the top down.
    pub(super) fn choices_of(&self, team: ExprId) -> Vec<Level> {
        self.items([team]).into_iter().flat_map(|item| self.levels.of_item(item)).copied().sorted().collect()
    }

    fn list(&mut self) -> Answer<Option<Listed>> {
        let (all, levels) =
            (Wanted { confined: true, ..Wanted::ALL }, self.levels.state().sorted().collect_vec());
        let (team, room) = (self.all_teams(), MOST_STEPS.min(self.manager.capacity() as u64 / 8));
        let choices = team.map_or(Vec::new(), |team| self.choices_of(team));
        // There are at least as many steps as states, and that is known before the teams' relation is built.
        let worth = |core: &mut Core, wanted| -> Answer<_> {
            let relation = core.relation(wanted)?;
            let Some([event]) = relation.events.as_deref() else { return Ok(None) };
            Ok(Some((event.clone(), room.min(STEPS_PER_NODE * event.steps.nodes(usize::MAX) as u64))))
        };
        let states = self.reachable.count(levels.len());
        if self.shuns_lists
            || choices.len() > 64
            || worth(self, all)?.is_none_or(|(_, most)| states > most.into())
        {
            return Ok(None);
        }
        let Some((event, most)) = worth(self, Wanted { team, ..all })? else { return Ok(None) };
        let Some(ranks) = Ranks::new(&self.reachable, &levels) else { return Ok(None) };
        Ok(ranks.steps(&event, &choices, most).map(|steps| Listed::new(ranks, &steps, choices)))
    }

    /// One team of all that are in any, if the formulas have a team.
    fn all_teams(&mut self) -> Option<ExprId> {
        let exprs = &self.model.exprs;
        let games = exprs.modal_nodes(self.model.formulas()).into_iter().filter(|(_, operator)| {
            matches!(operator, Modal::EnforceNext | Modal::EnforceUntil | Modal::EnforceAlways)
        });
        let commands =
            games.flat_map(|(id, _)| exprs.args(exprs.args(id)[0])).copied().unique().collect_vec();
        (!commands.is_empty()).then(|| self.model.exprs.tuple(&commands))
    }
}
