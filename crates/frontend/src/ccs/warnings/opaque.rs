//! Messages that no rule takes apart.

use trust2smv_ir::{Code, Diagnostic};

use crate::ccs::automata::System;
use crate::ccs::moves::MoveKind;
use crate::ccs::rules::{Rule, Shape};
use crate::term::{PAIR, SEALED, Term};

/// A missing `import` would leave the intruder helpless, and every secret safe.
pub fn sealed_for_good(system: &System, rules: &[Rule]) -> Option<Diagnostic> {
    let opens = |part: &Term| {
        rules.iter().any(|rule| match rule.shape {
            Shape::Opens(main) => rule.premises[main].matches(part, &mut rule.variables.unbound()),
            _ => false,
        }) && system.deduction.messages.get_index_of(part).is_none_or(|id| system.deduction.is_opened(id))
    };
    let sent = system.moves();
    let mut sent = sent.filter_map(|each| {
        if let MoveKind::Send(packet, _) = &each.kind { Some((&packet.message, each.span)) } else { None }
    });
    sent.find_map(|(message, span)| {
        let part = message.subterms().find(|part| [PAIR, SEALED].contains(&part.view().0) && !opens(part))?;
        let title =
            format!("no rule takes apart a message like `{part}`, so the intruder cannot, whatever it knows");
        Some(
            Diagnostic::of(Code::OpaqueMessage, title)
                .at(span)
                .advise("the usual rules come with `import \"std/dolev_yao\";`"),
        )
    })
}
