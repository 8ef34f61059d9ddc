//! The stages in their order.

use trust2smv_ir::{Diagnostic, Sources};

use super::census::{Census, Purpose};
use super::typed::{self, Analysis, ExprKind, Typed};
use super::{followed, ground, program};
use crate::compiled::Compiled;
use crate::loader::{File, Loader};
use crate::settings::{Parameters, Settings};
use crate::table::Datum;

pub enum Surveyed {
    Counted(Box<Census>),
    Unrolled(Box<Compiled>),
}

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
    let typed = attacked(file, settings, loader, sources);
    blamed(typed.and_then(|typed| unroll(&typed, (settings, parameters), sources)), settings, sources)
}

/// The same, unless a census serves the `purpose` better.
pub fn survey(
    file: File,
    (settings, purpose): (&Settings, Purpose),
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Surveyed, Vec<Diagnostic>> {
    let surveyed = attacked(file, settings, loader, sources).and_then(|typed| {
        Ok(match ground::survey(&typed, sources, purpose)? {
            Some(census) => Surveyed::Counted(Box::new(Census { typed, ..census })),
            None => Surveyed::Unrolled(Box::new(unroll(&typed, (settings, Parameters::Fixed), sources)?)),
        })
    });
    blamed(surveyed, settings, sources)
}

fn blamed<T>(
    mut outcome: Result<T, Vec<Diagnostic>>,
    settings: &Settings,
    sources: &Sources,
) -> Result<T, Vec<Diagnostic>> {
    if let (Err(errors), Some(strategy)) = (&mut outcome, &settings.follow) {
        followed::blame(errors, strategy, sources);
    }
    outcome
}

fn attacked(
    file: File,
    settings: &Settings,
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Typed, Vec<Diagnostic>> {
    let (mut typed, _) = analyse(file, settings, loader, sources)?.complete()?;
    typed::apply_attack(&mut typed, settings.is_control).map_err(|error| vec![error])?;
    Ok(typed)
}

fn unroll(
    typed: &Typed,
    (settings, parameters): (&Settings, Parameters),
    sources: &Sources,
) -> Result<Compiled, Vec<Diagnostic>> {
    let name = |symbol| typed.symbols[symbol].name.clone();
    let attacks = typed.attacks.iter().map(|attack| name(attack.symbol));
    let mut compiled = Compiled {
        attacks: attacks.filter(|name| name != program::GIVEN_ATTACK).collect(),
        trusts: typed.trusts.iter().map(|trust| name(trust.symbol)).collect(),
        ..match &settings.varied[..] {
            [] => ground::ground(typed, sources, parameters)?,
            names => ground::ground_varied(typed, sources, names)?,
        }
    };
    compiled.annex.texts = texts(typed).collect();
    Ok(compiled)
}

fn texts(typed: &Typed) -> impl Iterator<Item = String> {
    let written = typed.exprs.iter().filter_map(|expr| match &typed[expr] {
        ExprKind::Text(text) => Some(text),
        _ => None,
    });
    let cells = typed.tables.iter().flat_map(|table| &table.columns).flat_map(|column| &column.values);
    let read = cells.filter_map(|cell| if let Datum::Text(text) = cell { Some(text) } else { None });
    written.chain(read).map(|text| text.as_str().to_owned())
}
