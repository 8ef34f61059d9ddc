//! The members of the roles at the start, and the chains of credentials behind them.

use trust2smv_ir::{Code, Diagnostic, Map, Num, OrderedSet, Span};

use super::closure::{Closure, Fact, FactId, Support};
use super::policy::{Body, Policy, RoleId, Standing};
use crate::did_you_mean;

#[derive(Debug)]
pub struct Members {
    policy: Policy,
    closure: Closure,
    /// The warnings of reading the credentials.
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Member<'a> {
    pub role: Role<'a>,
    pub name: &'a str,
    pub weight: Num,
    fact: FactId,
}

/// It is shown as `Shop.buyer`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Role<'a> {
    pub principal: &'a str,
    pub name: &'a str,
}

impl std::fmt::Display for Role<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}.{}", self.principal, self.name)
    }
}

/// One link of a chain: a credential gives someone a role.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reason<'a> {
    /// With the weight that it has by this chain.
    pub member: Member<'a>,
    pub credential: String,
    pub span: Span,
    /// The positions of the earlier links that it needs.
    pub premises: Vec<usize>,
}

/// A fact, and whether its best chain is wanted. Beside the role that gives an intersection its weight, any will do,
/// and the best one might go round.
type Need = (FactId, bool);

/// Members are looked up so many at a time, so that the waits for memory overlap.
const PAGE: usize = 256;

impl Members {
    pub(super) fn new(policy: Policy, diagnostics: Vec<Diagnostic>) -> Result<Members, Diagnostic> {
        let closure = Closure::new(&policy, |credential| credential.standing != Standing::Possible, true)?;
        Ok(Members { policy, closure, diagnostics })
    }

    pub fn semiring(&self) -> &'static str {
        self.policy.semiring.name()
    }

    /// Those of one role or of all, with one name or any. The roles come in file order, and the best weights first.
    pub fn list(
        &self,
        role: Option<&str>,
        name: Option<&str>,
    ) -> Result<impl Iterator<Item = Member<'_>> + Clone, Diagnostic> {
        let (policy, all) = (&self.policy, 0..self.policy.roles.len() as RoleId);
        let missing = |what: &str, given: &str, hint| {
            Diagnostic::of(Code::UnknownSetting, format!("no credential names the {what} `{given}`"))
                .hint(hint)
        };
        let find_role = |given: &str| {
            let found = given
                .split_once('.')
                .and_then(|(principal, name)| policy.role_named(principal.trim(), name.trim()));
            found.map(|role| role..role + 1).ok_or_else(|| {
                let known: Vec<String> = all.clone().map(|role| policy.role_name(role)).collect();
                missing("role", given, did_you_mean(given, known.iter().map(String::as_str)))
            })
        };
        let find_name = |given: &str| {
            policy.find_name(given).ok_or_else(|| {
                missing("principal", given, did_you_mean(given, policy.names.iter().map(String::as_str)))
            })
        };
        let (roles, name) = (role.map_or(Ok(all.clone()), find_role)?, name.map(find_name).transpose()?);
        let pages = roles.flat_map(|role| self.closure.by_role[role as usize].chunks(PAGE));
        Ok(pages.flat_map(move |page| {
            let mut found: Vec<_> = page.iter().map(|&id| (id, *self.closure.fact(id))).collect();
            found.retain(|(_, fact)| name.is_none_or(|name| name == fact.member));
            let names: Vec<_> = found.iter().map(|(_, fact)| policy.name(fact.member)).collect();
            let member = |(&(id, fact), name): (&(FactId, Fact), _)| {
                Some(Member {
                    role: self.role(fact.role),
                    name,
                    weight: self.closure.weight(id)?.clone(),
                    fact: id,
                })
            };
            found.iter().zip(names).filter_map(member).collect::<Vec<_>>()
        }))
    }

    fn role(&self, role: RoleId) -> Role<'_> {
        let (principal, name) = self.policy.roles[role as usize];
        Role { principal: self.policy.name(principal), name: self.policy.name(name) }
    }

    fn member(&self, fact: FactId, weight: Num) -> Member<'_> {
        let found = self.closure.fact(fact);
        Member { role: self.role(found.role), name: self.policy.name(found.member), weight, fact }
    }

    fn support(&self, (fact, is_best): Need) -> (u32, Vec<Need>) {
        let found = self.closure.fact(fact);
        let Support { credential, premises } = if is_best { found.best } else { found.first };
        let needs = match &self.policy.credential(credential).body {
            Body::Linking(..) => premises.to_vec(),
            body => body.roles().iter().filter_map(|&role| self.closure.find(role, found.member)).collect(),
        };
        (credential, needs.into_iter().map(|need| (need, is_best && premises.contains(&need))).collect())
    }

    /// A chain that gives `member` its weight. Each link follows those that it needs, and the last is the member.
    pub fn why(&self, member: &Member) -> Result<Vec<Reason<'_>>, Diagnostic> {
        let (mut reasons, mut links) = (Vec::<Reason>::new(), OrderedSet::default());
        let (mut placed, mut pending) = (Map::<Need, usize>::default(), vec![(member.fact, true)]);
        while let Some(&need) = pending.last() {
            let (id, needs) = self.support(need);
            if let Some(open) = needs.iter().find(|need| !placed.contains_key(need)) {
                pending.push(*open);
                continue;
            }
            let premises: Vec<usize> = needs.iter().map(|need| placed[need]).collect();
            let (position, is_new) = links.insert_full((need.0, id, premises.clone()));
            if is_new {
                let (credential, semiring) = (self.policy.credential(id), self.policy.semiring);
                let weights = premises.iter().map(|&premise| &reasons[premise].member.weight);
                let body = match credential.body {
                    Body::Linking(..) => semiring.link(
                        &reasons[premises[0]].member.weight,
                        &reasons[premises[1]].member.weight,
                        credential.span,
                    )?,
                    _ => weights
                        .max_by(|first, second| semiring.rank(first, second))
                        .cloned()
                        .unwrap_or(semiring.unit()),
                };
                let member = self.member(need.0, self.policy.weighed(id, body)?);
                reasons.push(Reason {
                    member,
                    credential: self.policy.show(credential),
                    span: credential.span,
                    premises,
                });
            }
            placed.insert(need, position);
            pending.pop();
        }
        Ok(reasons)
    }
}
