//! The intruder knows only what is listed, so a forgotten name or public key can make a protocol look safe.

use itertools::Itertools;
use trust2smv_ir::{Code, Diagnostic, OrderedSet, Set, Span};

use crate::ccs::automata::System;
use crate::ccs::deduction::{Deduction, MessageId, Node, Proof, has, makes, message_of};
use crate::term::Term;

const MOST_NAMED: usize = 6;

/// Warns if what looks public would let the intruder derive one of the `secrets`, or send something new.
/// `derivable` is what it can do as things are, and `span` the place to list more.
pub fn unlisted_knowledge(
    system: &System,
    derivable: &[Option<Proof>],
    secrets: &OrderedSet<MessageId>,
    (intruder, span): (&str, Span),
) -> Option<Diagnostic> {
    let deduction = &system.deduction;
    let mut unlisted = public(system);
    unlisted.retain(|&message| derivable[makes(message)].is_none() && !secrets.contains(&message));
    if unlisted.is_empty() {
        return None;
    }
    let informed = deduction.closure(system.heard.iter().chain(&unlisted).copied());
    let asked = secrets.iter().map(|&secret| (makes(secret), None));
    let refused =
        system.open_inputs().flat_map(|input| input.refused().map(move |node| (node, Some(input.span))));
    let gains: Vec<(Node, Option<Span>)> = asked
        .chain(refused)
        .filter(|&(node, _)| derivable[node].is_none() && informed[node].is_some())
        .collect();
    let &(gain, input) = gains.first()?;
    let used = premises(deduction, &informed, gains.iter().map(|gain| gain.0).collect());
    unlisted.retain(|&message| used.contains(&has(message)));
    let names =
        unlisted.iter().map(|&message| &deduction.messages[message]).sorted().take(MOST_NAMED).join(", ");
    let title = format!(
        "the intruder does not know `{names}`{}; if it did, it could {} `{}`",
        if unlisted.len() > MOST_NAMED { " and more" } else { "" },
        if input.is_some() { "send" } else { "derive" },
        deduction.messages[message_of(gain)],
    );
    let warning = Diagnostic::of(Code::NotKnownToIntruder, title).at(span).hint(format!(
        "names and public keys are secret unless listed: `intruder {intruder} knows {names}, ..;`"
    ));
    Some(input.into_iter().fold(warning, |warning, input| warning.label(input, "this would accept it")))
}

/// Public keys, the names of agents, and the names that an input spells out but that no message holds.
fn public(system: &System) -> OrderedSet<MessageId> {
    let deduction = &system.deduction;
    let channels = system.moves().filter_map(|each| Some(&each.kind.packet()?.channel));
    let channels = channels.chain(system.open_inputs().map(|input| &input.reception.pattern.channel));
    let agents = channels.map(|channel| channel.view().1).filter(|address| address.len() == 2).flatten();
    let mut constants: OrderedSet<&Term> = system
        .open_inputs()
        .filter(|input| input.refused().next().is_some())
        .flat_map(|input| input.reception.pattern.message.contents())
        .filter(|part| part.is_name())
        .collect();
    if !constants.is_empty() {
        let sent = system.moves().filter_map(|each| Some(&each.kind.packet()?.message));
        let known = deduction.initial.iter().map(|&message| &deduction.messages[message]);
        sent.chain(known).flat_map(Term::subterms).filter(|part| part.is_name()).for_each(|name| {
            constants.swap_remove(name);
        });
    }
    let named = agents.dedup().chain(constants).filter_map(|name| deduction.messages.get_index_of(name));
    deduction.public_keys_and_owners().chain(named).collect()
}

/// The nodes in the proofs of these.
fn premises(deduction: &Deduction, proofs: &[Option<Proof>], mut pending: Vec<Node>) -> Set<Node> {
    let mut found = Set::default();
    while let Some(node) = pending.pop() {
        if found.insert(node)
            && let Some(Proof::Clause(clause)) = proofs[node]
        {
            pending.extend(&deduction.clauses[clause].premises);
        }
    }
    found
}
