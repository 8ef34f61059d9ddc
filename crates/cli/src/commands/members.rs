//! `members`.

use std::io::{Result as Written, Write};

use itertools::Itertools;
use serde_json::{Value as Json, json};
use trust2smv_driver::{Error, Member, Reason, Sources};

use super::usage;
use crate::args::Members;
use crate::console::Console;
use crate::{Status, json};

pub fn run(Members { path, role, why, common }: &Members, console: &Console) -> Result<Status, Error> {
    if !common.properties.is_empty() || !common.formulas.is_empty() {
        return Err(usage("`members` checks no property, so it takes no -p or -f"));
    }
    let (members, sources) = common.input(path)?.members(&common.settings())?;
    let failure = |diagnostic| Error::diagnosed(vec![diagnostic], sources.clone());
    console.diagnose(&members.diagnostics, &sources);
    let listed = members.list(role.as_deref(), why.as_deref()).map_err(failure)?;
    let chains: Vec<_> = listed
        .clone()
        .take_while(|_| why.is_some())
        .map(|member| members.why(&member))
        .try_collect()
        .map_err(failure)?;
    let is_empty = listed.clone().next().is_none();
    console.print(|out| {
        if console.json {
            // Written piece by piece, since there may be millions.
            let notes = json::notes(&members.diagnostics, &sources);
            write!(
                out,
                r#"{{"schema":{},"semiring":"{}","notes":{notes},"members":["#,
                json::SCHEMA,
                members.semiring()
            )?;
            for (position, member) in listed.enumerate() {
                let mut object = member_json(&member);
                if let Some(chain) = chains.get(position) {
                    object["why"] = chain.iter().map(|reason| reason_json(reason, &sources)).collect();
                }
                out.write_all(if position == 0 { b"" } else { b"," })?;
                serde_json::to_writer(&mut *out, &object)?;
            }
            return writeln!(out, "]}}");
        }
        match (why, role) {
            (Some(name), _) if is_empty => {
                writeln!(out, "{name} is no member of {}", role.as_deref().unwrap_or("any role"))
            }
            (Some(_), _) => chains.iter().try_for_each(|chain| write_chain(out, chain, &sources)),
            (None, _) => write_table(out, listed),
        }
    })?;
    if is_empty && why.is_none() && !console.json {
        console.remark("There are no members.");
    }
    Ok(if is_empty && why.is_some() { Status::Fails } else { Status::Holds })
}

fn member_json(Member { role, name, weight, .. }: &Member) -> Json {
    json!({"role": role.to_string(), "member": name, "weight": json::number(weight), "exact": weight.to_string()})
}

fn reason_json(reason: &Reason, sources: &Sources) -> Json {
    let mut object = member_json(&reason.member);
    object["credential"] = reason.credential.as_str().into();
    (object["file"], object["line"]) =
        (sources.name(reason.span.file as usize).into(), sources.line(reason.span).into());
    object["from"] = reason.premises.clone().into();
    object
}

/// The columns only ever widen, from page to page, so that millions of members need no second pass.
fn write_table<'a>(out: &mut dyn Write, members: impl Iterator<Item = Member<'a>>) -> Written<()> {
    const PAGE: usize = 4096;
    let widths = |member: &Member| {
        [
            member.role.principal.chars().count() + member.role.name.chars().count(),
            member.name.chars().count(),
        ]
    };
    let (mut widest, gap) = ([0, 0], " ".repeat(WIDEST + 2));
    for page in &members.chunks(PAGE) {
        let page = page.collect_vec();
        let own = page.iter().map(widths).collect_vec();
        widest = own
            .iter()
            .fold(widest, |widest, own| [0, 1].map(|column| widest[column].max(own[column].min(WIDEST))));
        for (Member { role, name, weight, .. }, own) in page.iter().zip(own) {
            let [first, second] = [0, 1].map(|column| &gap[..2 + widest[column].saturating_sub(own[column])]);
            writeln!(out, "{role}{first}{name}{second}{weight}")?;
        }
    }
    Ok(())
}

/// One long name should not widen every line.
const WIDEST: usize = 40;

fn write_chain(out: &mut dyn Write, chain: &[Reason], sources: &Sources) -> Written<()> {
    let claim = |Member { role, name, weight, .. }: &Member| format!("{name} in {role} with {weight}");
    let width =
        chain.iter().map(|reason| claim(&reason.member).chars().count()).max().unwrap_or(0).min(2 * WIDEST);
    chain.last().iter().try_for_each(|last| writeln!(out, "{}:", claim(&last.member)))?;
    for (number, Reason { member, credential, span, premises, .. }) in (1..).zip(chain) {
        let file =
            if span.file == 0 { String::new() } else { format!("{}, ", sources.name(span.file as usize)) };
        let from = if premises.is_empty() {
            String::new()
        } else {
            format!(", from {}", premises.iter().map(|premise| premise + 1).join(" and "))
        };
        writeln!(
            out,
            "  {number:>2}. {:width$}  by {credential} ({file}line {}){from}",
            claim(member),
            sources.line(*span)
        )?;
    }
    Ok(())
}
