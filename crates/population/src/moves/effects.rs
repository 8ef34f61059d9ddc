//! What the effects of a move or of a handler write.

use std::cmp::Ordering;

use trust2smv_frontend::typed::Type;
use trust2smv_frontend::wording::frozen_decay;
use trust2smv_ir::Code;

use super::walker::{Walker, Write};
use crate::eval::Evaluator;
use crate::program::{Change, Effect, Id, Kind, Node};
use crate::state::{MEMBERSHIP, Place, VARIABLES};
use crate::stop::Outcome;
use crate::value::Value;

/// So often in a run, an effect that rounds a change away is looked into.
const MOST_PROBES: u32 = 64;

impl Walker<'_> {
    /// The slots that they read are bound.
    pub(super) fn write_effects(&mut self, agent: u32, effects: &[Effect]) -> Outcome<()> {
        for &Effect { ref binders, change, span } in effects {
            let matters = if let Change::Assign { matters, .. } = change { Some(matters) } else { None };
            let (writes, probes, mut frozen) = (&mut self.writes, &mut self.probes, None);
            self.eval.each(&binders.each, matters, &mut |eval| {
                if !binders.filter.map_or(Ok(true), |filter| eval.truth(filter))? {
                    return Ok(());
                }
                let (place, value) = match change {
                    Change::Assign { stored, .. } => {
                        let (place, value) = eval.assignment(stored)?;
                        if eval.lean.is_ne() && value == eval.state.get(place) {
                            let count = probes.entry(span).or_default();
                            *count = count.saturating_add(1);
                            frozen = frozen.or((*count <= MOST_PROBES && leads_on(eval, stored, place))
                                .then_some((place, stored)));
                        }
                        (place, value)
                    }
                    Change::Membership(group, joins) => match eval.eval(group)? {
                        Value::Group(column) => {
                            (Place { sheet: MEMBERSHIP, row: agent, column }, joins.into())
                        }
                        other => return eval.not_a(Type::Group, &other, group),
                    },
                };
                writes.push(Write { place, value, agent, span });
                Ok(())
            })?;
            if let Some((place, stored)) = frozen {
                let (program, at) = (self.program, self.program.spans[stored]);
                self.warn(Code::FrozenDecay, at, || frozen_decay(&program.place_name(place)));
            }
        }
        Ok(())
    }
}

/// Whether a value that has just rounded back would lead on the same way from the next value of the grid. So a decay
/// that ends within one step of its limit is not frozen.
fn leads_on(eval: &mut Evaluator, stored: Id, place: Place) -> bool {
    let (program, lean, now) = (eval.program, eval.lean, eval.state.get(place));
    let (Some(layout), Node::Stored(_, value)) =
        (&program.layouts[place.sheet - VARIABLES], &program.nodes[stored])
    else {
        return false;
    };
    let next = if lean == Ordering::Less { now - 1 } else { now + 1 };
    if !matches!(layout.kind, Kind::Grid { last, .. } if (0..=last).contains(&next)) {
        return false;
    }
    eval.state.set(place, next);
    let from_there = eval.number(*value);
    eval.state.set(place, now);
    matches!((from_there, layout.value(next)), (Ok(to), Value::Number(from)) if to.compare(&from) == Some(lean))
}
