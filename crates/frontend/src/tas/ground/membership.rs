//! Who is in which group. Only a membership that some move can change becomes a variable.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use trust2smv_ir::{AgentId, Code, Diagnostic, ExprId, Map, Set, Span};

use super::process::Act;
use super::value::{Actors, GroupId, Members, Value};
use super::variables::Slot;
use super::{Lowered, Lowering, Stage};
use crate::tas::ast::{Clauses, Effect, EffectKind, ExprKind};
use crate::tas::tables::{FamilyKind, Global};

#[derive(Default)]
pub struct Membership {
    first_members: Map<GroupId, Rc<BTreeSet<AgentId>>>,
    /// The groups that each agent can ever be in.
    possible_groups: Vec<BTreeSet<GroupId>>,
    possible_members: Vec<BTreeSet<AgentId>>,
    mobile: Set<(AgentId, GroupId)>,
    /// Each time a group stood for its first members, where a constant was needed.
    pub early_reads: Vec<(GroupId, Span)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn first_members(&mut self, group: GroupId) -> Lowered<Rc<BTreeSet<AgentId>>> {
        if let Some(members) = self.membership.first_members.get(&group) {
            return Ok(members.clone());
        }
        let individual = self.group(group).clone();
        let FamilyKind::Groups(expr) = individual.family.kind else { return Ok(Rc::default()) };
        let key = (individual.family.member.name.span, Some(Value::Group(group)));
        let members = self.acyclic(&individual.name, key, |this| {
            this.acting(Actors::default(), |this| {
                this.at_stage(Stage::Initial, |this| {
                    let set = this.eval(expr, &individual.scope)?;
                    this.members(&set, expr.span)
                })
            })
        })?;
        self.spend_much(2 * members.len(), expr.span)?;
        let mut members: BTreeSet<_> =
            members.iter().map(|(_, m)| m.agent(expr.span)).collect::<Lowered<_>>()?;
        members.retain(|&agent| !self.is_outsider(agent));
        let members = Rc::new(members);
        self.membership.first_members.insert(group, members.clone());
        Ok(members)
    }

    pub(super) fn find_mobility(&mut self) -> Lowered<()> {
        let reads_in_processes = std::mem::take(&mut self.membership.early_reads);
        self.group_ids().try_for_each(|group| self.first_members(group).map(drop))?;
        self.membership.possible_groups = self.agent_ids().map(|_| BTreeSet::new()).collect();
        for group in self.group_ids() {
            let members = BTreeSet::clone(&*self.first_members(group)?);
            members.iter().for_each(|agent| _ = self.membership.possible_groups[agent.index()].insert(group));
            self.membership.possible_members.push(members);
        }
        let movers: Vec<_> = (self.tables.interactions.iter())
            .flat_map(|interaction| {
                interaction.clauses.effects.iter().map(move |effect| (interaction, effect))
            })
            .filter(|(_, effect)| matches!(effect.kind, EffectKind::Membership(..)))
            .collect();
        for agent in self.agent_ids() {
            let mut changes = Vec::new();
            for transition in self.automata[agent.index()].clone().transitions.iter().flatten() {
                match transition.act {
                    Act::Enter(group) => changes.push((group, true)),
                    Act::Escape(group) => changes.push((group, false)),
                    Act::Named(action) => {
                        let name = self.action_name(action);
                        for (interaction, effect) in movers.iter().filter(|(i, _)| i.action.name.text == name)
                        {
                            changes.extend(self.groups_changed_by(effect, &interaction.clauses)?);
                        }
                    }
                    _ => {}
                }
            }
            changes.sort_by_key(|&(_, joins)| !joins);
            changes.into_iter().for_each(|(group, joins)| self.allow_change(agent, group, joins));
        }
        let changing: Set<GroupId> = self.membership.mobile.iter().map(|&(_, group)| group).collect();
        match reads_in_processes.iter().find(|(group, _)| changing.contains(group)) {
            Some(&(group, span)) => {
                let title = format!(
                    "a process needs a constant here, but the members of `{}` change",
                    self.group_name(group)
                );
                Err(Diagnostic::of(Code::NotConstant, title).at(span))
            }
            None => Ok(()),
        }
    }

    fn allow_change(&mut self, agent: AgentId, group: GroupId, joins: bool) {
        let membership = &mut self.membership;
        if joins {
            membership.possible_groups[agent.index()].insert(group);
            membership.possible_members[group].insert(agent);
        }
        let starts_inside = membership.first_members[&group].contains(&agent);
        if starts_inside != joins && membership.possible_members[group].contains(&agent) {
            membership.mobile.insert((agent, group));
        }
    }

    /// Every group that a `join` or `leave` may mean, judged by its text alone.
    fn groups_changed_by(&mut self, effect: &'a Effect, clauses: &Clauses) -> Lowered<Vec<(GroupId, bool)>> {
        let EffectKind::Membership(target, joins) = &effect.kind else { return Ok(Vec::new()) };
        let head = if let ExprKind::Index(base, _) = &target.kind { &base.kind } else { &target.kind };
        let is_bound =
            |name: &str| effect.binders.each.iter().chain(&clauses.binders.each).any(|(b, _)| b.text == name);
        if let ExprKind::Name(name) = head
            && !is_bound(name)
            && let Some((_, Global::Family(family))) = self.tables.values.get(name.as_str())
        {
            let members = self.family_members(*family, target.span)?;
            return members.iter().map(|(_, group)| Ok((group.group(target.span)?, *joins))).collect();
        }
        Ok(self.group_ids().map(|group| (group, *joins)).collect())
    }

    pub(super) fn is_mobile(&self, agent: AgentId, group: GroupId) -> bool {
        self.membership.mobile.contains(&(agent, group))
    }

    pub(super) fn possible_groups(&self, agent: AgentId) -> Vec<GroupId> {
        self.membership.possible_groups[agent.index()].iter().copied().collect()
    }

    /// The groups in which two different agents can ever meet.
    fn meeting_places(&self, a: AgentId, b: AgentId) -> Vec<GroupId> {
        let groups = &self.membership.possible_groups;
        groups[a.index()].intersection(&groups[b.index()]).copied().filter(|_| a != b).collect()
    }

    pub(super) fn can_meet(&self, a: AgentId, b: AgentId) -> bool {
        !self.meeting_places(a, b).is_empty()
    }

    /// Those of the sorted `candidates` that `agent` can ever meet, at the cost of the shorter list.
    pub(super) fn within_reach(&self, agent: AgentId, candidates: &[AgentId]) -> Vec<AgentId> {
        let groups =
            self.possible_groups(agent).into_iter().map(|group| &self.membership.possible_members[group]);
        if candidates.len() <= groups.clone().map(BTreeSet::len).sum() {
            return candidates.iter().copied().filter(|&other| self.can_meet(agent, other)).collect();
        }
        let near: BTreeSet<AgentId> = groups.flatten().copied().collect();
        near.into_iter().filter(|other| *other != agent && candidates.binary_search(other).is_ok()).collect()
    }

    pub(super) fn meets(&mut self, a: AgentId, b: AgentId, span: Span) -> Lowered<ExprId> {
        let mut places = Vec::new();
        for group in self.meeting_places(a, b) {
            let both = [self.is_member(a, group, span)?, self.is_member(b, group, span)?];
            places.push(self.exprs().and(both));
        }
        Ok(self.exprs().or(places))
    }

    fn has_current_state(&self) -> bool {
        matches!(self.stage, Stage::Step | Stage::Formula)
    }

    pub(super) fn is_member(&mut self, agent: AgentId, group: GroupId, span: Span) -> Lowered<ExprId> {
        if self.has_current_state() && self.is_mobile(agent, group) {
            return self.read_slot(Slot::Member(agent, group), span);
        }
        self.note_read(group, span);
        Ok(ExprId::of_bool(self.first_members(group)?.contains(&agent)))
    }

    fn note_read(&mut self, group: GroupId, span: Span) {
        if self.stage == Stage::Constant {
            self.membership.early_reads.push((group, span));
        }
    }

    pub(super) fn group_members(&mut self, group: GroupId, span: Span) -> Lowered<Members> {
        self.note_read(group, span);
        let candidates = match self.has_current_state() {
            true => self.membership.possible_members[group].clone(),
            false => BTreeSet::clone(&*self.first_members(group)?),
        };
        candidates
            .into_iter()
            .map(|agent| Ok((self.is_member(agent, group, span)?, Value::Agent(agent))))
            .collect()
    }

    pub(super) fn groups_of(&mut self, agent: AgentId, span: Span) -> Lowered<Members> {
        let candidates =
            if agent.index() < self.membership.possible_groups.len() && self.stage != Stage::Constant {
                self.possible_groups(agent)
            } else {
                self.everyone(false, span)?;
                self.group_ids().collect()
            };
        let mut groups = Vec::new();
        for group in candidates {
            let inside = self.is_member(agent, group, span)?;
            groups.extend((inside != ExprId::FALSE).then_some((inside, Value::Group(group))));
        }
        Ok(groups.into())
    }

    pub(super) fn neighbours(&mut self, agent: AgentId, span: Span) -> Lowered<Members> {
        let mut shared: BTreeMap<AgentId, Vec<ExprId>> = BTreeMap::new();
        for (inside, group) in self.groups_of(agent, span)?.iter() {
            for (also_inside, other) in self.group_members(group.group(span)?, span)?.iter() {
                self.spend(span)?;
                shared
                    .entry(other.agent(span)?)
                    .or_default()
                    .push(self.model.exprs.and([*inside, *also_inside]));
            }
        }
        shared.remove(&agent);
        Ok(shared.into_iter().map(|(other, places)| (self.exprs().or(places), Value::Agent(other))).collect())
    }
}
