//! The `.tas` language: the trust calculus and the collective framework that generalises it.

mod ground;
pub mod guest;
mod library;
mod names;
pub mod program;
pub mod syntax;
pub mod tables;

pub use ground::{Lowering as Host, construct};
pub use syntax::{ast, parse};
use trust2smv_ir::{Diagnostic, Sources};

use crate::{Compiled, File, Loader, Parameters, Settings};

pub fn compile(
    file: File,
    settings: &Settings,
    parameters: Parameters,
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Compiled, Vec<Diagnostic>> {
    let program = program::read(file, settings, loader, sources)?;
    let (tables, mut errors) = tables::Tables::new(&program, settings);
    errors.extend(names::check(&program, &tables, &[]));
    if !errors.is_empty() {
        return Err(errors);
    }
    let (model, annex) = ground::lower(&tables, sources, parameters == Parameters::Open)?;
    let attacks = tables
        .attacks
        .keys()
        .filter(|name| **name != program::GIVEN_ATTACK)
        .map(|name| name.to_string())
        .collect();
    let trusts = tables.trusts.keys().map(|name| name.to_string()).collect();
    Ok(Compiled { model, annex, diagnostics: Vec::new(), attacks, trusts })
}
