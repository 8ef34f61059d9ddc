//! What the grammars share: tokens, names, and syntax errors in the user's words.

use itertools::Itertools;
use lalrpop_util::ParseError;
use trust2smv_ir::{Code, Diagnostic, FileId, Limit, Num, Span};

use unicode_normalization::UnicodeNormalization;

use crate::did_you_mean;

/// The most errors that one run reports.
pub const MAX_ERRORS: usize = 20;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Name(String),
    Number(Num),
    Text(String),
    /// A keyword or a symbol, in its first spelling.
    Key(&'static str),
}

/// A token between its first byte and its end.
pub type Located = (usize, Token, usize);

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Token {
    pub fn is(&self, keys: &[&str]) -> bool {
        matches!(self, Token::Key(key) if keys.contains(key))
    }
}

pub fn number(text: &str, span: Span) -> Result<Token, Diagnostic> {
    Num::parse(text)
        .map(Token::Number)
        .ok_or_else(|| Limit::Digits.exceeded(span, "binary digits in a number"))
}

/// The tokens, if they are sound and not too deeply nested; or the first errors among them.
pub fn all_or_errors(
    file: FileId,
    tokens: impl IntoIterator<Item = Result<Located, Diagnostic>>,
) -> Result<Vec<Located>, Vec<Diagnostic>> {
    let (mut all, mut errors) = (Vec::new(), Vec::new());
    for token in tokens {
        match token {
            Ok(token) => {
                let span = Span::new(file, token.0, token.2);
                let allowed = Limit::Tokens.allow(all.len() + 1, span, "words and symbols in one file");
                allowed.map_err(|error| vec![error])?;
                all.push(token);
            }
            Err(_) if errors.len() == MAX_ERRORS => break,
            Err(error) => errors.push(error),
        }
    }
    let tokens = all;
    errors.extend(check_nesting(file, &tokens).err());
    if errors.is_empty() { Ok(tokens) } else { Err(errors) }
}

pub fn stray_character(text: &str, span: Span) -> Diagnostic {
    let character = text.chars().next().unwrap_or_default();
    let title = format!("unexpected character `{}` (U+{:04X})", character.escape_debug(), character as u32);
    let hint = "this starts a terminal's colour code; save the text without colours";
    Diagnostic::of(Code::UnknownCharacter, title)
        .at(span)
        .hint((character == '\u{1B}').then(|| hint.to_owned()))
}

/// Refuses text so deep that working on its syntax tree would overflow the stack.
pub fn check_nesting(file: FileId, tokens: &[Located]) -> Result<(), Diagnostic> {
    // A chain of operators nests too, but each link costs less than a bracket.
    const LINKS_PER_LEVEL: usize = 10;
    let (mut depth, mut chain) = (0usize, 0);
    for (position, (start, token, end)) in tokens.iter().enumerate() {
        let operand_follows =
            || matches!(tokens.get(position + 1), Some((_, Token::Name(_) | Token::Number(_), _)));
        match token {
            Token::Name(name) if ["F", "G", "X", "U"].contains(&name.as_str()) && operand_follows() => {
                chain += 1
            }
            Token::Key("(" | "[" | "{") => depth += 1,
            Token::Key(")" | "]" | "}") => depth = depth.saturating_sub(1),
            Token::Key(";") => chain = 0,
            Token::Key("," | "=") => {}
            Token::Key(_) => chain += 1,
            _ => {}
        }
        let span = Span::new(file, *start, *end);
        Limit::Nesting.allow(depth, span, "nested brackets")?;
        Limit::Nesting.allow(
            chain / LINKS_PER_LEVEL,
            span,
            "levels of nesting, where ten operators in a row count as one",
        )?;
    }
    Ok(())
}

/// A phrase that stands for a set of tokens, when the first of them is expected.
pub type Phrase = (&'static str, &'static [&'static str]);

/// A syntax error, and the byte at which it was found.
pub fn syntax_error(
    error: ParseError<usize, Token, Diagnostic>,
    file: FileId,
    text: &str,
    phrases: &[Phrase],
) -> (Diagnostic, usize) {
    let (start, end, expected) = match error {
        ParseError::User { error } => {
            let at = error.labels.first().map_or(text.len(), |(span, _)| span.end as usize);
            return (error, at);
        }
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => (start, end, expected),
        ParseError::ExtraToken { token: (start, _, end) } => (start, end, Vec::new()),
        ParseError::UnrecognizedEof { location, expected } => (location, location, expected),
        ParseError::InvalidToken { location } => (location, location, Vec::new()),
    };
    let expected: Vec<&str> = expected.iter().map(|token| token.trim_matches('"')).collect();
    let word = &text[start..end];
    let found = if word.is_empty() { "the end of the text".to_owned() } else { format!("`{word}`") };
    let wanted = in_words(&expected, phrases);
    let mut diagnostic = Diagnostic::of(Code::Syntax, format!("expected {wanted}, found {found}"))
        .label(Span::new(file, start, end), format!("expected {wanted}"));
    let keywords =
        expected.iter().copied().filter(|token| token.len() > 2 && token.chars().all(char::is_alphabetic));
    diagnostic.hint =
        did_you_mean(word, keywords.filter(|token| !["name", "number", "text"].contains(token)));
    let starts_line = text[..start].trim_end_matches([' ', '\t']).ends_with('\n');
    if diagnostic.hint.is_none() && expected.contains(&";") && (starts_line || word.is_empty()) {
        diagnostic = diagnostic.advise("is a `;` missing before this?");
    }
    (diagnostic, start)
}

fn in_words(expected: &[&str], phrases: &[Phrase]) -> String {
    let mut rest = expected.to_vec();
    let mut summaries = Vec::new();
    for (phrase, tokens) in phrases {
        if rest.contains(&tokens[0]) {
            rest.retain(|token| !tokens.contains(token));
            summaries.push(phrase.to_string());
        }
    }
    let words = rest.iter().map(|&token| match token {
        "name" | "number" => format!("a {token}"),
        "text" => "a path in double quotes".to_owned(),
        _ => format!("`{}`", token.split(' ').next().unwrap_or(token)),
    });
    let words: Vec<_> = words.chain(summaries).unique().collect();
    match words.split_last() {
        None => "nothing more".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}

/// One spelling for the names that look the same: composed accents, no ligatures, and straight primes.
pub fn plain_name(word: &str) -> String {
    if word.is_ascii() { word.to_owned() } else { word.replace(['’', '′'], "'").nfkc().collect() }
}
