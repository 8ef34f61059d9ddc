//! ATL with perfect information. Under fairness a team wins if every fair outcome meets its goal.

use std::rc::Rc;

use trust2smv_ir::{Answer, ExprId, Modal};

use super::core::Core;
use super::diagram::Bdd;
use super::relation::{Relation, Wanted};

struct Game<'a> {
    core: &'a Core,
    /// Its images keep the team's choices.
    relation: Rc<Relation>,
    choices: Bdd,
    /// The team's choices that lead to some successor.
    playable: Bdd,
}

impl Core {
    pub(super) fn strategy(&mut self, operator: &Modal, team: ExprId, operands: &[ExprId]) -> Answer<Bdd> {
        let operands = operands
            .iter()
            .map(|&operand| Ok(&self.truth(operand)? & &self.fair))
            .collect::<Answer<Vec<_>>>()?;
        let choices = self.choices_of(team);
        if self.fairness.is_empty()
            && let Some(listed) = self.listed()?
            && let Some(moves) = listed.moves_of(&choices)
        {
            return Ok(match operator {
                Modal::EnforceNext => listed.next(&moves, &operands[0]),
                Modal::EnforceUntil => listed.until(&moves, &operands[0], &operands[1]),
                _ => listed.always(&moves, &operands[0]),
            });
        }
        let relation = self.relation(Wanted { team: Some(team), confined: true, ..Wanted::ALL })?;
        let choices = self.manager.set(choices);
        let playable = relation.before(&self.manager, &self.reachable, &self.fair);
        let game = Game { core: self, relation, choices, playable };
        let (all, goal) = (&self.fair, &operands[operands.len() - 1]);
        if self.fairness.is_empty() {
            return match operator {
                Modal::EnforceNext => Ok(game.forces(goal)),
                Modal::EnforceUntil => {
                    game.fixpoint(goal.clone(), |won| Ok(won | &(&operands[0] & &game.forces(won))))
                }
                _ => game.fixpoint(goal.clone(), |safe| Ok(safe & &game.forces(safe))),
            };
        }
        // The team loses where the others can bring about a fair outcome that misses the goal.
        let missed = all - goal;
        let missed_fairly = &missed & &game.can_stay_fairly(all)?;
        Ok(!&match operator {
            Modal::EnforceNext => game.can_enter(&missed_fairly),
            Modal::EnforceUntil => {
                &game.can_reach(&missed, &missed_fairly - &operands[0])? | &game.can_stay_fairly(&missed)?
            }
            // As in MCMAS, a miss refutes `G` even if the team can make all that follows unfair.
            _ => game.can_reach(all, missed)?,
        })
    }
}

impl Game<'_> {
    fn fixpoint(&self, mut states: Bdd, step: impl Fn(&Bdd) -> Answer<Bdd>) -> Answer<Bdd> {
        loop {
            self.core.check()?;
            let next = step(&states)?;
            if next == states {
                return Ok(states);
            }
            states = next;
        }
    }

    /// The team's choices that can lead into `states`.
    fn risking(&self, states: &Bdd) -> Bdd {
        self.relation.before(&self.core.manager, states, &self.core.fair)
    }

    /// Where the team has a choice that can lead to no fair state outside `states`.
    fn forces(&self, states: &Bdd) -> Bdd {
        self.playable.and_exists(&!&self.risking(&(&self.core.fair - states)), &self.choices)
    }

    /// Where the others can enter `states`, whatever the team chooses.
    fn can_enter(&self, states: &Bdd) -> Bdd {
        let risking = self.risking(states);
        &risking.exists(&self.choices) - &self.playable.and_exists(&!&risking, &self.choices)
    }

    fn can_reach(&self, within: &Bdd, goal: Bdd) -> Answer<Bdd> {
        self.fixpoint(goal, |reached| Ok(reached | &(within & &self.can_enter(reached))))
    }

    fn can_stay_fairly(&self, within: &Bdd) -> Answer<Bdd> {
        self.fixpoint(within.clone(), |alive| {
            let narrow =
                |alive: Bdd, set: &Bdd| Ok(&alive & &self.can_enter(&self.can_reach(within, &alive & set)?));
            self.core.fairness.iter().try_fold(alive.clone(), narrow)
        })
    }
}
