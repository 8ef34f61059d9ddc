//! Who holds which role, with what weight and why, under one set of credentials.
//!
//! An intersection takes the better of its weights, so a weight can improve after a worse one was derived. Hence
//! two passes. The first finds the members. Once they are known, an intersection is a containment from each of its
//! roles, no credential improves a weight, and the second pass can settle each weight once, best first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use trust2smv_ir::{Diagnostic, Limit, Map, Num};

use super::policy::{Body, Credential, NameId, Policy, RoleId, Semiring};

/// A position in [`Closure::facts`].
pub type FactId = u32;

/// A credential, and the facts that it was applied to: none, one, or the two of a link. For an intersection, one
/// stands for all.
#[derive(Clone, Copy, Debug)]
pub struct Support {
    pub credential: u32,
    pub premises: [FactId; 2],
}

#[derive(Debug)]
pub struct Fact {
    pub role: RoleId,
    pub member: NameId,
    /// How it was first found. Following these never goes round.
    pub first: Support,
}

#[derive(Debug, Default)]
pub struct Closure {
    pub facts: Vec<Fact>,
    ids: Map<(RoleId, NameId), FactId>,
    /// For each fact its weight and how that is reached, if the weights were asked for.
    pub best: Vec<Option<(Num, Support)>>,
    /// The facts of each role; with weights, the best first.
    pub by_role: Vec<Vec<FactId>>,
}

/// The credentials that wait for members of each role.
struct Flow<'a> {
    policy: &'a Policy,
    readers: Vec<Vec<u32>>,
    /// Each link that has come to a role, with the fact that brought it.
    links: Vec<Vec<(u32, FactId)>>,
    passed: Vec<Vec<FactId>>,
}

/// A member for the head of a credential.
type Offer = (NameId, Support);

struct Candidate(Semiring, Num, FactId);

impl Closure {
    pub fn new(
        policy: &Policy,
        stands: impl Fn(&Credential) -> bool + Copy,
        weighted: bool,
    ) -> Result<Closure, Diagnostic> {
        let mut closure = Closure::default();
        closure.find_members(Flow::new(policy, stands))?;
        if weighted {
            closure.find_weights(Flow::new(policy, stands))?;
        }
        Ok(closure)
    }

    pub fn find(&self, role: RoleId, member: NameId) -> Option<FactId> {
        self.ids.get(&(role, member)).copied()
    }

    pub fn fact(&self, id: FactId) -> &Fact {
        &self.facts[id as usize]
    }

    pub fn weight(&self, id: FactId) -> Option<&Num> {
        self.best[id as usize].as_ref().map(|best| &best.0)
    }

    fn find_members(&mut self, (mut flow, mut offers): (Flow, Vec<Offer>)) -> Result<(), Diagnostic> {
        for next in 0.. {
            for (member, first) in offers.drain(..) {
                let Credential { head, span, .. } = *flow.policy.credential(first.credential);
                if *self.ids.entry((head, member)).or_insert(self.facts.len() as FactId) as usize
                    == self.facts.len()
                {
                    self.facts.push(Fact { role: head, member, first });
                    Limit::Memberships.allow(self.facts.len(), span, "memberships")?;
                }
            }
            if next as usize == self.facts.len() {
                break;
            }
            flow.pass(self, next, &mut offers);
        }
        self.by_role = flow.passed;
        Ok(())
    }

    fn find_weights(&mut self, (mut flow, mut offers): (Flow, Vec<Offer>)) -> Result<(), Diagnostic> {
        let (policy, semiring, mut queue) = (flow.policy, flow.policy.semiring, BinaryHeap::new());
        let mut is_settled = vec![false; self.facts.len()];
        (self.best, self.by_role) = (vec![None; self.facts.len()], Vec::new());
        loop {
            for (member, support) in offers.drain(..) {
                let Credential { head, body, span, .. } = policy.credential(support.credential);
                let Some(id) = self.find(*head, member).filter(|&id| !is_settled[id as usize]) else {
                    continue;
                };
                let premise = |position: usize| {
                    self.weight(support.premises[position]).cloned().unwrap_or(semiring.unit())
                };
                let weight = policy.weighed(
                    support.credential,
                    match body {
                        Body::Member(_) => semiring.unit(),
                        Body::Linking(..) => semiring.link(&premise(0), &premise(1), *span)?,
                        _ => premise(0),
                    },
                )?;
                if self.weight(id).is_none_or(|known| semiring.rank(&weight, known).is_gt()) {
                    queue.push(Candidate(semiring, weight.clone(), id));
                    self.best[id as usize] = Some((weight, support));
                }
            }
            let Some(Candidate(_, _, id)) = queue.pop() else { break };
            if !std::mem::replace(&mut is_settled[id as usize], true) {
                flow.pass(self, id, &mut offers);
            }
        }
        self.by_role = flow.passed;
        Ok(())
    }
}

impl<'a> Flow<'a> {
    /// With what the member credentials offer.
    fn new(policy: &'a Policy, stands: impl Fn(&Credential) -> bool) -> (Self, Vec<Offer>) {
        let roles = policy.roles.len();
        let mut flow = Flow {
            policy,
            readers: vec![Vec::new(); roles],
            links: vec![Vec::new(); roles],
            passed: vec![Vec::new(); roles],
        };
        let mut offers = Vec::new();
        for (id, credential) in (0..).zip(&policy.credentials).filter(|(_, credential)| stands(credential)) {
            credential.body.roles().iter().for_each(|&role| flow.readers[role as usize].push(id));
            if let Body::Member(member) = credential.body {
                offers.push((member, Support { credential: id, premises: [0; 2] }));
            }
        }
        (flow, offers)
    }

    /// Adds all that follows from this fact and those that were passed before.
    fn pass(&mut self, closure: &Closure, id: FactId, offers: &mut Vec<Offer>) {
        let Fact { role, member, .. } = *closure.fact(id);
        self.passed[role as usize].push(id);
        let by_link =
            |&(credential, way): &(u32, FactId)| (member, Support { credential, premises: [way, id] });
        offers.extend(self.links[role as usize].iter().map(by_link));
        for &credential in &self.readers[role as usize] {
            match &self.policy.credential(credential).body {
                Body::Linking(_, name) => {
                    let Some(linked) = self.policy.find_role(member, *name) else { continue };
                    self.links[linked as usize].push((credential, id));
                    let offer = |&far: &FactId| {
                        (closure.fact(far).member, Support { credential, premises: [id, far] })
                    };
                    offers.extend(self.passed[linked as usize].iter().map(offer));
                }
                Body::Intersection(roles)
                    if roles.iter().any(|&role| closure.find(role, member).is_none()) => {}
                _ => offers.push((member, Support { credential, premises: [id; 2] })),
            }
        }
    }
}

impl Ord for Candidate {
    fn cmp(&self, other: &Candidate) -> Ordering {
        self.0.rank(&self.1, &other.1).then(other.2.cmp(&self.2))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Candidate) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Candidate) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}
