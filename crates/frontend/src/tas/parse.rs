//! Tokens to a syntax tree, going on after an error so that one run reports several.

use trust2smv_ir::{Diagnostic, FileId, Quantifier, Span};

use super::ast::{
    Actions, Declaration, Expr, ExprKind, Indexed, Path, PathHead, PathShape, QuestionBody, Type,
};
use super::{keywords, lexer};
use crate::syntax::{Located, MAX_ERRORS, Phrase, Token, syntax_error};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar,
    "/tas/grammar.rs"
);

const PHRASES: &[Phrase] = &[
    ("a declaration", keywords::DECLARATIONS),
    (
        "an expression",
        &[
            "true", "false", "name", "number", "(", "{", "-", "not", "sum", "enabled", "EX", "AX", "EF",
            "AF", "EG", "AG",
        ],
    ),
    ("a process", &["sum", "tau", "name", "number", "("]),
    (
        "an operator",
        &[
            "*", "+", "-", "/", "%", "^", "=", "!=", "<", "<=", ">", ">=", "in", "and", "or", "->", "<->",
            "?", "..", ".", "[", "(",
        ],
    ),
];

pub fn declarations(file: FileId, text: &str) -> Result<Vec<Declaration>, Vec<Diagnostic>> {
    let tokens = lexer::tokenize(file, text)?;
    let (mut rest, mut errors) = (&tokens[..], Vec::new());
    while errors.len() < MAX_ERRORS {
        let mut marked = rest.to_vec();
        keywords::mark(&mut marked, true);
        let (error, at) = match grammar::DeclarationsParser::new().parse(file, marked.into_iter().map(Ok)) {
            Ok(declarations) if errors.is_empty() => return Ok(declarations),
            Ok(_) => break,
            Err(error) => syntax_error(error, file, text, PHRASES),
        };
        errors.push(error);
        // Go on at the next declaration that opens a line.
        let opens = |pair: &[Located]| {
            let [(_, before, _), (start, Token::Name(word), _)] = pair else { return false };
            (before.is(&[";"]) || keywords::DECLARATIONS.contains(&word.as_str()))
                && *start >= at
                && text[..*start].ends_with('\n')
        };
        let Some(skipped) = rest.windows(2).position(opens) else { break };
        rest = &rest[skipped + 1..];
    }
    Err(errors)
}

fn formula_tokens(
    file: FileId,
    text: &str,
) -> Result<impl Iterator<Item = Result<Located, Diagnostic>>, Vec<Diagnostic>> {
    let mut tokens = lexer::tokenize(file, text)?;
    tokens.pop_if(|(_, token, _)| token.is(&[";"]));
    keywords::mark(&mut tokens, false);
    Ok(tokens.into_iter().map(Ok))
}

pub fn question(file: FileId, text: &str) -> Result<QuestionBody, Vec<Diagnostic>> {
    let parsed = grammar::QuestionBodyParser::new().parse(file, formula_tokens(file, text)?);
    parsed.map_err(|error| vec![syntax_error(error, file, text, PHRASES).0])
}

pub fn expression(file: FileId, text: &str) -> Result<Expr, Vec<Diagnostic>> {
    let parsed = grammar::ExprParser::new().parse(file, formula_tokens(file, text)?);
    parsed.map_err(|error| vec![syntax_error(error, file, text, PHRASES).0])
}

pub fn misplaced(span: Span, expected: &str, hint: &str) -> Diagnostic {
    Diagnostic::new("E0102", format!("expected {expected}")).at(span).advise(hint)
}

pub fn named_type(word: Expr) -> Result<Type, Diagnostic> {
    match &word.kind {
        ExprKind::Name(name) if name == "bool" => Ok(Type::Bool),
        _ => Err(misplaced(word.span, "a type", "the types are `bool`, `lo..hi` and `lo..hi step s`")),
    }
}

/// An action set that is one name.
pub fn lone_word(word: Indexed) -> Result<Actions, Diagnostic> {
    if word.name.text == "any" && word.indices.is_empty() {
        return Ok(Actions::Any);
    }
    let hint = format!("name who acts, as in `Ann.{0}`, or write `_.{0}` for anyone", word.name.text);
    Err(misplaced(word.span, "`any`, `tau` or `AGENT.ACTION`", &hint))
}

/// `HEAD[path]`.
pub fn temporal(head: &Expr, path: Path) -> Result<ExprKind, Diagnostic> {
    let kind = match &head.kind {
        ExprKind::Name(name) if name == "E" => PathHead::Quantifier(Quantifier::Exists),
        ExprKind::Name(name) if name == "A" => PathHead::Quantifier(Quantifier::All),
        ExprKind::Name(name) if name == "P" => PathHead::Probability(None),
        ExprKind::Name(name) if name == "Pmin" || name == "Pmax" => {
            PathHead::Probability(Some(name == "Pmax"))
        }
        _ => {
            return Err(misplaced(
                head.span,
                "`E`, `A`, `P`, `Pmin` or `Pmax`",
                "only these take a path formula",
            ));
        }
    };
    if let PathShape::Until { steps, last, .. } = &path.shape
        && (steps.is_some() || last.is_some())
        && (path.bound.is_some() || matches!(kind, PathHead::Probability(_)))
    {
        let hint = "action sets go with `E[..]` and `A[..]`, and take no bound";
        return Err(misplaced(head.span, "an until without action sets", hint));
    }
    Ok(ExprKind::Temporal(kind, Box::new(path)))
}
