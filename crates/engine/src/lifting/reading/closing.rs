//! Which parts of an expression are the same throughout a cell, and so can be read at its sample.

use trust2smv_ir::{ExprId, Exprs, Map, Measure, Modal, Num, Op, OrderedMap, OrderedSet, Payoff, Set};

use crate::lifting::algebra::FIRST_MEASURE;

/// What it does to a formula if a comparison in it comes to hold in more states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    Helps,
    Harms,
    Unknown,
}

pub struct Closing {
    sample: Vec<Num>,
    closed: Map<ExprId, ExprId>,
    /// Whether any weight reads a parameter.
    pub weights_move: bool,
}

impl Closing {
    pub fn new(sample: &[Num]) -> Closing {
        Closing { sample: sample.to_vec(), closed: Map::default(), weights_move: true }
    }

    /// `id` at the sample.
    pub fn closed(&mut self, exprs: &mut Exprs, id: ExprId) -> ExprId {
        exprs.replace(id, &mut self.closed, &mut |exprs, id| match *exprs.op(id) {
            Op::Parameter(position) => self.sample.get(position).map(|value| exprs.number(value.clone())),
            _ => (!exprs.is_open(id)).then_some(id),
        })
    }

    /// `id` with its decisions as at the sample, and an input for each of its `measures`, which are added to that
    /// list. No comparison that moves may stand under a modal operator.
    pub fn smooth(&mut self, exprs: &mut Exprs, id: ExprId, measures: &mut OrderedSet<ExprId>) -> ExprId {
        exprs.replace(id, &mut Map::default(), &mut |exprs, id| {
            if exprs.is_objective(id) {
                return Some(exprs.make(&Op::Parameter(FIRST_MEASURE + measures.insert_full(id).0), &[]));
            }
            if exprs.is_measured(id) || self.has_moving(exprs, id) {
                return None;
            }
            match exprs.view(id) {
                (Op::Tuple, _) => None,
                _ if !exprs.is_open(id) => Some(id),
                (Op::Floor | Op::Quotient, _) => Some(self.closed(exprs, id)),
                (Op::Mod, &[a, b]) => {
                    let times = exprs.make(&Op::Quotient, &[a, b]);
                    let whole = exprs.mul(b, times);
                    let left = exprs.sub(a, whole);
                    Some(self.smooth(exprs, left, measures))
                }
                _ => exprs.is_boolean(id).then(|| self.closed(exprs, id)),
            }
        })
    }

    fn has_moving(&self, exprs: &Exprs, id: ExprId) -> bool {
        let stops = |id| !exprs.is_modal(id) || self.moves(exprs, id);
        exprs.is_modal(id) && exprs.outermost(&[id], stops).into_iter().any(|found| exprs.is_modal(found))
    }

    /// Whether it is a comparison of measures whose truth may differ within the cell.
    fn moves(&self, exprs: &Exprs, id: ExprId) -> bool {
        if !exprs.compares_measures(id) || !(self.weights_move || exprs.is_open(id)) {
            return false;
        }
        // Whether a probability is 0 or 1 depends on the graph alone.
        let is_chance = |side| match exprs.as_objective(side).map(|objective| objective.payoff) {
            Some(Payoff::Plain(measured)) => {
                !matches!(measured.measure, Measure::Expected | Measure::TimeUntil)
                    && measured.horizon.is_none_or(|horizon| !exprs.is_open(horizon))
                    && !self.has_moving(exprs, side)
            }
            _ => false,
        };
        !matches!(
            exprs.view(id),
            (Op::Le | Op::Eq, &([ExprId::ZERO | ExprId::ONE, side] | [side, ExprId::ZERO | ExprId::ONE]))
                if is_chance(side)
        )
    }

    /// The innermost comparisons that move and are read in every state. Each of `roots` comes with its own effect,
    /// and with whether it is read in every state itself.
    pub fn nested(&self, exprs: &Exprs, roots: Vec<(ExprId, Effect, bool)>) -> Vec<(ExprId, Effect)> {
        let (mut pending, mut seen) = (roots, Set::default());
        let (mut effects, mut everywhere) = (OrderedMap::<ExprId, Effect>::default(), Set::default());
        while let Some((id, effect, is_deep)) = pending.pop() {
            if !exprs.is_modal(id) || !seen.insert((id, effect, is_deep)) {
                continue;
            }
            let (op, args) = exprs.view(id);
            if self.moves(exprs, id) {
                let known = effects.entry(id).or_insert(effect);
                *known = if *known == effect { effect } else { Effect::Unknown };
                everywhere.extend(is_deep.then_some(id));
            }
            let inner = match (op, effect) {
                (Op::Not, Effect::Helps) => Effect::Harms,
                (Op::Not, Effect::Harms) => Effect::Helps,
                (Op::Modal(Modal::Trust(_) | Modal::Measure(..)), _) => Effect::Unknown,
                (Op::And | Op::Or | Op::Modal(_), _) => effect,
                _ => Effect::Unknown,
            };
            pending.extend(args.iter().map(|&arg| (arg, inner, is_deep || matches!(op, Op::Modal(_)))));
        }
        let is_innermost =
            |id| exprs.modal_nodes([id]).into_iter().all(|(modal, _)| !self.has_moving(exprs, modal));
        effects.into_iter().filter(|&(id, _)| everywhere.contains(&id) && is_innermost(id)).collect()
    }
}
