//! The agents and groups that the declarations and their families stand for.

use std::rc::Rc;

use trust2smv_ir::{AgentId, Map, OrderedMap};

use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{GroupId, Members, Value};
use crate::tas::typed::FamilyId;

/// One agent or group.
#[derive(Clone)]
pub struct Individual {
    pub name: String,
    pub family: FamilyId,
    /// Binds the family's indices.
    pub scope: Scope,
}

/// The members of one family.
pub struct Listing {
    pub by_indices: OrderedMap<Vec<Value>, Value>,
    pub members: Members,
}

#[derive(Default)]
pub struct Population {
    /// The families that have been listed so far.
    pub listed: Map<FamilyId, Rc<Listing>>,
    /// The id of each family's first member.
    pub first_ids: Map<FamilyId, usize>,
    pub agents: Map<usize, Individual>,
    pub groups: Map<usize, Individual>,
    /// All groups, and all agents.
    pub everyone: [Option<Members>; 2],
}

impl Population {
    pub fn agent(&self, agent: AgentId) -> &Individual {
        &self.agents[&agent.index()]
    }

    pub fn group(&self, group: GroupId) -> &Individual {
        &self.groups[&group]
    }

    pub fn agent_name(&self, agent: AgentId) -> &str {
        &self.agent(agent).name
    }

    pub fn group_name(&self, group: GroupId) -> &str {
        &self.group(group).name
    }

    pub fn agent_ids(&self) -> impl Iterator<Item = AgentId> + use<> {
        (0..self.agents.len()).map(AgentId::new)
    }

    pub fn group_ids(&self) -> std::ops::Range<GroupId> {
        0..self.groups.len()
    }
}
