//! The agents and groups that the declarations and their families stand for.

use std::rc::Rc;

use trust2smv_ir::{Agent, AgentId, Code, Diagnostic, ExprId, Limit, Map, OrderedMap, Span};

use super::value::{Actors, GroupId, Members, Scope, Value};
use super::{Lowered, Lowering};
use crate::tas::tables::{Family, FamilyKind};

/// One agent or group.
#[derive(Clone)]
pub struct Individual<'a> {
    pub name: String,
    pub family: Family<'a>,
    /// Binds the family's indices.
    pub scope: Scope<'a>,
}

#[derive(Default)]
pub struct Population<'a> {
    /// The members of each family that has been listed, by their indices.
    listed: Map<usize, Rc<OrderedMap<Vec<Value>, Value>>>,
    /// The id of each family's first member.
    first_ids: Map<usize, usize>,
    agents: Map<usize, Individual<'a>>,
    groups: Map<usize, Individual<'a>>,
    everyone: [Option<Members>; 2],
}

fn is_agents(family: &Family) -> bool {
    matches!(family.kind, FamilyKind::Agents(_))
}

impl<'a> Lowering<'a> {
    /// Lists every family. One may depend on a later one, so the ids that declaration order gives are
    /// known only after a first listing; a second follows if they differ.
    pub(super) fn populate(&mut self) -> Lowered<()> {
        let mut first_ids = Map::default();
        let mut counts = [0, 0];
        for (position, family) in self.tables.families.iter().enumerate() {
            let count = &mut counts[usize::from(is_agents(family))];
            first_ids.insert(position, *count);
            *count += self.list(position)?.len();
        }
        if first_ids != self.population.first_ids {
            self.population = Population { first_ids, ..Population::default() };
            self.membership = Default::default();
            self.forget_definitions();
            (0..self.tables.families.len()).try_for_each(|position| self.list(position).map(drop))?;
        }
        let named =
            |agent: &Individual| Agent { name: agent.name.clone(), span: agent.family.member.name.span };
        let agents: Option<_> = (0..counts[1]).map(|id| self.population.agents.get(&id).map(named)).collect();
        self.model.agents =
            agents.filter(|_| self.population.agents.len() == counts[1]).ok_or_else(|| {
                Diagnostic::of(
                    Code::CircularDefinition,
                    "the size of a family depends on the `id` of an agent that is declared after it",
                )
            })?;
        Ok(())
    }

    fn list(&mut self, position: usize) -> Lowered<Rc<OrderedMap<Vec<Value>, Value>>> {
        if let Some(members) = self.population.listed.get(&position) {
            return Ok(members.clone());
        }
        let family = self.tables.families[position];
        let (name, binders) = (&family.member.name, &family.member.binders);
        let scopes = self.acyclic(&name.text, (name.span, None), |this| {
            this.acting(Actors::default(), |this| this.constant_bindings(binders, &Scope::default()))
        })?;
        let listed_so_far =
            if is_agents(&family) { self.population.agents.len() } else { self.population.groups.len() };
        Limit::Agents.allow(listed_so_far + scopes.len(), name.span, "agents, or groups")?;
        let first_id = *self.population.first_ids.entry(position).or_insert(listed_so_far);
        let mut members = OrderedMap::default();
        for (id, scope) in (first_id..).zip(scopes) {
            let indices: Vec<Value> =
                binders.each.iter().filter_map(|(name, _)| Some(scope.get(&name.text)?.0.clone())).collect();
            let individual = Individual { name: self.indexed(&name.text, &indices), family, scope };
            if is_agents(&family) {
                self.population.agents.insert(id, individual);
                members.insert(indices, Value::Agent(AgentId::new(id)));
            } else {
                self.population.groups.insert(id, individual);
                members.insert(indices, Value::Group(id));
            }
        }
        let members = Rc::new(members);
        self.population.listed.insert(position, members.clone());
        Ok(members)
    }

    pub(super) fn agent(&self, agent: AgentId) -> &Individual<'a> {
        &self.population.agents[&agent.index()]
    }

    pub(super) fn group(&self, group: GroupId) -> &Individual<'a> {
        &self.population.groups[&group]
    }

    pub(super) fn agent_name(&self, agent: AgentId) -> &str {
        &self.agent(agent).name
    }

    pub(super) fn group_name(&self, group: GroupId) -> &str {
        &self.group(group).name
    }

    pub(super) fn agent_ids(&self) -> impl Iterator<Item = AgentId> + use<> {
        (0..self.population.agents.len()).map(AgentId::new)
    }

    pub(super) fn group_ids(&self) -> std::ops::Range<GroupId> {
        0..self.population.groups.len()
    }

    /// What a declared name stands for: the agent or group itself, or the family.
    pub(super) fn family_value(&mut self, family: usize, span: Span) -> Lowered<Value> {
        if self.tables.families[family].member.binders.each.is_empty() {
            return self.family_member(family, &[], span);
        }
        Ok(Value::Family(family))
    }

    pub(super) fn family_member(&mut self, family: usize, indices: &[Value], span: Span) -> Lowered<Value> {
        let members = self.list(family)?;
        members.get(indices).cloned().ok_or_else(|| {
            let name = &self.tables.families[family].member.name.text;
            let hint = match (members.first(), members.last()) {
                (Some((_, first)), Some((_, last))) => {
                    format!("it runs from {} to {}", self.show(first), self.show(last))
                }
                _ => "it has no members".to_owned(),
            };
            let title = format!("the family `{name}` has no member {}", self.indexed(name, indices));
            Diagnostic::of(Code::NoSuchMember, title).at(span).hint(hint)
        })
    }

    pub(super) fn family_members(&mut self, family: usize, span: Span) -> Lowered<Members> {
        self.spend(span)?;
        Ok(self.list(family)?.values().map(|member| (ExprId::TRUE, member.clone())).collect())
    }

    /// All agents, or all groups.
    pub(super) fn everyone(&mut self, agents: bool, span: Span) -> Lowered<Value> {
        if let Some(members) = &self.population.everyone[usize::from(agents)] {
            return Ok(Value::Set(members.clone()));
        }
        let mut members = Vec::new();
        for (position, _) in
            self.tables.families.iter().enumerate().filter(|(_, family)| is_agents(family) == agents)
        {
            members.extend_from_slice(&self.family_members(position, span)?);
        }
        Ok(Value::Set(self.population.everyone[usize::from(agents)].insert(members.into()).clone()))
    }
}
