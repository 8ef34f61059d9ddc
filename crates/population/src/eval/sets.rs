//! Sets: their members, and who is in them.

use std::sync::Arc;

use trust2smv_frontend::typed::{TableId, Type};
use trust2smv_ir::{Limit, OrderedSet};

use super::evaluator::Evaluator;
use super::operators::Operand;
use super::strangers::is_among;
use crate::program::{Binder, Id};
use crate::state::MEMBERSHIP;
use crate::stop::{Outcome, Stop};
use crate::value::{Members, Value};

/// The members of a set, by position.
pub enum Listed {
    /// With the first, and how many there are.
    Agents(u32, usize),
    Groups(u32, usize),
    Numbers(i64, usize),
    Rows(TableId, usize),
    Crowd(Arc<[u32]>),
    Set(Arc<Members>),
}

impl Listed {
    pub fn len(&self) -> usize {
        match self {
            Listed::Agents(_, count)
            | Listed::Groups(_, count)
            | Listed::Numbers(_, count)
            | Listed::Rows(_, count) => *count,
            Listed::Crowd(agents) => agents.len(),
            Listed::Set(members) => members.all.len(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Value> {
        (0..self.len()).map(|position| match self {
            Listed::Agents(first, _) => Value::Agent(first + position as u32),
            Listed::Groups(first, _) => Value::Group(first + position as u32),
            Listed::Numbers(first, _) => Value::int(first + position as i64),
            Listed::Rows(table, _) => Value::Row(*table, position as u32),
            Listed::Crowd(agents) => Value::Agent(agents[position]),
            Listed::Set(members) => members.all[position].clone(),
        })
    }
}

impl Evaluator<'_> {
    pub fn list(&mut self, (set, id): Operand) -> Outcome<Listed> {
        let census = self.program.census;
        Ok(match *set {
            Value::Everyone => Listed::Agents(0, census.agents.len()),
            Value::Family(family) => {
                let members = &census.families[family.index()].members;
                (if census.typed[family].has_agents() { Listed::Agents } else { Listed::Groups })(
                    members.start,
                    members.len(),
                )
            }
            Value::Range(low, high) => {
                let count = usize::try_from(high.saturating_sub(low).saturating_add(1)).unwrap_or(0);
                Limit::Members.allow(count, self.program.spans[id], "members in a set")?;
                Listed::Numbers(low, count)
            }
            Value::Table(table) => Listed::Rows(table, census.typed[table].rows()),
            Value::Group(group) => {
                Listed::Crowd(self.members_of(group).iter().map(|entry| entry.0).collect())
            }
            Value::Others { group, but } => Listed::Crowd(
                self.members_of(group).iter().map(|entry| entry.0).filter(|&agent| agent != but).collect(),
            ),
            Value::Crowd(ref agents) => Listed::Crowd(agents.clone()),
            Value::Set(ref members) => Listed::Set(members.clone()),
            _ => return self.not_a(Type::Set(None), set, id),
        })
    }

    /// How many members it has, if those are agents.
    pub fn headcount(&mut self, set: &Value) -> Option<usize> {
        let census = self.program.census;
        match *set {
            Value::Everyone => Some(census.agents.len()),
            Value::Family(family) if census.typed[family].has_agents() => {
                Some(census.families[family.index()].members.len())
            }
            Value::Group(group) => Some(self.members_of(group).len()),
            Value::Others { group, but } => {
                Some(self.members_of(group).len() - usize::from(self.is_member(but, group)))
            }
            Value::Crowd(ref agents) => Some(agents.len()),
            Value::Set(ref members) => {
                Some(members.all.len()).filter(|&count| count > 0 && count == members.agents.len())
            }
            _ => None,
        }
    }

    /// For a set that has a [headcount](Self::headcount).
    pub fn has(&mut self, set: &Value, agent: u32) -> bool {
        match *set {
            Value::Family(family) => self.program.census.families[family.index()].members.contains(&agent),
            Value::Group(group) => self.is_member(agent, group),
            Value::Others { group, but } => agent != but && self.is_member(agent, group),
            Value::Crowd(ref agents) => agents.binary_search(&agent).is_ok(),
            Value::Set(ref members) => members.agents.binary_search(&agent).is_ok(),
            _ => true,
        }
    }

    pub fn contains(&mut self, set: Operand, item: &Value, id: Id) -> Outcome<bool> {
        let is_crowd = matches!(set.0, Value::Group(_) | Value::Others { .. } | Value::Crowd(_))
            || self.headcount(set.0).is_some();
        match (set.0, item) {
            (_, &Value::Agent(agent)) if is_crowd => Ok(self.has(set.0, agent)),
            (_, Value::Stranger) => self.has_stranger(set),
            (_, Value::None) if set.0.is_collection() => Ok(false),
            _ if is_crowd => self.program.mismatch(item, Type::Agent, self.program.spans[id]),
            (&Value::Range(low, high), Value::Number(_)) => Ok(match self.definite(item.clone(), id)? {
                Value::Number(number) => number.whole().is_some_and(|whole| (low..=high).contains(&whole)),
                _ => false,
            }),
            (Value::Set(members), _) => Ok(members.all.contains(&self.definite(item.clone(), id)?)),
            _ => Ok(self.list(set)?.iter().any(|member| member == *item)),
        }
    }

    fn has_stranger(&mut self, (set, id): Operand) -> Outcome<bool> {
        let everyone = self.program.agents();
        match *set {
            Value::Group(group) | Value::Others { group, .. } => {
                self.members_of(group);
                self.except(if let Value::Others { but, .. } = *set { Some(but) } else { None })?;
                is_among(
                    &mut self.exceptions,
                    &self.state.sheets[MEMBERSHIP].mirror[group as usize],
                    |entry| entry.0,
                    everyone,
                )
            }
            _ => match self.list((set, id))? {
                Listed::Agents(first, count) if 2 * count > everyone => self
                    .except(0..first)
                    .and_then(|()| self.except(first + count as u32..everyone as u32))
                    .map(|()| true),
                Listed::Agents(first, count) => self.except(first..first + count as u32).map(|()| false),
                Listed::Crowd(agents) => is_among(&mut self.exceptions, &agents, |&agent| agent, everyone),
                Listed::Set(it) if it.agents.len() == it.all.len() => {
                    is_among(&mut self.exceptions, &it.agents, |&agent| agent, everyone)
                }
                _ => Err(Stop::Varies),
            },
        }
    }

    /// Adds the members of a set to `all`.
    pub(super) fn extend(&mut self, all: &mut OrderedSet<Value>, set: Operand) -> Outcome<()> {
        let members = self.list(set)?;
        self.spend(members.len())?;
        all.extend(members.iter());
        Ok(Limit::Members.allow(all.len(), self.program.spans[set.1], "members in a set")?)
    }

    fn gathered(&mut self, sets: &[Operand]) -> Outcome<OrderedSet<Value>> {
        let mut all = OrderedSet::default();
        sets.iter().try_for_each(|&set| self.extend(&mut all, set)).map(|()| all)
    }

    pub(super) fn union(&mut self, both: [Operand; 2]) -> Outcome<Value> {
        self.gathered(&both).map(Value::set)
    }

    pub(super) fn have_same_members(&mut self, [a, b]: [Operand; 2]) -> Outcome<bool> {
        Ok(self.gathered(&[a])? == self.gathered(&[b])?)
    }

    /// Runs `body` for each binding. Of the last binder's agents it may leave out those for whom `matters` is false.
    pub fn each(
        &mut self,
        binders: &[Binder],
        matters: Option<Id>,
        body: &mut dyn FnMut(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        let Some((&Binder { slot, set: id }, inner)) = binders.split_first() else { return body(self) };
        let set = self.eval(id)?;
        let size = self.headcount(&set).filter(|&size| size > self.program.few && inner.is_empty());
        let members = match matters
            .zip(size)
            .map(|(matters, size)| self.usual(matters, slot, size))
            .transpose()?
            .flatten()
        {
            Some((Value::Truth(false), exceptions)) => {
                Listed::Crowd(exceptions.into_iter().filter(|&agent| self.has(&set, agent)).collect())
            }
            _ => self.list((&set, id))?,
        };
        members.iter().try_for_each(|member| {
            self.spend(1)?;
            self.with(slot, member, |this| this.each(inner, matters, body))
        })
    }
}
