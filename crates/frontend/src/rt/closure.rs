//! Who holds which role, with what weight and why, under one set of credentials.
//!
//! An intersection takes the better of its weights, so a weight can improve after a worse one was derived. Hence
//! two passes. The first finds the members. Once they are known, an intersection is a containment from each of its
//! roles, no credential improves a weight, and the second pass can settle each weight once, best first.

use std::cmp::Ordering;
use std::collections::BTreeMap;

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

#[derive(Clone, Copy, Debug)]
pub struct Fact {
    pub role: RoleId,
    pub member: NameId,
    /// How it was first found. Following these never goes round.
    pub first: Support,
    /// How it gets its weight, if the weights were asked for.
    pub best: Support,
    /// A position in [`Closure::weights`], or past its end.
    weight: u32,
    is_settled: bool,
}

#[derive(Debug, Default)]
pub struct Closure {
    pub facts: Vec<Fact>,
    ids: Map<(RoleId, NameId), FactId>,
    weights: Vec<Num>,
    /// The room that long weights take, in facts.
    bulk: usize,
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
    tries: usize,
}

/// A member for a role.
type Offer = (RoleId, NameId, Support);

/// A weight, of which the best is the greatest.
#[derive(PartialEq, Eq)]
struct Ranked(Semiring, Num);

/// Offers are taken so many at a time. Their lookups then overlap, where each alone would wait for memory.
const BATCH: usize = 256;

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
        self.weights.get(self.fact(id).weight as usize)
    }

    fn find_members(&mut self, (mut flow, mut offers): (Flow, Vec<Offer>)) -> Result<(), Diagnostic> {
        let mut passed = 0;
        loop {
            for (role, member, first) in offers.drain(..) {
                if *self.ids.entry((role, member)).or_insert(self.facts.len() as FactId) as usize
                    == self.facts.len()
                {
                    self.facts.push(Fact {
                        role,
                        member,
                        first,
                        best: first,
                        weight: u32::MAX,
                        is_settled: false,
                    });
                    Limit::Memberships.allow(
                        self.facts.len(),
                        flow.policy.credential(first.credential).span,
                        "memberships",
                    )?;
                }
            }
            if passed == self.facts.len() {
                self.by_role = flow.passed;
                return Ok(());
            }
            while passed < self.facts.len() && offers.len() < BATCH {
                flow.pass(self, passed as FactId, &mut offers)?;
                passed += 1;
            }
        }
    }

    fn find_weights(&mut self, (mut flow, mut offers): (Flow, Vec<Offer>)) -> Result<(), Diagnostic> {
        let (policy, mut queue) = (flow.policy, BTreeMap::new());
        self.by_role = Vec::new();
        self.improve(policy, &mut offers, &mut queue)?;
        while let Some((_, (_, mut equals))) = queue.pop_last() {
            equals.sort_unstable();
            equals.retain(|&id| !std::mem::replace(&mut self.facts[id as usize].is_settled, true));
            for (position, &id) in equals.iter().enumerate() {
                flow.pass(self, id, &mut offers)?;
                if offers.len() >= BATCH || position + 1 == equals.len() {
                    self.improve(policy, &mut offers, &mut queue)?;
                }
            }
        }
        self.by_role = flow.passed;
        Ok(())
    }

    /// Takes the offers that give a fact a better weight. `queue` has the position of each weight, and who waits with it.
    fn improve(
        &mut self,
        policy: &Policy,
        offers: &mut Vec<Offer>,
        queue: &mut BTreeMap<Ranked, (u32, Vec<FactId>)>,
    ) -> Result<(), Diagnostic> {
        let semiring = policy.semiring;
        let mut open: Vec<_> = offers
            .drain(..)
            .filter_map(|(role, member, support)| Some((self.find(role, member)?, support)))
            .collect();
        open.retain(|&(id, _)| !self.fact(id).is_settled);
        for (id, best) in open {
            let Credential { body, span, .. } = policy.credential(best.credential);
            let premise =
                |position: usize| self.weight(best.premises[position]).cloned().unwrap_or(semiring.unit());
            let weight = policy.weighed(
                best.credential,
                match body {
                    Body::Member(_) => semiring.unit(),
                    Body::Linking(..) => semiring.link(&premise(0), &premise(1), *span)?,
                    _ => premise(0),
                },
            )?;
            if self.weight(id).is_none_or(|known| semiring.rank(&weight, known).is_gt()) {
                let (weight, waiting) = queue.entry(Ranked(semiring, weight)).or_insert_with_key(|ranked| {
                    self.bulk += ranked.1.bits() as usize / 512;
                    self.weights.push(ranked.1.clone());
                    (self.weights.len() as u32 - 1, Vec::new())
                });
                Limit::Memberships.allow(
                    self.facts.len() + self.bulk,
                    *span,
                    "memberships, where a long weight counts as many",
                )?;
                waiting.push(id);
                let fact = &mut self.facts[id as usize];
                (fact.weight, fact.best) = (*weight, best);
            }
        }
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
            tries: 0,
        };
        let mut offers = Vec::new();
        for (id, credential) in (0..).zip(&policy.credentials).filter(|(_, credential)| stands(credential)) {
            credential.body.roles().iter().for_each(|&role| flow.readers[role as usize].push(id));
            if let Body::Member(member) = credential.body {
                offers.push((credential.head, member, Support { credential: id, premises: [0; 2] }));
            }
        }
        (flow, offers)
    }

    /// Adds all that follows from this fact and those that were passed before.
    fn pass(&mut self, closure: &Closure, id: FactId, offers: &mut Vec<Offer>) -> Result<(), Diagnostic> {
        let (Fact { role, member, first, .. }, before) = (*closure.fact(id), offers.len());
        self.passed[role as usize].push(id);
        let head = |credential| self.policy.credential(credential).head;
        let by_link = |&(credential, way): &(u32, FactId)| {
            (head(credential), member, Support { credential, premises: [way, id] })
        };
        offers.extend(self.links[role as usize].iter().map(by_link));
        for &credential in &self.readers[role as usize] {
            match &self.policy.credential(credential).body {
                Body::Linking(_, name) => {
                    let Some(linked) = self.policy.find_role(member, *name) else { continue };
                    self.links[linked as usize].push((credential, id));
                    let offer = |&far: &FactId| {
                        (
                            head(credential),
                            closure.fact(far).member,
                            Support { credential, premises: [id, far] },
                        )
                    };
                    offers.extend(self.passed[linked as usize].iter().map(offer));
                }
                Body::Intersection(roles)
                    if roles.iter().any(|&other| other != role && closure.find(other, member).is_none()) => {}
                _ => offers.push((head(credential), member, Support { credential, premises: [id; 2] })),
            }
        }
        self.tries += offers.len() - before + self.readers[role as usize].len();
        Limit::Derivations.allow(
            self.tries,
            self.policy.credential(first.credential).span,
            "tries to apply a credential",
        )
    }
}

impl Ord for Ranked {
    fn cmp(&self, other: &Ranked) -> Ordering {
        self.0.rank(&self.1, &other.1)
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Ranked) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
