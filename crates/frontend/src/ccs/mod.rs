//! The `.ccs` language: Crypto-CCS, after Martinelli and Petrocchi.
//!
//! Types make each process finite, so each becomes an automaton. The state of the intruder is which messages it has
//! heard, and what it can derive from those is a condition on the state.

mod ast;
mod automata;
mod calculus;
mod commands;
mod deduction;
mod experiments;
mod expressions;
mod knowledge;
mod library;
mod lower;
mod moves;
mod names;
mod narration;
mod parse;
mod patterns;
mod rules;
mod state;
mod steps;
mod terminals;
mod tester;
mod warnings;

use trust2smv_ir::{Code, Diagnostic, Sources};

use crate::guest::{self, Reader};
use crate::tas::syntax::parse::Dialect;
use crate::{Compiled, File, Loader, Settings};

pub fn compile(
    file: File,
    settings: &Settings,
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Compiled, Vec<Diagnostic>> {
    guest::refuse_trust(settings, "a protocol")?;
    let (mut protocol, mut reader) =
        (ast::Protocol::default(), Reader::new(Dialect::Messages, loader, sources));
    parse::include(&mut protocol, &mut reader, file);
    let program = reader.finish(settings)?;
    let names = names::Names::new(&protocol, &program.declarations);
    let tables = match guest::checked(&program, settings, &names.lexicon, &names.uses) {
        Ok(tables) if names.errors.is_empty() => tables,
        outcome => return Err([names.errors.clone(), outcome.err().unwrap_or_default()].concat()),
    };
    guest::compile(&tables, sources, |host| {
        let missing = Diagnostic::of(Code::NoSystem, "there is no `system`")
            .advise("say what runs, as in `system Alice | Bob;`");
        let Some(system) = protocol.systems.first() else {
            // A fault in a rule says more than that.
            return Err(lower::Network::vocabulary(host, &protocol, &names).err().unwrap_or(missing));
        };
        Ok(Box::new(lower::Network::new(host, (&protocol, system), &names, sources)?))
    })
}
