//! The `.rt` language: RT0 with trust measures, after Martinelli and Petrocchi.

mod closure;
mod conditions;
mod ladder;
mod lower;
mod members;
mod narration;
mod parse;
mod policy;
mod warnings;

pub use members::{Member, Members, Reason, Role};
use policy::{Body, Policy};
use trust2smv_ir::{Code, Diagnostic, Map, Sources};

use crate::guest::{self, Checked, Host, Lexicon, Reader};
use crate::syntax::MAX_ERRORS;
use crate::tas::syntax::parse::Dialect;
use crate::{Compiled, File, Loader, Settings};

type Read<T> = Result<T, Vec<Diagnostic>>;

pub fn compile(
    file: File,
    settings: &Settings,
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Read<Compiled> {
    with_policy(file, settings, loader, sources, |policy, mut warnings, checked, sources| {
        let mut compiled =
            guest::compile(checked, sources, |_| Ok(Box::new(lower::Credentials::new(&policy)?)))?;
        compiled.diagnostics.retain(|later| warnings.iter().all(|earlier| earlier.title != later.title));
        warnings.append(&mut compiled.diagnostics);
        Ok(Compiled { diagnostics: warnings, ..compiled })
    })
}

/// Who holds each role of a `.rt` file at the start. Needs the same stack as [`compile`](crate::compile).
pub fn members(file: File, settings: &Settings, loader: &dyn Loader, sources: &mut Sources) -> Read<Members> {
    with_policy(file, settings, loader, sources, |policy, warnings, _, _| {
        Members::new(policy, warnings).map_err(|error| vec![error])
    })
}

/// Gives `work` the credentials with their weights worked out, and the warnings about them.
fn with_policy<T>(
    file: File,
    settings: &Settings,
    loader: &dyn Loader,
    sources: &mut Sources,
    work: impl for<'a> FnOnce(Policy, Vec<Diagnostic>, &'a Checked<'a>, &'a Sources) -> Read<T>,
) -> Read<T> {
    guest::refuse_trust(settings, "a set of credentials")?;
    let (mut reading, mut reader) =
        (parse::Reading::default(), Reader::new(Dialect::NoClauses, loader, sources));
    reading.include(&mut reader, file);
    let program = reader.finish(settings)?;
    let parse::Reading { mut policy, formulas, computed, .. } = reading;
    let lexicon = Lexicon { has_roles: true, questions: lower::QUESTIONS, ..Lexicon::default() };
    let uses: Vec<_> = formulas.iter().map(|formula| (formula, Vec::new())).collect();
    let checked = guest::checked(&program, settings, &lexicon, &uses)?;
    let mut host = Host::for_guest(&checked, sources)?;
    let weights = formulas
        .iter()
        .map(|formula| host.exact_number(formula))
        .collect::<Result<Vec<_>, _>>()
        .map_err(|error| vec![error])?;
    computed.into_iter().for_each(|(credential, formula)| {
        policy.credentials[credential].weight = Some(weights[formula].clone())
    });
    let errors = misfits(&policy, &checked);
    if !errors.is_empty() {
        return Err(errors);
    }
    let warnings = warnings::about(&policy);
    work(policy, warnings, &checked, sources)
}

/// The weights outside the semiring, and the principals that a declaration would hide from formulas.
fn misfits(policy: &Policy, checked: &Checked) -> Vec<Diagnostic> {
    let declared: Map<_, _> =
        checked.declared().filter_map(|(name, span)| Some((policy.find_name(name)?, span))).collect();
    let check = |credential: &policy::Credential| {
        let roles = credential.body.roles().iter().chain([&credential.head]);
        let member = if let Body::Member(member) = credential.body { Some(member) } else { None };
        if let Some(name) = roles
            .map(|&role| policy.roles[role as usize].0)
            .chain(member)
            .find(|name| declared.contains_key(name))
        {
            let title = format!("`{}` is a principal here, and also a `param` or a `def`", policy.name(name));
            return Some(
                Diagnostic::of(Code::DeclaredTwice, title)
                    .at(credential.span)
                    .label(declared[&name], "declared here"),
            );
        }
        policy.semiring.check(credential.weight.as_ref()?, credential.span).err()
    };
    policy.credentials.iter().filter_map(check).take(MAX_ERRORS).collect()
}
