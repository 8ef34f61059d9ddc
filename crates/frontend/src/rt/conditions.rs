//! Under which credentials a membership holds. This is the least fixed point, worked out for all states at once, so
//! no engine can let a role support itself.

use trust2smv_ir::{Diagnostic, Domain, Map, Model, OrderedMap, OrderedSet, Set, Span, VarId, Variable};

use super::closure::{Closure, FactId};
use super::ladder::{Ladder, Ladders};
use super::policy::{Body, NameId, Policy, RoleId, Standing};

/// A credential, and the facts that it needs.
type Way = (u32, Vec<FactId>);

/// What a way costs, in nodes of a diagram.
const NODES_PER_WAY: usize = 16;

pub struct Conditions<'a> {
    policy: &'a Policy,
    /// What holds if every credential stands.
    pub utmost: Closure,
    /// The credentials for a role; member credentials by their member.
    by_head: Map<(RoleId, Option<NameId>), Vec<u32>>,
    /// The credentials that can change, in the order of their variables.
    pub changing: OrderedSet<u32>,
    names: Map<String, usize>,
    ladders: Ladders,
    /// By fact, and whether weights count.
    known: Map<(FactId, bool), Ladder>,
}

impl<'a> Conditions<'a> {
    pub fn new(policy: &'a Policy, changing: usize) -> Result<Self, Diagnostic> {
        let mut by_head: Map<_, Vec<u32>> = Map::default();
        for (id, credential) in (0..).zip(&policy.credentials).filter(|_| changing > 0) {
            let member = if let Body::Member(member) = credential.body { Some(member) } else { None };
            by_head.entry((credential.head, member)).or_default().push(id);
        }
        let (utmost, ladders) =
            (Closure::new(policy, |_| true, changing == 0)?, Ladders::new(policy.semiring, changing));
        Ok(Conditions {
            policy,
            utmost,
            by_head,
            changing: OrderedSet::default(),
            names: Map::default(),
            ladders,
            known: Map::default(),
        })
    }

    /// Variables are made as a search from the questions meets them, which keeps the diagrams small.
    pub fn variable(&mut self, model: &mut Model, id: u32) -> Option<VarId> {
        let credential =
            Some(self.policy.credential(id)).filter(|credential| credential.standing != Standing::Fixed)?;
        let (position, is_new) = self.changing.insert_full(id);
        if is_new {
            let text = self.policy.show(credential);
            let copy = *self.names.entry(text.clone()).and_modify(|copies| *copies += 1).or_insert(1);
            let name = if copy == 1 { text } else { format!("{text} (copy {copy})") };
            let initial = Some(i32::from(credential.standing == Standing::Revocable));
            model.add_variable(Variable {
                local_name: name.clone(),
                name,
                owner: None,
                domain: Domain::Bool,
                initial,
                span: credential.span,
            });
        }
        Some(VarId::new(position))
    }

    fn ways(&self, fact: FactId) -> Vec<Way> {
        let (closure, member) = (&self.utmost, self.utmost.fact(fact).member);
        let credentials = [Some(member), None]
            .into_iter()
            .filter_map(|key| self.by_head.get(&(closure.fact(fact).role, key)));
        let mut ways = Vec::new();
        for &id in credentials.flatten() {
            match &self.policy.credential(id).body {
                Body::Linking(role, name) => {
                    ways.extend(closure.by_role[*role as usize].iter().filter_map(|&near| {
                        let linked = self.policy.find_role(closure.fact(near).member, *name)?;
                        Some((id, vec![near, closure.find(linked, member)?]))
                    }))
                }
                body => ways.extend(
                    body.roles()
                        .iter()
                        .map(|&role| closure.find(role, member))
                        .collect::<Option<_>>()
                        .map(|needs| (id, needs)),
                ),
            }
        }
        ways
    }

    /// The facts that `goal` needs and that are not known yet, each after those that it needs, but for cycles.
    fn explore(
        &mut self,
        model: &mut Model,
        goal: FactId,
        weighted: bool,
        span: Span,
    ) -> Result<OrderedMap<FactId, Vec<Way>>, Diagnostic> {
        enum Task {
            Enter(FactId),
            Use(u32),
            Leave(FactId, Vec<Way>),
        }
        let (mut found, mut entered, mut tasks) =
            (OrderedMap::default(), Set::default(), vec![Task::Enter(goal)]);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(fact) if self.known.contains_key(&(fact, weighted)) || !entered.insert(fact) => {}
                Task::Enter(fact) => {
                    let ways = self.ways(fact);
                    self.ladders.spend(NODES_PER_WAY * ways.len(), span)?;
                    tasks.push(Task::Leave(fact, ways.clone()));
                    for (credential, needs) in ways.into_iter().rev() {
                        tasks.extend(needs.into_iter().rev().map(Task::Enter).chain([Task::Use(credential)]));
                    }
                }
                Task::Use(credential) => _ = self.variable(model, credential),
                Task::Leave(fact, ways) => _ = found.insert(fact, ways),
            }
        }
        Ok(found)
    }

    fn by_way(
        &mut self,
        model: &mut Model,
        (id, needs): &Way,
        weighted: bool,
        span: Span,
    ) -> Result<Ladder, Diagnostic> {
        let (credential, variable) = (self.policy.credential(*id), self.variable(model, *id));
        let own = self.ladders.rung(
            credential.weight.clone().filter(|_| weighted).unwrap_or(self.policy.semiring.unit()),
            variable,
        );
        let Some(premises) =
            needs.iter().map(|&need| self.known.get(&(need, weighted))).collect::<Option<Vec<_>>>()
        else {
            return Ok(Ladder::default());
        };
        let Some((&first, others)) = premises.split_first() else { return Ok(own) };
        let intersect = matches!(credential.body, Body::Intersection(_));
        let body = others
            .iter()
            .try_fold(first.clone(), |body, other| self.ladders.both([&body, other], intersect, span))?;
        self.ladders.both([&own, &body], false, span)
    }

    /// Unless it is `weighted`, every weight is the unit.
    pub fn ladder(
        &mut self,
        model: &mut Model,
        goal: FactId,
        weighted: bool,
        span: Span,
    ) -> Result<Ladder, Diagnostic> {
        if self.by_head.is_empty() {
            return Ok(self
                .utmost
                .weight(goal)
                .map(|weight| self.ladders.rung(weight.clone(), None))
                .unwrap_or_default());
        }
        let facts = self.explore(model, goal, weighted, span)?;
        let mut users = vec![Vec::new(); facts.len()];
        for (user, ways) in facts.values().enumerate() {
            ways.iter()
                .flat_map(|way| &way.1)
                .filter_map(|need| facts.get_index_of(need))
                .for_each(|need| users[need].push(user));
        }
        let (mut stale, mut position) = (std::collections::BTreeSet::from_iter(0..facts.len()), 0);
        while let Some(&next) = stale.range(position..).next().or(stale.first()) {
            stale.remove(&next);
            position = next + 1;
            let Some((&fact, ways)) = facts.get_index(next) else { continue };
            let ladders = ways
                .iter()
                .map(|way| self.by_way(model, way, weighted, span))
                .collect::<Result<Vec<_>, _>>()?;
            let ladder =
                self.ladders.best_of(ladders.into_iter().flat_map(|ladder| ladder.0).collect(), span)?;
            if self.known.get(&(fact, weighted)) != Some(&ladder) {
                self.known.insert((fact, weighted), ladder);
                stale.extend(&users[next]);
            }
        }
        Ok(self.known.get(&(goal, weighted)).cloned().unwrap_or_default())
    }
}
