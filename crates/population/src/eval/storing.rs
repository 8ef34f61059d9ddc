//! What an assignment stores.

use std::cmp::Ordering;

use trust2smv_frontend::typed::Type;
use trust2smv_frontend::typed::faults::not_assignable;
use trust2smv_frontend::wording::{cannot_hold, listing, out_of_range};

use super::evaluator::Evaluator;
use super::reading::Located;
use crate::number::Number;
use crate::program::{Id, Kind, Node};
use crate::state::Place;
use crate::stop::{Outcome, Stop, error};
use crate::value::Value;

pub struct Assignment {
    /// `None` if it concerns the stranger.
    pub place: Option<Place>,
    pub before: i32,
    pub after: i32,
}

impl<'a> Evaluator<'a> {
    fn target(&mut self, target: Id) -> Outcome<Located<'a>> {
        let (program, span) = (self.program, self.program.spans[target]);
        let Node::Access(access) = &program.nodes[target] else {
            return Err(not_assignable(None, span).into());
        };
        let located = self.eval(access.owner).and_then(|owner| self.locate(access, &owner, target))?;
        match located.layout.kind {
            Kind::Attribute { .. } => Err(not_assignable(Some(&access.field.name), span).into()),
            _ => Ok(located),
        }
    }

    pub(super) fn stored(&mut self, target: Id, value: Id, id: Id) -> Outcome<Assignment> {
        let Located { layout, place, stored: before } = self.target(target)?;
        let (program, span) = (self.program, self.program.spans[id]);
        let name = || place.map(|place| program.place_name(place)).unwrap_or_default();
        let (after, lean) = match &layout.kind {
            Kind::Grid { low, high, step, last } => {
                let (number, exact) = (self.number(value)?, self.is_exact());
                if self.order(&number, low, id)?.is_lt() || self.order(&number, high, id)?.is_gt() {
                    let [low, high, number] =
                        [low, high, &number].map(|it| program.show(&Value::Number(it.clone())));
                    return Err(out_of_range(&name(), &format!("{low}..{high}"))
                        .label(span, format!("this is {number}"))
                        .into());
                }
                let steps = number.plus(&low.negated(), exact).over(step, exact);
                let nearest = self.floor(&steps.plus(&Number::Ratio(1, 2), exact), id)?;
                (nearest.whole().map_or(0, |it| it.clamp(0, (*last).into()) as i32), steps.compare(&nearest))
            }
            Kind::OneOf(holdings) => {
                let held = self.key(value)?;
                let Some(position) = holdings.get_index_of(&held) else {
                    let (kind, listed) = (
                        holdings.last().map_or(Type::None, |it| program.type_of(it)),
                        listing(holdings.len(), |nth| program.show(&holdings[nth])),
                    );
                    if kind.unify(&program.type_of(&held)).is_none() {
                        return program.mismatch(&held, kind, span);
                    }
                    return error(
                        cannot_hold(
                            &name(),
                            (held != Value::None).then(|| program.show(&held)).as_deref(),
                            &listed,
                        ),
                        span,
                    );
                };
                (position as i32, None)
            }
            _ => (self.truth(value)?.into(), None),
        };
        self.lean = lean.unwrap_or(Ordering::Equal);
        Ok(Assignment { place, before, after })
    }

    pub(super) fn changes(&mut self, id: Id) -> Outcome<bool> {
        let Node::Stored(target, value) = self.program.nodes[id] else { return Err(Stop::Varies) };
        self.stored(target, value, id).map(|it| it.before != it.after)
    }

    /// Where the [`Node::Stored`] at `id` stores what.
    pub fn assignment(&mut self, id: Id) -> Outcome<(Place, i32)> {
        let Node::Stored(target, value) = self.program.nodes[id] else { return Err(Stop::Varies) };
        let assignment = self.settled(id, |this| this.stored(target, value, id))?;
        assignment.place.map(|place| (place, assignment.after)).ok_or(Stop::Varies)
    }
}
