//! The declared variables and attributes: their types, their first values, and reading and storing them.

use trust2smv_ir::{Code, Diagnostic, Domain, ExprId, Num, Span, VarId};

use super::arrays::Reach;
use super::evaluator::{Evaluator, Stage};
use crate::messages::too_many_values;
use crate::tas::ground::hazards::Cause;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Actors, Grounded, Value};
use crate::tas::ground::world::{Cell, Grid, Slot};
use crate::tas::typed::faults::no_such_variable;
use crate::tas::typed::{self, Access, Expected, Field, VariableId};

impl Evaluator<'_> {
    /// `None` unless it is a numeric variable.
    pub fn grid(&mut self, variable: VariableId) -> Grounded<Option<Grid>> {
        let (declaration, scope) = (&self.typed[variable], Scope::default());
        let (Some(typed::Domain::Grid { low, high, step }), span) =
            (declaration.domain, declaration.name.span)
        else {
            return Ok(None);
        };
        if let Some(grid) = self.world.variables.grids.get(&variable) {
            return Ok(Some(grid.clone()));
        }
        let mut bound = |expr| self.acting(Actors::default(), |this| this.constant_number(expr, &scope));
        let (low, high) = (bound(low)?, bound(high)?);
        let step = step.map_or(Ok(Num::ONE), bound)?;
        let Some(steps) =
            (&high - &low).divide(&step).filter(|steps| step.is_positive() && !steps.is_negative())
        else {
            let title =
                format!("the type of `{}` has no values: {low}..{high} step {step}", declaration.name.text);
            return Err(Diagnostic::of(Code::EmptyType, title).at(span));
        };
        let steps = steps.floor().to_i64().filter(|&steps| steps < Domain::LARGEST);
        let steps = steps.ok_or_else(|| too_many_values(span, "values of one variable"))?;
        let domain = match low
            .to_i64()
            .filter(|low| (-Domain::LARGEST..=Domain::LARGEST).contains(low) && step == Num::ONE)
        {
            Some(low) => Domain::Range { low: low as i32, high: (low + steps) as i32 },
            None => Domain::Grid { low: low.clone(), step: step.clone(), count: steps as u32 + 1 },
        };
        Ok(Some(
            self.world.variables.grids.entry(variable).or_insert(Grid { low, high, step, domain }).clone(),
        ))
    }

    /// What to store in `variable` for `value`.
    pub fn stored(&mut self, variable: VarId, value: &Value, span: Span) -> Grounded<ExprId> {
        if let Some(Slot::Cell(cell, _)) = self.world.variables.slot(variable)
            && let Some(holdings) = self.holdings(cell.variable())?
        {
            let name = self.out.model.variable(variable).name.clone();
            return self.holding(&holdings, &name, value, span);
        }
        let Some(grid) = self.world.variables.grid(variable).cloned() else { return value.truth(span) };
        let value = value.number(span)?;
        let outside = grid.outside(self.exprs(), value);
        self.out.raise(outside, Cause::OutOfRange(variable), span, Some(value));
        let stored = grid.round(self.exprs(), value);
        let frozen = grid.frozen(&mut self.out.model, variable, value, stored);
        self.out.raise(frozen, Cause::Frozen(variable), span, None);
        Ok(stored)
    }

    /// The value of an attribute, or the first value of a variable, rounded.
    pub fn initial_value(&mut self, cell: Cell) -> Grounded<Value> {
        if let Some(value) = self.world.variables.initial_values.get(&cell) {
            return Ok(value.clone());
        }
        let declaration = &self.typed[cell.variable()];
        let (mut expr, mut scope, name) = (declaration.initial, Scope::default(), &declaration.name);
        let me = match cell {
            Cell::Shared(_, group) => Value::Group(group),
            Cell::Local(variable, agent) => {
                let individual = self.world.population.agent(agent);
                if let Some(given) = self.typed[individual.family].given(variable) {
                    (expr, scope) = (given, individual.scope.clone());
                }
                Value::Agent(agent)
            }
        };
        let actors = Actors { me: Some(me.clone()), ..Actors::default() };
        let mut value = self.acyclic(&name.text, (name.span, Some(me)), |this| {
            this.acting(actors, |this| this.at_stage(Stage::Initial, |this| this.eval(expr, &scope)))
        })?;
        if let Some(grid) = self.grid(cell.variable())? {
            let number = value.number(expr.span)?;
            let outside = grid.outside(self.exprs(), number);
            if self.out.pinned(outside) != ExprId::FALSE {
                let title = format!(
                    "`{}` starts at {}, outside its range {}..{}",
                    name.text,
                    self.show(&value),
                    grid.low,
                    grid.high
                );
                return Err(Diagnostic::of(Code::OutOfRange, title).at(expr.span));
            }
            let stored = grid.round(self.exprs(), number);
            let stored = self.out.pinned(stored);
            value = Value::Number(grid.exact(self.exprs(), stored));
        } else if let Some(holdings) = self.holdings(cell.variable())? {
            self.at_stage(Stage::Initial, |this| this.holding(&holdings, &name.text, &value, expr.span))?;
        } else if declaration.domain.is_some() {
            value.truth(expr.span)?;
        }
        self.world.variables.initial_values.insert(cell, value.clone());
        Ok(value)
    }

    /// `owner.field`, where `owner` is one agent or group.
    pub fn cell(&self, owner: &Value, field: &Field, span: Span) -> Grounded<Cell> {
        let cell = match owner {
            Value::Agent(agent) => field.local.map(|local| Cell::Local(local, *agent)),
            Value::Group(group) => field.shared.map(|shared| Cell::Shared(shared, *group)),
            other => return Err(other.mismatch(Expected::Holder, span)),
        };
        cell.ok_or_else(|| no_such_variable(&format!("`{}`", self.show(owner)), field, span))
    }

    pub fn cell_value(&mut self, cell: Cell, position: Option<u32>, span: Span) -> Grounded<Value> {
        if self.stage == Stage::Initial || self.typed[cell.variable()].domain.is_none() {
            return self.initial_value(cell);
        }
        let stored = self.read_slot(Slot::Cell(cell, position), span)?;
        if let Some(holdings) = self.holdings(cell.variable())? {
            return self.held(&holdings, stored, span);
        }
        Ok(match self.world.variables.grids.get(&cell.variable()) {
            Some(grid) => Value::Number(grid.exact(&mut self.out.model.exprs, stored)),
            None => Value::Bool(stored),
        })
    }

    pub fn read_variable(&mut self, access: &Access, scope: &Scope) -> Grounded<Value> {
        if let Some(found) = self.read_column(access, scope)? {
            return Ok(found);
        }
        let (mut of_owners, span) = (Vec::new(), access.span);
        for Reach { condition, cell, positions } in self.reach(access, scope)? {
            let read = |&(case, position)| Ok((case, self.cell_value(cell, position, span)?));
            let cases = positions.iter().map(read).collect::<Grounded<Vec<_>>>()?;
            let value = if cases.is_empty() { self.initial_value(cell)? } else { self.one_of(cases, span)? };
            of_owners.push((condition, value));
        }
        self.one_of(of_owners, span)
    }
}
