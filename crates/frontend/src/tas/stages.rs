//! The stages in their order.

use trust2smv_ir::{Diagnostic, Sources};

use super::typed::{self, Analysis};
use super::{followed, ground, program};
use crate::compiled::Compiled;
use crate::loader::{File, Loader};
use crate::settings::{Parameters, Settings};

/// Resolves and types a `.tas` file with its imports, and grounds nothing. It fails only on errors of syntax
/// and imports. Needs a stack of [`stack_bytes`](trust2smv_ir::stack_bytes).
pub fn analyse(
    file: File,
    settings: &Settings,
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Analysis, Vec<Diagnostic>> {
    Ok(typed::analyse(&program::read(file, settings, loader, sources)?, settings, None))
}

pub fn compile(
    file: File,
    settings: &Settings,
    parameters: Parameters,
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Compiled, Vec<Diagnostic>> {
    let mut compiled = run_stages(file, settings, parameters, loader, sources);
    if let (Err(errors), Some(strategy)) = (&mut compiled, &settings.follow) {
        followed::blame(errors, strategy, sources);
    }
    compiled
}

fn run_stages(
    file: File,
    settings: &Settings,
    parameters: Parameters,
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Compiled, Vec<Diagnostic>> {
    let (mut typed, _) = analyse(file, settings, loader, sources)?.complete()?;
    typed::apply_attack(&mut typed, settings.is_control).map_err(|error| vec![error])?;
    let name = |symbol| typed.symbols[symbol].name.clone();
    let attacks = typed.attacks.iter().map(|attack| name(attack.symbol));
    Ok(Compiled {
        attacks: attacks.filter(|name| name != program::GIVEN_ATTACK).collect(),
        trusts: typed.trusts.iter().map(|trust| name(trust.symbol)).collect(),
        ..match &settings.varied[..] {
            [] => ground::ground(&typed, sources, parameters)?,
            names => ground::ground_varied(&typed, sources, names)?,
        }
    })
}
