//! A run in the names of the source.

use itertools::Itertools;
use trust2smv_frontend::census::Act;
use trust2smv_frontend::typed::InteractionKind;
use trust2smv_ir::{Deed, Set, Trace, TraceStep};

use super::walker::Walker;
use crate::eval::Move;
use crate::state::{PROCESSES, Place, VARIABLES};

impl Walker<'_> {
    /// Before the move is made.
    pub(super) fn deed(&self, Move { agent, transition, binding, receivers, rating, .. }: &Move) -> Deed {
        let (program, act) = (self.program, &self.stage(*agent).ways[*transition].written.act);
        let (group, name) = (
            |group: u32| &program.census.groups[group as usize].name,
            |agent| program.agent_name(agent).to_owned(),
        );
        let action = match (act, *rating) {
            (&Act::Named(action), _) => program.show_action(action),
            (&Act::Enter(joined), _) => format!("joins {}", group(joined)),
            (&Act::Escape(left), _) => format!("leaves {}", group(left)),
            (Act::Whitewash, _) => "whitewashes its record".to_owned(),
            (_, Some((rated, score))) => {
                format!("rates {} with {}", name(rated), program.census.scores[score])
            }
            _ => "takes a silent step".to_owned(),
        };
        let (agent, receivers, silent) =
            (name(*agent), receivers.iter().map(|it| name(it.0)).collect_vec(), binding.is_none());
        let mut text = format!("{agent}{}{action}", if silent { ' ' } else { '.' });
        if let Some((binding, input)) = binding.as_ref().and_then(|it| Some((it, it.input?))) {
            let (names, input) = (receivers.join(","), program.show_action(input));
            text += &match program.interactions[binding.interaction].kind {
                InteractionKind::Broadcast => format!(" -> {{{names}}}.{input}"),
                _ => format!(" -> {names}.{input}"),
            };
        }
        Deed { agent, receivers, action, text, silent }
    }

    /// Each of the `changes` has what was there before it.
    pub(super) fn tell(&mut self, deeds: Option<Vec<Deed>>, mut changes: Vec<(Place, i32)>) {
        let (Some((story, _)), Some(deeds)) = (&mut self.story, deeds) else { return };
        changes.sort_by_key(|change| change.0);
        changes.dedup_by_key(|change| change.0);
        let now = changes.into_iter().map(|(place, before)| (place, before, self.eval.state.get(place)));
        let told = |(place, _, value)| (self.program.place_name(place), self.program.reading(place, value));
        story.push(TraceStep {
            deeds,
            changes: now.filter(|it| it.1 != it.2).map(told).collect(),
            ..TraceStep::default()
        });
    }

    /// Of `steps` from this state. It starts with the local states and the plain variables of those who take part.
    pub fn trace(&self, steps: Vec<TraceStep>) -> Trace {
        let (program, deeds) = (self.program, steps.iter().flat_map(|step| &step.deeds));
        let named: Set<&String> = deeds.flat_map(|deed| deed.receivers.iter().chain([&deed.agent])).collect();
        let is_plain = |&sheet: &usize| {
            let (stored, declared) =
                (&self.eval.state.sheets[sheet], &program.census.typed.variables[sheet - VARIABLES]);
            !declared.shared && stored.rows.is_empty() && !stored.plain.is_empty()
        };
        let sheets =
            [PROCESSES].into_iter().chain((VARIABLES..self.eval.state.sheets.len()).filter(is_plain));
        let agents = program.census.agents.iter().positions(|agent| named.contains(&agent.name));
        let places =
            agents.cartesian_product(sheets).map(|(row, sheet)| Place { sheet, row: row as u32, column: 0 });
        let initial = places
            .map(|place| (program.place_name(place), program.reading(place, self.eval.state.get(place))))
            .collect();
        Trace { initial, steps, steps_are_silent: program.census.typed.lockstep, ..Trace::default() }
    }
}
