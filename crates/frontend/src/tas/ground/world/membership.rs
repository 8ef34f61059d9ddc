//! Who can be in which group. Only a membership that some move can change becomes a variable.

use std::collections::BTreeSet;
use std::rc::Rc;

use trust2smv_ir::{AgentId, Map, Set, Span};

use crate::tas::ground::value::GroupId;

#[derive(Default)]
pub struct Membership {
    pub first_members: Map<GroupId, Rc<BTreeSet<AgentId>>>,
    /// The groups that each agent can ever be in.
    pub possible_groups: Vec<BTreeSet<GroupId>>,
    pub possible_members: Vec<BTreeSet<AgentId>>,
    pub mobile: Set<(AgentId, GroupId)>,
    /// Each time a group stood for its first members, where a constant was needed.
    pub early_reads: Vec<(GroupId, Span)>,
}

impl Membership {
    pub fn allow_change(&mut self, agent: AgentId, group: GroupId, joins: bool) {
        if joins {
            self.possible_groups[agent.index()].insert(group);
            self.possible_members[group].insert(agent);
        }
        let starts_inside = self.first_members[&group].contains(&agent);
        if starts_inside != joins && self.possible_members[group].contains(&agent) {
            self.mobile.insert((agent, group));
        }
    }

    pub fn is_mobile(&self, agent: AgentId, group: GroupId) -> bool {
        self.mobile.contains(&(agent, group))
    }

    pub fn possible_groups(&self, agent: AgentId) -> Vec<GroupId> {
        self.possible_groups[agent.index()].iter().copied().collect()
    }

    /// The groups in which two different agents can ever meet.
    pub fn meeting_places(&self, a: AgentId, b: AgentId) -> Vec<GroupId> {
        let groups = &self.possible_groups;
        groups[a.index()].intersection(&groups[b.index()]).copied().filter(|_| a != b).collect()
    }

    pub fn can_meet(&self, a: AgentId, b: AgentId) -> bool {
        !self.meeting_places(a, b).is_empty()
    }

    /// Those of the sorted `candidates` that `agent` can ever meet, at the cost of the shorter list.
    pub fn within_reach(&self, agent: AgentId, candidates: &[AgentId]) -> Vec<AgentId> {
        let groups = self.possible_groups(agent).into_iter().map(|group| &self.possible_members[group]);
        if candidates.len() <= groups.clone().map(BTreeSet::len).sum() {
            return candidates.iter().copied().filter(|&other| self.can_meet(agent, other)).collect();
        }
        let near: BTreeSet<AgentId> = groups.flatten().copied().collect();
        near.into_iter().filter(|other| *other != agent && candidates.binary_search(other).is_ok()).collect()
    }
}
