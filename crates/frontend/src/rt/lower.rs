//! Credentials as a model: a variable for each one that can change, and a move that issues or withdraws it.

use std::sync::Arc;

use trust2smv_ir::{
    Agent, AgentId, Code, Command, Diagnostic, ExprId, Gauge, Label, Model, OrderedMap, Set, Span, WhenStuck,
};

use super::conditions::Conditions;
use super::ladder::MAX_VARIABLES;
use super::narration::Narration;
use super::policy::{Body, NameId, Policy, RoleId, Standing};
use super::warnings::undefined_role;
use crate::did_you_mean;
use crate::guest::{Guest, Host, Reply};
use crate::term::{ROLE, Term};

pub const QUESTIONS: &[(&str, usize)] = &[("weight", 2)];

/// Traces follow the first memberships and weights that formulas ask about.
const MOST_GAUGES: usize = 12;

pub struct Credentials<'a> {
    policy: &'a Policy,
    conditions: Conditions<'a>,
    changing: Vec<u32>,
    defined: Set<RoleId>,
    principals: Set<NameId>,
    narration: Narration,
}

impl<'a> Credentials<'a> {
    pub fn new(policy: &'a Policy) -> Result<Self, Diagnostic> {
        let all = || (0..).zip(&policy.credentials);
        let changing: Vec<u32> = all()
            .filter(|(_, credential)| credential.standing != Standing::Fixed)
            .map(|(id, _)| id)
            .collect();
        if let Some(&extra) = changing.get(MAX_VARIABLES) {
            let title = format!("limit reached: more than {MAX_VARIABLES} credentials that can change");
            return Err(Diagnostic::of(Code::SizeLimit, title)
                .at(policy.credential(extra).span)
                .advise("this limit cannot be raised; `members` has none"));
        }
        let members =
            all().filter_map(
                |(_, credential)| {
                    if let Body::Member(member) = credential.body { Some(member) } else { None }
                },
            );
        Ok(Credentials {
            policy,
            conditions: Conditions::new(policy, changing.len())?,
            changing,
            narration: Narration::default(),
            defined: policy.credentials.iter().map(|credential| credential.head).collect(),
            principals: members.chain(policy.roles.iter().map(|role| role.0)).collect(),
        })
    }

    fn role(&self, host: &mut Host, role: &Term, span: Span) -> Option<RoleId> {
        let [principal, name] = role.view().1 else { return None };
        let found = self
            .policy
            .role_named(principal.view().0, name.view().0)
            .filter(|role| self.defined.contains(role));
        if found.is_none() {
            host.remark(|| {
                undefined_role(self.policy, &role.to_string(), span, self.defined.iter().copied())
            });
        }
        found
    }

    fn principal(&self, host: &mut Host, name: &str, span: Span) -> Option<NameId> {
        let found = self.policy.find_name(name).filter(|name| self.principals.contains(name));
        if found.is_none() {
            let title = format!("no credential names `{name}`, who is therefore in no role");
            let hint = || did_you_mean(name, self.principals.iter().map(|&known| self.policy.name(known)));
            host.remark(|| Diagnostic::of(Code::UnknownPrincipal, title).at(span).hint(hint()));
        }
        found
    }
}

impl<'a> Guest<'a> for Credentials<'a> {
    fn ask(
        &mut self,
        host: &mut Host<'a>,
        question: &str,
        arguments: &[Term],
        span: Span,
    ) -> Result<Reply, Diagnostic> {
        let (role, member, weighted) = (&arguments[0], &arguments[1], question == "weight");
        if role.view().0 != ROLE || !member.is_name() {
            let example = if weighted { "weight(Shop.buyer, Ann)" } else { "Ann in Shop.buyer" };
            return Err(Diagnostic::of(
                Code::WrongType,
                format!("expected a role and a principal, as in `{example}`"),
            )
            .at(span));
        }
        let known = self.role(host, role, span).zip(self.principal(host, member.view().0, span));
        let fact = known.and_then(|(role, member)| self.conditions.utmost.find(role, member));
        let model = host.model();
        let ladder = fact
            .map(|fact| self.conditions.ladder(model, fact, weighted, span))
            .transpose()?
            .unwrap_or_default();
        let (weight, exists) = ladder.expressions(model, span)?;
        for (id, quote) in
            [(exists, format!("{member} in {role}")), (weight, format!("weight({role}, {member})"))]
        {
            if !model.exprs.args(id).is_empty() {
                model.quotes.entry(id).or_insert(quote);
            }
        }
        let (name, value) = if weighted {
            (format!("weight({role}, {member})"), weight)
        } else {
            (format!("{member} in {role}"), exists)
        };
        if self.narration.asked.len() < MOST_GAUGES {
            self.narration.asked.insert((member.to_string(), role.to_string()), exists);
        }
        let changes = [exists, value].iter().any(|&id| model.exprs.as_constant(id).is_none());
        if changes && model.gauges.len() < MOST_GAUGES && model.gauges.iter().all(|gauge| gauge.name != name)
        {
            let undefined = if weighted { model.exprs.not(exists) } else { ExprId::FALSE };
            model.gauges.push(Gauge { name, value, undefined });
        }
        Ok(if weighted { Reply::Number(weight, exists) } else { Reply::Truth(exists) })
    }

    fn candidates(&mut self, host: &mut Host<'a>, role: &Term, span: Span) -> Vec<Term> {
        let (role, utmost) = (self.role(host, role, span), &self.conditions.utmost);
        let facts = role.into_iter().flat_map(|role| &utmost.by_role[role as usize]);
        facts.map(|&fact| Term::name(self.policy.name(utmost.fact(fact).member))).collect()
    }

    fn deadlock(&mut self, _: &mut Model) -> ExprId {
        ExprId::of_bool(self.changing.is_empty())
    }

    /// A move has no guard, so that a reduction can drop the credentials that a formula does not read.
    fn finish(mut self: Box<Self>, host: &mut Host<'a>) -> Result<(), Diagnostic> {
        let (model, mut issuers, mut commands) = (host.model(), OrderedMap::default(), Vec::new());
        for &id in &self.changing {
            let Some(variable) = self.conditions.variable(model, id) else { continue };
            let (issuer, span) = (
                self.policy.name(self.policy.roles[self.policy.credential(id).head as usize].0),
                self.policy.credential(id).span,
            );
            let entry = issuers.entry(issuer);
            let (actor, stands) = (AgentId::new(entry.index()), model.read(variable));
            entry.or_insert(span);
            let name = &model.variable(variable).name;
            let label = Label {
                text: Some(format!("change {name}").into()),
                ..Label::new(actor, name.clone(), false)
            };
            commands.push(Command::new(
                ExprId::TRUE,
                vec![(variable, model.exprs.not(stands))],
                Some(label),
                span,
            ));
        }
        model.agents =
            issuers.into_iter().map(|(name, span)| Agent { name: name.to_owned(), span }).collect();
        model.add_block("move", None, WhenStuck::Stay, commands);
        model.narrator = Some(Arc::new(self.narration));
        model.deadlock_is_usual = true;
        Ok(())
    }
}
