//! The variables of the state, made when they are first named.

use itertools::{Itertools, iproduct};
use trust2smv_ir::{AgentId, Domain, ExprId, Num, Span, VarId, Variable};

use super::evaluator::Evaluator;
use crate::tas::ground::value::{Grounded, Value, not_constant};
use crate::tas::ground::world::{Cell, Slot};

impl Evaluator<'_> {
    /// The declared variables of every agent and group, without the attributes.
    pub fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let (population, typed) = (&self.world.population, self.typed);
        let [locals, shared] = [false, true].map(|of_groups| {
            typed.variables_of(of_groups).into_iter().filter(|&id| typed[id].domain.is_some()).collect_vec()
        });
        let of_agents =
            iproduct!(population.agent_ids().collect_vec(), locals).map(|(agent, id)| Cell::Local(id, agent));
        of_agents.chain(iproduct!(population.group_ids(), shared).map(|(group, id)| Cell::Shared(id, group)))
    }

    /// Makes the variables that every trace shows, which also checks each initial value.
    pub fn declare_variables(&mut self) -> Grounded<()> {
        for cell in self.cells() {
            let shape = self.shape(cell.variable())?;
            if shape.size() > 0 {
                self.variable(Slot::Cell(cell, (!shape.0.is_empty()).then_some(0)))?;
            }
        }
        let opinions: Vec<Slot> = self.world.opinions.first_counts.keys().copied().collect();
        let mut others = self.world.population.agent_ids().map(Slot::Process).chain(opinions);
        others.try_for_each(|slot| self.variable(slot).map(drop))
    }

    pub fn variable(&mut self, slot: Slot) -> Grounded<VarId> {
        if let Some(&variable) = self.world.variables.slots.get(&slot) {
            return Ok(variable);
        }
        let variable = self.describe_slot(slot)?;
        let id = self.out.model.add_variable(variable);
        self.world.variables.slots.insert(slot, id);
        Ok(id)
    }

    fn describe_slot(&mut self, slot: Slot) -> Grounded<Variable> {
        let owned =
            |this: &Self, agent: AgentId, name: String, local_name: String, domain, initial| Variable {
                name,
                local_name,
                owner: Some(agent),
                domain,
                initial: Some(initial),
                span: this.out.model.agents[agent.index()].span,
            };
        Ok(match slot {
            Slot::Process(agent) => {
                let domain = Domain::Names(self.world.local_states[agent.index()].names.as_slice().into());
                owned(
                    self,
                    agent,
                    self.world.population.agent_name(agent).to_owned(),
                    "at".to_owned(),
                    domain,
                    0,
                )
            }
            Slot::Member(agent, group) => {
                let inside = self.first_members(group)?.contains(&agent);
                let place = format!("in {}", self.world.population.group_name(group));
                owned(
                    self,
                    agent,
                    format!("{} {place}", self.world.population.agent_name(agent)),
                    place,
                    Domain::Bool,
                    inside.into(),
                )
            }
            Slot::Pending(i, j) => {
                let (rater, rated) =
                    (self.world.population.agent_name(i), self.world.population.agent_name(j));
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
                let rest =
                    format!("{}, {})", self.world.population.agent_name(j), self.world.opinions.score(score));
                let name = format!("opinions({}, {rest}", self.world.population.agent_name(i));
                owned(
                    self,
                    i,
                    name,
                    format!("opinions({rest}"),
                    domain,
                    self.world.opinions.first_count(slot),
                )
            }
            Slot::Cell(cell, position) => self.describe_cell(cell, position)?,
            Slot::StepsLeft(horizon) => {
                let named = self.typed.following.as_ref().map(|it| (it.strategy.counter.clone(), it.span));
                let ((name, span), domain) =
                    (named.unwrap_or_default(), Domain::Range { low: 0, high: horizon });
                Variable { local_name: name.clone(), name, owner: None, domain, initial: Some(horizon), span }
            }
        })
    }

    fn describe_cell(&mut self, cell: Cell, position: Option<u32>) -> Grounded<Variable> {
        let declaration = &self.typed[cell.variable()];
        let initial = self.initial_value(cell)?;
        let (domain, initial) = match (self.grid(cell.variable())?, self.holdings(cell.variable())?) {
            (None, None) => (Domain::Bool, i32::from(initial == Value::Bool(ExprId::TRUE))),
            (_, Some(holdings)) => (
                Domain::Names(holdings.iter().map(|value| self.show(value)).collect()),
                holdings.get_index_of(&initial).unwrap_or(0) as i32,
            ),
            (Some(grid), _) => {
                let stored = grid.round(self.exprs(), initial.number(declaration.initial.span)?);
                (
                    grid.domain,
                    self.out.model.exprs.as_number(stored).and_then(Num::to_i64).unwrap_or(0) as i32,
                )
            }
        };
        let indices = self.shape(cell.variable())?.indices_at(position.unwrap_or(0));
        let own_name = self.indexed(&declaration.name.text, &indices);
        let (owner, holder) = match cell {
            Cell::Local(_, agent) => (Some(agent), self.world.population.agent_name(agent)),
            Cell::Shared(_, group) => (None, self.world.population.group_name(group)),
        };
        let name = format!("{holder}.{own_name}");
        Ok(Variable {
            local_name: if owner.is_some() { own_name } else { name.clone() },
            name,
            owner,
            domain,
            initial: Some(initial),
            span: declaration.name.span,
        })
    }

    /// The stored integer or truth value of a slot in the current state.
    pub fn read_slot(&mut self, slot: Slot, span: Span) -> Grounded<ExprId> {
        if !self.has_current_state() {
            return Err(not_constant(span));
        }
        let variable = self.variable(slot)?;
        Ok(self.out.model.read(variable))
    }
}
