//! Tokens to a syntax tree.

use trust2smv_ir::{Diagnostic, FileId, Span};

use super::ast::{Formula, System};
use super::lexer;
use crate::syntax::{Located, MAX_ERRORS, Phrase, Token, syntax_error};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar,
    "/ispl/grammar.rs"
);

const PHRASES: &[Phrase] = &[
    (
        "a formula",
        &[
            "K",
            "name",
            "true",
            "false",
            "(",
            "!",
            "<",
            "Environment",
            "LTL",
            "CTL*",
            "AG",
            "EG",
            "AX",
            "EX",
            "AF",
            "EF",
            "A",
            "E",
            "X",
            "F",
            "G",
            "GK",
            "GCK",
            "DK",
            "O",
        ],
    ),
    ("an expression", &["true", "false", "name", "number", "(", "!", "~", "-", "Action", "Environment"]),
    ("an operator", &["and", "or", "->", "=", "<>", "<", "<=", ">", ">=", "+", "-", "*", "/", "^", "&", "|"]),
];

/// After an error inside a statement, that statement is left out and the parser starts again.
pub fn system(file: FileId, text: &str) -> Result<System, Vec<Diagnostic>> {
    let (mut tokens, mut errors) = (lexer::tokenize(file, text)?, Vec::new());
    while errors.len() < MAX_ERRORS {
        let unless_stopped = |token: &Located| {
            Diagnostic::checkpoint(Span::new(file, token.0, token.2)).map(|()| token.clone())
        };
        let (mut error, at) =
            match grammar::SystemParser::new().parse(file, tokens.iter().map(unless_stopped)) {
                Ok(system) if errors.is_empty() => return Ok(system),
                Ok(_) => break,
                Err(error) => syntax_error(error, file, text, PHRASES),
            };
        let position = tokens.partition_point(|token| token.0 < at);
        if let Some((_, Token::Key(word), _)) = tokens.get(position)
            && word.chars().all(char::is_alphabetic)
            && error.title.contains("a name")
        {
            error.hint = error.hint.or_else(|| Some(format!("`{word}` is a reserved word of ISPL")));
        }
        errors.push(error);
        let Some(statement) = removable_statement(&tokens, position) else { break };
        tokens.drain(statement);
    }
    Err(errors)
}

/// The statement around `position`, if it stands in a list that is whole without it.
fn removable_statement(tokens: &[Located], position: usize) -> Option<std::ops::RangeInclusive<usize>> {
    const LISTS: &[&str] =
        &["Vars", "Obsvars", "Protocol", "Evolution", "Evaluation", "Groups", "Fairness", "Formulae"];
    const OTHERS: &[&str] = &["end", "Agent", "InitStates", "RedStates", "Actions", "Lobsvars", "Semantics"];
    let is_heading = |token: &Located| token.1.is(LISTS) || token.1.is(OTHERS);
    let heading = tokens[..position]
        .iter()
        .rposition(is_heading)
        .filter(|&at| at > 0 && tokens[at].1.is(LISTS) && !tokens[at - 1].1.is(&["end"]))?;
    let first = heading + 1 + usize::from(tokens.get(heading + 1)?.1.is(&[":"]));
    let start =
        tokens[..position].iter().rposition(|token| token.1.is(&[";"])).map_or(first, |at| first.max(at + 1));
    let end =
        position + tokens[position..].iter().position(|token| token.1.is(&[";"]) || is_heading(token))?;
    (tokens[end].1.is(&[";"]) && start <= position).then_some(start..=end)
}

pub fn formula(file: FileId, text: &str) -> Result<Formula, Vec<Diagnostic>> {
    let mut tokens = lexer::tokenize(file, text)?;
    tokens.pop_if(|(_, token, _)| token.is(&[";"]));
    let parsed = grammar::FormulaParser::new().parse(file, tokens.into_iter().map(Ok));
    parsed.map_err(|error| vec![syntax_error(error, file, text, PHRASES).0])
}
