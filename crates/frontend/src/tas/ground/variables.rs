//! The variables of the state, made when they are first named, and the constant attributes.

use trust2smv_ir::{
    AgentId, Code, Diagnostic, Domain, ExprId, Exprs, Map, Num, OrderedMap, Span, VarId, Variable,
};

use super::hazards::Cause;
use super::value::{Actors, GroupId, Scope, Value, not_constant};
use super::{Lowered, Lowering, Stage};
use crate::tas::ast::{self, Expr, Name, Type};
use crate::tas::tables::FamilyKind;

/// A declared variable or attribute: its position among the shared ones or the locals, and whose it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    Local(usize, AgentId),
    Shared(usize, GroupId),
}

/// One part of the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    Process(AgentId),
    Member(AgentId, GroupId),
    /// With the other agent, for a variable that has one for each pair.
    Field(Field, Option<AgentId>),
    Pending(AgentId, AgentId),
    /// With the position of the score.
    Opinion(AgentId, AgentId, usize),
}

/// The type of a numeric variable. `high` need not lie on the grid.
#[derive(Clone)]
struct Grid {
    low: Num,
    high: Num,
    step: Num,
    domain: Domain,
}

#[derive(Default)]
pub struct Variables {
    /// In the order of their ids.
    pub slots: OrderedMap<Slot, VarId>,
    grids: Map<Span, Grid>,
    initial_values: Map<Field, Value>,
}

impl<'a> Lowering<'a> {
    fn declaration(&self, field: Field) -> (&'a ast::Variable, Scope<'a>) {
        let (variable, in_model) = match field {
            Field::Local(position, _) => self.tables.locals[position].1,
            Field::Shared(position, _) => self.tables.shared[position].1,
        };
        (variable, Scope::empty(in_model))
    }

    /// Makes the variables that every trace shows, which also checks each initial value.
    pub(super) fn declare_variables(&mut self) -> Lowered<()> {
        let (locals, shared) = (self.tables.locals.len(), self.tables.shared.len());
        let of_agents =
            self.agent_ids().flat_map(|agent| (0..locals).map(move |local| Field::Local(local, agent)));
        let of_groups = self
            .group_ids()
            .flat_map(|group| (0..shared).map(move |position| Field::Shared(position, group)));
        for field in of_agents.chain(of_groups) {
            let declaration = self.declaration(field).0;
            if declaration.kind.is_some() {
                let other = declaration.per_pair.as_ref().map(|_| AgentId(0));
                self.variable(Slot::Field(field, other))?;
            }
        }
        self.agent_ids().try_for_each(|agent| self.variable(Slot::Process(agent)).map(drop))?;
        self.declare_opinions()
    }

    pub(super) fn variable(&mut self, slot: Slot) -> Lowered<VarId> {
        if let Some(&variable) = self.variables.slots.get(&slot) {
            return Ok(variable);
        }
        let variable = self.describe_slot(slot)?;
        let id = self.model.add_variable(variable);
        self.variables.slots.insert(slot, id);
        Ok(id)
    }

    fn describe_slot(&mut self, slot: Slot) -> Lowered<Variable> {
        let owned =
            |this: &Self, agent: AgentId, name: String, local_name: String, domain, initial| Variable {
                name,
                local_name,
                owner: Some(agent),
                domain,
                initial: Some(initial),
                span: this.agent(agent).family.member.name.span,
            };
        Ok(match slot {
            Slot::Process(agent) => {
                let domain = Domain::Names(self.automata[agent.index()].names.as_slice().into());
                owned(self, agent, self.agent_name(agent).to_owned(), "at".to_owned(), domain, 0)
            }
            Slot::Member(agent, group) => {
                let inside = self.first_members(group)?.contains(&agent);
                let place = format!("in {}", self.group_name(group));
                owned(
                    self,
                    agent,
                    format!("{} {place}", self.agent_name(agent)),
                    place,
                    Domain::Bool,
                    inside.into(),
                )
            }
            Slot::Pending(i, j) => {
                let (rater, rated) = (self.agent_name(i), self.agent_name(j));
                owned(
                    self,
                    i,
                    format!("pending({rater}, {rated})"),
                    format!("pending({rated})"),
                    Domain::Bool,
                    0,
                )
            }
            Slot::Opinion(i, j, score) => {
                let domain = Domain::Range { low: 0, high: self.bound(Span::default())? };
                let rest = format!("{}, {})", self.agent_name(j), self.score(score));
                let name = format!("opinions({}, {rest}", self.agent_name(i));
                owned(self, i, name, format!("opinions({rest}"), domain, self.first_opinions(slot))
            }
            Slot::Field(field, other) => self.describe_field(field, other)?,
        })
    }

    fn describe_field(&mut self, field: Field, other: Option<AgentId>) -> Lowered<Variable> {
        let declaration = self.declaration(field).0;
        let initial = self.initial_value(field)?;
        let grid = self.grid(field)?;
        let initial = match &grid {
            None => i32::from(initial == Value::Bool(ExprId::TRUE)),
            Some(grid) => {
                let stored = self.round(grid, initial.number(declaration.initial.span)?);
                self.model.exprs.as_number(stored).and_then(Num::to_i64).unwrap_or(0) as i32
            }
        };
        let own_name = self.indexed(&declaration.name.text, other.map(Value::Agent).as_slice());
        let (owner, holder) = match field {
            Field::Local(_, agent) => (Some(agent), self.agent_name(agent)),
            Field::Shared(_, group) => (None, self.group_name(group)),
        };
        let name = format!("{holder}.{own_name}");
        Ok(Variable {
            local_name: if owner.is_some() { own_name } else { name.clone() },
            name,
            owner,
            domain: grid.map_or(Domain::Bool, |grid| grid.domain),
            initial: Some(initial),
            span: declaration.name.span,
        })
    }

    /// `None` for a `bool`, and for an attribute.
    fn grid(&mut self, field: Field) -> Lowered<Option<Grid>> {
        let (declaration, scope) = self.declaration(field);
        let (Some(Type::Grid { low, high, step }), span) = (&declaration.kind, declaration.name.span) else {
            return Ok(None);
        };
        if let Some(grid) = self.variables.grids.get(&span) {
            return Ok(Some(grid.clone()));
        }
        let mut bound = |expr| self.acting(Actors::default(), |this| this.constant_number(expr, &scope));
        let (low, high) = (bound(low)?, bound(high)?);
        let step = step.as_deref().map_or(Ok(Num::ONE), bound)?;
        let Some(steps) =
            (&high - &low).divide(&step).filter(|steps| step.is_positive() && !steps.is_negative())
        else {
            let title =
                format!("the type of `{}` has no values: {low}..{high} step {step}", declaration.name.text);
            return Err(Diagnostic::of(Code::EmptyType, title).at(span));
        };
        let steps = steps.floor().to_i64().filter(|&steps| steps < Domain::LARGEST);
        let steps = steps.ok_or_else(|| crate::too_many_values(span, "values of one variable"))?;
        let domain = match low
            .to_i64()
            .filter(|low| (-Domain::LARGEST..=Domain::LARGEST).contains(low) && step == Num::ONE)
        {
            Some(low) => Domain::Range { low: low as i32, high: (low + steps) as i32 },
            None => Domain::Grid { low: low.clone(), step: step.clone(), count: steps as u32 + 1 },
        };
        Ok(Some(self.variables.grids.entry(span).or_insert(Grid { low, high, step, domain }).clone()))
    }

    fn grid_of(&self, variable: VarId) -> Option<&Grid> {
        self.variables.grids.get(&self.model.variable(variable).span)
    }

    pub(super) fn declared_range(&self, variable: VarId) -> String {
        self.grid_of(variable).map_or(String::new(), |grid| format!("{}..{}", grid.low, grid.high))
    }

    /// The integer that stands for the grid value nearest to `value`, ties upward.
    fn round(&mut self, grid: &Grid, value: ExprId) -> ExprId {
        let (first, last) = grid.domain.bounds();
        let per_step = Num::ONE.divide(&grid.step).unwrap_or(Num::ONE);
        let offset = &(&Num::int(first.into()) + &Num::ratio(1, 2)) - &(&grid.low * &per_step);
        let exprs = self.exprs();
        let raised = exprs.linear(offset, [(per_step, value)]);
        let nearest = exprs.floor(raised);
        if (&grid.high - &grid.low).modulo(&grid.step).is_some_and(|rest| rest.is_zero()) {
            return nearest;
        }
        let last = exprs.int(last.into());
        exprs.min(nearest, last)
    }

    fn unround(&mut self, domain: &Domain, stored: ExprId) -> Value {
        match domain {
            Domain::Bool => Value::Bool(stored),
            Domain::Grid { low, step, .. } => {
                Value::Number(self.exprs().linear(low.clone(), [(step.clone(), stored)]))
            }
            _ => Value::Number(stored),
        }
    }

    fn outside(&mut self, grid: &Grid, value: ExprId) -> ExprId {
        let exprs = self.exprs();
        let (low, high) = (exprs.number(grid.low.clone()), exprs.number(grid.high.clone()));
        let sides = [exprs.lt(value, low), exprs.lt(high, value)];
        exprs.or(sides)
    }

    /// What to store in `variable` for `value`.
    pub(super) fn stored(&mut self, variable: VarId, value: &Value, span: Span) -> Lowered<ExprId> {
        let Some(grid) = self.grid_of(variable).cloned() else { return value.truth(span) };
        let value = value.number(span)?;
        let outside = self.outside(&grid, value);
        self.raise(outside, Cause::OutOfRange(variable), span, Some(value));
        let stored = self.round(&grid, value);
        let frozen = self.frozen(variable, &grid, value, stored);
        self.raise(frozen, Cause::Frozen(variable), span, None);
        Ok(stored)
    }

    /// Where `value` rounds back to what `variable` holds, though from the next value of the grid it would
    /// lead on the same way. So a decay that ends within one step of its limit is not frozen.
    fn frozen(&mut self, variable: VarId, grid: &Grid, value: ExprId, stored: ExprId) -> ExprId {
        let exact = |exprs: &mut Exprs, integer| match &grid.domain {
            Domain::Grid { low, step, .. } => exprs.linear(low.clone(), [(step.clone(), integer)]),
            _ => integer,
        };
        let (now, exprs) = (self.model.read(variable), &mut self.model.exprs);
        if exact(exprs, stored) == value || !exprs.support([value]).contains(&variable) {
            return ExprId::FALSE;
        }
        let (first, last) = grid.domain.bounds();
        let ways = [(-1, first), (1, last)].map(|(way, end)| {
            let next = exprs.linear(Num::int(way), [(Num::ONE, now)]);
            let (end, from_next) = (exprs.int(end.into()), exprs.substitute(value, now, next));
            let [here, there] = [(now, value), (next, from_next)].map(|(from, to)| {
                let from = exact(exprs, from);
                if way < 0 { exprs.lt(to, from) } else { exprs.lt(from, to) }
            });
            let has_room = exprs.ne(now, end);
            exprs.and([has_room, here, there])
        });
        let (stays, leads_on) = (exprs.eq(stored, now), exprs.or(ways));
        exprs.and([stays, leads_on])
    }

    /// The value of an attribute, or the first value of a variable, rounded.
    fn initial_value(&mut self, field: Field) -> Lowered<Value> {
        if let Some(value) = self.variables.initial_values.get(&field) {
            return Ok(value.clone());
        }
        let (declaration, mut scope) = self.declaration(field);
        let (mut expr, name) = (&declaration.initial, &declaration.name);
        let me = match field {
            Field::Shared(_, group) => Value::Group(group),
            Field::Local(_, agent) => {
                let individual = self.agent(agent);
                if let FamilyKind::Agents(agents) = individual.family.kind
                    && let Some((_, given)) = agents.with.iter().rfind(|(key, _)| key.text == name.text)
                {
                    (expr, scope) = (given, individual.scope.clone());
                }
                Value::Agent(agent)
            }
        };
        let actors = Actors { me: Some(me.clone()), ..Actors::default() };
        let mut value = self.acyclic(&name.text, (name.span, Some(me)), |this| {
            this.acting(actors, |this| this.at_stage(Stage::Initial, |this| this.eval(expr, &scope)))
        })?;
        if let Some(grid) = self.grid(field)? {
            let number = value.number(expr.span)?;
            if self.outside(&grid, number) != ExprId::FALSE {
                let title = format!(
                    "`{}` starts at {}, outside its range {}..{}",
                    name.text,
                    self.show(&value),
                    grid.low,
                    grid.high
                );
                return Err(Diagnostic::of(Code::OutOfRange, title).at(expr.span));
            }
            let stored = self.round(&grid, number);
            value = self.unround(&grid.domain, stored);
        } else if declaration.kind.is_some() {
            value.truth(expr.span)?;
        }
        self.variables.initial_values.insert(field, value.clone());
        Ok(value)
    }

    /// The stored integer or truth value of a slot in the current state.
    pub(super) fn read_slot(&mut self, slot: Slot, span: Span) -> Lowered<ExprId> {
        if matches!(self.stage, Stage::Constant | Stage::Initial) {
            return Err(not_constant(span));
        }
        let variable = self.variable(slot)?;
        Ok(self.model.read(variable))
    }

    /// `owner.name`, where `owner` is one agent or group.
    pub(super) fn field(&self, owner: &Value, name: &str, span: Span) -> Lowered<Field> {
        let (local, shared) = (self.tables.locals.get_index_of(name), self.tables.shared.get_index_of(name));
        let (field, hint) = match owner {
            Value::Agent(agent) => {
                (local.map(|local| Field::Local(local, *agent)), "it is `shared`, so each group has one")
            }
            Value::Group(group) => {
                (shared.map(|shared| Field::Shared(shared, *group)), "it is `local`, so each agent has one")
            }
            other => return Err(other.mismatch("an agent or a group before the dot", span)),
        };
        field.ok_or_else(|| {
            let hint =
                if local.or(shared).is_some() { hint } else { "the trust model in use does not declare it" };
            Diagnostic::of(Code::NoSuchVariable, format!("`{}` has no variable `{name}`", self.show(owner)))
                .at(span)
                .advise(hint)
        })
    }

    /// The slot that an owner and perhaps one index name; `None` for an attribute.
    pub(super) fn field_slot(&self, field: Field, indices: &[Value], span: Span) -> Lowered<Option<Slot>> {
        let declaration = self.declaration(field).0;
        if indices.len() != usize::from(declaration.per_pair.is_some()) {
            let wanted = if declaration.per_pair.is_some() { "one agent in `[ ]`" } else { "no index" };
            return Err(Diagnostic::of(
                Code::WrongArity,
                format!("`{}` takes {wanted}", declaration.name.text),
            )
            .at(span));
        }
        let other = indices.first().map(|index| index.agent(span)).transpose()?;
        Ok(declaration.kind.as_ref().map(|_| Slot::Field(field, other)))
    }

    pub(super) fn field_value(&mut self, field: Field, indices: &[Value], span: Span) -> Lowered<Value> {
        match self.field_slot(field, indices, span)? {
            Some(slot) if self.stage != Stage::Initial => {
                let stored = self.read_slot(slot, span)?;
                let domain = self.model.variable(self.variables.slots[&slot]).domain.clone();
                Ok(self.unround(&domain, stored))
            }
            _ => self.initial_value(field),
        }
    }

    /// `owner.name` or `owner.name[indices]`.
    pub(super) fn read_variable(
        &mut self,
        owner: &'a Expr,
        name: &Name,
        indices: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Lowered<Value> {
        let values = [owner]
            .into_iter()
            .chain(indices)
            .map(|expr| self.eval(expr, scope))
            .collect::<Lowered<Vec<_>>>()?;
        let span = Span { start: owner.span.start, ..name.span };
        self.for_each_case(&values, span, &mut |this, values| {
            let field = this.field(&values[0], &name.text, span)?;
            this.field_value(field, &values[1..], span)
        })
    }

    /// The variables by owner, and for each whether traces show it even if it never changes.
    pub(super) fn variables_in_order(&self) -> (Vec<VarId>, Vec<bool>) {
        let mut slots: Vec<_> =
            self.variables.slots.iter().map(|(&slot, &id)| (self.model.variable(id), slot, id)).collect();
        slots.sort_by_key(|(variable, slot, _)| (variable.owner.is_none(), variable.owner, *slot));
        let shown = |(variable, slot, id): (&Variable, Slot, VarId)| match slot {
            Slot::Process(_) | Slot::Field(_, None) => (id, true),
            Slot::Opinion(..) => (id, variable.initial != Some(0)),
            _ => (id, false),
        };
        slots.into_iter().map(shown).unzip()
    }
}
