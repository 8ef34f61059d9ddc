//! Syntax errors in the user's words.

use lalrpop_util::ParseError;
use trust2smv_ir::{Diagnostic, FileId};

use super::{hints, keywords, lexer};
use crate::syntax::{Located, Phrase, Token, syntax_error};

pub type Failure = ParseError<usize, Token, Diagnostic>;

const PHRASES: &[Phrase] = &[
    ("a declaration", keywords::DECLARATIONS),
    (
        "an expression",
        &[
            "true", "false", "name", "number", "text", "(", "{", "-", "not", "sum", "enabled", "EX", "AX",
            "EF", "AF", "EG", "AG", "( tuple", "{ sealed", "<<", "does", "F linear", "G linear", "X linear",
        ],
    ),
    ("a process", &["sum", "when guard", "tau", "name", "number", "("]),
    (
        "an operator",
        &[
            "*", "+", "-", "/", "%", "^", "=", "!=", "<", "<=", ">", ">=", "in", "and", "or", "->", "<->",
            "?", "..", ".", "[", "(", ": typed", "U linear",
        ],
    ),
];

pub fn explain(failure: Failure, file: FileId, text: &str) -> Diagnostic {
    let (mut error, at) = syntax_error(failure, file, text, PHRASES);
    if let Some(bound) = bare_bound(file, text, at) {
        error.hint = Some(format!("a bound with arithmetic needs parentheses: write `<=({bound})`"));
    } else if let Some(form) = hints::right_form(file, text, at) {
        error.hint = Some(form);
    }
    error
}

/// The `n - 1` of `F<=n - 1`, if the byte `at` is in it or starts the next word.
fn bare_bound(file: FileId, text: &str, at: usize) -> Option<&str> {
    /// Enough for any bound that is worth quoting.
    const TOKENS: usize = 40;
    let line_start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    let line = text[line_start..].lines().next()?;
    let tokens: Vec<Located> = lexer::tokens(file, line).flatten().collect();
    let found = tokens.partition_point(|token| line_start + token.0 < at);
    let is_literal = |token: &Located| matches!(token.1, Token::Name(_) | Token::Number(_));
    let opens_bound = |first: &usize| {
        let operator = &line[tokens[first - 2].0..tokens[first - 2].2];
        ["F", "G", "U", "EF", "AF", "EG", "AG"].contains(&operator) && tokens[first - 1].1.is(&["<="])
    };
    let first = (found.saturating_sub(TOKENS).max(2)..found).rfind(opens_bound)?;
    let is_link =
        |link: &&[Located; 2]| link[0].1.is(&["+", "-", "*", "/", "%", "^"]) && is_literal(&link[1]);
    let last = first + 2 * tokens[first + 1..].as_chunks().0.iter().take_while(is_link).take(TOKENS).count();
    let is_whole_power = last == first + 2 && tokens[first + 1].1.is(&["^"]);
    (is_literal(&tokens[first]) && first < last && found <= last + 1 && !is_whole_power)
        .then(|| &line[tokens[first].0..tokens[last].2])
}
