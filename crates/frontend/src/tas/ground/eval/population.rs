//! Listing the agents and groups of each family.

use std::rc::Rc;

use trust2smv_ir::{Agent, AgentId, Code, Diagnostic, ExprId, Limit, Map, OrderedMap, Span};

use super::evaluator::Evaluator;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Actors, Grounded, Members, Value};
use crate::tas::ground::world::{Individual, Listing, Population};
use crate::tas::typed::FamilyId;
use crate::tas::wording::no_such_member;

impl Evaluator<'_> {
    /// Lists every family. One may depend on a later one, so the ids that declaration order gives are
    /// known only after a first listing; a second follows if they differ.
    pub fn populate(&mut self) -> Grounded<()> {
        let mut first_ids = Map::default();
        let mut counts = [0, 0];
        for family in self.typed.family_ids() {
            let count = &mut counts[usize::from(self.typed[family].has_agents())];
            first_ids.insert(family, *count);
            *count += self.list(family)?.members.len();
        }
        if first_ids != self.world.population.first_ids {
            self.world.population = Population { first_ids, ..Population::default() };
            (self.world.membership, self.world.variables) = Default::default();
            // Their values may have been worked out from the ids.
            (self.memory.calls, self.memory.params) = Default::default();
            self.typed.family_ids().try_for_each(|family| self.list(family).map(drop))?;
        }
        let named =
            |agent: &Individual| Agent { name: agent.name.clone(), span: self.typed[agent.family].name.span };
        let agents: Option<_> =
            (0..counts[1]).map(|id| self.world.population.agents.get(&id).map(named)).collect();
        self.out.model.agents =
            agents.filter(|_| self.world.population.agents.len() == counts[1]).ok_or_else(|| {
                Diagnostic::of(
                    Code::CircularDefinition,
                    "the size of a family depends on the `id` of an agent that is declared after it",
                )
            })?;
        Ok(())
    }

    fn list(&mut self, id: FamilyId) -> Grounded<Rc<Listing>> {
        if let Some(listing) = self.world.population.listed.get(&id) {
            return Ok(listing.clone());
        }
        let (typed, family) = (self.typed, &self.typed[id]);
        let (name, binders) = (&family.name, &family.binders);
        let scopes = self.acyclic(&name.text, (name.span, None), |this| {
            this.acting(Actors::default(), |this| this.constant_bindings(binders, &Scope::default()))
        })?;
        let population = &mut self.world.population;
        let listed_so_far =
            if family.has_agents() { population.agents.len() } else { population.groups.len() };
        Limit::Agents.allow(listed_so_far + scopes.len(), name.span, "agents, or groups")?;
        let first_id = *population.first_ids.entry(id).or_insert(listed_so_far);
        let mut by_indices = OrderedMap::default();
        for (position, scope) in (first_id..).zip(scopes) {
            let indices =
                binders.each.iter().filter_map(|binder| scope.named(typed, &typed[binder.symbol].name));
            let indices: Vec<Value> = indices.collect();
            let individual = Individual { name: self.indexed(&name.text, &indices), family: id, scope };
            if family.has_agents() {
                self.world.population.agents.insert(position, individual);
                by_indices.insert(indices, Value::Agent(AgentId::new(position)));
            } else {
                self.world.population.groups.insert(position, individual);
                by_indices.insert(indices, Value::Group(position));
            }
        }
        let members = by_indices.values().map(|member| (ExprId::TRUE, member.clone())).collect();
        let listing = Rc::new(Listing { by_indices, members });
        self.world.population.listed.insert(id, listing.clone());
        Ok(listing)
    }

    /// What a declared name stands for: the agent or group itself, or the family.
    pub fn family_value(&mut self, family: FamilyId, span: Span) -> Grounded<Value> {
        if self.typed[family].binders.each.is_empty() {
            return self.family_member(family, &[], span);
        }
        Ok(Value::Family(family))
    }

    pub fn family_member(&mut self, family: FamilyId, indices: &[Value], span: Span) -> Grounded<Value> {
        let members = &self.list(family)?.by_indices;
        members.get(indices).cloned().ok_or_else(|| {
            let name = &self.typed[family].name.text;
            let ends = members
                .first()
                .zip(members.last())
                .map(|(first, last)| [first.1, last.1].map(|end| self.show(end)));
            no_such_member(name, &self.indexed(name, indices), ends).at(span)
        })
    }

    pub fn family_members(&mut self, family: FamilyId, span: Span) -> Grounded<Members> {
        self.out.spend(span)?;
        Ok(self.list(family)?.members.clone())
    }

    /// All agents, or all groups.
    pub fn everyone(&mut self, agents: bool, span: Span) -> Grounded<Value> {
        if let Some(members) = &self.world.population.everyone[usize::from(agents)] {
            return Ok(Value::Set(members.clone()));
        }
        let mut members = Vec::new();
        let typed = self.typed;
        for family in typed.family_ids().filter(|&family| typed[family].has_agents() == agents) {
            members.extend_from_slice(&self.family_members(family, span)?);
        }
        Ok(Value::Set(self.world.population.everyone[usize::from(agents)].insert(members.into()).clone()))
    }
}
