//! What `.rt` and `.ccs` borrow from `.tas`: parameters, definitions, expressions and formulas.

use trust2smv_ir::{Code, Control, Diagnostic, ExprId, Map, Model, Sources, Span};

use super::ast::Expr;
use super::ground::Lowering;
use super::names;
use super::program::Program;
use super::tables::Tables;
use crate::term::Term;
use crate::{Compiled, Settings};

/// The words that a guest language adds.
#[derive(Default)]
pub struct Lexicon {
    /// Whether any other name is that of a principal, and `A.r` a role.
    pub has_roles: bool,
    /// The names and functions that terms are built from, with their numbers of arguments.
    pub constructors: Map<String, usize>,
    /// The names of sets of terms.
    pub sets: Vec<String>,
    /// The functions that [`Guest::ask`] answers, with their numbers of arguments.
    pub questions: &'static [(&'static str, usize)],
}

pub enum Reply {
    Truth(ExprId),
    /// A number, and where it exists.
    Number(ExprId, ExprId),
}

/// The state of a guest language's model, as formulas see it.
pub trait Guest<'a> {
    /// One of [`Lexicon::questions`], or `in` for a name and a role.
    fn ask(
        &mut self,
        host: &mut Lowering<'a>,
        question: &str,
        arguments: &[Term],
        span: Span,
    ) -> Result<Reply, Diagnostic>;

    /// Those who can be members of a role.
    fn candidates(&mut self, _host: &mut Lowering<'a>, _role: &Term, _span: Span) -> Vec<Term> {
        Vec::new()
    }

    fn deadlock(&mut self, model: &mut Model) -> ExprId;

    /// Completes the model, once all has been asked.
    fn finish(self: Box<Self>, host: &mut Lowering<'a>) -> Result<(), Diagnostic>;
}

/// An expression of the guest's own declarations, with the variables that are bound there.
pub type Use<'a> = (&'a Expr, Vec<&'a str>);

pub fn refuse_trust(settings: &Settings, language: &str) -> Result<(), Vec<Diagnostic>> {
    let given = [(Control::Trust, settings.trust.is_some()), (Control::Attack, settings.attack.is_some())];
    given.into_iter().find(|(_, given)| *given).map_or(Ok(()), |(control, _)| {
        Err(vec![Diagnostic::of(
            Code::UnknownSetting,
            format!("{control} is for .tas models; {language} has nothing for it to set"),
        )])
    })
}

/// The declarations by name, once every name in them and in `uses` is known.
pub fn checked<'a>(
    program: &'a Program,
    settings: &Settings,
    lexicon: &'a Lexicon,
    uses: &[Use],
) -> Result<Tables<'a>, Vec<Diagnostic>> {
    let (mut tables, mut errors) = Tables::new(program, settings);
    tables.lexicon = Some(lexicon);
    errors.extend(names::check(program, &tables, uses));
    if errors.is_empty() { Ok(tables) } else { Err(errors) }
}

/// Lowers the questions, on the model that `build` starts and its guest completes.
pub fn compile<'a>(
    tables: &'a Tables<'a>,
    sources: &'a Sources,
    build: impl FnOnce(&mut Lowering<'a>) -> Result<Box<dyn Guest<'a> + 'a>, Diagnostic>,
) -> Result<Compiled, Vec<Diagnostic>> {
    let mut host = Lowering::for_guest(tables, sources)?;
    let guest = build(&mut host).map_err(|error| vec![error])?;
    let (model, diagnostics) = host.answer_with(guest)?;
    Ok(Compiled { model, annex: Default::default(), diagnostics, attacks: Vec::new(), trusts: Vec::new() })
}
