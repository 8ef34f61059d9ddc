//! What typing finds wrong, in the words that grounding uses where it meets the same.

use trust2smv_ir::{Code, Diagnostic, Span};

use super::builtins::{Actor, Function};
use super::expr::Field;
use super::model::Variable;
use super::process::Process;
use super::types::Type;
use crate::tas::syntax::ast::{Name, QuestionKind};

pub fn twice(what: &str, span: Span, first: Span) -> Diagnostic {
    Diagnostic::of(Code::DeclaredTwice, format!("{what} is declared twice"))
        .at(span)
        .label(first, "first declared here")
}

/// `what` is in the singular.
pub fn check_arity(name: &Name, what: &str, allowed: &[usize], given: usize) -> Result<(), Diagnostic> {
    if allowed.contains(&given) {
        return Ok(());
    }
    let wanted = allowed.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ");
    let what = if allowed == [1] { what } else { &format!("{}s", what.replace("index", "indice")) };
    let title = format!("`{}` takes {wanted} {what}, not {given}", name.text);
    Err(Diagnostic::of(Code::WrongArity, title).at(name.span))
}

pub fn check_process_indices(process: &Process, given: usize, span: Span) -> Result<(), Diagnostic> {
    let (name, wanted) = (&process.name.text, process.parameters.len());
    let title = || format!("the process `{name}` has {wanted} indices, not {given}");
    if given == wanted { Ok(()) } else { Err(Diagnostic::of(Code::WrongArity, title()).at(span)) }
}

pub fn check_variable_indices(variable: &Variable, given: usize, span: Span) -> Result<(), Diagnostic> {
    let wanted = match variable.indices.len() {
        wanted if wanted == given => return Ok(()),
        0 => "no index".to_owned(),
        1 => "one index in `[ ]`".to_owned(),
        wanted => format!("{wanted} indices in one `[ ]`"),
    };
    Err(Diagnostic::of(Code::WrongArity, format!("`{}` takes {wanted}", variable.name.text)).at(span))
}

pub fn not_an_index_set(span: Span) -> Diagnostic {
    Diagnostic::of(Code::BadVariableIndex, "an array needs a set of single values for each index")
        .at(span)
        .advise("as in `local got[agents, 1..3] : bool = false;`")
}

pub const TYPES: &str =
    "the types are `bool`, `lo..hi`, `lo..hi step s`, and a set of agents, of groups or of one enum's values";

pub fn not_a_type(found: &Type, span: Span) -> Diagnostic {
    Diagnostic::of(Code::WrongType, format!("expected a type, found {found}")).at(span).advise(TYPES)
}

pub fn no_actor(actor: Actor, span: Span) -> Diagnostic {
    let place = match actor {
        Actor::Me => "processes, clauses and initial values",
        Actor::Peer => "the `when`, `weight`, `prefer` and `do` of a `sync`",
        Actor::Peers => "the `when`, `weight`, `prefer` and `do` of a `broadcast`",
    };
    Diagnostic::of(Code::NoSuchRole, format!("there is no `{}` here", actor.name()))
        .at(span)
        .hint(format!("it has a meaning in {place}"))
}

/// What may stand only in a property or a query.
#[derive(Clone, Copy)]
pub enum Construct<'a> {
    Temporal,
    Earned,
    Enabled,
    Deadlock,
    Function(Function),
    /// With what to call it.
    Foreign(&'a str),
}

pub fn outside_a_question(construct: Construct, span: Span) -> Diagnostic {
    let what = match construct {
        Construct::Temporal => "a temporal operator",
        Construct::Earned => "a measure of a reward",
        Construct::Enabled => "`enabled`",
        Construct::Deadlock => "`deadlock`",
        Construct::Function(Function::Measure(..)) => "an expectation",
        Construct::Function(function) => &format!("`{}`", function.name()),
        Construct::Foreign(what) => what,
    };
    Diagnostic::of(Code::OutOfPlace, format!("{what} can stand only in a property or a query")).at(span)
}

/// For an `owner` that lacks the `field`.
pub fn no_such_variable(owner: &str, field: &Field, span: Span) -> Diagnostic {
    let hint = match (field.local, field.shared) {
        (Some(_), _) => "it is `local`, so each agent has one",
        (_, Some(_)) => "it is `shared`, so each group has one",
        _ => "the trust model in use does not declare it",
    };
    Diagnostic::of(Code::NoSuchVariable, format!("{owner} has no variable `{}`", field.name))
        .at(span)
        .advise(hint)
}

/// For what is no variable, or else is the `attribute` of that name.
pub fn not_assignable(attribute: Option<&str>, span: Span) -> Diagnostic {
    let hint = match attribute {
        Some(name) => {
            format!("`{name}` has no type, so it is a constant; declare it as `{name} : 0..3 = ...`")
        }
        None => "only a variable can, as in `self.x := 1`".to_owned(),
    };
    Diagnostic::of(Code::NotAssignable, "this cannot be assigned to").at(span).hint(hint)
}

/// Whether the question's keyword fits the type of its `answer`.
pub fn check_answer(name: &str, kind: QuestionKind, answer: &Type, span: Span) -> Result<(), Diagnostic> {
    let (wanted, keyword) = match (kind, answer) {
        (QuestionKind::Property, Type::Number) => (Type::Truth, "query"),
        (QuestionKind::Query, Type::Truth) => (Type::Number, "property"),
        _ => return Ok(()),
    };
    Err(Diagnostic::of(Code::WrongType, format!("`{name}` is {answer}, not {wanted}"))
        .at(span)
        .hint(format!("declare it with `{keyword}`")))
}

pub fn no_trust_model(span: Span) -> Diagnostic {
    Diagnostic::of(Code::NoTrustModel, "this needs a trust model, and none is in use")
        .at(span)
        .advise("choose one, for example: `import \"std/beta\"; trust beta = Beta(); bound 3;`")
}

pub fn no_such_column(field: &Field, span: Span) -> Diagnostic {
    Diagnostic::of(Code::NoSuchVariable, format!("this table has no column `{}`", field.name)).at(span)
}
