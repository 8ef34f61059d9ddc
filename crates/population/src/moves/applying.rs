//! Making the step that was drawn.

use trust2smv_frontend::census::Act;
use trust2smv_frontend::typed::InteractionKind;
use trust2smv_frontend::wording::{conflict, two_writers};
use trust2smv_ir::Reading;

use super::walker::{Walker, Write};
use crate::eval::Move;
use crate::program::ME;
use crate::state::{MARKS, MEMBERSHIP, PROCESSES, Place};
use crate::stop::{Outcome, error};
use crate::value::Value;

impl Walker<'_> {
    pub fn make_step(&mut self) -> Outcome<()> {
        let (program, since, moves) =
            (self.program, self.eval.state.clock, std::mem::take(&mut self.eval.moves));
        let (is_joint, mut all) = (program.census.typed.lockstep, Vec::new());
        let deeds = self
            .story
            .as_ref()
            .filter(|(_, most)| self.steps < *most)
            .map(|_| moves.iter().map(|each| self.deed(each)).collect());
        let mut changes = Vec::new();
        for each in &moves {
            self.writes.clear();
            self.write_move(each)?;
            self.check_writes()?;
            if let Some((rated, score)) = each.rating.filter(|_| !program.on_obs.is_empty()) {
                self.write_on_obs(each.agent, rated, score)?;
            }
            if is_joint {
                all.append(&mut self.writes);
            }
        }
        if is_joint {
            self.writes = all;
            self.check_writes()?;
        }
        self.commit(&mut changes);
        if !program.on_step.is_empty() {
            self.writes.clear();
            self.write_effects(0, &program.on_step)?;
            self.check_writes()?;
            self.commit(&mut changes);
        }
        self.tell(deeds, changes);
        (self.eval.moves, self.steps) = (moves, self.steps + 1);
        if !is_joint {
            self.catch_up(since)?;
        }
        self.eval.tidy();
        Ok(())
    }

    fn write_move(
        &mut self,
        Move { agent, transition, binding, receivers, rating, .. }: &Move,
    ) -> Outcome<()> {
        let (agent, way) = (*agent, self.stage(*agent).ways[*transition].written);
        let span = way.span;
        let write =
            |sheet, row, column, value| Write { place: Place { sheet, row, column }, value, agent, span };
        let advances = [(agent, way.target)].into_iter().chain(receivers.iter().copied());
        self.writes.extend(advances.map(|(who, target)| write(PROCESSES, who, 0, target as i32)));
        match (&way.act, *rating) {
            (&Act::Enter(group), _) => self.writes.push(write(MEMBERSHIP, agent, group, 1)),
            (&Act::Escape(group), _) => self.writes.push(write(MEMBERSHIP, agent, group, 0)),
            (Act::Whitewash, _) => self.write_whitewash(agent, span),
            (Act::Rate(None, _), Some((rated, _))) => self.writes.push(write(MARKS, agent, rated, 0)),
            _ => {}
        }
        rating.iter().for_each(|&rating| self.write_rating(agent, rating, span));
        let Some(binding) = binding else { return Ok(()) };
        *self.eval.slot(ME) = Value::Agent(agent);
        let interaction = self.enter(binding, receivers);
        for &(peer, _) in receivers {
            let is_leveled = interaction.trust_test.is_some();
            self.writes.extend(
                (is_leveled || interaction.kind == InteractionKind::Broadcast)
                    .then(|| write(MARKS, peer, agent, 1)),
            );
            self.writes.extend(is_leveled.then(|| write(MARKS, agent, peer, 1)));
        }
        self.write_effects(agent, &interaction.effects)
    }

    /// The handler reads the state with this one move made.
    fn write_on_obs(&mut self, agent: u32, rated: u32, score: usize) -> Outcome<()> {
        let own = std::mem::take(&mut self.writes);
        let before: Vec<_> = own.iter().map(|write| self.eval.state.set(write.place, write.value)).collect();
        self.eval.bind(&[
            Value::Agent(agent),
            Value::Agent(rated),
            Value::Number(self.program.scores[score].clone()),
        ]);
        self.write_effects(agent, &self.program.on_obs)?;
        self.check_writes()?;
        own.iter().zip(before).rev().for_each(|(write, before)| _ = self.eval.state.set(write.place, before));
        self.writes.extend(own);
        Ok(())
    }

    /// Sorts them by place.
    fn check_writes(&mut self) -> Outcome<()> {
        self.writes.sort_by_key(|write| write.place);
        let clash = |[a, b]: &&[Write; 2]| a.place == b.place && (a.value != b.value || a.agent != b.agent);
        let Some([first, second]) = self.writes.array_windows().find(clash) else { return Ok(()) };
        let name = self.program.place_name(first.place);
        if first.agent != second.agent {
            return Err(two_writers(&name)
                .label(second.span, "one agent writes it here")
                .label(first.span, "and another here")
                .into());
        }
        error(
            conflict(&name, matches!(self.program.reading(first.place, first.value), Reading::Bool(_))),
            first.span,
        )
    }

    /// Notes the `changes` only for a story.
    fn commit(&mut self, changes: &mut Vec<(Place, i32)>) {
        for &Write { place, value, .. } in &self.writes {
            let before = self.eval.state.set(place, value);
            changes.extend((self.story.is_some() && before != value).then_some((place, before)));
        }
    }
}
