//! Text to tokens. Only the reserved words become keywords here; `keywords` finds the others.

use std::sync::LazyLock;

use logos::Logos;
use trust2smv_ir::{Code, Diagnostic, FileId, Map, Span};

use crate::syntax::{Located, Token, all_or_errors, number, plain_name, stray_character};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[\s\u{FEFF}\u{200B}-\u{200D}\u{2060}\u{AD}]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
enum Lexeme {
    #[token("/*")]
    CommentStart,
    #[regex(r"[\p{L}_][\p{L}\p{N}\p{M}_]*['’′]*")]
    Word,
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r#"["“][^"”\n]*["”]"#)]
    Text,
    #[regex(r"<[-−]>|[-−]>|:=|\.\.|==|!=|<=|>=|&&|\|\||[-+*/%^=<>!&|?:;,.()\[\]{}∧∨¬→↔≠≤≥−–‐‑∈×∗·⋅⇒⩽⩾←∩⊢\\]")]
    Symbol,
}

/// Each symbol and reserved word, followed by its other spellings.
const SPELLINGS: &[&[&str]] = &[
    &["and", "&", "&&", "∧", "∩"],
    &["or", "|", "||", "∨"],
    &["not", "!", "¬"],
    &["->", "−>", "→", "⇒"],
    &["<->", "<−>", "↔"],
    &["=", "=="],
    &["!=", "≠"],
    &["<=", "≤", "⩽"],
    &[">=", "≥", "⩾"],
    &["-", "−", "–", "‐", "‑"],
    &["*", "×", "∗", "·", "⋅"],
    &["tau", "τ"],
    &["in", "∈"],
];

const ONE_SPELLING: &[&str] = &[
    "(", ")", ".", ";", ",", "[", "]", "{", "}", "+", ":", ":=", "..", "<", ">", "/", "%", "^", "?", "←",
    "⊢", "\\", "for", "if", "true", "false", "EX", "AX", "EF", "AF", "EG", "AG",
];

fn key(text: &str) -> Option<Token> {
    static KEYS: LazyLock<Map<&str, &str>> = LazyLock::new(|| {
        let rows = SPELLINGS.iter().copied().chain(ONE_SPELLING.chunks(1));
        rows.flat_map(|row| row.iter().map(|&spelling| (spelling, row[0]))).collect()
    });
    KEYS.get(text).copied().map(Token::Key)
}

pub fn tokenize(file: FileId, text: &str) -> Result<Vec<Located>, Vec<Diagnostic>> {
    all_or_errors(file, tokens(file, text))
}

/// One at a time, for a file that is too long to hold them all.
pub fn tokens(file: FileId, text: &str) -> impl Iterator<Item = Result<Located, Diagnostic>> {
    let mut lexer = Lexeme::lexer(text);
    std::iter::from_fn(move || {
        loop {
            let lexeme = lexer.next()?;
            let (slice, range) = (lexer.slice(), lexer.span());
            let span = Span::new(file, range.start, range.end);
            let token = match lexeme {
                Ok(Lexeme::CommentStart) => match lexer.remainder().find("*/") {
                    Some(length) => {
                        lexer.bump(length + 2);
                        continue;
                    }
                    None => {
                        lexer.bump(lexer.remainder().len());
                        Err(Diagnostic::of(Code::NeverClosed, "this comment is never closed with `*/`")
                            .at(span))
                    }
                },
                Ok(Lexeme::Word) => Ok(key(slice).unwrap_or_else(|| Token::Name(plain_name(slice)))),
                Ok(Lexeme::Number) => number(slice, span),
                Ok(Lexeme::Text) => Ok(Token::Text(slice.trim_matches(['"', '“', '”']).to_owned())),
                Ok(Lexeme::Symbol) => key(slice).ok_or_else(|| stray_character(slice, span)),
                Err(()) if slice.starts_with(['"', '“']) => {
                    Err(Diagnostic::of(Code::NeverClosed, "this path is never closed with `\"`").at(span))
                }
                Err(()) => Err(stray_character(slice, span)),
            };
            return Some(token.map(|token| (range.start, token, range.end)));
        }
    })
}
