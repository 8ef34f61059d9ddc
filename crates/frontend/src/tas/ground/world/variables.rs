//! The parts of the state, and the grids that numeric variables lie on.

use std::rc::Rc;

use trust2smv_ir::{AgentId, Domain, ExprId, Exprs, Map, Model, Num, Op, OrderedMap, OrderedSet, Set, VarId};

use super::shape::Shape;
use crate::tas::ground::value::{GroupId, Value};
use crate::tas::typed::VariableId;

/// A declared variable or attribute, and whose it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cell {
    Local(VariableId, AgentId),
    Shared(VariableId, GroupId),
}

impl Cell {
    pub fn variable(self) -> VariableId {
        let (Cell::Local(variable, _) | Cell::Shared(variable, _)) = self;
        variable
    }
}

/// One part of the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    Process(AgentId),
    Member(AgentId, GroupId),
    /// With its position, if it is part of an array.
    Cell(Cell, Option<u32>),
    Pending(AgentId, AgentId),
    /// With the position of the score.
    Opinion(AgentId, AgentId, usize),
    /// What a strategy counts down, from this horizon.
    StepsLeft(i32),
}

/// The values of a type that is a set. A state holds a position among them.
pub type Listed = Rc<OrderedSet<Value>>;

#[derive(Default)]
pub struct Variables {
    /// In the order of their ids.
    pub slots: OrderedMap<Slot, VarId>,
    pub grids: Map<VariableId, Grid>,
    pub holdings: Map<VariableId, Listed>,
    pub shapes: Map<VariableId, Rc<Shape>>,
    pub initial_values: Map<Cell, Value>,
}

impl Variables {
    pub fn slot(&self, variable: VarId) -> Option<Slot> {
        self.slots.get_index(variable.index()).map(|(&slot, _)| slot)
    }

    /// `None` for all but a declared numeric variable.
    pub fn grid(&self, variable: VarId) -> Option<&Grid> {
        let Slot::Cell(cell, _) = self.slot(variable)? else { return None };
        self.grids.get(&cell.variable())
    }
}

/// The type of a numeric variable. `high` need not lie on the grid.
#[derive(Clone)]
pub struct Grid {
    pub low: Num,
    pub high: Num,
    pub step: Num,
    pub domain: Domain,
}

impl Grid {
    /// The number that a stored integer stands for.
    pub fn exact(&self, exprs: &mut Exprs, stored: ExprId) -> ExprId {
        match &self.domain {
            Domain::Grid { low, step, .. } => exprs.linear(low.clone(), [(step.clone(), stored)]),
            _ => stored,
        }
    }

    /// The integer that stands for the grid value nearest to `value`, ties upward.
    pub fn round(&self, exprs: &mut Exprs, value: ExprId) -> ExprId {
        let (first, last) = self.domain.bounds();
        let per_step = Num::ONE.divide(&self.step).unwrap_or(Num::ONE);
        let offset = &(&Num::int(first.into()) + &Num::ratio(1, 2)) - &(&self.low * &per_step);

        let raised = exprs.linear(offset, [(per_step, value)]);
        let nearest = exprs.floor(raised);
        if (&self.high - &self.low).modulo(&self.step).is_some_and(|rest| rest.is_zero()) {
            return nearest;
        }
        let last = exprs.int(last.into());
        exprs.min(nearest, last)
    }

    pub fn outside(&self, exprs: &mut Exprs, value: ExprId) -> ExprId {
        let (low, high) = (exprs.number(self.low.clone()), exprs.number(self.high.clone()));
        let sides = [exprs.lt(value, low), exprs.lt(high, value)];
        exprs.or(sides)
    }

    /// Whether the form of `value` shows that it is always a whole number of steps from `low`.
    fn needs_no_rounding(&self, exprs: &Exprs, value: ExprId) -> bool {
        let divides = |step: &Num, number: &Num| number.modulo(step).is_some_and(|rest| rest.is_zero());
        let (mut open, mut seen) = (vec![(value, self.low.clone(), self.step.clone())], Set::default());
        while let Some((id, origin, step)) = open.pop() {
            match exprs.view(id) {
                _ if !seen.insert((id, origin.clone(), step.clone())) => {}
                _ if exprs.interval(id).integer && divides(&step, &Num::ONE) && divides(&step, &origin) => {}
                (Op::Number(number), _) if divides(&step, &(number - &origin)) => {}
                (Op::Min | Op::Max, options) | (Op::Ite, [_, options @ ..]) => {
                    open.extend(options.iter().map(|&option| (option, origin.clone(), step.clone())));
                }
                (Op::Sum(linear), terms) if divides(&step, &(&linear.constant - &origin)) => {
                    let steps = linear.weights.iter().map(|weight| step.divide(weight).unwrap_or(Num::ONE));
                    open.extend(terms.iter().zip(steps).map(|(&term, step)| (term, Num::ZERO, step)));
                }
                _ => return false,
            }
        }
        true
    }

    /// Where `value` rounds back to what `variable` holds, though from the next value of the grid it would
    /// lead on the same way. So a decay that ends within one step of its limit is not frozen.
    pub fn frozen(&self, model: &mut Model, variable: VarId, value: ExprId, stored: ExprId) -> ExprId {
        let (now, exprs) = (model.read(variable), &mut model.exprs);
        if self.needs_no_rounding(exprs, value) || !exprs.support([value]).contains(&variable) {
            return ExprId::FALSE;
        }
        let (first, last) = self.domain.bounds();
        let ways = [(-1, first), (1, last)].map(|(way, end)| {
            let next = exprs.linear(Num::int(way), [(Num::ONE, now)]);
            let (end, from_next) = (exprs.int(end.into()), exprs.substitute(value, now, next));
            let [here, there] = [(now, value), (next, from_next)].map(|(from, to)| {
                let from = self.exact(exprs, from);
                if way < 0 { exprs.lt(to, from) } else { exprs.lt(from, to) }
            });
            let has_room = exprs.ne(now, end);
            exprs.and([has_room, here, there])
        });
        let (stays, leads_on) = (exprs.eq(stored, now), exprs.or(ways));
        exprs.and([stays, leads_on])
    }
}
