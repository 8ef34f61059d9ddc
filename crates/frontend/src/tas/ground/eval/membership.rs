//! Who is in which group, at first and in the current state.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use trust2smv_ir::{AgentId, ExprId, Span};

use super::evaluator::{Evaluator, Stage};
use crate::tas::ground::value::{Actors, Grounded, GroupId, Members, Value};
use crate::tas::ground::world::Slot;
use crate::tas::typed::FamilyKind;

impl Evaluator<'_> {
    pub fn first_members(&mut self, group: GroupId) -> Grounded<Rc<BTreeSet<AgentId>>> {
        if let Some(members) = self.world.membership.first_members.get(&group) {
            return Ok(members.clone());
        }
        let individual = self.world.population.group(group).clone();
        let family = &self.typed[individual.family];
        let FamilyKind::Groups(expr) = family.kind else { return Ok(Rc::default()) };
        let key = (family.name.span, Some(Value::Group(group)));
        let members = self.acyclic(&individual.name, key, |this| {
            this.acting(Actors::default(), |this| {
                this.at_stage(Stage::Initial, |this| {
                    let set = this.eval(expr, &individual.scope)?;
                    this.members(&set, expr.span)
                })
            })
        })?;
        self.out.spend_much(2 * members.len(), expr.span)?;
        let mut members: BTreeSet<_> =
            members.iter().map(|(_, m)| m.agent(expr.span)).collect::<Grounded<_>>()?;
        let kind_of = |agent| &self.typed[self.world.population.agent(agent).family].kind;
        members.retain(|&agent| !matches!(kind_of(agent), FamilyKind::Agents { is_outsider: true, .. }));
        let members = Rc::new(members);
        self.world.membership.first_members.insert(group, members.clone());
        Ok(members)
    }

    pub fn meets(&mut self, a: AgentId, b: AgentId, span: Span) -> Grounded<ExprId> {
        let mut places = Vec::new();
        for group in self.world.membership.meeting_places(a, b) {
            let both = [self.is_member(a, group, span)?, self.is_member(b, group, span)?];
            places.push(self.exprs().and(both));
        }
        Ok(self.exprs().or(places))
    }

    pub fn is_member(&mut self, agent: AgentId, group: GroupId, span: Span) -> Grounded<ExprId> {
        if self.has_current_state() && self.world.membership.is_mobile(agent, group) {
            return self.read_slot(Slot::Member(agent, group), span);
        }
        self.note_read(group, span);
        Ok(ExprId::of_bool(self.first_members(group)?.contains(&agent)))
    }

    fn note_read(&mut self, group: GroupId, span: Span) {
        if self.stage == Stage::Constant {
            self.world.membership.early_reads.push((group, span));
        }
    }

    pub fn group_members(&mut self, group: GroupId, span: Span) -> Grounded<Members> {
        self.note_read(group, span);
        let candidates = match self.has_current_state() {
            true => self.world.membership.possible_members[group].clone(),
            false => BTreeSet::clone(&*self.first_members(group)?),
        };
        candidates
            .into_iter()
            .map(|agent| Ok((self.is_member(agent, group, span)?, Value::Agent(agent))))
            .collect()
    }

    pub fn groups_of(&mut self, agent: AgentId, span: Span) -> Grounded<Members> {
        let candidates =
            if agent.index() < self.world.membership.possible_groups.len() && self.stage != Stage::Constant {
                self.world.membership.possible_groups(agent)
            } else {
                self.everyone(false, span)?;
                self.world.population.group_ids().collect()
            };
        let mut groups = Vec::new();
        for group in candidates {
            let inside = self.is_member(agent, group, span)?;
            groups.extend((inside != ExprId::FALSE).then_some((inside, Value::Group(group))));
        }
        Ok(groups.into())
    }

    pub fn neighbours(&mut self, agent: AgentId, span: Span) -> Grounded<Members> {
        let mut shared: BTreeMap<AgentId, Vec<ExprId>> = BTreeMap::new();
        for (inside, group) in self.groups_of(agent, span)?.iter() {
            for (also_inside, other) in self.group_members(group.group(span)?, span)?.iter() {
                self.out.spend(span)?;
                shared
                    .entry(other.agent(span)?)
                    .or_default()
                    .push(self.out.model.exprs.and([*inside, *also_inside]));
            }
        }
        shared.remove(&agent);
        Ok(shared.into_iter().map(|(other, places)| (self.exprs().or(places), Value::Agent(other))).collect())
    }
}
