//! What is legal in a set of credentials, but hardly meant.

use trust2smv_ir::{Code, Diagnostic, Span};

use super::policy::{Body, Policy, RoleId};
use crate::suggest::did_you_mean;
use crate::syntax::MAX_ERRORS;

pub fn about(policy: &Policy) -> Vec<Diagnostic> {
    underscore(policy).into_iter().chain(undefined_roles(policy)).collect()
}

/// Whoever writes `A.r <- _` means anyone, and would take the policy for safe.
fn underscore(policy: &Policy) -> Option<Diagnostic> {
    let underscore = policy.find_name("_")?;
    let mut users = policy.credentials.iter().filter(|credential| {
        let roles = credential.body.roles().iter().chain([&credential.head]);
        matches!(credential.body, Body::Member(name) | Body::Linking(_, name) if name == underscore)
            || roles
                .map(|&role| policy.roles[role as usize])
                .any(|role| role.0 == underscore || role.1 == underscore)
    });
    let title = "`_` is an ordinary name here, and does not stand for anyone or for any role";
    let warning = Diagnostic::of(Code::NoWildcard, title).at(users.next()?.span);
    let warning =
        users.take(MAX_ERRORS).fold(warning, |warning, other| warning.label(other.span, "also here"));
    Some(warning.advise("write a credential for each one that is meant, as in `possible Shop.buyer <- Eve`"))
}

pub fn undefined_role(
    policy: &Policy,
    name: &str,
    span: Span,
    defined: impl Iterator<Item = RoleId>,
) -> Diagnostic {
    /// Guessing among more would take longer than reading them did.
    const GUESSES: usize = 10_000;
    let known: Vec<String> = defined.take(GUESSES).map(|role| policy.role_name(role)).collect();
    Diagnostic::of(
        Code::UndefinedRole,
        format!("the role `{name}` is used and never defined, so it has no members"),
    )
    .at(span)
    .hint(did_you_mean(name, known.iter().map(String::as_str)))
}

fn undefined_roles(policy: &Policy) -> Vec<Diagnostic> {
    let heads = || policy.credentials.iter().map(|credential| credential.head);
    let (mut is_known, mut is_role_name) = (vec![false; policy.roles.len()], vec![false; policy.names.len()]);
    for head in heads() {
        (is_known[head as usize], is_role_name[policy.roles[head as usize].1 as usize]) = (true, true);
    }
    let mut undefined = Vec::new();
    for credential in &policy.credentials {
        let unknown = credential
            .body
            .roles()
            .iter()
            .filter(|&&role| !std::mem::replace(&mut is_known[role as usize], true));
        undefined.extend(unknown.map(|&role| (policy.role_name(role), credential.span)));
        if let Body::Linking(_, name) = credential.body
            && !std::mem::replace(&mut is_role_name[name as usize], true)
        {
            undefined.push((format!("_.{}", policy.name(name)), credential.span));
        }
    }
    let more = undefined.len().checked_sub(MAX_ERRORS).filter(|&more| more > 0);
    let more = more.map(|more| {
        Diagnostic::of(Code::UndefinedRole, format!("{more} more roles are used and never defined"))
    });
    undefined
        .iter()
        .take(MAX_ERRORS)
        .map(|(name, span)| undefined_role(policy, name, *span, heads()))
        .chain(more)
        .collect()
}
